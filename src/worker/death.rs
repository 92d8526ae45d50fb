//! Why a worker gave no reply, and what that means for its input.

use std::process::ExitStatus;
use std::time::Duration;

use bytesize::ByteSize;

use super::protocol::{OUT_OF_MEMORY_EXIT, PANIC_EXIT};

/// What Rust, LLVM and C++ say when an allocation fails.
const REFUSED_MEMORY: [&str; 3] = ["memory allocation of", "out of memory", "bad_alloc"];
/// The signals that come from outside a process: SIGHUP, SIGINT, SIGKILL, SIGTERM and SIGXCPU.
const SENT_SIGNALS: [i32; 5] = [1, 2, 9, 15, 24];

pub(super) enum Death {
    Timeout,
    /// It passed our own limit.
    MemoryLimit,
    /// The system gave it no more.
    MemoryRefused,
    /// By the system or by another program, with how it ended.
    Killed(String),
    /// A fault in irlive itself, with its message.
    Panic(String),
    /// How it ended, and what it last said.
    Crash(String),
}

/// The line of a worker's standard error that best explains its end.
#[derive(Default)]
pub(super) struct LastWords {
    line: String,
    follows_panic: bool,
    was_refused_memory: bool,
}

impl LastWords {
    pub fn hear(&mut self, line: &str) {
        if line.contains("overflowed its stack") {
            self.line = "its stack overflowed, so something is nested too deeply".into();
        } else if line.starts_with("LLVM ERROR") || line.starts_with("error:") || self.follows_panic {
            self.line = line.to_owned();
        }
        self.follows_panic = line.contains("panicked at");
        self.was_refused_memory |= REFUSED_MEMORY.iter().any(|words| line.contains(words));
    }
}

impl Death {
    pub fn of(status: Option<ExitStatus>, words: LastWords) -> Self {
        let how = status.map_or("it vanished".into(), |status| status.to_string());
        match status.and_then(|status| status.code()) {
            Some(OUT_OF_MEMORY_EXIT) => Self::MemoryLimit,
            Some(PANIC_EXIT) => Self::Panic(words.line),
            _ if status.and_then(signal).is_some_and(|signal| SENT_SIGNALS.contains(&signal)) => Self::Killed(how),
            _ if words.was_refused_memory => Self::MemoryRefused,
            _ if words.line.is_empty() => Self::Crash(how),
            _ => Self::Crash(format!("{how}; {}", words.line)),
        }
    }

    pub fn message(&self, time_limit: Duration, memory_limit: u64) -> String {
        match self {
            Self::Timeout => {
                format!("not done within the time limit of {} s; raise it with --timeout", time_limit.as_secs_f64())
            }
            Self::MemoryLimit => {
                format!("needs more than the memory limit of {}; raise it with --max-memory", ByteSize(memory_limit))
            }
            Self::MemoryRefused => {
                "needs more memory than the system gave; free some, raise `ulimit -v`, or lower --jobs".into()
            }
            Self::Killed(how) => format!(
                "its worker process was killed ({how}), as happens when a machine or a container runs out of memory; \
                 free some, or lower --jobs"
            ),
            Self::Panic(message) => format!("internal error in irlive ({message}); please report it with this input"),
            Self::Crash(how) => {
                format!("LLVM crashed on this input ({how}). It is probably damaged; build or copy it again.")
            }
        }
    }
}

#[cfg(unix)]
fn signal(status: ExitStatus) -> Option<i32> {
    std::os::unix::process::ExitStatusExt::signal(&status)
}

#[cfg(not(unix))]
fn signal(_: ExitStatus) -> Option<i32> {
    None
}

#[cfg(all(test, unix))]
mod tests {
    use std::process::Command;

    use super::*;

    #[test]
    fn only_a_crash_is_blamed_on_the_input() {
        for (script, log, expected) in [
            ("kill -SEGV $$", "", "probably damaged"),
            ("kill -KILL $$", "", "was killed"),
            ("kill -ABRT $$", "memory allocation of 64 bytes failed", "more memory than the system gave"),
            ("kill -ABRT $$", "LLVM ERROR: out of memory\nAllocation failed", "more memory than the system gave"),
            ("exit 101", "thread 'main' panicked at src/a.rs:1:1:\nno such block", "in irlive (no such block)"),
        ] {
            let mut words = LastWords::default();
            log.lines().for_each(|line| words.hear(line));
            let status = Command::new("sh").args(["-c", &format!("ulimit -c 0; {script}")]).status().ok();
            let message = Death::of(status, words).message(Duration::ZERO, 0);
            assert!(message.contains(expected), "{script}: {message}");
        }
    }
}
