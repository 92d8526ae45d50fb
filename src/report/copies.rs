//! Tells which functions of a report are copies of one, and names the rest apart.

use std::collections::{HashMap, HashSet};

use super::{FunctionReport, Location, ModuleReport, Report};
use crate::{paths, symbol};

/// Equal for the copies that several modules have of one function.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct CopyKey<'a> {
    symbol: &'a str,
    target: &'a str,
    /// Two headers may each have a `static` function of one name.
    defined_at: Option<(&'a str, u32)>,
}

impl<'a> CopyKey<'a> {
    /// A function that is not inline has copies only where its source is built twice. `None` if nothing would tell that
    /// from a namesake.
    pub fn new(symbol: &'a str, target: &'a str, location: Option<&'a Location>, is_inline: bool) -> Option<Self> {
        let symbol = symbol::without_lto_suffix(symbol);
        // Each module may reach a header by another path.
        let file = |path: &'a str| if is_inline { paths::file_name(path) } else { path };
        let defined_at = location.map(|location| (file(&location.file), location.line));
        (is_inline || defined_at.is_some() || symbol::is_rust(symbol)).then_some(Self { symbol, target, defined_at })
    }

    /// `None` unless it is inline: a report lists each build of a source.
    pub fn of(module: &'a ModuleReport, function: &'a FunctionReport) -> Option<Self> {
        if !function.inline {
            return None;
        }
        Self::new(&function.name, &module.triple, function.location.as_ref(), true)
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
