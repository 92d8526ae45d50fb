//! What one module adds to the call graph.

use std::sync::LazyLock;

use regex::Regex;
use serde::{Deserialize, Serialize};

use super::outlined;
use crate::ir::survey::{Binding, FunctionPointer, FunctionSurvey, Globals, IndirectSite, MachineCall, Survey};
use crate::ir::{Function, Module};
use crate::report::{CopyKey, Location, may_have_copies};
use crate::symbol;
use crate::triple::Triple;

#[derive(Serialize, Deserialize)]
pub(crate) struct ModuleCalls {
    pub path: String,
    /// Only modules of one architecture call each other.
    pub architecture: String,
    /// It is there for its callers' sake, and its functions are not listed.
    pub is_library: bool,
    pub globals: Globals,
    pub callers: Vec<Caller>,
}

/// A function that has code.
#[derive(Serialize, Deserialize)]
pub(crate) struct Caller {
    pub symbol: String,
    pub type_arguments: String,
    pub binding: Binding,
    /// Any module may have a copy.
    pub is_inline: bool,
    pub signature: String,
    pub location: Option<Location>,
    /// The user's code, and no library's or the back end's.
    pub is_own: bool,
    pub stack_bytes: u64,
    pub return_bytes: u64,
    /// How far its stack pointer is below its caller's, when it makes a call.
    pub held_bytes: u64,
    /// The most that it touches itself.
    pub touched_bytes: u64,
    pub is_dynamic: bool,
    pub has_unknown_assembly: bool,
    pub calls: Vec<MachineCall>,
    pub sites: Vec<IndirectSite>,
    pub named_targets: Vec<String>,
    pub address_taken: Vec<FunctionPointer>,
    pub tables: Vec<String>,
}

impl Caller {
    pub fn references(&self) -> impl Iterator<Item = &str> {
        let called = self.calls.iter().map(|call| &call.callee).chain(&self.named_targets);
        called.chain(self.address_taken.iter().map(|pointer| &pointer.function)).map(String::as_str)
    }

    fn new(module: &Module, mut survey: FunctionSurvey) -> Self {
        let function = survey.function_in(module);
        let measurement = function.and_then(|function| function.compiled.measurement());
        let stack_bytes = survey.shipped_bytes(function);
        let held_bytes = survey.return_bytes + stack_bytes + survey.realignment_bytes;
        // Another LLVM may have put more into the red zone.
        let recorded = measurement.and_then(|measurement| measurement.recorded?.slots);
        let recorded_bytes = recorded.map_or(0, |slots| slots.lowest_bytes) + survey.realignment_bytes;
        survey.sites.sort();
        survey.sites.dedup();
        let is_own = |function: &Function| module.origins.is_own(function.file(), &symbol::short(&function.name));
        Self {
            type_arguments: function.map(|function| function.type_arguments.clone()).unwrap_or_default(),
            binding: survey.linkage,
            is_inline: survey.linkage == Binding::Weak
                || function.is_some_and(|function| may_have_copies(module, function)),
            location: function.and_then(Location::of_definition),
            is_own: function.is_some_and(is_own),
            stack_bytes,
            return_bytes: survey.return_bytes,
            held_bytes,
            touched_bytes: recorded_bytes.max(held_bytes + survey.red_zone_bytes().max(survey.pushed_bytes)),
            is_dynamic: survey.is_dynamic || measurement.is_some_and(|measurement| measurement.frame.is_dynamic),
            has_unknown_assembly: survey.assembly.iter().any(|text| may_use_stack(text)),
            symbol: survey.symbol,
            signature: survey.signature,
            calls: survey.calls,
            sites: survey.sites,
            named_targets: survey.named_targets,
            address_taken: survey.address_taken,
            tables: survey.tables,
        }
    }
}

impl ModuleCalls {
    pub fn new(module: &Module, Survey { globals, mut functions }: Survey, is_library: bool) -> Self {
        outlined::absorb(&mut functions);
        let triple = if module.triple.is_empty() { &module.host_triple } else { &module.triple };
        Self {
            path: module.path.clone(),
            architecture: Triple(triple).architecture().into(),
            is_library,
            globals,
            callers: functions.into_iter().map(|survey| Caller::new(module, survey)).collect(),
        }
    }

    pub fn copy_key<'a>(&'a self, caller: &'a Caller) -> Option<CopyKey<'a>> {
        CopyKey::new(&caller.symbol, &self.architecture, caller.location.as_ref(), caller.is_inline)
    }

    /// The functions and tables that it uses, with repeats.
    pub fn references(&self) -> impl Iterator<Item = &str> {
        let of_tables = self
            .globals
            .tables
            .iter()
            .flat_map(|table| table.entries.iter().map(|entry| &entry.function).chain(&table.tables));
        let tables = self.callers.iter().flat_map(|caller| &caller.tables).chain(of_tables);
        self.callers.iter().flat_map(Caller::references).chain(tables.map(String::as_str))
    }

    pub fn definitions(&self) -> impl Iterator<Item = &str> {
        let aliases = self.globals.aliases.iter().map(|alias| alias.symbol.as_str());
        self.callers.iter().map(|caller| caller.symbol.as_str()).chain(aliases)
    }
}

/// Whether inline assembly calls, jumps out, pushes, names the stack pointer, or holds bytes that might.
pub(super) fn may_use_stack(assembly: &str) -> bool {
    static SUSPECT: LazyLock<Regex> = LazyLock::new(|| {
        let calls = r"l?call[lqw]?|[re]?i?call|blx?(?:eq|ne|cs|cc|mi|pl|hi|ls|ge|lt|gt|le)?|blr\w*|(?:c\.)?jalr?|tail|b[cl]?trl|brasl";
        let pushes = r"v?push\w*(?:\.w)?|cm\.push|enter[lq]?|\.byte|\.inst(?:\.[nw])?|\.insn";
        let jump_out = r"jmp[lq]?\*|(?:jmp[lq]?|rjmp|b|b\.w|bx|br|j|jr)\s+(?:[*%a-z_]|\$\d|\$\{\d+(?::[^l]\w*)?\})";
        let start = r"(?:^|[;:|{(])\s*(?:(?:notrack|bnd)\s+)?";
        let end = r"(?:[\s;*%${]|$)";
        let pattern = format!(r"(?im){start}(?:(?:{calls}|{pushes}){end}|{jump_out})|\b[re]?sp\b|\br13\s*!");
        Regex::new(&pattern).expect("the pattern is valid")
    });
    SUSPECT.is_match(assembly)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn assembly_is_suspect_only_where_it_can_reach_the_stack() {
        for text in [
            "call helper",
            "nop; callq *$0",
            "1: bl ${0:c}",
            "pushfq\n\tpopq $0",
            "sub sp, sp, #16",
            "movq %rax, -8(%rsp)",
            "jalr ra, 0($1)",
            "jmp elsewhere",
            "bx $0",
            ".byte 0xe8, 0, 0, 0, 0",
        ] {
            assert!(may_use_stack(text), "{text}");
        }
        for text in [
            "",
            "dsb sy",
            "cpsid i",
            "1: subs $0, #1\n bne 1b\n b 2f\n2:",
            "jmp ${0:l}",
            "ble 1f",
            "bswap $0",
            "mrs $0, psp",
        ] {
            assert!(!may_use_stack(text), "{text}");
        }
    }
}
