//! Reads `irlive.toml`. Its budget keys come from the figures' declarations.

use std::collections::BTreeMap;
use std::fmt;

use serde::Deserialize;
use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, Visitor};
use toml::Spanned;

use super::{Compared, Comparison, Limits, Tolerance};
use crate::report::{DECLARATIONS, Figure};
use crate::stack::Hints;
use crate::target::Class;

/// The one budget that is not on a figure of a function.
const ASYNC_FRAME: &str = "max-async-frame";

/// The whole file, or one `[[function]]` rule.
#[derive(Default)]
pub(super) struct Section {
    pub limits: Limits,
    pub comparison: Comparison,
    pub totals: BTreeMap<Figure, u64>,
    pub rules: Vec<(Spanned<String>, Limits)>,
    pub hints: Hints,
    pattern: Option<Spanned<String>>,
}

pub(super) struct File(pub Section);
struct FunctionRule(Spanned<String>, Limits);
struct Percent(f64);

/// The keys that a section may have, besides the budgets.
#[derive(Clone, Copy)]
struct Keys(&'static [&'static str]);

impl<'de> Deserialize<'de> for File {
    fn deserialize<D: Deserializer<'de>>(table: D) -> Result<Self, D::Error> {
        table
            .deserialize_map(Keys(&[
                "findings",
                "tolerance",
                "tolerance-percent",
                "compare",
                "max-total",
                "function",
                "stack",
            ]))
            .map(Self)
    }
}

impl<'de> Deserialize<'de> for FunctionRule {
    fn deserialize<D: Deserializer<'de>>(table: D) -> Result<Self, D::Error> {
        let Section { pattern, limits, .. } = table.deserialize_map(Keys(&["pattern", "findings"]))?;
        Ok(Self(pattern.ok_or_else(|| de::Error::missing_field("pattern"))?, limits))
    }
}

impl<'de> Deserialize<'de> for Percent {
    fn deserialize<D: Deserializer<'de>>(number: D) -> Result<Self, D::Error> {
        Tolerance::check_percent(f64::deserialize(number)?).map(Self).map_err(de::Error::custom)
    }
}

/// Refusing a key while it is being read gives the error that key's line.
impl<'de> DeserializeSeed<'de> for Keys {
    type Value = String;

    fn deserialize<D: Deserializer<'de>>(self, key: D) -> Result<String, D::Error> {
        let key = String::deserialize(key)?;
        let budgets = DECLARATIONS.iter().filter_map(|declaration| Some(declaration.budget.as_ref()?.name));
        let known: Vec<_> = budgets.chain([ASYNC_FRAME]).chain(self.0.iter().copied()).collect();
        if known.contains(&key.as_str()) {
            return Ok(key);
        }
        Err(de::Error::custom(format!("unknown field `{key}`, expected one of `{}`", known.join("`, `"))))
    }
}

impl<'de> Visitor<'de> for Keys {
    type Value = Section;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("a table")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut table: A) -> Result<Section, A::Error> {
        let mut section = Section::default();
        while let Some(key) = table.next_key_seed(self)? {
            match key.as_str() {
                "pattern" => section.pattern = Some(table.next_value()?),
                "findings" => section.limits.levels = table.next_value()?,
                "tolerance" => section.comparison.tolerance.absolute = table.next_value()?,
                "tolerance-percent" => section.comparison.tolerance.percent = table.next_value::<Percent>()?.0,
                ASYNC_FRAME => section.limits.async_frame = Some(table.next_value::<u32>()?.into()),
                "compare" => {
                    let chosen: BTreeMap<Compared, Tolerance> = table.next_value()?;
                    section.comparison.chosen =
                        chosen.into_iter().map(|(compared, own)| (compared, Some(own))).collect();
                }
                "max-total" => {
                    for (name, budget) in table.next_value::<BTreeMap<String, u64>>()? {
                        section.totals.insert(Figure::with_total(&name).map_err(de::Error::custom)?, budget);
                    }
                }
                "stack" => section.hints = table.next_value()?,
                "function" => {
                    let rules: Vec<FunctionRule> = table.next_value()?;
                    section.rules = rules.into_iter().map(|rule| (rule.0, rule.1)).collect();
                }
                name if let Some(figure) = Figure::with_budget(name, None) => {
                    section.limits.budgets.insert(figure, table.next_value::<u32>()?.into());
                }
                name => {
                    for (class, budget) in table.next_value::<BTreeMap<Class, u32>>()? {
                        section.limits.budgets.extend(Figure::with_budget(name, Some(class)).zip(Some(budget.into())));
                    }
                }
            }
        }
        Ok(section)
    }
}
