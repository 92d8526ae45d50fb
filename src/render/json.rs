//! JSON that is safe to print and to embed.

use std::fmt::Write;

use serde::Serialize;

use crate::error::Error;
use crate::printable::is_hazard;
use crate::report::FORMAT_VERSION;

pub(crate) fn pretty(value: &impl Serialize) -> String {
    // serde_json escapes the controls below a space, and leaves the others raw.
    escape(serde_json::to_string_pretty(value), |letter| letter > '~' && is_hazard(letter)) + "\n"
}

/// What a view prints: its functions, each already written by [`pretty`], and the errors.
pub(crate) fn document(functions: &[String], errors: &[Error]) -> String {
    // A line break in JSON is never inside a string.
    let indented = |json: &str, indent: &str| json.trim_end().replace('\n', &format!("\n{indent}"));
    let entries: Vec<_> = functions.iter().map(|function| format!("\n    {}", indented(function, "    "))).collect();
    let end = if entries.is_empty() { "" } else { "\n  " };
    format!(
        "{{\n  \"format_version\": {FORMAT_VERSION},\n  \"functions\": [{}{end}],\n  \"errors\": {}\n}}\n",
        entries.join(","),
        indented(&pretty(&errors), "  ")
    )
}

/// With nothing that could end a `<script>` element.
pub(super) fn for_script(value: &impl Serialize) -> String {
    escape(serde_json::to_string(value), |letter| letter == '<' || is_hazard(letter))
}

fn escape(json: serde_json::Result<String>, needs_escape: impl Fn(char) -> bool) -> String {
    let json = json.expect("our types have only strings as keys");
    if !json.contains(&needs_escape) {
        return json;
    }
    let mut escaped = String::with_capacity(json.len());
    for letter in json.chars() {
        if needs_escape(letter) { _ = write!(escaped, "\\u{:04x}", u32::from(letter)) } else { escaped.push(letter) }
    }
    escaped
}
