//! `--format html`, for the report and for `show`.

use std::path::PathBuf;

use super::session::Session;
use super::{Outcome, Stopped, notes};
use crate::engine::Answered;
use crate::render::html;

pub(super) fn run(session: &Session, inputs: &[PathBuf]) -> Result<Outcome, Stopped> {
    let input = session.input(inputs)?;
    let Answered { report, answer: details, has_saved, .. } =
        session.with_engine(|engine| engine.page(&input, html::report::DETAIL_BYTES, html::report::detail))?;
    notes::on_report(&report, true);
    notes::errors(&report.errors);
    let left_out = if has_saved {
        "A saved report has no IR; make the page from the IR to see it."
    } else if report.functions().any(|(_, function)| function.without_ir) {
        "The compiler is too new for this irlive to read its IR."
    } else {
        "To keep the page small, it has the code of the worst functions only; use -f NAME to see another."
    };
    session.write(&report, &html::report::page(&report, &details, left_out))
}
