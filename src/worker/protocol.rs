//! What the command and its workers say to each other, over the worker's standard input and output.

use std::borrow::Cow;
use std::io::{self, Read, Write};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::error::Error;
use crate::input::Unit;
use crate::plan::Split;
use crate::wire::{self, Encoded};

/// A pass that prints would otherwise be read as a message.
const FRAME_START: [u8; 8] = *b"\0irlive\0";

/// How a worker exits when it passes its memory limit.
pub(super) const OUT_OF_MEMORY_EXIT: i32 = 86;

/// How a worker exits when irlive itself panics.
pub(super) const PANIC_EXIT: i32 = 101;

/// Work on one unit. The question and its answer are encoded, so a worker knows nothing of the kinds of query.
#[derive(Serialize, Deserialize)]
pub(crate) struct Job<'a> {
    pub unit: Cow<'a, Unit>,
    pub question: Cow<'a, serde_bytes::Bytes>,
    pub split: Split,
    /// The process exits after it, so freeing would be wasted work.
    pub is_last: bool,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Request<'a> {
    pub job: Job<'a>,
    pub threads: usize,
    pub memory_limit: u64,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Reply {
    pub answer: Result<Encoded, Error>,
    /// After a bad input or a crash LLVM's state is not to be trusted, and the worker gets no more work.
    pub is_spent: bool,
}

pub(super) fn send(pipe: &mut dyn Write, message: &impl Serialize) -> io::Result<()> {
    let _span = tracing::info_span!("send").entered();
    let bytes = wire::encode(message).map_err(io::Error::other)?;
    pipe.write_all(&[FRAME_START, (bytes.len() as u64).to_le_bytes()].concat())?;
    pipe.write_all(&bytes)?;
    pipe.flush()
}

pub(super) fn receive<T: DeserializeOwned>(pipe: &mut dyn Read) -> io::Result<T> {
    let invalid = |message: String| io::Error::new(io::ErrorKind::InvalidData, message);
    let mut word = [0; 8];
    pipe.read_exact(&mut word)?;
    if word != FRAME_START {
        return Err(invalid("LLVM wrote to standard output; leave out passes that print".into()));
    }
    let _span = tracing::info_span!("receive").entered();
    pipe.read_exact(&mut word)?;
    let length = u64::from_le_bytes(word);
    let mut bytes = Vec::new();
    if (pipe.take(length).read_to_end(&mut bytes)? as u64) < length {
        return Err(io::ErrorKind::UnexpectedEof.into());
    }
    wire::decode(&bytes).map_err(invalid)
}
