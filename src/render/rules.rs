//! The findings' own descriptions, as text and as the table in the manual.

use super::table::{Kind, Table};
use super::text::{BAD, BOLD, DIM, GOOD, NAME, PLAIN, Screen};
use crate::lints::LintRule;

const PROSE_WIDTH: usize = 100;

fn table(rules: &[&LintRule]) -> Table {
    let mut table = Table::default();
    table.column("id", Kind::Name, rules.iter().map(|rule| (NAME, rule.id.into())));
    table.column("default", Kind::Word, rules.iter().map(|rule| (PLAIN, rule.default.flag().into())));
    table.column("meaning", Kind::Word, rules.iter().map(|rule| (PLAIN, rule.summary.into())));
    table
}

pub(crate) fn list(rules: &[&LintRule], screen: Screen) -> String {
    let lines = table(rules).lines(Screen { width: None, ..screen }, 0).concat();
    lines + "\n" + &screen.wrap(DIM, "`irlive rule ID` gives the reason and an example.", 0)
}

pub(crate) fn markdown(rules: &[&LintRule]) -> String {
    table(rules).markdown()
}

pub(crate) fn page(rule: &LintRule, screen: Screen) -> String {
    let prose = Screen { width: Some(screen.width.unwrap_or(PROSE_WIDTH).min(PROSE_WIDTH)), ..screen };
    let example = |style, title: &str, code: &str| {
        let lines: String = code.trim_matches('\n').lines().map(|line| format!("    {line}\n")).collect();
        screen.line(&[(style, title)]) + &lines
    };
    let parts = [
        screen.line(&[(NAME.bold(), rule.id), (DIM, &format!(" (default: {})", rule.default.flag()))])
            + &prose.wrap(BOLD, rule.summary, 0),
        prose.wrap(PLAIN, rule.reason, 0),
        prose.wrap(PLAIN, rule.help, 0),
        example(BAD, "Bad:", rule.bad),
        example(GOOD, "Good:", rule.good),
    ];
    parts.join("\n")
}
