//! The experiments of `irlive blame`: the best in words, all in a table, and their patches.

use super::measured;
use super::table::{Kind, Table};
use super::text::{self, DIM, GOOD, NAME, PLAIN, count};
use crate::blame::{Answer, Blame, Experiment, Goal};
use crate::printable::printable;
use crate::report::Measured;

const MOST_SIDE_EFFECTS: usize = 2;

pub(super) fn figures(goal: Goal, figures: &Measured) -> String {
    match goal {
        Goal::Spills => measured::traffic(figures),
        Goal::Stack | Goal::Occupancy => measured::summary(figures),
    }
}

fn weight(blame: &Blame, weight: f64) -> String {
    if blame.is_weighed { text::percent(weight) } else { text::figure(weight) }
}

/// The best that helps and needs no flag.
pub(super) fn best_edit(blame: &Blame) -> Option<&Experiment> {
    blame
        .experiments
        .iter()
        .find(|experiment| experiment.helps && experiment.patch.is_some() && experiment.flags.is_empty())
}

/// What it gives, and then what it costs.
pub(super) fn result(blame: &Blame, experiment: &Experiment) -> Vec<String> {
    let who = match &blame.compiler {
        Some(compiler) if experiment.compiled => compiler,
        _ => "irlive's LLVM",
    };
    let mut sentences = vec![format!("With that, {who} gives {}.", figures(blame.goal, &experiment.measured))];
    if let Some(before) = blame.weight
        && blame.is_weighed
    {
        sentences.push(format!(
            "By estimate, spills would take {} of the run, against {}.",
            weight(blame, experiment.weight),
            weight(blame, before)
        ));
    }
    if experiment.moved > 0.0 {
        sentences.push(match blame.goal {
            Goal::Stack => format!("A callee's frame takes {} bytes on top.", experiment.moved),
            _ => format!("The calls, and the callees' own spills, add {}.", weight(blame, experiment.moved)),
        });
    }
    let [size, new_size] = experiment.instructions;
    let [vectors, new_vectors] = experiment.vector_instructions;
    sentences.push(format!("Its IR goes from {size} to {new_size} instructions."));
    if 4 * new_vectors < 3 * vectors {
        sentences.push(format!("Of {}, {new_vectors} are left.", count(vectors as usize, "vector instruction")));
    }
    let worse: Vec<_> = experiment.side_effects.iter().filter(|other| other.new_cost > other.old_cost).collect();
    if !experiment.side_effects.is_empty() {
        let named = worse.iter().take(MOST_SIDE_EFFECTS).map(|other| {
            format!(
                " The cost of {} goes from {} to {}.",
                other.short_name,
                text::figure(other.old_cost),
                text::figure(other.new_cost)
            )
        });
        let others = count(experiment.side_effects.len(), "other function");
        sentences.push(match worse.len() {
            0 => format!("It also lowers the cost of {others}."),
            rises => format!(
                "It also changes the cost of {others}, and raises {rises} of those.{}",
                named.collect::<String>()
            ),
        });
    } else if experiment.compiled {
        sentences.push("No other function's spills change.".into());
    }
    sentences.push(
        if experiment.risky {
            "Beware: such a change often makes code slower. Time it."
        } else {
            "Fewer spills need not be faster, so time it."
        }
        .into(),
    );
    sentences
}

