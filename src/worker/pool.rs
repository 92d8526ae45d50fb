//! Shares units among workers, and turns a worker's death into an error for its input.

use std::borrow::Cow;
use std::sync::{Condvar, Mutex, PoisonError};
use std::time::Duration;

use super::child::Worker;
use super::death::Death;
use super::protocol::{Job, Request};
use crate::error::Error;
use crate::input::Unit;
use crate::ordering::Order;
use crate::plan::Split;
use crate::progress::Progress;
use crate::wire::Encoded;

/// Past this size it is cheaper to start a new worker than to free the module.
const DISPOSABLE_WORKER_SIZE: u64 = 2 << 20;

/// For one input.
#[derive(Clone, Copy)]
pub(crate) struct Limits {
    pub time: Duration,
    /// `None` for the default, which follows the input's size.
    pub memory: Option<u64>,
}

impl Limits {
    fn memory_for(self, unit: &Unit) -> u64 {
        self.memory.unwrap_or(unit.size().saturating_mul(100).saturating_add(4 << 30))
    }
}

pub(crate) struct Pool {
    pub jobs: usize,
    pub limits: Limits,
    pub verbosity: u8,
}

/// The units that have not started, largest last, and the threads that are free.
struct Queue {
    waiting: Vec<usize>,
    free_threads: usize,
}

impl Pool {
    /// The answers, in the order of the units. `verb` is for the progress line.
    pub fn run(
        &self,
        question: &[u8],
        units: &[&Unit],
        split: Split,
        verb: &'static str,
    ) -> Vec<Result<Encoded, Error>> {
        let total_size = units.iter().map(|unit| unit.size()).sum::<u64>().max(1);
        // Splitting repeats work, so only a unit with more than one thread's share of the bytes is split.
        let threads_for = |index: usize| {
            let share = units[index].size() as f64 / total_size as f64 * self.jobs as f64;
            (share.ceil() as usize).clamp(1, self.jobs)
        };
        let mut waiting: Vec<usize> = (0..units.len()).collect();
        waiting.order_by_key(|&index| units[index].size());
        let queue = Mutex::new(Queue { waiting, free_threads: self.jobs });
        let freed = Condvar::new();
        let lock = || queue.lock().unwrap_or_else(PoisonError::into_inner);
        let claim = || {
            let is_blocked =
                |queue: &mut Queue| queue.waiting.last().is_some_and(|&next| threads_for(next) > queue.free_threads);
            let mut queue = freed.wait_while(lock(), is_blocked).unwrap_or_else(PoisonError::into_inner);
            let index = queue.waiting.pop()?;
            queue.free_threads -= threads_for(index);
            Some((index, queue.waiting.is_empty()))
        };
        let replies = Mutex::new(Vec::new());
        let supervise = |progress: &Progress| {
            let mut worker = None;
            while let Some((index, is_last)) = claim() {
                let unit = units[index];
                let threads = threads_for(index);
                let job = Job {
                    unit: Cow::Borrowed(unit),
                    question: Cow::Borrowed(serde_bytes::Bytes::new(question)),
                    split,
                    is_last: is_last || unit.size() > DISPOSABLE_WORKER_SIZE,
                };
                let request = Request { job, threads, memory_limit: self.limits.memory_for(unit) };
                progress.start(&unit.name);
                let reply = self.ask(&mut worker, request);
                lock().free_threads += threads;
                freed.notify_all();
                let mut replies = replies.lock().unwrap_or_else(PoisonError::into_inner);
                replies.push((index, reply));
                progress.finish_one();
            }
        };
        Progress::during(verb, units.len(), self.verbosity > 0, |progress| {
            std::thread::scope(|scope| {
                for _ in 1..self.jobs.min(units.len()) {
                    scope.spawn(|| supervise(progress));
                }
                supervise(progress);
            });
        });
        let mut replies = replies.into_inner().unwrap_or_else(PoisonError::into_inner);
        replies.order_by_key(|(index, _)| *index);
        replies.into_iter().map(|(_, reply)| reply).collect()
    }

    fn ask(&self, slot: &mut Option<Worker>, mut request: Request) -> Result<Encoded, Error> {
        let name = request.job.unit.name.clone();
        let fail = |message: String| Err(Error::new(&name, message));
        loop {
            let was_used = slot.is_some();
            let mut worker = match slot.take().map_or_else(|| Worker::start(self.verbosity), Ok) {
                Ok(worker) => worker,
                Err(error) => return fail(format!("cannot start a worker process: {error}")),
            };
            match worker.ask(&request, self.limits.time) {
                Ok(reply) => {
                    *slot = (!reply.is_spent && !request.job.is_last).then_some(worker);
                    return reply.answer;
                }
                // The blame must fall on this input alone. And read whole, LLVM may name the fault
                // where it aborted on a body that it read lazily.
                Err(death) if !matches!(death, Death::Timeout) && (was_used || request.job.split != Split::Never) => {
                    request.job.split = Split::Never
                }
                Err(death) => return fail(death.message(self.limits.time, request.memory_limit)),
            }
        }
    }
}
