//! Pairs the functions of two builds.
//!
//! Functions pair under their stable name, and what is left over by its name without the signature. Among namesakes (generic instances, `static`
//! functions, copies of an inline function) the strongest evidence goes first, so that one that
//! got worse is compared with its own past and not with a namesake's.

use std::collections::{BTreeMap, VecDeque};

use crate::ordering::Order;
use crate::report::{FunctionReport, ModuleReport, Report};
use crate::{paths, symbol};

#[derive(Clone, Copy)]
pub(crate) struct Entry<'a> {
    pub module: &'a ModuleReport,
    pub function: &'a FunctionReport,
    /// Its position among the report's functions.
    pub position: usize,
}

#[derive(Default)]
pub(crate) struct Matching<'a> {
    /// Old and new.
    pub pairs: Vec<(Entry<'a>, Entry<'a>)>,
    pub appeared: Vec<Entry<'a>>,
    pub went: Vec<Entry<'a>>,
}

#[derive(Clone, Copy)]
enum Clue {
    /// With its hash, but without build suffixes.
    Symbol,
    Path,
    /// The path below the folder that holds all of the build's modules.
    PathInBuild,
    Source,
    FileName,
    Signature,
    Body,
}
use Clue::{Body, FileName, Path, PathInBuild, Signature, Source, Symbol};

const EVIDENCE: [&[Clue]; 17] = [
    &[Symbol, Path, Body],
    &[Symbol, Path],
    &[Symbol, Source, PathInBuild, Body],
    &[Symbol, Source, PathInBuild],
    &[Symbol, Source, Body],
    &[Symbol, Source],
    &[Symbol, PathInBuild, Body],
    &[Symbol, PathInBuild],
    &[Symbol, FileName],
    &[Symbol, Body],
    &[Symbol],
    &[PathInBuild, Body],
    &[Body],
    &[PathInBuild, Signature],
    &[Signature],
    &[PathInBuild],
    &[],
];

struct Candidate<'a> {
    entry: Entry<'a>,
    /// By clue.
    clues: [Option<String>; 7],
}

pub(crate) fn match_functions<'a>(old: &'a Report, new: &'a Report) -> Matching<'a> {
    let mut namesakes: BTreeMap<(String, bool), [Vec<Candidate>; 2]> = BTreeMap::new();
    for (side, report) in [old, new].into_iter().enumerate() {
        let shared_folder = shared_folder_length(report);
        for (position, (module, function)) in report.functions().enumerate() {
            let clues = [
                Some(symbol::without_build_suffixes(&function.name).into_owned()),
                Some(paths::relative(&module.path)),
                Some(module.path[shared_folder..].to_owned()),
                module.source.as_deref().map(paths::relative),
                Some(paths::file_name(&module.path).to_owned()),
                function.fingerprint.split_once('-').map(|(signature, _)| signature.to_owned()),
                Some(function.fingerprint.clone()).filter(|body| !body.is_empty()),
            ];
            let candidate = Candidate { entry: Entry { module, function, position }, clues };
            let name = numbered_name(function)
                .map_or_else(|| (symbol::stable_name(&function.name), false), |name| (name, true));
            namesakes.entry(name).or_default()[side].push(candidate);
        }
    }
    let mut matching = Matching::default();
    for ((_, is_numbered), [old, new]) in namesakes {
        matching.add_namesakes(old, new, is_numbered);
    }
    matching.pair_changed_signatures(|entry| paths::file_name(&entry.module.path));
    matching.pair_changed_signatures(|_| "");
    matching
}

fn numbered_name(function: &FunctionReport) -> Option<String> {
    symbol::without_numbers(&symbol::without_build_suffixes(&function.display_name))
}

fn shared_folder_length(report: &Report) -> usize {
    let Some(first) = report.modules.first() else { return 0 };
    let folders = first.path.match_indices('/').map(|(at, _)| &first.path[..=at]);
    folders.rev().find(|folder| report.modules.iter().all(|module| module.path.starts_with(folder))).map_or(0, str::len)
}

