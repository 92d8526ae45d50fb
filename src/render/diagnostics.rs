//! A check's diagnostics as a compiler prints them.

use annotate_snippets::{AnnotationKind, Group, Level as Severity, Origin, Renderer, Snippet};

use super::text::{BAD, GOOD, Screen, count};
use crate::check::{Diagnostic, Level, Rule, Verdict};
use crate::input::sources::Sources;
use crate::printable::{printable, printable_lines};

pub(crate) fn text(verdict: &Verdict, screen: Screen) -> String {
    let renderer = if screen.color { Renderer::styled() } else { Renderer::plain() };
    let renderer = renderer.term_width(screen.width.unwrap_or(140).max(40));
    let sources = Sources::default();
    let mut out: String =
        verdict.diagnostics.iter().map(|diagnostic| render(&renderer, diagnostic, &sources) + "\n\n").collect();
    let errors = verdict.diagnostics.iter().filter(|diagnostic| diagnostic.level == Level::Deny).count();
    let (style, outcome) = if verdict.passed { (GOOD, "passed") } else { (BAD, "failed") };
    let (checked, warnings) =
        (count(verdict.functions_checked, "function"), count(verdict.diagnostics.len() - errors, "warning"));
    out += &screen.wrap(style, &format!("{outcome}: {checked} checked, {}, {warnings}", count(errors, "error")), 0);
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

    let line = module.and_then(|module| {
        sources.line(
            module.compiled_by.is_none().then_some(&module.path),
            &module.source_checksums,
            &location.file,
            location.line,
        )
    });
    let path = printable(&location.file);
    let group = match line {
        Some(line) => {
            let indent = line.len() - line.trim_start().len();
            let column =
                (location.column as usize).checked_sub(1).map_or(indent, |column| line.floor_char_boundary(column));
            let (before, rest) = line.split_at(column);
            let [before, rest] = [before, rest].map(|part| printable(&part.replace('\t', " ")).into_owned());
            let word = rest.find(|letter: char| !letter.is_alphanumeric() && letter != '_').unwrap_or(rest.len());
            let span = before.len()..before.len() + rest.ceil_char_boundary(word.max(1));
            let snippet = Snippet::source(before + &rest).line_start(location.line as usize).path(path);
            group.element(snippet.annotation(AnnotationKind::Primary.span(span)))
        }
        None if location.line > 0 => group.element(Origin::path(path).line(location.line as usize)),
        None => group.element(Origin::path(path)),
    };
    let footer =
        if details.is_empty() { Severity::HELP.message(id.help()) } else { Severity::NOTE.no_name().message(details) };
    renderer.render(&[group.element(footer)])
}
