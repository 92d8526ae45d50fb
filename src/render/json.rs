//! JSON that is safe to print and to embed.

use std::fmt::Write;

use serde::Serialize;

use crate::printable::is_hazard;

pub(crate) fn pretty(value: &impl Serialize) -> String {
    // serde_json escapes the controls below a space, and leaves the others raw.
    escape(serde_json::to_string_pretty(value), |letter| letter > '~' && is_hazard(letter)) + "\n"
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
