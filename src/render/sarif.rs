//! SARIF 2.1.0, with the properties that GitHub code scanning requires.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};

use super::json;
use crate::check::{Diagnostic, Related, Rule, Verdict};
use crate::paths;
use crate::report::Location;

const ESCAPED_IN_URI: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

pub(crate) fn log(verdict: &Verdict) -> String {
    let rule = |rule: Rule| {
        json!({
            "id": rule.id(),
            "shortDescription": { "text": rule.summary() },
            "fullDescription": { "text": rule.summary() },
            "help": { "text": rule.help() },
        })
    };
    let driver = json!({ "name": "irlive", "version": env!("CARGO_PKG_VERSION"), "rules": Rule::all().map(rule).collect::<Vec<_>>() });
    json::pretty(&json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": driver },
            "invocations": [{ "executionSuccessful": verdict.errors.is_empty() }],
            "results": verdict.diagnostics.iter().map(result).collect::<Vec<_>>(),
        }],
    }))
}

fn physical(location: &Location) -> Value {
    let uri = utf8_percent_encode(&paths::relative(&location.file), ESCAPED_IN_URI).to_string();
    let (line, column) = (location.line.max(1), location.column.max(1));
    let region = json!({ "startLine": line, "startColumn": column, "endLine": line, "endColumn": column + 1 });
    json!({ "artifactLocation": { "uri": uri }, "region": region })
}

fn result(diagnostic: &Diagnostic) -> Value {
    let mut location = json!({ "physicalLocation": physical(&diagnostic.location) });
    if let Some(symbol) = diagnostic.function {
        location["logicalLocations"] =
            json!([{ "name": diagnostic.display_name.unwrap_or(symbol), "decoratedName": symbol, "kind": "function" }]);
    }
    let related = |related: &Related| json!({ "physicalLocation": physical(&related.location), "message": { "text": related.message } });
    // `[text](target)` in a message is a link.
    let text = diagnostic.message.replace("](", "\\](");
    json!({
        "ruleId": diagnostic.id,
        "ruleIndex": Rule::all().position(|rule| rule == diagnostic.id),
        "level": diagnostic.level,
        "message": { "text": text },
        "locations": [location],
        "relatedLocations": diagnostic.related.iter().map(related).collect::<Vec<_>>(),
        "partialFingerprints": { "primaryLocationLineHash": diagnostic.fingerprint },
    })
}
