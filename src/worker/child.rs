//! One worker process, seen from the command.

use std::io::{self, BufRead, BufReader, Read};
use std::process::{Child, ChildStdin, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread::JoinHandle;
use std::time::Duration;

use super::WORKER_ARGUMENT;
use super::protocol::{self, Job, OUT_OF_MEMORY_EXIT, Reply, Request};
use crate::printable::to_stderr;

const PANIC_EXIT: i32 = 101;
const LONGEST_LINE: u64 = 300;

/// Why a worker gave no reply. It is dead in every case.
pub(super) enum Death {
    Timeout,
    Memory,
    /// A fault in irlive itself, with its message.
    Panic(String),
    /// How it ended, and what it last said.
    Crash(String),
}

pub(super) struct Worker<J: Job> {
    process: Child,
    requests: ChildStdin,
    replies: Receiver<io::Result<Reply<J>>>,
    /// Ends with the process, and yields the line of its standard error that best explains why.
    last_words: Option<JoinHandle<String>>,
}

impl<J: Job> Worker<J> {
    pub fn start(verbosity: u8) -> io::Result<Self> {
        let mut command = Command::new(std::env::current_exe()?);
        command.arg(WORKER_ARGUMENT).args(std::iter::repeat_n("-v", verbosity.into())).env("RUST_BACKTRACE", "0");
        let mut process = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
        let (Some(requests), Some(output), Some(log)) =
            (process.stdin.take(), process.stdout.take(), process.stderr.take())
        else {
            unreachable!("all three are piped")
        };
        let (sender, replies) = mpsc::channel();
        std::thread::spawn(move || {
            let mut output = BufReader::with_capacity(protocol::PIPE_BYTES, output);
            loop {
                let reply = protocol::receive(&mut output);
                let is_last = reply.is_err();
                if sender.send(reply).is_err() || is_last {
                    break;
                }
            }
        });
        Ok(Self {
            process,
            requests,
            replies,
            last_words: Some(std::thread::spawn(move || follow_log(log, verbosity > 0))),
        })
    }

    pub fn ask(&mut self, request: &Request<J>, timeout: Duration) -> Result<Reply<J>, Death> {
        // If this fails the worker is dead, which the reply's pipe tells with more detail.
        _ = protocol::send(&mut self.requests, request);
        match self.replies.recv_timeout(timeout) {
            Ok(Ok(reply)) => Ok(reply),
            Err(RecvTimeoutError::Timeout) => Err(Death::Timeout),
            Ok(Err(error)) if error.kind() == io::ErrorKind::InvalidData => Err(Death::Crash(error.to_string())),
            Ok(Err(_)) | Err(RecvTimeoutError::Disconnected) => Err(self.cause_of_death()),
        }
    }

    fn cause_of_death(&mut self) -> Death {
        let status = self.process.wait().ok();
        let words = self.last_words.take().and_then(|log| log.join().ok()).unwrap_or_default();
        match status.as_ref().and_then(ExitStatus::code) {
            Some(OUT_OF_MEMORY_EXIT) => return Death::Memory,
            Some(PANIC_EXIT) => return Death::Panic(words),
            _ => {}
        }
        let status = status.map_or("it vanished".into(), |status| status.to_string());
        Death::Crash(if words.is_empty() { status } else { format!("{status}; {words}") })
    }
}

impl<J: Job> Drop for Worker<J> {
    fn drop(&mut self) {
        _ = self.process.kill();
        _ = self.process.wait();
        self.last_words.take().map(JoinHandle::join);
    }
}

fn follow_log(log: impl Read, verbose: bool) -> String {
    let (mut log, mut line, mut last_words) = (BufReader::new(log), Vec::new(), String::new());
    let mut follows_panic = false;
    while log.by_ref().take(LONGEST_LINE).read_until(b'\n', &mut line).is_ok_and(|size| size > 0) {
        let text = String::from_utf8_lossy(&line);
        let text = text.trim();
        if verbose {
            to_stderr(String::from_utf8_lossy(&line).trim_end());
        }
        if text.contains("overflowed its stack") {
            last_words = "its stack overflowed, so something is nested too deeply".into();
        } else if text.starts_with("LLVM ERROR") || text.starts_with("error:") || follows_panic {
            last_words = text.to_owned();
        }
        follows_panic = text.contains("panicked at");
        line.clear();
    }
    last_words
}
