//! Self-contained pages. All markup comes from `maud`, which escapes whatever is put into it.

pub(crate) mod blame;
pub(crate) mod coroutines;
pub(crate) mod report;
pub(crate) mod stack;

use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::table::{Kind, Table};
use crate::printable::printable;

#[derive(Clone, Copy)]
enum Layout<'a> {
    /// Text, tables and pictures that scroll as one, with no script.
    Document,
    /// Panes that this script fills.
    Application(&'a str),
}

fn page(title: &str, layout: Layout, body: Markup) -> String {
    let (scripts_allowed, more_style) = match layout {
        Layout::Document => ("", include_str!("document.css")),
        Layout::Application(_) => ("; script-src 'unsafe-inline'", include_str!("application.css")),
    };
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta name="color-scheme" content="light dark";
                meta http-equiv="Content-Security-Policy"
                    content={ "default-src 'none'; style-src 'unsafe-inline'" (scripts_allowed) };
                title { (title) }
                style { (PreEscaped(include_str!("page.css"))) (PreEscaped(more_style)) }
            }
            body {
                (body)
                @if let Layout::Application(script) = layout {
                    script { "'use strict';" (PreEscaped(script)) }
                }
            }
        }
    };
    page.into_string() + "\n"
}

fn table(table: &Table) -> Markup {
    let class = |kind: &Kind| match kind {
        Kind::Number | Kind::Extra => "number",
        Kind::Word => "word",
        Kind::Name => "text",
        Kind::Path => "path",
    };
    html! {
        table {
            tr { @for (title, kind) in &table.columns { th class=(class(kind)) { (printable(title)) } } }
            @for cells in &table.rows {
                tr { @for ((_, text), (_, kind)) in cells.iter().zip(&table.columns) { td class=(class(kind)) { (printable(text)) } } }
            }
        }
    }
}

/// Nothing if there are no sentences.
fn list(title: &str, sentences: &[String]) -> Markup {
    html! { @if !sentences.is_empty() { h3 { (title) } ul { @for sentence in sentences { li { (prose(sentence)) } } } } }
}

/// What stands between backticks is code.
fn prose(sentence: &str) -> Markup {
    html! { @for (index, piece) in printable(sentence).split('`').enumerate() { @if index % 2 == 1 { code { (piece) } } @else { (piece) } } }
}

/// A coordinate of a picture.
fn rounded(number: f64) -> String {
    format!("{number:.1}")
}
