//! GitHub Actions workflow commands, which show as annotations on a pull request.

use crate::check::{Diagnostic, Verdict};
use crate::lints::Level;
use crate::paths;
use crate::printable::{printable, printable_lines};

pub(crate) fn annotations(verdict: &Verdict) -> String {
    verdict.diagnostics.iter().map(annotation).collect()
}

fn annotation(Diagnostic { id, level, message, location, .. }: &Diagnostic) -> String {
    let command = if *level == Level::Deny { "error" } else { "warning" };
    let file = escape(&printable(&paths::relative(&location.file))).replace(':', "%3A").replace(',', "%2C");
    let known = [("line", location.line), ("col", location.column)].into_iter().filter(|&(_, number)| number > 0);
    let position: String = known.map(|(key, number)| format!(",{key}={number}")).collect();
    format!("::{command} file={file}{position},title={}::{}\n", id.id(), escape(&printable_lines(message)))
}

fn escape(text: &str) -> String {
    text.replace('%', "%25").replace('\n', "%0A")
}
