//! Reads the user's recordings, each once, and sees that the answers have weights where they can.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use super::queries::line_counts::{ClaimsQuery, LineCountsQuery};
use super::{Answered, Batch, Engine, Input, Measuring, Needs, Query};
use crate::driver::Counters;
use crate::error::Error;
use crate::ir::Profiled;
use crate::paths;
use crate::plan::Split;
use crate::profile::counters::{self, CounterFile};
use crate::profile::{Leftovers, LineCounts, Profile, Recorder};
use crate::report::{Ranking, Report};
use crate::symbol::without_lto_suffix;

pub(super) struct Recorded {
    path: PathBuf,
    profile: OnceLock<Result<Arc<Profile>, Error>>,
    counted: OnceLock<Result<CounterFile, Error>>,
}

impl Recorded {
    pub fn at(path: PathBuf) -> Self {
        Self { path, profile: OnceLock::new(), counted: OnceLock::new() }
    }

    pub fn is_of_machine_code(&self) -> bool {
        self.profile.get().is_some()
    }

    fn counted(&self) -> Result<&CounterFile, Error> {
        self.counted.get_or_init(|| counters::read(&self.path)).as_ref().map_err(Clone::clone)
    }

    /// As a compiler needs it.
    pub fn as_counters(&self) -> Counters {
        let counted = self.counted().ok();
        let functions = counted.into_iter().flat_map(|file| &file.functions);
        Counters {
            path: paths::absolute(&self.path),
            is_of_frontend: counted.is_some_and(|file| file.is_of_frontend),
            files: functions.filter_map(|function| function.file.clone()).collect(),
        }
    }
}

impl Engine {
    /// For one side of a diff, or else the only input.
    pub(super) fn recording(&self, side: usize) -> Option<&Recorded> {
        self.recordings.get(side).or(self.recordings.first())
    }

    pub(super) fn profile(&self, side: usize, input: &Input) -> Result<Option<Arc<Profile>>, Error> {
        let Some(recording @ Recorded { path, profile, .. }) = self.recording(side) else { return Ok(None) };
        self.log().files.push(path.clone());
        let profile = match Recorder::of(path)? {
            // What counters say depends on the input.
            Recorder::Profdata => Arc::new(self.read_counters(recording, side, input)?),
            recorder => profile.get_or_init(|| Profile::read(path, recorder).map(Arc::new)).clone()?,
        };
        profile.warnings.iter().for_each(|warning| self.warn(warning));
        Ok(Some(profile))
    }

    fn read_counters(&self, recording: &Recorded, side: usize, input: &Input) -> Result<Profile, Error> {
        let path = &recording.path;
        let refuse = |message: String| Error::new(path.display().to_string(), message);
        let command = Recorder::Profdata.command();
        if !input.is_compiled() {
            return Err(refuse(
                "only the compiler can read counters, so give irlive the source or the project in place of IR".into(),
            ));
        }
        let counted = recording.counted()?;
        let Answered { report, answer: (counts, fit), .. } =
            self.run(&LineCountsQuery, &self.compile_all(side, input, LineCountsQuery.needs())?);
        let mut lines = LineCounts { counts, ..LineCounts::default() };
        if !lines.counts.is_empty() {
            let mut ordinary = self.compile_all(side, input, ClaimsQuery.needs())?;
            // The first round counts code twice that is inlined in one place and called in another.
            for _ in 0..2 {
                ordinary.plan.profile = Some(Arc::new(Profile::of_lines(path, lines.clone(), Leftovers::default())));
                (lines.total, lines.claimed) = self.run(&ClaimsQuery, &ordinary).answer;
            }
        }
        let has_counts = lines.total > 0;
        let leftovers = fit.settle(&counted.functions, &mut lines);
        match report.errors.first() {
            _ if has_counts => Ok(Profile::of_lines(path, lines, leftovers)),
            Some(error) => {
                Err(refuse(format!("the compiler could not use it; make it with {command}, of the same LLVM. {error}")))
            }
            None => Err(refuse(format!(
                "it counts nothing in {}. It may be of other code or other flags; make it with {command}.",
                input.name()
            ))),
        }
    }

    /// The whole run counts, whichever functions are asked about.
    fn compile_all(&self, side: usize, input: &Input, needs: Needs) -> Result<Batch, Error> {
        let mut batch = self.compile(side, input, needs, true)?;
        batch.plan.names_frames = true;
        if needs.counters {
            // A block's count may come from the function that it calls.
            batch.plan.split = Split::Never;
        }
        (batch.plan.options.filter, batch.plan.options.scope) = Default::default();
        Ok(batch)
    }

    /// Full debug info can change the code, which then matches no ordinary binary. Says whether that has cost the
    /// worst function its weights, which matter more than names.
    pub(super) fn has_lost_weights(&self, named: &Report, input: &Input) -> bool {
        let is_lost = |profiled: &Profiled| !profiled.placed && profiled.spill_share != Some(0.0);
        if !named.ran().into_iter().any(|(_, profiled)| is_lost(profiled)) {
            return false;
        }
        let Ok(Answered { report: shipped, .. }) = self.table(input, Measuring::Always, |_| Vec::new()) else {
            return false;
        };
        let has_places = |symbol: &str| {
            let mut ran = named.ran().into_iter();
            ran.any(|(function, profiled)| {
                profiled.placed && without_lto_suffix(&function.name) == without_lto_suffix(symbol)
            })
        };
        let worst = Ranking::of_all(&shipped).functions().next();
        worst.is_some_and(|worst| {
            worst.profiled().is_some_and(|found| found.placed && found.spill_share > Some(0.0))
                && !has_places(&worst.name)
        })
    }

    /// A recording that touches none of the functions is most likely of another program.
    pub(super) fn check_coverage(&self, report: &mut Report) {
        let Some(recording) = report.recording.as_ref().filter(|_| report.functions().next().is_some()) else { return };
        if !self.options.filter.selects_all() || !report.ran().is_empty() {
            return;
        }
        let names: Vec<_> = recording.outside.iter().take(3).map(|part| part.name.as_str()).collect();
        let elsewhere = if names.is_empty() { String::new() } else { format!("; it lies in {}", names.join(", ")) };
        let command = recording.recorder.command();
        let message = format!(
            "nothing of this run lies in the inputs' functions{elsewhere}. Record a program that is built from them, with {command}."
        );
        report.errors.push(Error::new(&recording.path, message));
    }
}
