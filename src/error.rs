//! Why an input could not be analysed.

use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// An input that could not be analysed, with the cause and, where there is one, the remedy.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Error {
    /// The input's name; empty if no one input is at fault.
    pub path: String,
    /// What is wrong. It may have several lines.
    pub message: String,
    /// The line of a text input where the fault is, or where the faulty function starts.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub line: Option<u32>,
    /// The column on that line, counted from 1.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub column: Option<u32>,
    /// Another place in the input that the fault involves.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub related: Option<Box<Label>>,
    /// The symbol of the function at fault.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub function: Option<String>,
    /// The input was analysed, and only measuring failed.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_from_codegen: bool,
    /// The errors of the input's other invalid functions. A report lists each by itself.
    #[serde(default, skip_serializing_if = "<[_]>::is_empty")]
    #[schemars(skip)]
    pub others: Box<[Error]>,
}

/// A place in a text input, and what is there.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Label {
    /// Counted from 1.
    pub line: u32,
    /// Counted from 1.
    pub column: u32,
    /// For people.
    pub message: String,
}

impl Error {
    pub(crate) fn new(path: impl Into<String>, message: impl Into<String>) -> Self {
        Self {
            path: path.into(),
            message: message.into(),
            line: None,
            column: None,
            related: None,
            function: None,
            is_from_codegen: false,
            others: Box::default(),
        }
    }

    /// For a fault of the request, or of a whole project.
    pub(crate) fn general(message: impl Into<String>) -> Self {
        Self::new("", message)
    }

    /// Itself, and then its `others`.
    pub(crate) fn flatten(mut self) -> impl Iterator<Item = Self> {
        let others = std::mem::take(&mut self.others);
        [self].into_iter().chain(others)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            Some(line) => write!(out, "{}:{line}: {}", self.path, self.message),
            None if self.path.is_empty() => out.write_str(&self.message),
            None => write!(out, "{}: {}", self.path, self.message),
        }
    }
}

impl std::error::Error for Error {}
