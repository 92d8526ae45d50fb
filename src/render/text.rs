//! Text for terminals: escaping, colour and width.

use anstyle::{AnsiColor, Style};
use unicode_width::UnicodeWidthStr;

use crate::printable::printable;
pub(crate) use crate::printable::{count, cut_end, cut_start, with_source_name};
use crate::report::Reading;

pub(crate) const PLAIN: Style = Style::new();
pub(crate) const BOLD: Style = Style::new().bold();
pub(crate) const DIM: Style = Style::new().dimmed();
pub(crate) const BAD: Style = AnsiColor::Red.on_default().bold();
pub(crate) const TIGHT: Style = AnsiColor::Yellow.on_default();
pub(crate) const GOOD: Style = AnsiColor::Green.on_default();
pub(crate) const NAME: Style = AnsiColor::Cyan.on_default();

/// Where text goes.
#[derive(Clone, Copy)]
pub(crate) struct Screen {
    pub color: bool,
    /// `None` for a file or a pipe, where nothing is cut.
    pub width: Option<usize>,
}

impl Screen {
    /// Escapes `text`, and colours it.
    pub fn paint(self, style: Style, text: &str) -> String {
        let text = printable(text);
        if self.color && !text.is_empty() { format!("{style}{text}{style:#}") } else { text.into_owned() }
    }

    /// One line of styled pieces, cut at the edge of the screen.
    pub fn line(self, pieces: &[(Style, &str)]) -> String {
        let mut room = self.width.unwrap_or(usize::MAX);
        let mut line = String::new();
        for &(style, text) in pieces {
            let text = cut_end(&printable(text), room).into_owned();
            room -= text.width().min(room);
            line += &self.paint(style, &text);
        }
        line.truncate(line.trim_end().len());
        line + "\n"
    }

    /// A heading with its items, after a blank line. Nothing if there are none.
    pub fn list(self, title: &str, sentences: &[String]) -> String {
        let items: String = sentences.iter().map(|sentence| self.wrap(PLAIN, &format!("- {sentence}"), 2)).collect();
        if items.is_empty() { items } else { format!("\n{}{items}", self.wrap(BOLD, title, 0)) }
    }

    /// Prose, broken at spaces. Lines after the first are indented by `indent`.
    pub fn wrap(self, style: Style, text: &str, indent: usize) -> String {
        let text = printable(text);
        let Some(width) = self.width.filter(|&width| text.width() > width) else {
            return self.paint(style, &text) + "\n";
        };
        let mut lines = vec![String::new()];
        for word in text.split_inclusive(' ') {
            match lines.last_mut() {
                Some(line) if line.trim().is_empty() || line.width() + word.trim_end().width() <= width => {
                    *line += word
                }
                _ => lines.push(" ".repeat(indent) + word),
            }
        }
        lines.iter().map(|line| self.line(&[(style, line.trim_end())])).collect()
    }
}

/// A whole number as it is, and a cost to three digits or so.
pub(crate) fn figure(value: f64) -> String {
    match value {
        _ if value >= 1e7 && value.fract() > 0.0 || value >= 1e10 => format!("{value:.1e}"),
        _ if value >= 100.0 || value.fract() == 0.0 => format!("{value:.0}"),
        _ if value >= 0.05 => format!("{value:.1}"),
        _ => "<0.1".into(),
    }
}

/// A part of a recorded run.
pub(crate) fn percent(share: f64) -> String {
    match 100.0 * share {
        0.0 => "0%".into(),
        percent @ 10.0.. => format!("{percent:.0}%"),
        percent @ 1.0.. => format!("{percent:.1}%"),
        percent @ LEAST_PERCENT.. => format!("{percent:.2}%"),
        _ => format!("<{LEAST_PERCENT}%"),
    }
}

const LEAST_PERCENT: f64 = 0.01;

/// Whether [`percent`] gives only a bound for it.
pub(crate) fn is_tiny(share: f64) -> bool {
    share != 0.0 && 100.0 * share < LEAST_PERCENT
}

/// `4/15` against a limit, and `96+` for a minimum.
pub(crate) fn reading(Reading { value, limit, is_minimum }: Reading) -> String {
    let limit = limit.map(|limit| format!("/{limit}")).unwrap_or_default();
    format!("{}{}{limit}", figure(value), if is_minimum { "+" } else { "" })
}

/// `4/15`, or `4` where there is no limit, in a colour that says how close it is.
pub(crate) fn against(used: u32, limit: Option<u32>) -> (Style, String) {
    (heat(used, limit), limit.map_or(used.to_string(), |limit| format!("{used}/{limit}")))
}

pub(crate) fn heat(used: u32, limit: Option<u32>) -> Style {
    match limit {
        _ if used == 0 => DIM,
        Some(limit) if used > limit => BAD,
        Some(limit) if used == limit => TIGHT,
        _ => PLAIN,
    }
}
