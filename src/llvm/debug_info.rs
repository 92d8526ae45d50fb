//! Source locations.

use std::collections::BTreeMap;
use std::path::Path;
use std::ptr;
use std::sync::Arc;

use inkwell::llvm_sys::core::*;
use inkwell::llvm_sys::debuginfo::*;
use inkwell::llvm_sys::prelude::*;
use rustc_hash::FxHashMap;

use super::raw::{self, Definition};
use crate::ir::{DebugLocation, LocationId, text_of_bytes};
use crate::origin::Origins;
use crate::{paths, symbol};

const SUBPROGRAM_NAME: usize = 2;
const LINKAGE_NAME: usize = 3;

/// Every handle given to it is verified metadata of one live module.
pub(super) struct Locations {
    context: LLVMContextRef,
    /// Whether to find the source function of each line, which only the views show.
    with_functions: bool,
    origins: Origins,
    loop_kind: u32,
    /// Each with whether it is the user's own.
    files: FxHashMap<LLVMMetadataRef, (Arc<str>, bool)>,
    /// Each name with the key of its symbol.
    functions: FxHashMap<LLVMMetadataRef, (Arc<str>, u64)>,
    /// Neighbouring instructions often share a location, and inlined ones a call site.
    last: (LLVMMetadataRef, LocationId),
    call_sites: FxHashMap<LLVMMetadataRef, LocationId>,
    of_function: Vec<DebugLocation>,
    /// For each file that was met and has one.
    pub checksums: BTreeMap<String, String>,
}

impl Locations {
    pub fn new(context: LLVMContextRef, with_functions: bool, origins: Origins) -> Self {
        let name = "llvm.loop";
        Self {
            origins,
            // SAFETY: the context is alive, and the name comes with its length.
            loop_kind: unsafe { LLVMGetMDKindIDInContext(context, name.as_ptr().cast(), name.len() as u32) },
            context,
            with_functions,
            files: FxHashMap::default(),
            functions: FxHashMap::default(),
            last: (ptr::null_mut(), LocationId::default()),
            call_sites: FxHashMap::default(),
            of_function: Vec::new(),
            checksums: BTreeMap::new(),
        }
    }

    pub fn of_instruction(&mut self, instruction: LLVMValueRef) -> Option<LocationId> {
        // SAFETY: the handle is a live instruction.
        let location = unsafe { LLVMInstructionGetDebugLoc(instruction) };
        if location.is_null() {
            return None;
        }
        if location != self.last.0 {
            let call_site = self.call_site(location);
            self.last = (location, self.add(location, call_site));
        }
        Some(self.last.1)
    }

    /// Where the loop starts whose jump back this is, if its frontend has said so.
    pub fn of_loop(&mut self, terminator: LLVMValueRef) -> Option<LocationId> {
        const START: usize = 1;
        // SAFETY: the handle is a live instruction, whose attachment is a node, and the operand's kind is checked.
        let start = unsafe {
            let node = Some(LLVMGetMetadata(terminator, self.loop_kind)).filter(|node| !node.is_null())?;
            let start = LLVMValueAsMetadata(operand(self.context, LLVMValueAsMetadata(node), START)?);
            matches!(LLVMGetMetadataKind(start), LLVMMetadataKind::LLVMDILocationMetadataKind).then_some(start)?
        };
        let call_site = self.call_site(start);
        Some(self.add(start, call_site))
    }

    pub fn of_definition(&mut self, function: LLVMValueRef) -> Option<LocationId> {
        // SAFETY: the handle is a live function, whose subprogram is checked for null.
        unsafe {
            let subprogram = LLVMGetSubprogram(function);
            let line = if subprogram.is_null() { 0 } else { LLVMDISubprogramGetLine(subprogram) };
            (line != 0).then(|| self.push(subprogram, line, 0, None))
        }
    }

    /// The file that defines a function and, for a Rust instance, the type arguments that its symbol lacks.
    pub fn identify(&mut self, definition: &Definition) -> (Option<Arc<str>>, String) {
        // SAFETY: the handle is a live function, whose subprogram is checked for null.
        let subprogram = unsafe { LLVMGetSubprogram(definition.handle) };
        if subprogram.is_null() {
            return (None, String::new());
        }
        let is_legacy_rust = definition.name.starts_with("_ZN") && symbol::is_rust(&definition.name);
        let name = if is_legacy_rust { function_name(self.context, subprogram) } else { String::new() };
        let type_arguments = match name.find('<') {
            Some(start) if !symbol::demangle(&definition.name).ends_with('>') => &name[start..],
            _ => "",
        };
        (Some(self.file_of(subprogram).0).filter(|file| !file.is_empty()), type_arguments.to_owned())
    }

    /// The table that this function's ids refer to.
    pub fn finish_function(&mut self) -> Vec<DebugLocation> {
        self.last.0 = ptr::null_mut();
        self.call_sites = FxHashMap::default();
        std::mem::take(&mut self.of_function)
    }

    fn call_site(&mut self, location: LLVMMetadataRef) -> Option<LocationId> {
        // SAFETY: the handle is a location, and so is each that it is inlined at.
        let chain = unsafe { raw::walk(LLVMDILocationGetInlinedAt(location), LLVMDILocationGetInlinedAt) };
        let mut unknown = Vec::new();
        let mut outer = None;
        for site in chain {
            outer = self.call_sites.get(&site).copied();
            if outer.is_some() {
                break;
            }
            unknown.push(site);
        }
        for site in unknown.into_iter().rev() {
            let id = self.add(site, outer);
            self.call_sites.insert(site, id);
            outer = Some(id);
        }
        outer
    }

