//! A progress line on standard error. It shows only on a terminal, and only once a run has proved long.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use crate::printable::printable;

const DELAY: Duration = Duration::from_millis(700);
const TICK: Duration = Duration::from_millis(100);

static IS_TAKEN: AtomicBool = AtomicBool::new(false);

pub(crate) struct Progress(ProgressBar);

impl Progress {
    /// Shows `verb` and a count while `work` runs.
    pub fn during<T>(verb: &'static str, count: usize, is_hidden: bool, work: impl FnOnce(&Self) -> T) -> T {
        let style =
            ProgressStyle::with_template("{spinner} {prefix} {pos}/{len} {wide_msg}").expect("the template is valid");
        let progress = Self(ProgressBar::hidden().with_style(style).with_prefix(verb));
        progress.0.set_length(count as u64);
        let (done, ended) = std::sync::mpsc::channel::<()>();
        let is_running = move |wait| ended.recv_timeout(wait) == Err(std::sync::mpsc::RecvTimeoutError::Timeout);
        // Work that is part of other work leaves the line to that.
        let is_inner = IS_TAKEN.swap(true, Ordering::Relaxed);
        let result = std::thread::scope(|scope| {
            let bar = &progress.0;
            scope.spawn(move || {
                if !is_hidden && !is_inner && is_running(DELAY) {
                    bar.set_draw_target(indicatif::ProgressDrawTarget::stderr());
                    while is_running(TICK) {
                        bar.tick();
                    }
                    bar.finish_and_clear();
                }
            });
            let _done = done;
            work(&progress)
        });
        IS_TAKEN.fetch_and(is_inner, Ordering::Relaxed);
        result
    }

    pub fn start(&self, name: &str) {
        self.0.set_message(printable(name).into_owned());
    }

    pub fn finish_one(&self) {
        self.0.inc(1);
    }
}
