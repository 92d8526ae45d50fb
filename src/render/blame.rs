//! The answer of `irlive blame` as text, and the sentences and tables that its page shares.

use std::collections::BTreeSet;

use super::explain::{counted, places};
use super::measured;
use super::table::{Kind, Table};
use super::text::{self, BAD, BOLD, DIM, GOOD, NAME, PLAIN, Screen};
use crate::blame::{Answer, Blame, Step, Suspect};
use crate::report::Location;
use crate::target::Class;
use crate::view::fold;

const MOST_STEPS: usize = 12;
const MOST_VALUES: usize = 10;

pub(super) fn headline(blame: &Blame) -> String {
    let basis = if blame.measured.is_some() {
        ["spills", "does not spill"]
    } else {
        ["is likely to spill", "is not likely to spill"]
    };
    match (blame.answer, &blame.culprit) {
        (Answer::Removed, _) => {
            "was inlined into its callers, or was not needed, so it has no code of its own. Blame a caller.".into()
        }
        (Answer::NoSpill, _) => format!("{}, so there is nothing to blame.", basis[1]),
        (_, None) => format!("{} because of the source, as written: no optimisation added the pressure.", basis[0]),
        (_, Some(pass)) => {
            let does = blame.culprit_does.as_ref().map(|does| format!(", which {does}")).unwrap_or_default();
            format!("{} because of {pass}{does}.{}", basis[0], rise(blame).unwrap_or_default())
        }
    }
}

fn rise(blame: &Blame) -> Option<String> {
    let (index, class) = blame.decisive_step.zip(blame.class)?;
    let [before, after] = [index.checked_sub(1)?, index]
        .map(|index| blame.steps[index].pressure.get(&class).copied().unwrap_or_default());
    match (after.peak.saturating_sub(before.peak), after.across_call.saturating_sub(before.across_call)) {
        (0, 0) => None,
        (peak, across) if across > peak => {
            Some(format!(" It takes {class} across calls from {} to {}.", before.across_call, after.across_call))
        }
        _ => Some(format!(" It takes {class} from {} to {}.", before.peak, after.peak)),
    }
}

/// The classes that the function ever uses.
pub(super) fn classes(steps: &[Step]) -> BTreeSet<Class> {
    steps
        .iter()
        .flat_map(|step| &step.pressure)
        .filter(|(_, figures)| figures.peak > 0)
        .map(|(&class, _)| class)
        .collect()
}

/// At most `most` steps: the first, the last, the decisive one, and those that moved a figure furthest.
pub(super) fn timeline(blame: &Blame, most: usize) -> Table {
    let steps = &blame.steps;
    let weight = |index: usize| match index.checked_sub(1) {
        Some(before) if index + 1 < steps.len() && Some(index) != blame.decisive_step => {
            let [up, down] = [(index, before), (before, index)]
                .map(|(one, other)| steps[one].rise_over(&steps[other]).map_or(0, |rise| rise.0));
            up.max(down)
        }
        _ => i64::MAX,
    };
    let mut shown: Vec<_> = (0..steps.len()).filter(|&index| steps.len() <= most || weight(index) > 0).collect();
    shown.sort_by_key(|&index| std::cmp::Reverse(weight(index)));
    shown.truncate(most);
    shown.sort_unstable();
    let rows = || shown.iter().map(|&index| &steps[index]);
    let mut table = Table::default();
    table.column("after", Kind::Word, rows().map(|step| (PLAIN, step.pass.clone())));
    for class in classes(steps) {
        let figures = || rows().map(|step| step.pressure.get(&class).copied().unwrap_or_default());
        table.column(class.name(), Kind::Number, figures().map(|of| text::against(of.peak, of.limit)));
        if figures().any(|of| of.across_call > 0) {
            table.column(
                format!("{class}@call"),
                Kind::Extra,
                figures().map(|of| text::against(of.across_call, of.preserved)),
            );
        }
    }
    table.column("live", Kind::Number, rows().map(|step| (PLAIN, step.max_live.to_string())));
    let mark = if blame.culprit.is_some() { "◀ culprit" } else { "◀ the source's own pressure" };
    table.column(
        "",
        Kind::Word,
        shown.iter().map(|&index| (BAD, if Some(index) == blame.decisive_step { mark } else { "" }.into())),
    );
    table
}

