//! A check's diagnostics as a compiler prints them.

use std::collections::BTreeMap;
use std::ops::Range;

use annotate_snippets::{Annotation, AnnotationKind, Group, Level as Severity, Origin, Renderer, Snippet};

use super::text::{BAD, GOOD, Screen, count};
use crate::check::{Diagnostic, Rule, Verdict};
use crate::input::sources::Sources;
use crate::lints::Level;
use crate::ordering::Order;
use crate::printable::{printable, printable_lines};
use crate::report::Location;

pub(crate) fn text(verdict: &Verdict, screen: Screen) -> String {
    let renderer = if screen.color { Renderer::styled() } else { Renderer::plain() };
    let renderer = renderer.term_width(screen.width.unwrap_or(140).max(40));
    let sources = Sources::default();
    let mut out: String =
        verdict.diagnostics.iter().map(|diagnostic| render(&renderer, diagnostic, &sources) + "\n\n").collect();
    let errors = verdict.diagnostics.iter().filter(|diagnostic| diagnostic.level == Level::Deny).count();
    let (style, outcome) = if verdict.passed { (GOOD, "passed") } else { (BAD, "failed") };
    let checked = count(verdict.functions_checked, "function");
    let warnings = count(verdict.diagnostics.len() - errors, "warning");
    let frames = verdict.coroutines_checked.map(|frames| format!(" and {}", count(frames, "async frame")));
    let checked = checked + &frames.unwrap_or_default();
    let unknown = verdict
        .not_in_baseline
        .filter(|&count| count > 0)
        .map(|count| format!(" ({count} not in the baseline)"))
        .unwrap_or_default();
    out += &screen.wrap(
        style,
        &format!("{outcome}: {checked} checked{unknown}, {}, {warnings}", count(errors, "error")),
        0,
    );
    out
}

fn render(renderer: &Renderer, diagnostic: &Diagnostic, sources: &Sources) -> String {
    let Diagnostic { id, location, module, .. } = diagnostic;
    let severity = if diagnostic.level == Level::Deny { Severity::ERROR } else { Severity::WARNING };
    // Only an input's error has lines of its own; a line break anywhere else came from a name.
    let message = if *id == Rule::InvalidInput {
        printable_lines(&diagnostic.message)
    } else {
        printable(&diagnostic.message).into_owned()
    };
    let (headline, details) = message.split_once('\n').unwrap_or((&message, ""));
    let group = Group::with_title(severity.primary_title(headline).id(id.id()));

    let related = diagnostic.related.as_ref();
    let places = [(location, None)]
        .into_iter()
        .chain(related.map(|related| (&related.location, Some(related.message.as_str()))));
    let no_checksums = BTreeMap::new();
    let quote = |location: &Location| match module {
        Some(module) => sources.line(
            module.compiled_by.is_none().then_some(&module.path),
            &module.source_checksums,
            &location.file,
            location.line,
        ),
        None if *id != Rule::InvalidInput || location.column > 0 => {
            sources.line(None, &no_checksums, &location.file, location.line)
        }
        // Other errors bring their own excerpt.
        None => None,
    };
    let quoted: Vec<_> = places.map(|(location, label)| (location, label, quote(location))).collect();
    let is_quoted = quoted[0].2.is_some();
    let mut notes = Vec::new();
    let mut group = group;
    if is_quoted {
        group = group.elements(snippets(&quoted, quote));
    } else {
        let origin = Origin::path(printable(&location.file));
        group = group.element(if location.line > 0 { origin.line(location.line as usize) } else { origin });
    }
    if let Some(related) = related
        && (!is_quoted || quoted[1].2.is_none())
    {
        notes.push(
            Severity::NOTE.message(printable(&format!("{}: {}", related.location, related.message)).into_owned()),
        );
    }
    if !diagnostic.path_blocks.is_empty() {
        notes.push(
            Severity::NOTE
                .message(printable(&format!("one path there: {}", diagnostic.path_blocks.join(" → "))).into_owned()),
        );
    }
    // The indented lines quote what the snippet shows.
    let details: Vec<_> =
        details.lines().filter(|line| !(is_quoted && related.is_some() && line.starts_with("  "))).collect();
    notes.push(if details.is_empty() {
        Severity::HELP.message(diagnostic.help.unwrap_or(id.help()))
    } else {
        Severity::NOTE.no_name().message(details.join("\n"))
    });
    renderer.render(&[group.elements(notes)])
}

/// A place, its label unless it is the main one, and its line.
type Quoted<'a> = (&'a Location, Option<&'a str>, Option<String>);

/// One for each file, with the lines between two places left blank for the renderer to fold.
fn snippets<'a>(
    quoted: &[Quoted<'a>],
    line_at: impl Fn(&Location) -> Option<String>,
) -> Vec<Snippet<'a, Annotation<'a>>> {
    let of_file = |places: &[Quoted<'a>]| {
        let mut places: Vec<_> =
            places.iter().filter_map(|(location, label, line)| Some((*location, *label, line.as_ref()?))).collect();
        places.order_by_key(|(location, ..)| location.line);
        let first = places.first()?.0;
        let mut source = String::new();
        let mut annotations = Vec::new();
        let mut current = None;
        let mut line_start = 0;
        for (location, label, line) in places {
            let (text, span) = marked(line, location.column);
            if current != Some(location.line) {
                // The renderer shows a single line between two, and folds more.
                let between = current
                    .filter(|previous| location.line - previous == 2)
                    .and_then(|previous| line_at(&Location { line: previous + 1, ..location.clone() }));
                source += &match (between, current) {
                    (Some(between), _) => format!("\n{}\n", marked(&between, 0).0),
                    (None, previous) => "\n".repeat(previous.map_or(0, |previous| location.line - previous) as usize),
                };
                current = Some(location.line);
                line_start = source.len();
                source += &text;
            }
            let span = line_start + span.start..line_start + span.end;
            annotations.push(match label {
                Some(label) => AnnotationKind::Context.span(span).label(printable(label)),
                None => AnnotationKind::Primary.span(span),
            });
        }
        Some(
            Snippet::source(source)
                .line_start(first.line as usize)
                .path(printable(&first.file))
                .annotations(annotations),
        )
    };
    quoted.chunk_by(|one, other| one.0.file == other.0.file).filter_map(of_file).collect()
}

/// The line as it can be printed, and the word at the column.
fn marked(line: &str, column: u32) -> (String, Range<usize>) {
    let indent = line.len() - line.trim_start().len();
    let column = (column as usize).checked_sub(1).map_or(indent, |column| line.floor_char_boundary(column));
    let (before, rest) = line.split_at(column);
    let [before, rest] = [before, rest].map(|part| printable(&part.replace('\t', " ")).into_owned());
    let is_in_word =
        |letter: char| letter.is_alphanumeric() || letter == '_' || (rest.starts_with('%') && "%.".contains(letter));
    let word = rest.find(|letter| !is_in_word(letter)).unwrap_or(rest.len());
    let span = before.len()..before.len() + rest.ceil_char_boundary(word.max(1));
    (before + &rest, span)
}
