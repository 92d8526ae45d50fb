//! Says what a value is, in the source's own names where debug info has them.

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::LazyLock;

use regex::{Captures, Regex};

use crate::ir::{Function, InstId, Op, Operand, SourceName, ValueId};
use crate::pressure::Pressure;

/// Flags and attributes that say nothing about what is live. A quoted name matches first, and stays.
static NOISE: LazyLock<Regex> = LazyLock::new(|| {
    let pattern = r#"("[^"]*")|,? align \d+|(?:^| )(?:(?:noundef|nonnull|nuw|nsw|nusw|nneg|inbounds|samesign|disjoint|exact|noalias|readonly|signext|zeroext|tail|fastcc)\b|(?:dereferenceable|dereferenceable_or_null|captures|range)\([^()]*\))"#;
    Regex::new(pattern).expect("the pattern is valid")
});
static LOCAL_NAME: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r#"%(?:"[^"]*"|[-\w$.]+)"#).expect("the pattern is valid"));

pub(crate) fn without_noise(instruction: &str) -> Cow<'_, str> {
    match NOISE.replace_all(instruction, "$1") {
        Cow::Owned(text) => text.trim_start().to_owned().into(),
        unchanged => unchanged,
    }
}

pub(super) struct Describer<'f> {
    function: &'f Function,
    variables: HashMap<ValueId, &'f SourceName>,
    /// The same, by IR name.
    renamed: HashMap<String, String>,
}

impl<'f> Describer<'f> {
    pub fn new(pressure: &Pressure<'f>) -> Self {
        let function = pressure.function();
        let mut variables = HashMap::new();
        // A name given to a cast serves for what it was cast from, unless that has its own.
        for share in [false, true] {
            for (value, variable) in &function.source_names {
                variables.entry(if share { pressure.holder(*value) } else { *value }).or_insert(variable);
            }
        }
        let renamed =
            variables.iter().map(|(&value, variable)| (function.value_name(value), variable.name.clone())).collect();
        Self { function, variables, renamed }
    }

    pub fn variable(&self, value: ValueId) -> Option<&str> {
        self.variables.get(&value).map(|variable| variable.name.as_str())
    }

    /// `n`, `part of slice`, `self (in next)`, or else the definition.
    pub fn label(&self, value: ValueId) -> String {
        let Some(SourceName { name, is_fragment, library_function, .. }) = self.variables.get(&value) else {
            return self.definition(value);
        };
        let owner =
            library_function.as_ref().and_then(|owner| owner.split('<').next()).map(|owner| format!(" (in {owner})"));
        format!("{}{name}{}", if *is_fragment { "part of " } else { "" }, owner.unwrap_or_default())
    }

    /// The right-hand side of a value's definition.
    pub fn definition(&self, value: ValueId) -> String {
        let Some(inst) = self.function.definition(value) else { return format!("argument {}", value.index() + 1) };
        let text = match (self.function.op(inst), self.function.operands(inst)) {
            (Op::Load { .. }, &[Operand::Value(address)]) => Some(format!("load from {}", self.address(address))),
            (Op::Gep { .. }, _) => {
                Some(format!("address {}", self.gep(inst).unwrap_or_else(|| self.instruction(inst))))
            }
            _ => None,
        };
        text.unwrap_or_else(|| self.instruction(inst))
    }

    /// Without its result, and with source names for its operands.
    pub fn instruction(&self, inst: InstId) -> String {
        let text = self.function.text(inst);
        let result = self.function.result(inst).map(|result| format!("{} = ", self.function.value_name(result)));
        let text = without_noise(result.and_then(|result| text.strip_prefix(&result)).unwrap_or(text));
        LOCAL_NAME
            .replace_all(&text, |name: &Captures| {
                self.renamed.get(&name[0]).map_or(&name[0], String::as_str).to_owned()
            })
            .into_owned()
    }

    pub fn name(&self, value: ValueId) -> String {
        self.variable(value).map_or_else(|| self.function.value_name(value), str::to_owned)
    }

    fn address(&self, pointer: ValueId) -> String {
        let unnamed = self.function.definition(pointer).filter(|_| self.variable(pointer).is_none());
        unnamed.and_then(|inst| self.gep(inst)).unwrap_or_else(|| self.name(pointer))
    }

    /// `base[index]+offset`, with the offset in bytes.
    fn gep(&self, inst: InstId) -> Option<String> {
        let (Op::Gep { offset, .. }, [Operand::Value(base), indices @ ..]) =
            (self.function.op(inst), self.function.operands(inst))
        else {
            return None;
        };
        let indices: Option<String> =
            indices.iter().map(|index| Some(format!("[{}]", self.name(index.value()?)))).collect();
        let offset = if offset == 0 { String::new() } else { format!("{offset:+}") };
        Some(format!("{}{}{offset}", self.name(*base), indices?))
    }
}