pub(super) fn values(blame: &Blame, most: usize) -> Table {
    let mut rows = fold(&blame.values, |value| &value.label, |value| value.created);
    rows.sort_by_key(|row| std::cmp::Reverse(row.len()));
    let hidden: usize = rows.split_off(rows.len().min(most)).iter().map(Vec::len).sum();
    let lines =
        |row: &Vec<&Suspect>| places(row.iter().filter_map(|value| value.location.as_ref()).map(Location::short));
    let labels = rows.iter().map(|row| (NAME, counted(row.iter().map(|value| value.label.as_str()))));
    let blank = || (hidden > 0).then(|| (PLAIN, String::new()));
    let mut table = Table::default();
    table.column("value", Kind::Name, labels.chain((hidden > 0).then(|| (DIM, format!("and {hidden} more")))));
    table.column(
        "change",
        Kind::Word,
        rows.iter().map(|row| (PLAIN, if row[0].created { "created" } else { "lives longer" }.into())).chain(blank()),
    );
    table.column("line", Kind::Path, rows.iter().map(|row| (PLAIN, lines(row))).chain(blank()));
    table
}

/// The measurements, and what follows from them.
pub(super) fn test(blame: &Blame) -> Vec<String> {
    let Some(with) = &blame.measured else {
        return Vec::from_iter(
            blame.culprit.iter().map(|_| "The claim was not tested, because the function was not measured.".into()),
        );
    };
    let mut lines = vec![format!("Measured with the whole pipeline: {}.", measured::traffic(with))];
    let Some(pass) = &blame.culprit else { return lines };
    let Some(without) = &blame.without_culprit else {
        lines.push(format!("Without {pass} the function gets no code, so the claim could not be tested."));
        return lines;
    };
    lines.push(format!("Measured without {pass}: {}.", measured::traffic(without)));
    lines.push(match &blame.without_any_hoisting {
        Some(unhoisted) => format!(
            "It still spills without {pass}, because the code generator then hoists values \
             out of the loop itself. Without that too: {}.",
            measured::traffic(unhoisted)
        ),
        None if let Some(without_kind) = &blame.without_its_kind => format!(
            "It still spills without {pass}, because another pass then does the same. \
             Without every pass of that kind: {}.",
            measured::traffic(without_kind)
        ),
        None if !without.has_spills() => "That confirms it.".into(),
        None if without.traffic().cost < with.traffic().cost => format!(
            "It still spills without {pass}, but less: \
             that pass is only part of the cause."
        ),
        None => format!(
            "It still spills as much without {pass}, so turning that off does not help: \
             a later pass or the code generator does the same, or the source needs the registers."
        ),
    });
    lines.extend(blame.remedy.iter().map(|remedy| format!("Remedy: {remedy}")));
    lines
}

pub(crate) fn text(blame: &Blame, screen: Screen) -> String {
    let style = if matches!(blame.answer, Answer::Pass | Answer::Source) { BAD } else { GOOD };
    let mut out = screen.wrap(style, &format!("{} {}", blame.short_name, headline(blame)), 0);
    if blame.answer == Answer::Removed {
        return out;
    }
    let table = timeline(blame, MOST_STEPS);
    let left_out = blame.steps.len() - table.rows.len();
    let left_out =
        if left_out > 0 { format!(", without {}", text::count(left_out, "smaller step")) } else { String::new() };
    out = out
        + "\n"
        + &screen.wrap(BOLD, &format!("Estimated pressure through {}{left_out}", blame.pipeline), 0)
        + &table.lines(screen, 2).concat();
    if let Some(pass) = blame.culprit.as_ref().filter(|_| !blame.values.is_empty()) {
        out = out
            + "\n"
            + &screen.wrap(BOLD, &format!("What {pass} added to the peak"), 0)
            + &values(blame, MOST_VALUES).lines(screen, 2).concat();
    }
    let test: String = test(blame).iter().map(|line| screen.wrap(PLAIN, line, 2)).collect();
    if test.is_empty() { out } else { out + "\n" + &test }
}
