//! Tells which functions of a report are copies of one, and names the rest apart.

use std::collections::{HashMap, HashSet};

use super::{FunctionReport, ModuleReport, Report};
use crate::symbol;

/// Equal for the copies that several modules have of one inline function.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct CopyKey<'a> {
    symbol: &'a str,
    triple: &'a str,
    /// Two headers may each have a `static` function of one name.
    defined_at: Option<(&'a str, u32)>,
}

impl<'a> CopyKey<'a> {
    /// `None` for a function that has no copies.
    pub fn of(module: &'a ModuleReport, function: &'a FunctionReport) -> Option<Self> {
        function.inline.then(|| Self {
            symbol: symbol::without_lto_suffix(&function.name),
            triple: &module.triple,
            defined_at: function
                .location
                .as_ref()
                .map(|location| (crate::paths::file_name(&location.file), location.line)),
        })
    }
}

impl Report {
    /// Where a program has had its link-time optimisation, its copy of a library's function is
    /// the one that ships.
    pub(crate) fn drop_superseded(&mut self) {
        let is_unlinked = |module: &ModuleReport| module.compiled_by.is_some() && module.awaits_lto.is_some();
        if !self.modules.iter().any(is_unlinked) {
            return;
        }
        let linked =
            self.functions().filter(|(module, function)| !is_unlinked(module) && symbol::is_rust(&function.name));
        let linked: HashSet<_> =
            linked.map(|(_, function)| symbol::without_build_suffixes(&function.name).into_owned()).collect();
        for module in self.modules.iter_mut().filter(|module| is_unlinked(module)) {
            module.functions.retain(|function| !linked.contains(&*symbol::without_build_suffixes(&function.name)));
        }
    }
}

/// Short names that tell some functions apart.
pub(crate) struct Names(HashMap<String, String>);

impl Names {
    pub fn of<'a>(functions: impl Iterator<Item = &'a FunctionReport>) -> Self {
        let full: Vec<_> = functions.map(FunctionReport::full_name).collect();
        let distinct = symbol::distinct_names(full.iter().map(String::as_str));
        Self(distinct.into_iter().map(|(full, short)| (full.to_owned(), short)).collect())
    }

    pub fn get(&self, function: &FunctionReport) -> String {
        self.0.get(&function.full_name()).cloned().unwrap_or_else(|| function.short_name())
    }
}
