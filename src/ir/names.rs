//! Value and block names, spelt as `opt -S` spells them.

use std::fmt::Write;

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
enum Label {
    Void,
    Numbered(u32),
    Named { start: u32, end: u32 },
}

/// Raw names by index. Quoting waits until one is printed.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Names {
    labels: Vec<Label>,
    #[serde(with = "serde_bytes")]
    bytes: Vec<u8>,
}

impl Names {
    /// An empty `name` takes the function's next number.
    pub fn push(&mut self, name: &[u8], next_number: &mut u32) {
        self.labels.push(if name.is_empty() {
            *next_number += 1;
            Label::Numbered(*next_number - 1)
        } else {
            let start = self.bytes.len() as u32;
            self.bytes.extend_from_slice(name);
            Label::Named { start, end: self.bytes.len() as u32 }
        });
    }

    pub fn push_void(&mut self) {
        self.labels.push(Label::Void);
    }

    pub fn is_void(&self, index: usize) -> bool {
        matches!(self.labels[index], Label::Void)
    }

    pub fn is_named(&self, index: usize) -> bool {
        matches!(self.labels[index], Label::Named { .. })
    }

    pub fn get(&self, index: usize) -> String {
        match self.labels[index] {
            Label::Void => String::new(),
            Label::Numbered(number) => format!("%{number}"),
            Label::Named { start, end } => spell(&self.bytes[start as usize..end as usize]),
        }
    }
}

fn spell(name: &[u8]) -> String {
    let is_bare = |byte: &u8| byte.is_ascii_alphanumeric() || b"-._".contains(byte);
    let quote = if name[0].is_ascii_digit() || !name.iter().all(is_bare) { "\"" } else { "" };
    let mut text = format!("%{quote}");
    for &byte in name {
        match byte {
            b'\\' => text.push_str("\\\\"),
            b' '..=b'~' if byte != b'"' => text.push(byte as char),
            _ => _ = write!(text, "\\{byte:02X}"),
        }
    }
    text + quote
}

/// Bytes that are not UTF-8 become `\XX`, so that different symbols stay different.
pub(crate) fn text_of_bytes(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        for byte in chunk.invalid() {
            _ = write!(text, "\\{byte:02X}");
        }
    }
    text
}
