//! Reads and replaces the baseline of `irlive check`.

use std::path::{Path, PathBuf};

use super::session::Session;
use super::{Stopped, notes, output};
use crate::error::Error;
use crate::input::text;
use crate::render::json;
use crate::render::text::count;
use crate::report::Report;

pub(super) fn read(path: &Path) -> Result<Report, Error> {
    let name = path.display().to_string();
    let missing = |cause| Error::new(&name, format!("{cause}. To create the baseline, add --update-baseline."));
    let baseline = Report::from_json(&name, text::read_to_string(path).map_err(missing)?.as_bytes())?;
    for warning in baseline.modules.iter().flat_map(|module| &module.warnings) {
        if warning.starts_with(&name) {
            notes::warn(warning);
        }
    }
    if !baseline.errors.is_empty() {
        notes::warn(&format!(
            "{name}: the baseline lacks {}, whose functions count as new",
            count(baseline.errors.len(), "failed input")
        ));
    }
    Ok(baseline)
}

/// An update must not lose what the file holds for other functions or for a newer irlive. Returns the report
/// that it holds, if any.
pub(super) fn check_replaceable(path: &Path, inputs: &[PathBuf], session: &Session) -> Result<Option<Report>, Stopped> {
    if !session.options().filter.selects_all() {
        return Err(Stopped("--update-baseline writes every function, so it does not go with --function".into()));
    } else if session.output.path.as_deref() == Some(path) {
        return Err(Stopped("--output and --baseline name the same file".into()));
    }
    output::refuse_to_replace(path, inputs)?;
    let Some(old) = text::read_to_string(path).ok().filter(|old| !old.trim().is_empty()) else { return Ok(None) };
    // A baseline with merge conflicts is no JSON, and is just what an update is for.
    let has_conflicts = old.contains("\"format_version\"") && old.contains("\n=======");
    match Report::from_json(&path.display().to_string(), old.as_bytes()) {
        Err(error) if !has_conflicts => {
            Err(Stopped(format!("{error}\nIt is left as it is; delete it to start a new baseline.")))
        }
        read => Ok(read.ok()),
    }
}

/// Returns what the rest of the run is checked against.
pub(super) fn update(path: &Path, report: &Report, session: &Session) -> Result<Option<Report>, Stopped> {
    session.check_writable(path)?;
    if !report.errors.is_empty() {
        notes::note(&format!("{} is left as it was, because the run has errors", path.display()));
        return Ok(read(path).ok());
    }
    let baseline = report.to_baseline();
    output::write_files(&[(path, &json::pretty(&baseline))])?;
    notes::note(&format!("wrote {} to {}", count(baseline.functions().count(), "function"), path.display()));
    Ok(Some(baseline))
}
