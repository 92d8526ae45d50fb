//! The functions that a `.profdata` file has. Only the compiler can say which block each counter belongs to.

use std::path::Path;

use crate::error::Error;
use crate::input::advice;

/// Where the header gives the place of the hash table, in every version of the format.
const TABLE_FIELD: u64 = 32;
const VERSION_FIELD: u64 = 8;
const IS_OF_IR: u64 = 1 << 56;

pub(crate) struct CounterFile {
    /// clang's frontend placed the counters, and not LLVM.
    pub is_of_frontend: bool,
    pub functions: Vec<CountedFunction>,
}

pub(crate) struct CountedFunction {
    /// For a `static` function, its source file as the instrumented build's command spelt it.
    pub file: Option<String>,
    pub symbol: String,
    /// The sum of its counters, which is about the number of its calls and of its loops' turns.
    pub weight: u64,
    /// One with no branch can be optimised away without a trace.
    pub has_branches: bool,
}

struct Cursor<'a>(&'a [u8]);

impl<'a> Cursor<'a> {
    fn at(bytes: &'a [u8], offset: u64) -> Option<Self> {
        bytes.get(usize::try_from(offset).ok()?..).map(Self)
    }

    fn take(&mut self, length: u64) -> Option<&'a [u8]> {
        self.0.split_off(..usize::try_from(length).ok()?)
    }

    fn number(&mut self) -> Option<u64> {
        Some(u64::from_le_bytes(self.take(8)?.try_into().ok()?))
    }

    /// An entry of the table. Of several versions of a function, it takes the first.
    fn function(&mut self) -> Option<CountedFunction> {
        let [_name_hash, name_length, data_length] = [self.number()?, self.number()?, self.number()?];
        let name = String::from_utf8_lossy(self.take(name_length)?);
        let mut data = Self(self.take(data_length)?);
        let [_code_hash, counters] = [data.number()?, data.number()?];
        let weight = (0..counters).try_fold(0u64, |sum, _| Some(sum.saturating_add(data.number()?)))?;
        let parts = name.rsplit_once(';').or_else(|| name.rsplit_once(':'));
        let (file, symbol) = parts.map_or((None, &*name), |(file, symbol)| (Some(file.to_owned()), symbol));
        Some(CountedFunction { file, symbol: symbol.to_owned(), weight, has_branches: counters > 1 })
    }
}

fn parse(bytes: &[u8]) -> Option<CounterFile> {
    let mut table = Cursor::at(bytes, Cursor::at(bytes, TABLE_FIELD)?.number()?)?;
    let [buckets, _entries] = [table.number()?, table.number()?];
    let mut functions = Vec::new();
    // Buckets lie in order. In a damaged file, each could otherwise be the same large one.
    let mut end = 0;
    for _ in 0..buckets {
        let start = table.number()?;
        if start == 0 {
            continue;
        } else if start < end {
            return None;
        }
        let mut bucket = Cursor::at(bytes, start)?;
        for _ in 0..u16::from_le_bytes(bucket.take(2)?.try_into().ok()?) {
            functions.push(bucket.function()?);
        }
        end = (bytes.len() - bucket.0.len()) as u64;
    }
    Some(CounterFile { is_of_frontend: Cursor::at(bytes, VERSION_FIELD)?.number()? & IS_OF_IR == 0, functions })
}

pub(crate) fn read(path: &Path) -> Result<CounterFile, Error> {
    let refuse = |message: String| Error::new(path.display().to_string(), message);
    let bytes = std::fs::read(path).map_err(|error| refuse(advice::unreadable(&error)))?;
    let command = super::Recorder::Profdata.command();
    parse(&bytes).ok_or_else(|| refuse(format!("it is cut short or damaged; make it again with {command}")))
}
