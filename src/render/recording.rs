//! A recorded run in words and in columns.

use super::text::{count, percent};
use crate::ir::Profiled;
use crate::profile::Recorder;
use crate::report::{FunctionReport, Recording, Report};

/// Below this part of a run, even removing every spill would be hard to measure.
pub(super) const WORTH_TUNING: f64 = 0.01;
const NOTABLE: f64 = 0.005;
const MOST_NAMED: usize = 3;

pub(super) const HOW_TO_RECORD: &str = "Cost is LLVM's guess at one call. To rank by a real run, add --profile-data \
    perf.data after `perf record -e cpu-clock PROGRAM`.";

/// A column that a recording adds to a table.
pub(super) struct Column {
    pub title: &'static str,
    pub key: &'static str,
    pub value: fn(&Profiled) -> Option<f64>,
    pub text: fn(f64) -> String,
}

static COLUMNS: [Column; 3] = [
    Column { title: "in spills", key: "spill_share", value: |profiled| profiled.spill_share, text: percent },
    Column { title: "of run", key: "share", value: |profiled| Some(profiled.share), text: percent },
    Column {
        title: "executed",
        key: "executed",
        value: |profiled| Some(profiled.executed? as f64),
        text: |count| format!("{count:.0}"),
    },
];

impl Column {
    pub fn all_for(recording: Option<&Recording>) -> &'static [Self] {
        match recording {
            None => &[],
            Some(recording) if recording.recorder == Recorder::Callgrind => &COLUMNS,
            Some(_) => &COLUMNS[..2],
        }
    }

    pub fn of(&self, function: &FunctionReport) -> Option<f64> {
        (self.value)(function.profiled()?)
    }

    /// `-` for a function that did not run, and `?` for one whose recorded code is another.
    pub fn cell(&self, function: &FunctionReport) -> String {
        self.of(function).map_or_else(|| if function.profiled().is_some() { "?" } else { "-" }.into(), self.text)
    }
}

fn of_the_run(recording: &Recording) -> String {
    match (recording.recorder, recording.samples) {
        (_, Some(samples)) => format!("this run's {}", count(samples as usize, "sample")),
        (Recorder::Profdata, _) => "this run's instructions, as estimated from its counters".into(),
        _ => "this run's instructions".into(),
    }
}

/// The headline, and then what the figures leave out. `quote` marks users' text.
pub(super) fn summary(report: &Report, quote: impl Fn(&str) -> String) -> Vec<String> {
    let Some(recording) = &report.recording else { return Vec::new() };
    let ran = report.ran();
    let mut sentences = Vec::new();
    if ran.iter().any(|(_, profiled)| profiled.spill_share.is_some()) {
        let bound = if recording.unmatched_share >= NOTABLE {
            "at least "
        } else if recording.recorder == Recorder::Callgrind || super::text::is_tiny(recording.spill_share) {
            ""
        } else {
            "about "
        };
        let is_small = recording.spill_share < WORTH_TUNING && recording.unmatched_share < 10.0 * WORTH_TUNING;
        sentences.push(format!(
            "In these functions, spills and reloads are {bound}{} of {}.{}",
            percent(recording.spill_share),
            of_the_run(recording),
            if is_small { " That is so little that tuning them will not pay." } else { "" }
        ));
    }
    sentences.extend(unmatched(report, &quote));
    let parts = recording.outside.iter().map(|part| (part.name.clone(), part.share)).collect();
    let share = percent(recording.outside_share);
    let parts = listed(parts, &quote);
    sentences.push(match recording.recorder {
        Recorder::Profdata => {
            format!("Of the code that has counters, {share} ran outside these functions{parts}.")
        }
        _ => format!("{share} of the run lies outside these functions{parts}."),
    });
    sentences
}

fn listed(parts: Vec<(String, f64)>, quote: impl Fn(&str) -> String) -> String {
    let parts = parts.into_iter().filter(|(_, share)| *share >= NOTABLE).take(MOST_NAMED);
    let parts: Vec<_> = parts.map(|(name, share)| format!("{} {}", quote(&name), percent(share))).collect();
    if parts.is_empty() { String::new() } else { format!(" ({})", parts.join(", ")) }
}

/// `None` if all that ran is the code that was measured.
pub(crate) fn unmatched(report: &Report, quote: impl Fn(&str) -> String) -> Option<String> {
    let unmatched = report.ran().into_iter().filter(|(_, profiled)| profiled.spill_share.is_none());
    let unmatched: Vec<_> = unmatched.map(|(function, profiled)| (function.short_name(), profiled.share)).collect();
    if unmatched.is_empty() {
        return None;
    }
    let recording = report.recording.as_ref()?;
    let cause = match recording.recorder {
        Recorder::Profdata => "the counters do not fit the code, so only a rough share is known.".to_owned(),
        _ => {
            format!("the binary's code is not the code that was measured, so only the share is known. {WHY_OTHER_CODE}")
        }
    };
    let functions = count(unmatched.len(), "function");
    let share = percent(recording.unmatched_share);
    Some(format!("For {functions}, with {share} of the run{}, {cause}", listed(unmatched, quote)))
}

const WHY_OTHER_CODE: &str = "A stale build, other flags, another compiler or inlining across modules can cause that.";

/// What spills take of each side of a diff.
pub(super) fn comparison([old, new]: [Option<&Recording>; 2]) -> String {
    let side = |name: &str, recording: Option<&Recording>| match recording {
        None => format!("The {name} build has no recording."),
        Some(found) => {
            let unknown = format!(" Another {} ran code that is not this build's.", percent(found.unmatched_share));
            let share = percent(found.spill_share);
            let unknown = if found.unmatched_share >= NOTABLE { &unknown } else { "" };
            let run = found.instructions.map_or("the run".into(), |total| count(total as usize, "instruction"));
            format!("In the {name} build, spills and reloads take {share} of {run}.{unknown}")
        }
    };
    format!("{} {}", side("old", old), side("new", new))
}

pub(super) fn legend(columns: &[Column]) -> Option<String> {
    let titles: Vec<_> = columns.iter().map(|column| column.title).collect();
    (!titles.is_empty()).then(|| format!("From the recording: {}.", titles.join(", ")))
}

pub(super) fn of_function(profiled: &Profiled) -> String {
    let share = percent(profiled.share);
    // Only counters know no binary.
    if profiled.address.is_none() {
        let spills = profiled
            .spill_share
            .map(|share| format!("Its spills and reloads take about {} of the run.", percent(share)));
        let spills = spills.unwrap_or("They do not fit this code, so the costs here are LLVM's guess.".into());
        return format!("Estimated from counters: about {share} of the run. {spills}");
    }
    let Some(spill_share) = profiled.spill_share else {
        return format!(
            "Recorded: {share} of the run. The binary's code is not this code, so the costs here are LLVM's guess. {WHY_OTHER_CODE}"
        );
    };
    let executed =
        profiled.executed.map(|times| format!(", and ran {}", count(times as usize, "time"))).unwrap_or_default();
    let guessed =
        if profiled.placed || spill_share == 0.0 { "" } else { " The costs of single values are LLVM's guess." };
    format!(
        "Recorded: {share} of the run. Its spills and reloads take {} of the run{executed}.{guessed}",
        percent(spill_share)
    )
}
