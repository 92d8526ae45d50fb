//! Cuts printed assembly at the labels that `cpp/code.cpp` has put before each instruction.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

const MARK: &str = "irlive_at_";

/// What was printed for one machine instruction.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Text {
    /// Of the block that it starts, if something jumps there.
    pub label: Option<String>,
    /// A few instructions take several lines, and some take none.
    pub lines: Vec<String>,
}

/// By the function's position, in the order of the instructions.
pub(super) fn by_function(assembly: &str) -> HashMap<u32, Vec<Text>> {
    let mut functions: HashMap<u32, Vec<Text>> = HashMap::new();
    let mut current = None;
    let mut label = None;
    for line in assembly.lines() {
        let name = if line.starts_with('\t') { None } else { line.strip_suffix(':') };
        let text = line.trim();
        match name {
            Some(name) if let Some(position) = position_in(name) => {
                functions.entry(position).or_default().push(Text { label: label.take(), lines: Vec::new() });
                current = Some(position);
            }
            Some(name) if name.contains("BB") => label = Some(name.to_owned()),
            Some(name) if name.contains("func_end") => (current, label) = (None, None),
            Some(_) => {}
            None if !text
                .starts_with(|letter: char| letter.is_ascii_alphabetic() || letter == '{' || letter == '*') => {}
            None => {
                if let Some(last) = current.and_then(|position| functions.get_mut(&position)?.last_mut()) {
                    last.lines.push(text.replace('\t', " "));
                }
            }
        }
    }
    functions
}

fn position_in(label: &str) -> Option<u32> {
    label.strip_prefix(MARK)?.split_once('_')?.0.parse().ok()
}
