//! Reads a report of a later release, whose enums may have values that this one does not know.

use std::collections::BTreeSet;

use serde::de::DeserializeOwned;
use serde_json::Value;

use super::{CodeGenerator, UnknownKind, Unmeasured};
use crate::ir::Lto;
use crate::lints::Lint;
use crate::liveness::Mode;
use crate::pressure::{Cause, SpillVerdict};
use crate::target::{Class, TripleSource};

/// The names that were left out.
#[derive(Default)]
struct Unknown(BTreeSet<String>);

impl Unknown {
    /// Only a string can be a later value. Anything else is damage, and stays to be reported.
    fn is<T: DeserializeOwned>(&mut self, value: Option<&Value>) -> bool {
        let Some(name @ Value::String(text)) = value else { return false };
        let is_unknown = serde_json::from_value::<T>(name.clone()).is_err();
        if is_unknown {
            self.0.insert(text.clone());
        }
        is_unknown
    }

    fn drop_field<T: DeserializeOwned>(&mut self, object: &mut Value, key: &str) {
        if self.is::<T>(object.get(key)) {
            remove(object, key);
        }
    }

    fn drop_classes(&mut self, by_class: Option<&mut Value>) {
        if let Some(Value::Object(by_class)) = by_class {
            by_class.retain(|class, _| !self.is::<Class>(Some(&class.as_str().into())));
        }
    }

    fn drop_from_function(&mut self, function: &mut Value) {
        self.drop_field::<SpillVerdict>(function, "verdict");
        self.drop_field::<Unmeasured>(function, "unmeasured");
        if let Some(measured) = function.get_mut("measured") {
            self.drop_field::<CodeGenerator>(measured, "from");
        }
        if let Some(Value::Array(unknowns)) = function.pointer_mut("/depth/unknowns") {
            unknowns.retain(|unknown| !self.is::<UnknownKind>(unknown.get("kind")));
        }
        self.drop_classes(function.get_mut("pressure"));
        if self.is::<Cause>(function.pointer("/spill/cause")) || self.is::<Class>(function.pointer("/spill/class")) {
            remove(function, "spill");
        }
        for found in items(function, "loops") {
            for key in ["peak", "across_call"] {
                self.drop_classes(found.get_mut(key));
            }
        }
        if let Some(Value::Array(findings)) = function.get_mut("findings") {
            findings.retain(|finding| !self.is::<Lint>(finding.get("id")));
        }
    }
}

fn remove(object: &mut Value, key: &str) {
    object.as_object_mut().map(|object| object.remove(key));
}

fn items<'a>(object: &'a mut Value, key: &str) -> impl Iterator<Item = &'a mut Value> + use<'a> {
    object.get_mut(key).and_then(Value::as_array_mut).into_iter().flatten()
}

/// Takes out what has an unknown name, and returns those names. It fails if the rest would then be misread.
pub(super) fn drop_unknown_values(report: &mut Value) -> Result<BTreeSet<String>, String> {
    let mut unknown = Unknown::default();
    if unknown.is::<Mode>(report.pointer("/settings/mode")) {
        return Err(format!(
            "the report is in the mode {} of a later irlive; upgrade irlive",
            report["settings"]["mode"]
        ));
    }
    for module in items(report, "modules") {
        unknown.drop_field::<TripleSource>(module, "triple_source");
        unknown.drop_field::<Lto>(module, "awaits_lto");
        for key in ["functions", "removed_functions"] {
            for function in items(module, key) {
                unknown.drop_from_function(function);
            }
        }
    }
    Ok(unknown.0)
}