pub(super) fn table(blame: &Blame, most: usize) -> Table {
    let rows = || blame.experiments.iter().take(most);
    let style = |experiment: &Experiment| if experiment.helps { GOOD } else { PLAIN };
    let mut table = Table::default();
    let mut column = |title: &str, kind: Kind, of_all: &dyn Fn(&Measured) -> Option<u64>| {
        let cell =
            |measured: Option<&Measured>| measured.and_then(of_all).map_or("-".into(), |value| value.to_string());
        let cells = rows().map(|experiment| (PLAIN, cell(Some(&experiment.measured))));
        table.column(title, kind, [(DIM, cell(blame.measured.as_ref()))].into_iter().chain(cells));
    };
    if blame.goal == Goal::Occupancy {
        column("occupancy", Kind::Number, &|of| Some(of.gpu?.occupancy?.into()));
        column("VGPRs", Kind::Number, &|of| Some(of.gpu?.vgprs?.into()));
    }
    column("spills", Kind::Extra, &|of| Some(of.traffic().spills.into()));
    column("reloads", Kind::Extra, &|of| Some(of.traffic().reloads.into()));
    column("stack", Kind::Extra, &|of| Some(of.stack_bytes));
    let mut column =
        |title: &str, kind: Kind, first: String, cell: &dyn Fn(&Experiment) -> (anstyle::Style, String)| {
            table.column(title, kind, [(DIM, first)].into_iter().chain(rows().map(cell)));
        };
    if blame.goal != Goal::Occupancy {
        let title = if blame.is_weighed {
            "of run"
        } else if blame.goal == Goal::Stack {
            "bytes"
        } else {
            "cost"
        };
        column(title, Kind::Number, weight(blame, blame.weight.unwrap_or(0.0)), &|one| {
            (style(one), weight(blame, one.weight))
        });
    }
    if rows().any(|experiment| experiment.moved > 0.0) {
        column("in callees", Kind::Extra, String::new(), &|one| {
            (PLAIN, if one.moved > 0.0 { weight(blame, one.moved) } else { String::new() })
        });
    }
    let growth = |Experiment { instructions: [old, new], .. }: &Experiment| {
        100.0 * (f64::from(*new) / f64::from(*old.max(&1)) - 1.0)
    };
    column("size", Kind::Extra, String::new(), &|one| (PLAIN, format!("{:+}%", growth(one).round() as i64)));
    column("", Kind::Word, String::new(), &|one| (PLAIN, if one.compiled { "✓" } else { "" }.into()));
    column("change", Kind::Name, "none".into(), &|one| {
        let flags = if one.flags.is_empty() { String::new() } else { format!(" ({})", one.flags.join(" ")) };
        (NAME, format!("{}{flags}", one.change))
    });
    table
}

const BRIEF: &str = "The function is large, so only the likeliest changes were tried; --all tries the rest.";

/// Who has measured the table's rows, and whether there could be more.
pub(super) fn legend(blame: &Blame) -> String {
    let measured_by = match &blame.compiler {
        None => "Measured with irlive's own LLVM. Give irlive the source to get a patch.".into(),
        Some(compiler) if blame.is_replayed => {
            format!(
                "✓ marks what {compiler} has built. irlive's own LLVM measured the rest, and with no change it gives the same figures."
            )
        }
        Some(compiler) => format!(
            "{compiler} has built each of these. irlive cannot replay this build exactly, as happens with sanitizers, with \
             several codegen units and with another LLVM, so it chose only the most promising."
        ),
    };
    if blame.is_brief { format!("{measured_by} {BRIEF}") } else { measured_by }
}

/// For `--format diff`: the patches, and what is to be said of the functions that have none.
pub(crate) fn patches(blames: &[Blame]) -> (String, Vec<String>) {
    let mut patches = Vec::new();
    let mut given = Vec::new();
    let mut remarks = Vec::new();
    for blame in blames {
        let name = &blame.short_name;
        let edit = best_edit(blame);
        if blame.is_brief {
            remarks.push(format!("{name}: {BRIEF}"));
        }
        if let Some(edit @ Experiment { patch: Some(patch), .. }) = edit
            && !given.contains(&patch)
        {
            given.push(patch);
            let before = blame.measured.map(|measured| figures(blame.goal, &measured)).unwrap_or_default();
            let heading = [format!("{name}: {}.", edit.change), format!("It has {before}.")]
                .into_iter()
                .chain(result(blame, edit));
            patches.push(heading.map(|line| format!("# {}\n", printable(&line))).collect::<String>() + patch);
        }
        match blame.remedy.as_ref().zip(blame.best()) {
            Some((remedy, best)) if !best.flags.is_empty() && edit.is_some() => {
                remarks.push(format!("{name}: a flag does better. {remedy}"))
            }
            Some((remedy, _)) if edit.is_none() => remarks.push(format!("{name}: there is no patch. {remedy}")),
            None if blame.answer == Answer::Source || blames.len() == 1 => {
                remarks.push(format!("{name} {}", super::blame::headline(blame)))
            }
            _ => {}
        }
    }
    if patches.len() > 1 {
        remarks.push("each patch was compiled on its own, so apply one at a time".into());
    }
    (patches.concat(), remarks)
}
