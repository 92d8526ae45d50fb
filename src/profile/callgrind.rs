//! Reads callgrind's output, one line at a time. Its addresses are those of each binary's own symbols.

use std::collections::HashMap;
use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use super::Hits;

const CUT: &str = "the recording is cut short";

pub(super) fn starts(head: &[u8]) -> bool {
    let has_line = |start: &[u8]| head.split(|&byte| byte == b'\n').any(|line| line.starts_with(start));
    has_line(b"# callgrind format") || has_line(b"creator: callgrind") || has_line(b"events:")
}

/// The ID of the process that a file is of. `None` if it is not callgrind's, or does not say.
pub(super) fn process_of(path: &Path) -> Option<u64> {
    let mut head = Vec::new();
    File::open(path).ok()?.take(256).read_to_end(&mut head).ok()?;
    if !starts(&head) {
        return None;
    }
    String::from_utf8_lossy(&head).lines().find_map(|line| number(line.strip_prefix("pid:")?.trim()))
}

/// The heading of the costs of one stretch of a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Dump {
    /// From 1.
    pub part: u32,
    /// `None` if it has the costs of all threads.
    pub thread: Option<u32>,
    /// How many blocks the program had run by then.
    pub end: u64,
    /// It was written because the program ended.
    pub is_last: bool,
}

/// What a file that does not say is taken for.
const WHOLE_RUN: Dump = Dump { part: 1, thread: None, end: 0, is_last: true };

pub(super) struct Contents {
    pub hits: Hits,
    /// Never empty.
    pub dumps: Vec<Dump>,
}

#[derive(Default)]
struct Reader {
    hits: Hits,
    /// Those that have had their closing line.
    dumps: Vec<Dump>,
    open_dump: Option<Dump>,
    /// By the number that stands for a binary's path once that has been given.
    binaries: HashMap<String, usize>,
    binary: Option<usize>,
    /// How many words of a line are its position; `None` unless the first is an address.
    position_words: Option<usize>,
    /// Which of the words after those counts instructions.
    event: Option<usize>,
    address: u64,
    /// The next line has the cost of a call with its callees, and not of an instruction.
    is_in_call: bool,
    /// What the closing lines of the dumps add up to.
    stated_total: u64,
}

pub(super) fn read(file: impl Read) -> Result<Contents, String> {
    let mut reader = Reader::default();
    let mut file = BufReader::new(file);
    let mut line = Vec::new();
    for number in 1.. {
        line.clear();
        if file.read_until(b'\n', &mut line).map_err(|error| error.to_string())? == 0 {
            break;
        }
        let is_cost = line.first().is_some_and(|byte| byte.is_ascii_digit() || b"+-*".contains(byte));
        if is_cost && reader.position_words.is_none() {
            return Err("it has no addresses, since it was made without --dump-instr=yes".into());
        } else if !line.ends_with(b"\n") && !line.starts_with(b"totals:") {
            return Err(CUT.into());
        }
        let text = String::from_utf8_lossy(line.trim_ascii());
        let taken = if is_cost { reader.take_cost(&text) } else { reader.take_heading(&text) };
        taken.ok_or_else(|| format!("line {number} is not as callgrind writes it"))?;
    }
    let Reader { hits, dumps, open_dump, stated_total, .. } = reader;
    // Its totals leave out some costs that its lines have, such as those of a call through the PLT.
    if open_dump.is_some() || dumps.is_empty() || hits.total < stated_total / 2 {
        return Err(CUT.into());
    }
    Ok(Contents { hits, dumps })
}

fn number(word: &str) -> Option<u64> {
    word.strip_prefix("0x").map_or_else(|| word.parse().ok(), |digits| u64::from_str_radix(digits, 16).ok())
}

impl Reader {
    /// The dump that the present line belongs to.
    fn dump(&mut self) -> &mut Dump {
        self.open_dump.get_or_insert(WHOLE_RUN)
    }

    fn take_heading(&mut self, line: &str) -> Option<()> {
        let Some((key, value)) = line.split_once(['=', ':']) else { return Some(()) };
        let mut words = value.split_whitespace();
        match key {
            "part" => {
                // The dump before this one has lost its end.
                if self.open_dump.is_some() {
                    return None;
                }
                self.dump().part = words.next()?.parse().ok()?;
            }
            "thread" => self.dump().thread = Some(words.next()?.parse().ok()?),
            "desc" => match words.next() {
                Some("Trigger:") => self.dump().is_last = words.eq(["Program", "termination"]),
                Some("Timerange:") => self.dump().end = words.next_back().and_then(number).unwrap_or(0),
                _ => {}
            },
            "positions" => self.position_words = (words.next() == Some("instr")).then(|| 1 + words.count()),
            "events" => self.event = Some(words.position(|word| word == "Ir")?),
            "ob" => self.binary = Some(self.binary_named(value)?),
            "cob" => _ = self.binary_named(value)?,
            "calls" => self.is_in_call = true,
            "totals" => {
                let total = words.nth(self.event?).map_or(Some(0), number)?;
                self.stated_total = self.stated_total.saturating_add(total);
                self.dumps.push(self.open_dump.take().unwrap_or(WHOLE_RUN));
            }
            _ => {}
        }
        Some(())
    }

    /// `(3) path` gives a path its number, and `(3)` then stands for it.
    fn binary_named(&mut self, text: &str) -> Option<usize> {
        let Some((id, path)) = text.strip_prefix('(').and_then(|rest| rest.split_once(')')) else {
            return Some(self.hits.binary_at(text.as_bytes()));
        };
        if let Some(path) = path.strip_prefix(' ') {
            self.binaries.insert(id.to_owned(), self.hits.binary_at(path.as_bytes()));
        }
        self.binaries.get(id).copied()
    }

    fn take_cost(&mut self, line: &str) -> Option<()> {
        self.open_dump.get_or_insert(WHOLE_RUN);
        let mut words = line.split_ascii_whitespace();
        let position = words.next()?;
        self.address = match position.split_at(1) {
            ("*", _) => self.address,
            ("+", step) => self.address.checked_add(number(step)?)?,
            ("-", step) => self.address.checked_sub(number(step)?)?,
            _ => number(position)?,
        };
        let count = words.nth(self.position_words? - 1 + self.event?).map_or(Some(0), number)?;
        if !std::mem::take(&mut self.is_in_call) && count > 0 {
            self.hits.add(self.binary.map(|binary| (binary, self.address)), count);
        }
        Some(())
    }
}
