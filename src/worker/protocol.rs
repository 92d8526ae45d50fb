//! What the command and its workers say to each other, over the worker's standard input and output.

use std::borrow::Cow;
use std::io::{self, Read, Write};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::error::Error;
use crate::input::Unit;
use crate::options::Options;

/// A pass that prints would otherwise be read as a length.
const FRAME_START: [u8; 8] = *b"\0irlive\0";

/// How a worker exits when it passes its memory limit.
pub(super) const OUT_OF_MEMORY_EXIT: i32 = 86;

/// Work that a worker does on one unit.
pub(crate) trait Job: Clone + Send + Sync + Serialize + DeserializeOwned + 'static {
    type Answer: Send + Serialize + DeserializeOwned + 'static;

    fn run(&self, unit: &Unit, options: &Options) -> Result<Self::Answer, Error>;
}

#[derive(Serialize, Deserialize)]
pub(super) struct Request<'a, J> {
    pub job: J,
    pub unit: Cow<'a, Unit>,
    pub options: Options,
    pub threads: usize,
    pub memory_limit: u64,
}

pub(super) type Reply<J> = Result<<J as Job>::Answer, Error>;

pub(super) fn send(pipe: &mut impl Write, message: &impl Serialize) -> io::Result<()> {
    let _span = tracing::info_span!("send").entered();
    // By name, because reports leave out their empty fields.
    let body = rmp_serde::to_vec_named(message).map_err(io::Error::other)?;
    pipe.write_all(&[FRAME_START, (body.len() as u64).to_le_bytes()].concat())?;
    pipe.write_all(&body)?;
    pipe.flush()
}

pub(super) fn receive<T: DeserializeOwned>(pipe: &mut impl Read) -> io::Result<T> {
    let mut header = [[0; 8]; 2];
    pipe.read_exact(header.as_flattened_mut())?;
    if header[0] != FRAME_START {
        return Err(io::Error::new(
            io::ErrorKind::InvalidData,
            "LLVM wrote to standard output; leave out passes that print",
        ));
    }
    let _span = tracing::info_span!("receive").entered();
    let mut body = vec![0; u64::from_le_bytes(header[1]) as usize];
    pipe.read_exact(&mut body)?;
    rmp_serde::from_slice(&body).map_err(|error| io::Error::new(io::ErrorKind::InvalidData, error))
}
