//! Reads callgrind's output, one line at a time. Its addresses are those of each binary's own symbols.

use std::collections::HashMap;
use std::fs::File;
use std::io::{BufRead, BufReader};

use super::Hits;

const CUT: &str = "the recording is cut short";

pub(super) fn starts(head: &[u8]) -> bool {
    let has_line = |start: &[u8]| head.split(|&byte| byte == b'\n').any(|line| line.starts_with(start));
    has_line(b"# callgrind format") || has_line(b"creator: callgrind") || has_line(b"events:")
}

#[derive(Default)]
struct Reader {
    hits: Hits,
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
    /// What the closing lines of the file's parts add up to.
    stated_total: Option<u64>,
}

pub(super) fn read(file: File) -> Result<Hits, String> {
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
    match reader.stated_total {
        // Its totals leave out some costs that its lines have, such as those of a call through the PLT.
        Some(total) if total / 2 <= reader.hits.total => Ok(reader.hits),
        _ => Err(CUT.into()),
    }
}

fn number(word: &str) -> Option<u64> {
    word.strip_prefix("0x").map_or_else(|| word.parse().ok(), |digits| u64::from_str_radix(digits, 16).ok())
}

impl Reader {
    fn take_heading(&mut self, line: &str) -> Option<()> {
        let Some((key, value)) = line.split_once(['=', ':']) else { return Some(()) };
        let mut words = value.split_whitespace();
        match key {
            "positions" => self.position_words = (words.next() == Some("instr")).then(|| 1 + words.count()),
            "events" => self.event = Some(words.position(|word| word == "Ir")?),
            "ob" => self.binary = Some(self.binary_named(value)?),
            "cob" => _ = self.binary_named(value)?,
            "calls" => self.is_in_call = true,
            "totals" => {
                let total = words.nth(self.event?).map_or(Some(0), number)?;
                self.stated_total = Some(self.stated_total.unwrap_or(0).saturating_add(total));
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
