//! What a recorded run says of all the functions together.

use std::collections::HashSet;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::measured::rounded;
use super::{FunctionReport, Report};
use crate::ir::Profiled;
use crate::ordering::Order;
use crate::profile::{Profile, Recorder};
use crate::symbol;

const MOST_OUTSIDE: usize = 5;

/// The run that a report was weighed by. Each share is a part of the whole run, from 0 to 1.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Recording {
    /// Its file.
    pub path: String,
    /// What made it.
    pub recorder: Recorder,
    /// How many samples it has. Null if it counts instead.
    pub samples: Option<u64>,
    /// How many instructions ran. Null unless it counts them.
    pub instructions: Option<u64>,
    /// What the spills and reloads of the report's functions take.
    pub spill_share: f64,
    /// What lies in those of them whose recorded code is not the code that was measured.
    pub unmatched_share: f64,
    /// What lies in none of them.
    pub outside_share: f64,
    /// The largest parts of that.
    pub outside: Vec<Outside>,
}

/// A function or a binary that ran, and that the report does not have.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Outside {
    /// The function's short name, or the binary's file name.
    pub name: String,
    /// Its part of the run.
    pub share: f64,
}

impl Profiled {
    /// As it is written, so that a report reads back equal.
    pub(super) fn rounded(self) -> Self {
        // Twice the usual digits, so that a count of billions can be told from its share.
        let round = |share: f64| format!("{share:.12e}").parse().unwrap_or(share);
        Self { share: round(self.share), spill_share: self.spill_share.map(round), ..self }
    }
}

impl Report {
    /// The functions that ran, the hottest first. One of a binary's functions may be in several modules, and is here once.
    pub(crate) fn ran(&self) -> Vec<(&FunctionReport, &Profiled)> {
        let mut ran: Vec<_> =
            self.functions().filter_map(|(_, function)| Some((function, function.profiled()?))).collect();
        let mut seen = HashSet::new();
        ran.order_by_key(|(_, profiled)| profiled.spill_share.is_none());
        ran.retain(|(function, profiled)| {
            seen.insert(profiled.address.map(|address| (address, profiled.share.to_bits())).ok_or(&function.name))
        });
        ran.order_by(|one, other| other.1.share.total_cmp(&one.1.share));
        ran
    }

    /// Once every module is there.
    pub(crate) fn sum_up(&mut self, profile: &Profile) {
        // Where the binary has our Rust symbols, a function that only has a namesake there is not in it.
        let is_namesake =
            |function: &FunctionReport| symbol::is_rust(&function.name) && !profile.has_symbol(&function.name);
        let has_our_hashes =
            self.ran().into_iter().any(|(function, _)| symbol::is_rust(&function.name) && !is_namesake(function));
        for function in self.modules.iter_mut().flat_map(|module| &mut module.functions) {
            if function.profiled().is_none() || (has_our_hashes && is_namesake(function) && profile.lines.is_none()) {
                function.profiled = Some(None);
            }
        }
        let ran = self.ran();
        let sum = |part: fn(&Profiled) -> f64| ran.iter().fold(0.0, |sum, (_, profiled)| sum + part(profiled)).min(1.0);
        let mut taken: HashSet<_> = ran.iter().filter_map(|(_, profiled)| profiled.address).collect();
        let functions = profile.symbols().filter(|found| taken.insert(found.address));
        let functions = functions.map(|found| (found.weight(), found.name.as_str()));
        let mut outside: Vec<_> =
            functions.chain(profile.unplaced.iter().map(|(name, weight)| (*weight, name.as_str()))).collect();
        outside.order_by(|one, other| other.cmp(one));
        let part = |(weight, name): (u64, &str)| Outside {
            name: symbol::short(name),
            share: rounded(profile.share(weight as f64)),
        };
        self.recording = Some(Recording {
            path: profile.path.clone(),
            recorder: profile.recorder,
            samples: profile.samples,
            instructions: (profile.recorder == Recorder::Callgrind).then_some(profile.total),
            spill_share: rounded(sum(|profiled| profiled.spill_share.unwrap_or(0.0))),
            unmatched_share: rounded(sum(|profiled| if profiled.spill_share.is_none() { profiled.share } else { 0.0 })),
            outside_share: rounded(1.0 - sum(|profiled| profiled.share)),
            outside: outside.into_iter().take_while(|&(weight, _)| weight > 0).take(MOST_OUTSIDE).map(part).collect(),
        });
    }
}
