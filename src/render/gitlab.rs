//! GitLab's code quality report.

use serde_json::json;

use super::json;
use crate::check::{Diagnostic, Verdict};
use crate::lints::Level;
use crate::paths;

pub(crate) fn code_quality(verdict: &Verdict) -> String {
    let issue = |diagnostic: &Diagnostic| {
        json!({
            "description": diagnostic.message,
            "check_name": diagnostic.id,
            "fingerprint": diagnostic.fingerprint,
            "severity": if diagnostic.level == Level::Deny { "major" } else { "minor" },
            "location": { "path": paths::relative(&diagnostic.location.file), "lines": { "begin": diagnostic.location.line.max(1) } },
        })
    };
    json::pretty(&verdict.diagnostics.iter().map(issue).collect::<Vec<_>>())
}
