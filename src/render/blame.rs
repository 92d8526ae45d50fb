//! The answer of `irlive blame` as text, and the sentences and tables that its page shares.

use std::collections::BTreeSet;

use super::explain::{self, counted, places};
use super::table::{Kind, Table};
use super::text::{self, BAD, BOLD, DIM, GOOD, NAME, PLAIN, Screen};
use super::{experiments, recording};
use crate::blame::{Answer, Blame, Experiment, Goal, Step, Suspect};
use crate::ordering::Order;
use crate::report::Location;
use crate::target::Class;
use crate::view::{fold, listed};

const MOST_EXPERIMENTS: usize = 8;
const MOST_STEPS: usize = 6;
const MOST_VALUES: usize = 5;

pub(super) fn headline(blame: &Blame) -> String {
    let [trouble, none] = match blame.goal {
        _ if blame.measured.is_none() => ["is likely to spill", "is not likely to spill"],
        Goal::Spills => ["spills", "does not spill"],
        Goal::Stack => ["has a larger frame than it needs", "has no frame"],
        Goal::Occupancy => ["has a lower occupancy than it could", "is no amdgcn kernel"],
    };
    match (blame.answer, &blame.culprit) {
        (Answer::Removed, _) => {
            "was inlined into its callers, or was not needed, so it has no code of its own. Blame a caller.".into()
        }
        (Answer::NoSpill, _) => format!("{none}, so there is nothing to blame."),
        (_, None) => {
            let state = match blame.goal {
                Goal::Spills => trouble,
                Goal::Stack => "has its frame",
                Goal::Occupancy => "has its occupancy",
            };
            let reason = match blame.experiments.len() {
                _ if blame.measured.is_none() => "no optimisation added the pressure".into(),
                0 => "no experiment changes that".into(),
                tried => format!("none of {} helps by a tenth", text::count(tried, "experiment")),
            };
            format!("{state} because of the source, as written: {reason}.")
        }
        (_, Some(pass)) => {
            let does = blame.culprit_does.as_ref().map(|does| format!(", which {does}")).unwrap_or_default();
            format!("{trouble} because of {pass}{does}.{}", rise(blame).unwrap_or_default())
        }
    }
}

fn rise(blame: &Blame) -> Option<String> {
    let (index, class) = blame.decisive_step.zip(blame.class)?;
    let [before, after] = [index.checked_sub(1)?, index]
        .map(|index| blame.steps[index].pressure.get(&class).copied().unwrap_or_default());
    match (after.peak.saturating_sub(before.peak), after.across_call.saturating_sub(before.across_call)) {
        // A register or two is within the estimate's error.
        (0..=2, 0..=1) => None,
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
    shown.order_by_key(|&index| std::cmp::Reverse(weight(index)));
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
    let mark = if blame.culprit.is_some() { "◀ culprit" } else { "" };
    table.column(
        "",
        Kind::Word,
        shown.iter().map(|&index| (BAD, if Some(index) == blame.decisive_step { mark } else { "" }.into())),
    );
    table
}

pub(super) fn values(blame: &Blame, most: usize) -> Table {
    let mut rows = fold(&blame.values, |value| &value.label, |value| value.created);
    rows.order_by_key(|row| std::cmp::Reverse(row.len()));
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

/// The best change and, if that takes a flag, the best edit too. Each comes with its title.
pub(super) fn proposals(blame: &Blame) -> Vec<(String, &Experiment)> {
    let Some(best) = blame.best() else { return Vec::new() };
    let tried = if blame.is_brief { " of those tried" } else { "" };
    let mut proposals = vec![(format!("The best change{tried}: {}", best.change), best)];
    if !best.flags.is_empty()
        && let Some(edit) = experiments::best_edit(blame)
    {
        proposals.push((format!("The best edit{tried}: {}", edit.change), edit));
    }
    proposals
}

/// The figures with no change.
pub(super) fn start(blame: &Blame) -> Vec<String> {
    let measured = blame.measured.map(|measured| format!("Measured: {}.", experiments::figures(blame.goal, &measured)));
    let is_small =
        blame.profiled.and_then(|profiled| profiled.spill_share).is_some_and(|share| share < recording::WORTH_TUNING);
    let futile =
        (is_small && blame.goal == Goal::Spills).then(|| "That is so little that no change to them will pay.".into());
    measured.into_iter().chain(blame.profiled.as_ref().map(recording::of_function)).chain(futile).collect()
}

/// Where a patch does not say it all.
pub(super) fn instructions<'a>(blame: &'a Blame, experiment: &Experiment) -> Option<&'a String> {
    if experiment.patch.is_none() || !experiment.flags.is_empty() { blame.remedy.as_ref() } else { None }
}