    fn add(&mut self, location: LLVMMetadataRef, inlined_at: Option<LocationId>) -> LocationId {
        // SAFETY: the handle is a location.
        unsafe {
            let line = LLVMDILocationGetLine(location);
            let column = LLVMDILocationGetColumn(location);
            self.push(LLVMDILocationGetScope(location), line, column, inlined_at)
        }
    }

    fn file_of(&mut self, scope: LLVMMetadataRef) -> (Arc<str>, bool) {
        // SAFETY: the handle is a scope.
        let file = unsafe { LLVMDIScopeGetFile(scope) };
        let read = || {
            let (path, checksum) = describe_file(self.context, file).unwrap_or_default();
            if !checksum.is_empty() {
                // The least, so that a file with two entries reads the same in every shard.
                let known = self.checksums.entry(path.clone()).or_insert_with(|| checksum.clone());
                *known = checksum.min(known.clone());
            }
            let is_own = self.origins.library_of(&path).is_none();
            (path.into(), is_own)
        };
        self.files.entry(file).or_insert_with(read).clone()
    }

    fn push(&mut self, scope: LLVMMetadataRef, line: u32, column: u32, inlined_at: Option<LocationId>) -> LocationId {
        let (file, is_own) = self.file_of(scope);
        let context = self.context;
        let scope = if self.with_functions { scope } else { ptr::null_mut() };
        let identify = || {
            let [name, linked] = [SUBPROGRAM_NAME, LINKAGE_NAME].map(|part| of_subprogram(context, scope, part));
            let symbol = symbol::key(if linked.is_empty() { &name } else { &linked });
            (name.into(), symbol)
        };
        let (function, symbol) = self.functions.entry(scope).or_insert_with(identify).clone();
        // A line means nothing without its file.
        let line = if file.is_empty() { 0 } else { line };
        self.of_function.push(DebugLocation { file, line, column, function, symbol, inlined_at, is_own });
        LocationId::new(self.of_function.len() - 1)
    }
}

/// The path and the checksum.
fn describe_file(context: LLVMContextRef, file: LLVMMetadataRef) -> Option<(String, String)> {
    const CHECKSUM: usize = 2;
    // SAFETY: only a file has a path.
    path_of(file).map(|path| (path, unsafe { string_operand(context, file, CHECKSUM) }))
}

/// As reports spell it. `None` unless the handle is a file.
pub(super) fn path_of(file: LLVMMetadataRef) -> Option<String> {
    // SAFETY: the handle is checked to be a file, and LLVM gives the lengths of what it returns.
    unsafe {
        if file.is_null() || !matches!(LLVMGetMetadataKind(file), LLVMMetadataKind::LLVMDIFileMetadataKind) {
            return None;
        }
        let [directory, name] = [LLVMDIFileGetDirectory, LLVMDIFileGetFilename].map(|get| {
            let mut length = 0;
            text_of_bytes(raw::bytes(get(file, &mut length), length as usize))
        });
        Some(paths::shorten(&Path::new(&directory).join(name)))
    }
}

/// The name of the subprogram around a scope; empty for null.
pub(super) fn function_name(context: LLVMContextRef, scope: LLVMMetadataRef) -> String {
    of_subprogram(context, scope, SUBPROGRAM_NAME)
}

fn of_subprogram(context: LLVMContextRef, mut scope: LLVMMetadataRef, position: usize) -> String {
    const PARENT_SCOPE: usize = 1;
    // SAFETY: the verifier has checked that lexical scopes nest inside a subprogram.
    unsafe {
        while !scope.is_null() {
            if matches!(LLVMGetMetadataKind(scope), LLVMMetadataKind::LLVMDISubprogramMetadataKind) {
                return string_operand(context, scope, position);
            }
            scope = operand(context, scope, PARENT_SCOPE).map_or(ptr::null_mut(), |parent| LLVMValueAsMetadata(parent));
        }
    }
    String::new()
}

/// # Safety
/// `node` is a metadata node of `context`.
pub(super) unsafe fn operands(context: LLVMContextRef, node: LLVMMetadataRef) -> Vec<LLVMValueRef> {
    // SAFETY: the caller's promise; the vector has room for every operand.
    unsafe {
        let node = LLVMMetadataAsValue(context, node);
        let mut operands = vec![ptr::null_mut(); LLVMGetMDNodeNumOperands(node) as usize];
        LLVMGetMDNodeOperands(node, operands.as_mut_ptr());
        operands
    }
}

/// # Safety
/// `node` is a metadata node of `context`.
unsafe fn operand(context: LLVMContextRef, node: LLVMMetadataRef, position: usize) -> Option<LLVMValueRef> {
    // SAFETY: the caller's promise.
    unsafe { operands(context, node) }.get(position).copied().filter(|operand| !operand.is_null())
}

/// # Safety
/// `node` is a metadata node of `context`.
unsafe fn string_operand(context: LLVMContextRef, node: LLVMMetadataRef, position: usize) -> String {
    let mut length = 0;
    // SAFETY: the caller's promise; LLVM returns null for an operand that is no string.
    unsafe {
        let start = operand(context, node, position).map_or(ptr::null(), |string| LLVMGetMDString(string, &mut length));
        text_of_bytes(raw::bytes(start, length as usize))
    }
}
