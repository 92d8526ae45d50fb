//! GitHub Actions workflow commands, which show as annotations on a pull request.

use crate::check::{Diagnostic, Verdict};
use crate::lints::Level;
use crate::printable::{printable, printable_lines};

/// Of each level, for one step. GitHub drops the rest without a word.
const MOST_ANNOTATIONS: usize = 10;

pub(crate) fn annotations(verdict: &Verdict) -> String {
    let (errors, warnings): (Vec<_>, Vec<_>) =
        verdict.worst_first().into_iter().partition(|diagnostic| diagnostic.level == Level::Deny);
    let shown: Vec<_> = [errors, warnings]
        .into_iter()
        .flat_map(|level| level.into_iter().take(MOST_ANNOTATIONS))
        .map(annotation)
        .collect();
    match verdict.diagnostics.len() - shown.len() {
        0 => shown.concat(),
        more => {
            shown.concat()
                + &format!(
                    "::notice title=irlive::{more} more are past GitHub's limit on annotations; --format text or sarif has them.\n"
                )
        }
    }
}

fn annotation(diagnostic: &Diagnostic) -> String {
    let Diagnostic { id, level, message, .. } = diagnostic;
    let location = diagnostic.hosted_location();
    let command = if *level == Level::Deny { "error" } else { "warning" };
    let file = escape(&printable(&location.file)).replace(':', "%3A").replace(',', "%2C");
    let known = [("line", location.line), ("col", location.column)].into_iter().filter(|&(_, number)| number > 0);
    let position: String = known.map(|(key, number)| format!(",{key}={number}")).collect();
    format!("::{command} file={file}{position},title={}::{}\n", id.id(), escape(&printable_lines(message)))
}

fn escape(text: &str) -> String {
    text.replace('%', "%25").replace('\n', "%0A")
}