fn patch_lines(patch: &str, screen: Screen) -> String {
    let lines: Vec<_> =
        patch.lines().filter(|line| !line.starts_with("--- a/") && !line.starts_with(['@', '#'])).collect();
    let is_changed =
        |index: usize| lines.get(index).is_some_and(|line| line.starts_with(['+', '-']) && !line.starts_with("+++ "));
    let line = |(index, line): (usize, &&str)| {
        let text = format!("  {}", line.trim_end().replace('\t', "    "));
        match line.strip_prefix("+++ b/") {
            Some(path) => Some(screen.line(&[(DIM, &format!("  {}", path.trim_end()))])),
            None if is_changed(index) => Some(screen.line(&[(if line.starts_with('+') { GOOD } else { BAD }, &text)])),
            None => {
                (is_changed(index + 1) || is_changed(index.wrapping_sub(1))).then(|| screen.line(&[(PLAIN, &text)]))
            }
        }
    };
    lines.iter().enumerate().filter_map(line).collect()
}

pub(crate) fn text(blames: &[Blame], screen: Screen, in_full: bool) -> String {
    let (calm, others): (Vec<_>, _) =
        blames.iter().partition(|blame| matches!(blame.answer, Answer::NoSpill | Answer::Removed));
    let mut texts: Vec<_> = others.iter().map(|blame| of_one(blame, screen, in_full)).collect();
    if calm.len() > 1 && !in_full {
        let names = listed(&Vec::from_iter(calm.iter().map(|blame| blame.short_name.clone())));
        let reason = if calm[0].answer == Answer::Removed {
            "were inlined into their callers, or were not needed"
        } else {
            "have nothing to blame"
        };
        texts.push(screen.wrap(GOOD, &format!("{names} {reason}."), 0));
    } else {
        texts.extend(
            calm.iter().map(|blame| screen.wrap(GOOD, &format!("{} {}", blame.short_name, headline(blame)), 0)),
        );
    }
    texts.join("\n")
}

fn of_one(blame: &Blame, screen: Screen, in_full: bool) -> String {
    let most = |usual: usize| if in_full { usize::MAX } else { usual };
    let section =
        |title: &str, table: &Table| format!("\n{}{}", screen.wrap(BOLD, title, 0), table.lines(screen, 2).concat());
    let mut out = screen.wrap(BAD, &format!("{} {}", blame.short_name, headline(blame)), 0);
    out.extend(start(blame).iter().map(|sentence| screen.wrap(PLAIN, sentence, 0)));
    for (title, experiment) in proposals(blame) {
        out = out + "\n" + &screen.wrap(BOLD, &title, 0);
        out.extend(experiment.patch.as_ref().map(|patch| patch_lines(patch, screen)));
        out.extend(instructions(blame, experiment).map(|remedy| screen.wrap(PLAIN, remedy, 0)));
        out += &screen.wrap(PLAIN, &experiments::result(blame, experiment).join(" "), 0);
    }
    if let Some(source) = &blame.source {
        out = out + "\n" + &screen.wrap(BOLD, "What the source holds", 0) + &explain::text(source, screen, false);
    }
    if !blame.experiments.is_empty() {
        out += &section("What was tried", &experiments::table(blame, most(MOST_EXPERIMENTS)));
        let more = blame.experiments.len().saturating_sub(most(MOST_EXPERIMENTS));
        let more = if more > 0 { format!("--all lists {more} more. ") } else { String::new() };
        let patch = if experiments::best_edit(blame).is_some() { " --format diff prints the patch." } else { "" };
        out += &screen.wrap(DIM, &format!("{more}{}{patch}", experiments::legend(blame)), 0);
    }
    // The estimate is worth its room where it shows the culprit at work, or where nothing was measured.
    if !blame.steps.is_empty() && (in_full || blame.measured.is_none() || !blame.values.is_empty()) {
        let table = timeline(blame, most(MOST_STEPS));
        let left_out = blame.steps.len() - table.rows.len();
        let left_out =
            if left_out > 0 { format!(", without {}", text::count(left_out, "smaller step")) } else { String::new() };
        out += &section(&format!("Estimated pressure through {}{left_out}", blame.pipeline), &table);
    }
    if let Some(pass) = &blame.culprit
        && !blame.values.is_empty()
    {
        out += &section(&format!("What {pass} added to the peak"), &values(blame, most(MOST_VALUES)));
    }
    out
}
