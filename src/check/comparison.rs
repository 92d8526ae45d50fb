//! Which figures a baseline compares, and how far each may rise.

use std::collections::BTreeMap;
use std::str::FromStr;

use serde::de::{self, Deserialize, Deserializer};

use crate::report::Figure;

/// How far a figure may rise over the baseline. A rise must pass both to count.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tolerance {
    pub absolute: u32,
    pub percent: f64,
}

/// Something that a baseline can compare.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Compared {
    OfEach(Figure),
    Total(Figure),
    AsyncFrame,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Comparison {
    /// For what has none of its own.
    pub tolerance: Tolerance,
    /// Empty stands for every figure of each function, and no total.
    pub chosen: BTreeMap<Compared, Option<Tolerance>>,
}

impl Comparison {
    /// Whether a rise is a regression, which it never is for what is not compared.
    pub fn is_exceeded(&self, compared: Compared, old: u64, worsening: i64) -> bool {
        let is_default = self.chosen.is_empty() && !matches!(compared, Compared::Total(_));
        (is_default || self.chosen.contains_key(&compared)) && self.has_risen(compared, old, worsening)
    }

    /// For what was over its budget already, compared or not.
    pub fn has_risen(&self, compared: Compared, old: u64, worsening: i64) -> bool {
        let Tolerance { absolute, percent } = self.chosen.get(&compared).copied().flatten().unwrap_or(self.tolerance);
        worsening > i64::from(absolute) && worsening as f64 * 100.0 > percent * old as f64
    }

    pub fn figures(&self) -> impl Iterator<Item = Figure> {
        self.chosen.keys().filter_map(|compared| match compared {
            Compared::OfEach(figure) | Compared::Total(figure) => Some(*figure),
            Compared::AsyncFrame => None,
        })
    }
}

impl Tolerance {
    pub fn check_percent(percent: f64) -> Result<f64, String> {
        if percent.is_finite() && percent >= 0.0 {
            Ok(percent)
        } else {
            Err("a percentage must be zero or more".into())
        }
    }
}

/// `2`, `10%` or `2+10%`.
impl FromStr for Tolerance {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut tolerance = Self::default();
        let invalid = || format!("`{text}` is no tolerance; write 2, 10% or 2+10%");
        for part in text.split('+').map(str::trim) {
            match part.strip_suffix('%') {
                Some(percent) => tolerance.percent = Self::check_percent(percent.parse().map_err(|_| invalid())?)?,
                None => tolerance.absolute = part.parse().map_err(|_| invalid())?,
            }
        }
        Ok(tolerance)
    }
}

impl Compared {
    fn name(self) -> String {
        match self {
            Self::OfEach(figure) => figure.name(),
            Self::Total(figure) => format!("total-{}", figure.name()),
            Self::AsyncFrame => "async-frame".into(),
        }
    }
}

impl FromStr for Compared {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let totals = Figure::all().filter(|figure| figure.has_total()).map(Self::Total);
        let all: Vec<_> = Figure::all().map(Self::OfEach).chain(totals).chain([Self::AsyncFrame]).collect();
        let names = || all.iter().map(|compared| compared.name()).collect::<Vec<_>>().join(", ");
        all.iter()
            .copied()
            .find(|compared| compared.name() == name)
            .ok_or_else(|| format!("there is no figure `{name}`; there are {}", names()))
    }
}

impl<'de> Deserialize<'de> for Compared {
    fn deserialize<D: Deserializer<'de>>(name: D) -> Result<Self, D::Error> {
        String::deserialize(name)?.parse().map_err(de::Error::custom)
    }
}

impl<'de> Deserialize<'de> for Tolerance {
    fn deserialize<D: Deserializer<'de>>(value: D) -> Result<Self, D::Error> {
        match toml::Value::deserialize(value)? {
            toml::Value::String(text) => text.parse(),
            other => other.to_string().parse(),
        }
        .map_err(de::Error::custom)
    }
}
