//! Why an input could not be analysed.

use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// An input that could not be analysed, with the cause and, where there is one, the remedy.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Error {
    /// The input's name.
    pub path: String,
    /// What is wrong. It may have several lines.
    pub message: String,
    /// The line of a text input where the fault is, or where the faulty function starts.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub line: Option<u32>,
    /// The symbol of the function at fault.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub function: Option<String>,
    /// The input was analysed, and only measuring failed.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_from_codegen: bool,
}

impl Error {
    pub(crate) fn new(path: impl Into<String>, message: impl Into<String>) -> Self {
        Self { path: path.into(), message: message.into(), line: None, function: None, is_from_codegen: false }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            Some(line) => write!(out, "{}:{line}: {}", self.path, self.message),
            None => write!(out, "{}: {}", self.path, self.message),
        }
    }
}

impl std::error::Error for Error {}
