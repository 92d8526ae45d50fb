//! SARIF 2.1.0, with the properties that GitHub code scanning requires.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};

use super::json;
use crate::check::{Diagnostic, Related, Rule, Verdict};
use crate::report::Location;

const ESCAPED_IN_URI: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

/// GitHub shows no more, and refuses a file with five times as many.
pub(crate) const MOST_RESULTS: usize = 5000;

pub(crate) fn log(verdict: &Verdict) -> String {
    let rule = |rule: Rule| {
        json!({
            "id": rule.id(),
            "shortDescription": message(rule.summary()),
            "fullDescription": message(rule.summary()),
            "help": message(rule.help()),
        })
    };
    let driver = json!({ "name": "irlive", "version": env!("CARGO_PKG_VERSION"), "rules": Rule::all().map(rule).collect::<Vec<_>>() });
    let mut invocation = json!({ "executionSuccessful": verdict.errors.is_empty() });
    if verdict.diagnostics.len() > MOST_RESULTS {
        let text = format!("These are the worst {MOST_RESULTS} of {} results.", verdict.diagnostics.len());
        invocation["toolExecutionNotifications"] = json!([{ "level": "warning", "message": message(&text) }]);
    }
    json::pretty(&json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": driver },
            "invocations": [invocation],
            "results": verdict.worst_first().into_iter().take(MOST_RESULTS).map(result).collect::<Vec<_>>(),
        }],
    }))
}

/// `{0}` in a message is a placeholder (section 3.11.5), and `[text](target)` a link.
fn message(text: &str) -> Value {
    json!({ "text": text.replace('{', "{{").replace('}', "}}").replace("](", "\\](") })
}

fn physical(location: &Location) -> Value {
    let uri = utf8_percent_encode(&location.file, ESCAPED_IN_URI).to_string();
    let line = location.line.max(1);
    let column = location.column.max(1);
    let region = json!({ "startLine": line, "startColumn": column, "endLine": line, "endColumn": column + 1 });
    json!({ "artifactLocation": { "uri": uri }, "region": region })
}

fn result(diagnostic: &Diagnostic) -> Value {
    let mut location = json!({ "physicalLocation": physical(&diagnostic.hosted_location()) });
    if let Some(symbol) = diagnostic.function {
        location["logicalLocations"] =
            json!([{ "name": diagnostic.display_name.unwrap_or(symbol), "decoratedName": symbol, "kind": "function" }]);
    }
    let related = |related: &Related| {
        let place = physical(&related.location.in_repository()?);
        Some(json!({ "physicalLocation": place, "message": message(&related.message) }))
    };
    json!({
        "ruleId": diagnostic.id,
        "ruleIndex": Rule::all().position(|rule| rule == diagnostic.id),
        "level": diagnostic.level,
        "message": message(&diagnostic.message),
        "locations": [location],
        "relatedLocations": diagnostic.related.iter().filter_map(related).collect::<Vec<_>>(),
        "partialFingerprints": { "irlive/v1": diagnostic.fingerprint },
    })
}
