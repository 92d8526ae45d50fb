//! JSON that is safe to print and to embed.

use std::fmt::Write;

use serde::Serialize;

use crate::error::Error;
use crate::printable::is_hazard;
use crate::report::FORMAT_VERSION;

pub(crate) fn pretty(value: &impl Serialize) -> String {
    // serde_json escapes the controls below a space, and leaves the others raw.
    escape(serde_json::to_string_pretty(value), false) + "\n"
}

/// What a command that looks into functions prints.
pub(crate) fn document(functions: &[impl Serialize], errors: &[Error]) -> String {
    #[derive(Serialize)]
    struct Document<'a, T> {
        format_version: u32,
        functions: &'a [T],
        errors: &'a [Error],
    }
    pretty(&Document { format_version: FORMAT_VERSION, functions, errors })
}

/// With nothing that could end a `<script>` element.
pub(super) fn for_script(value: &impl Serialize) -> String {
    escape(serde_json::to_string(value), true)
}

fn escape(json: serde_json::Result<String>, is_in_script: bool) -> String {
    let json = json.expect("our types have only strings as keys");
    // Nearly all of it is plain ASCII, which is copied in runs.
    let is_suspect = |byte: u8| byte > b'~' || (is_in_script && byte == b'<');
    let mut escaped = String::new();
    let mut rest = json.as_str();
    while let Some(at) = rest.bytes().position(is_suspect) {
        escaped.push_str(&rest[..at]);
        let mut letters = rest[at..].chars();
        match letters.next() {
            Some(letter) if letter == '<' || is_hazard(letter) => _ = write!(escaped, "\\u{:04x}", u32::from(letter)),
            letter => escaped.extend(letter),
        }
        rest = letters.as_str();
    }
    if escaped.is_empty() { json } else { escaped + rest }
}
