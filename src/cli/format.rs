//! The output formats. Each command has an enum of its own ones, so that it must handle every one.

use clap::ValueEnum;

use super::Stopped;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(super) enum Format {
    #[value(alias = "table")]
    Text,
    Json,
    Csv,
    #[value(alias = "md")]
    Markdown,
    Html,
    Ll,
    Source,
    Asm,
    #[value(alias = "patch")]
    Diff,
    Dot,
    Sarif,
    Github,
    Gitlab,
}

pub(super) trait Formats: Copy + 'static {
    const COMMAND: &'static str;
    /// The default first.
    const ALL: &'static [(Format, Self)];

    fn all() -> Vec<Format> {
        Self::ALL.iter().map(|(format, _)| *format).collect()
    }

    fn choose(asked: Option<Format>) -> Result<Self, Stopped> {
        let asked = asked.unwrap_or(Self::ALL[0].0);
        let found = Self::ALL.iter().find(|(format, _)| *format == asked).map(|(_, own)| *own);
        found.ok_or_else(|| {
            Stopped(format!("`irlive {}` has no format {}; it has {}", Self::COMMAND, name(asked), list::<Self>()))
        })
    }
}

/// Declares a command's `Format`, with the default first.
macro_rules! formats {
    ($command:literal: $($format:ident),+) => {
        #[derive(Clone, Copy, PartialEq, Eq)]
        pub(super) enum Format {
            $($format),+
        }

        impl $crate::cli::format::Formats for Format {
            const COMMAND: &'static str = $command;
            const ALL: &'static [($crate::cli::format::Format, Self)] =
                &[$(($crate::cli::format::Format::$format, Self::$format)),+];
        }
    };
}
pub(super) use formats;

/// A command's line in the help.
pub(super) fn about<F: Formats>(purpose: &str) -> String {
    format!("{purpose} [formats: {}]", list::<F>())
}

fn list<F: Formats>() -> String {
    F::all().into_iter().map(name).collect::<Vec<_>>().join(", ")
}

fn name(format: Format) -> String {
    format.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}
