//! One worker process, seen from the command.

use std::io::{self, BufRead, BufReader, Read};
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread::JoinHandle;
use std::time::Duration;

use super::WORKER_ARGUMENT;
use super::death::{Death, LastWords};
use super::protocol::{self, Reply, Request};
use crate::printable::to_stderr;

const LONGEST_LINE: u64 = 300;

pub(super) struct Worker {
    process: Child,
    requests: ChildStdin,
    replies: Receiver<io::Result<Reply>>,
    /// Ends with the process, and yields what its standard error says of the cause.
    last_words: Option<JoinHandle<LastWords>>,
}

impl Worker {
    pub fn start(verbosity: u8) -> io::Result<Self> {
        let _span = tracing::info_span!("start_worker").entered();
        let mut command = Command::new(std::env::current_exe()?);
        command.arg(WORKER_ARGUMENT).args(std::iter::repeat_n("-v", verbosity.into())).env("RUST_BACKTRACE", "0");
        let mut process = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
        let (Some(requests), Some(mut output), Some(log)) =
            (process.stdin.take(), process.stdout.take(), process.stderr.take())
        else {
            unreachable!("all three are piped")
        };
        let (sender, replies) = mpsc::channel();
        std::thread::spawn(move || {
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

    pub fn ask(&mut self, request: &Request, timeout: Duration) -> Result<Reply, Death> {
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
        Death::of(status, words)
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        _ = self.process.kill();
        _ = self.process.wait();
        self.last_words.take().map(JoinHandle::join);
    }
}

fn follow_log(log: impl Read, verbose: bool) -> LastWords {
    let mut log = BufReader::new(log);
    let mut line = Vec::new();
    let mut last_words = LastWords::default();
    while log.by_ref().take(LONGEST_LINE).read_until(b'\n', &mut line).is_ok_and(|size| size > 0) {
        let text = String::from_utf8_lossy(&line);
        if verbose {
            to_stderr(text.trim_end());
        }
        last_words.hear(text.trim());
        line.clear();
    }
    last_words
}
