//! Reads the user's recordings, each once.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use super::asking::About;
use super::builds::Builds;
use super::queries::line_counts::{ClaimsQuery, LineCountsQuery};
use super::{Answered, Engine};
use crate::driver::{Build, Counters};
use crate::error::Error;
use crate::paths;
use crate::profile::{LineCounts, Profile, Recorder, counters};
use crate::report::Report;

pub(super) struct Recorded {
    path: PathBuf,
    profile: OnceLock<Result<Arc<Profile>, Error>>,
}

impl Recorded {
    pub fn at(path: PathBuf) -> Self {
        Self { path, profile: OnceLock::new() }
    }

    pub fn is_of_machine_code(&self) -> bool {
        Recorder::of(&self.path).is_ok_and(|recorder| recorder != Recorder::Profdata)
    }

    pub fn profile(&self, builds: &Builds) -> Result<Arc<Profile>, Error> {
        builds.engine.log().files.push(self.path.clone());
        let profile = match Recorder::of(&self.path)? {
            // What counters say depends on the input.
            Recorder::Profdata => Arc::new(self.read_counters(builds)?),
            recorder => self.profile.get_or_init(|| Profile::read(&self.path, recorder).map(Arc::new)).clone()?,
        };
        builds.engine.log().files.extend_from_slice(&profile.files);
        for warning in &profile.warnings {
            builds.engine.warn(warning);
        }
        Ok(profile)
    }

    /// The whole run counts, whichever functions are asked about.
    fn read_counters(&self, builds: &Builds) -> Result<Profile, Error> {
        let path = &self.path;
        let refuse = |message: String| Error::new(path.display().to_string(), message);
        let command = Recorder::Profdata.command();
        if !builds.input.is_compiled() {
            return Err(refuse(
                "only the compiler can read counters, so give irlive the source or the project in place of IR".into(),
            ));
        }
        let counted = counters::read(path)?;
        let optimized = builds.all(Build::Counted(Counters {
            path: paths::absolute(path),
            is_of_frontend: counted.is_of_frontend,
            files: counted.functions.iter().filter_map(|function| function.file.clone()).collect(),
        }))?;
        let Answered { report, answer: (counts, fit), .. } = builds.ask(&LineCountsQuery, &optimized, About::All);
        let mut lines = LineCounts { counts, ..LineCounts::default() };
        if !lines.counts.is_empty() {
            let shipped = builds.all(Build::Shipped)?;
            // The first round counts code twice that is inlined in one place and called in another.
            for _ in 0..2 {
                (lines.total, lines.claimed) = builds.ask(&ClaimsQuery(lines.clone()), &shipped, About::All).answer;
            }
        }
        let has_counts = lines.total > 0;
        let leftovers = fit.settle(&counted.functions, &mut lines);
        match report.errors.first() {
            _ if has_counts => Ok(Profile::of_lines(path, lines, leftovers)),
            Some(error) => {
                Err(refuse(format!("the compiler could not use it; make it with {command}, of the same LLVM. {error}")))
            }
            None => Err(refuse(format!(
                "it counts nothing in {}. It may be of other code or other flags; make it with {command}.",
                builds.input.name()
            ))),
        }
    }
}

impl Engine {
    /// For one side of a diff, or else the only input.
    pub(super) fn recording(&self, side: usize) -> Option<&Recorded> {
        self.recordings.get(side).or(self.recordings.first())
    }

    /// A recording that touches none of the functions is most likely of another program.
    pub(super) fn check_coverage(&self, report: &mut Report) {
        let Some(recording) = &report.recording else { return };
        if report.functions().next().is_none() || !self.options.filter.selects_all() || !report.ran().is_empty() {
            return;
        }
        let names: Vec<_> = recording.outside.iter().take(3).map(|part| part.name.as_str()).collect();
        let elsewhere = if names.is_empty() { String::new() } else { format!("; it lies in {}", names.join(", ")) };
        let command = recording.recorder.command();
        let message = format!(
            "nothing of this run lies in the inputs' functions{elsewhere}. Record a program that is built from them, with {command}."
        );
        report.errors.push(Error::new(&recording.path, message));
    }
}
