//! What the command and its workers say to each other, over the worker's standard input and output.

use std::borrow::Cow;
use std::io::{self, BufRead, BufWriter, Write};

use rmp_serde::decode::Error as Decode;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::error::Error;
use crate::input::Unit;
use crate::plan::Plan;

/// A pass that prints would otherwise be read as a message.
const FRAME_START: [u8; 8] = *b"\0irlive\0";

/// What a pipe holds on Linux.
pub(super) const PIPE_BYTES: usize = 64 << 10;

/// How a worker exits when it passes its memory limit.
pub(super) const OUT_OF_MEMORY_EXIT: i32 = 86;

/// How a worker exits when irlive itself panics.
pub(super) const PANIC_EXIT: i32 = 101;

/// Work that a worker does on one unit.
pub(crate) trait Job: Clone + Send + Sync + Serialize + DeserializeOwned + 'static {
    /// Tells a new worker which job it will be sent.
    const NAME: &'static str;
    type Answer: Send + Serialize + DeserializeOwned + 'static;

    fn run(&self, unit: &Unit, plan: &Plan) -> Result<Self::Answer, Error>;
}

#[derive(Serialize, Deserialize)]
pub(super) struct Request<'a, J> {
    pub job: J,
    pub unit: Cow<'a, Unit>,
    pub plan: Plan,
    pub threads: usize,
    pub memory_limit: u64,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Reply<A> {
    pub answer: Result<A, Error>,
    /// After a bad input or a crash LLVM's state is not to be trusted, and the worker gets no more work.
    pub is_spent: bool,
}

pub(super) fn send(pipe: &mut impl Write, message: &impl Serialize) -> io::Result<()> {
    let _span = tracing::info_span!("send").entered();
    // Written as it is encoded, so that the other side decodes at the same time.
    let mut pipe = BufWriter::with_capacity(PIPE_BYTES, pipe);
    pipe.write_all(&FRAME_START)?;
    // By name, because reports leave out their empty fields.
    rmp_serde::encode::write_named(&mut pipe, message).map_err(io::Error::other)?;
    pipe.flush()
}

pub(super) fn receive<T: DeserializeOwned>(pipe: &mut impl BufRead) -> io::Result<T> {
    let mut header = [0; FRAME_START.len()];
    pipe.read_exact(&mut header)?;
    if header != FRAME_START {
        return Err(io::Error::new(
            io::ErrorKind::InvalidData,
            "LLVM wrote to standard output; leave out passes that print",
        ));
    }
    let _span = tracing::info_span!("receive").entered();
    rmp_serde::from_read(pipe).map_err(|error| match error {
        Decode::InvalidMarkerRead(error) | Decode::InvalidDataRead(error) => error,
        error => io::Error::new(io::ErrorKind::InvalidData, error),
    })
}
