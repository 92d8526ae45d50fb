//! GitLab's code quality report.

use serde_json::json;

use super::json;
use crate::check::{Diagnostic, Verdict};
use crate::lints::Level;

pub(crate) fn code_quality(verdict: &Verdict) -> String {
    let issue = |diagnostic: &Diagnostic| {
        let location = diagnostic.hosted_location();
        json!({
            "description": diagnostic.message,
            "check_name": diagnostic.id,
            "fingerprint": diagnostic.fingerprint,
            "severity": if diagnostic.level == Level::Deny { "major" } else { "minor" },
            "location": { "path": location.file, "lines": { "begin": location.line.max(1) } },
        })
    };
    json::pretty(&verdict.worst_first().into_iter().map(issue).collect::<Vec<_>>())
}