impl<'a> Matching<'a> {
    /// Pairs what went with what appeared, where one name in one place has just one of each.
    fn pair_changed_signatures(&mut self, place: impl Fn(&Entry<'a>) -> &'a str) {
        if self.went.is_empty() || self.appeared.is_empty() {
            return;
        }
        let mut by_name: BTreeMap<_, [Vec<Entry>; 2]> = BTreeMap::new();
        for (side, entries) in [&mut self.went, &mut self.appeared].into_iter().enumerate() {
            for entry in entries.drain(..) {
                let name = numbered_name(entry.function)
                    .unwrap_or_else(|| symbol::without_build_suffixes(&entry.function.display_name).into_owned());
                by_name.entry((symbol::without_signature(&name), place(&entry))).or_default()[side].push(entry);
            }
        }
        for [went, appeared] in by_name.into_values() {
            if let (&[old], &[new]) = (&went[..], &appeared[..]) {
                self.pairs.push((old, new));
            } else {
                self.went.extend(went);
                self.appeared.extend(appeared);
            }
        }
    }

    /// Pairs, in order, the candidates that agree in all of some clues.
    fn pair_by(&mut self, clues: &[Clue], old: &mut Vec<Candidate<'a>>, new: &mut Vec<Candidate<'a>>) {
        if old.is_empty() || new.is_empty() {
            return;
        }
        let key = |candidate: &Candidate| {
            clues.iter().map(|&clue| candidate.clues[clue as usize].clone()).collect::<Option<Vec<_>>>()
        };
        let mut waiting: BTreeMap<_, VecDeque<_>> = BTreeMap::new();
        for (index, candidate) in old.iter().enumerate() {
            if let Some(key) = key(candidate) {
                waiting.entry(key).or_default().push_back(index);
            }
        }
        let mut is_paired = vec![false; old.len()];
        new.retain(|candidate| {
            let Some(index) = key(candidate).and_then(|key| waiting.get_mut(&key)?.pop_front()) else { return true };
            is_paired[index] = true;
            self.pairs.push((old[index].entry, candidate.entry));
            false
        });
        let unpaired = old.drain(..).zip(is_paired).filter(|(_, is_paired)| !is_paired);
        *old = unpaired.map(|(candidate, _)| candidate).collect();
    }

    fn add_namesakes(&mut self, mut old: Vec<Candidate<'a>>, mut new: Vec<Candidate<'a>>, is_numbered: bool) {
        // Where evidence leaves several on each side, they pair from the highest down.
        for side in [&mut old, &mut new] {
            side.order_by_key(|candidate| std::cmp::Reverse(candidate.entry.function.max_live));
        }
        let by_body = |side: &[Candidate<'a>]| -> BTreeMap<_, _> {
            side.iter()
                .filter_map(|candidate| Some((candidate.clues[Body as usize].clone()?, candidate.entry)))
                .collect()
        };
        let old_bodies = by_body(&old);
        let new_bodies = by_body(&new);
        let keeps_numbers = !is_numbered || old.len() == new.len();
        if is_numbered {
            // Unchanged code is the same closure, whatever number it now has.
            for clues in [&[Symbol, PathInBuild, Body][..], &[PathInBuild, Body], &[Body]] {
                self.pair_by(clues, &mut old, &mut new);
            }
            if keeps_numbers {
                for side in [&mut old, &mut new] {
                    side.order_by_key(|candidate| {
                        (candidate.entry.function.display_name.len(), &candidate.entry.function.display_name)
                    });
                }
            }
        }
        for clues in EVIDENCE.into_iter().filter(|clues| keeps_numbers || !matches!(clues.first(), Some(Symbol))) {
            self.pair_by(clues, &mut old, &mut new);
        }
        // One copy more or less of the same code, as when codegen units are cut differently, is no change.
        let twin = |candidate: &Candidate, bodies: &BTreeMap<String, Entry<'a>>| {
            bodies.get(candidate.clues[Body as usize].as_ref()?).copied()
        };
        for candidate in new {
            match twin(&candidate, &old_bodies) {
                Some(twin) => self.pairs.push((twin, candidate.entry)),
                None => self.appeared.push(candidate.entry),
            }
        }
        self.went.extend(
            old.iter().filter(|candidate| twin(candidate, &new_bodies).is_none()).map(|candidate| candidate.entry),
        );
    }
}
