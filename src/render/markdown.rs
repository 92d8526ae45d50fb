//! Users' text in Markdown.

use crate::error::Error;
use crate::printable::printable;

/// As code, which also keeps `@name` and `#1` from becoming links in a pull request.
pub(super) fn code(text: &str) -> String {
    let text = printable(text);
    if text.is_empty() {
        return String::new();
    } else if !text.contains(['`', '|', '<', '>', '\\']) {
        return format!("`{text}`");
    }
    // In a table a code span cannot hold all of those, but HTML can.
    let escape = |letter: char| match letter {
        '<' => "&lt;".into(),
        '>' => "&gt;".into(),
        '&' | '`' | '|' | '\\' | '*' | '_' | '[' | ']' | '~' | '$' => format!("&#{};", u32::from(letter)),
        _ => letter.to_string(),
    };
    format!("<code>{}</code>", text.chars().map(escape).collect::<String>())
}

pub(super) fn errors<'a>(errors: impl IntoIterator<Item = &'a Error>) -> String {
    let item =
        |error: &Error| format!("- {}\n", code(&error.to_string().split_whitespace().collect::<Vec<_>>().join(" ")));
    match errors.into_iter().map(item).collect::<String>() {
        list if list.is_empty() => list,
        list => format!("\nThese inputs could not be analysed:\n\n{list}"),
    }
}
