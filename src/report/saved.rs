//! Reads reports back, merges them, and trims one into a baseline.

use serde::Deserialize;

use super::{Depth, FORMAT_VERSION, FunctionReport, Report, later};
use crate::error::Error;
use crate::ordering::Order;
use crate::plan::Plan;
use crate::{paths, symbol};

impl Report {
    /// Reads a saved report. `name` is for the error.
    pub fn from_json(name: &str, json: &[u8]) -> Result<Self, Error> {
        #[derive(Deserialize)]
        struct Header {
            format_version: u64,
        }
        let invalid = |error: serde_json::Error| Error {
            line: u32::try_from(error.line()).ok().filter(|&line| line > 0),
            ..Error::new(name, format!("not an irlive report: {error}. Write one with `irlive --format json`."))
        };
        match serde_json::from_slice::<Header>(json).map_err(invalid)?.format_version {
            1 => serde_json::from_slice(json).or_else(|error| {
                let mut value = serde_json::from_slice(json).map_err(invalid)?;
                let unknown = later::drop_unknown_values(&mut value).map_err(|message| Error::new(name, message))?;
                if unknown.is_empty() {
                    return Err(invalid(error));
                }
                // Through text, so that a report's reader is compiled only once.
                let known = serde_json::to_vec(&value).map_err(invalid)?;
                let mut report: Self = serde_json::from_slice(&known).map_err(|_| invalid(error))?;
                if let Some(module) = report.modules.first_mut() {
                    module.warnings.push(format!(
                        "{name} is from a later irlive, and what it calls {} is left out",
                        Vec::from_iter(unknown).join(", ")
                    ));
                }
                Ok(report)
            }),
            0 => Err(Error::new(name, "not an irlive report: there is no format_version 0")),
            newer => Err(Error::new(
                name,
                format!(
                    "the report has format_version {newer}, which is newer than this irlive reads ({FORMAT_VERSION}); upgrade irlive"
                ),
            )),
        }
    }

    /// Makes a saved report what a run with `plan` would have written.
    pub(crate) fn narrow(&mut self, name: &str, plan: &Plan) -> Result<(), Error> {
        if let Some(sizes) = &mut self.coroutines {
            sizes.retain(|size| size.is_selected_by(&plan.options.filter));
        }
        for module in &mut self.modules {
            module
                .functions
                .retain(|function| plan.options.filter.matches_instance(&function.name, &function.type_arguments));
            let is_foreign = |function: &mut FunctionReport| {
                !plan.is_in_scope(function.location.as_ref().map(|location| location.file.as_str()), &function.name)
            };
            module.out_of_scope += module.functions.extract_if(.., is_foreign).count() as u32;
            module
                .removed_functions
                .retain(|function| plan.options.filter.matches_instance(&function.name, &function.type_arguments));
            module.drop_unreferenced();
            for function in &mut module.functions {
                if plan.options.sets && function.blocks.is_none() {
                    return Err(Error::new(name, "the report was saved without --sets, so it has none to show"));
                }
                if !plan.options.sets {
                    function.blocks = None;
                }
            }
        }
        Ok(())
    }

    /// Appends the results of the input `name`, or an error if they were made with other settings.
    pub(crate) fn merge(&mut self, name: &str, part: Self) {
        match part.settings.difference(&self.settings) {
            Some(reason) => self
                .errors
                .push(Error::new(name, format!("the report was made with {reason}; give every run the same options"))),
            None => {
                self.settings.measure |= part.settings.measure;
                self.settings.opt_level = self.settings.opt_level.or(part.settings.opt_level);
                self.modules.extend(part.modules);
                if let Some(sizes) = part.coroutines {
                    self.coroutines.get_or_insert_default().extend(sizes);
                }
                self.recording = self.recording.take().or(part.recording);
                self.errors.extend(part.errors);
            }
        }
    }

    /// Sorted, with relative paths, and without the lines and places that every edit moves.
    pub(crate) fn to_baseline(&self) -> Self {
        let mut baseline = self.clone();
        for module in &mut baseline.modules {
            module.path = paths::relative(&module.path);
            (module.compiled_by, module.out_of_scope) = Default::default();
            module.source = module.source.as_deref().map(paths::relative);
            (module.definition_lines, module.instruction_positions, module.source_checksums, module.warnings) =
                Default::default();
            for function in module.functions.iter_mut().chain(&mut module.removed_functions) {
                function.forget_places();
            }
            module.functions.order_by_key(|function| {
                (symbol::stable_name(&function.name), function.fingerprint.clone(), function.name.clone())
            });
        }
        if let Some(sizes) = &mut baseline.coroutines {
            for size in sizes.iter_mut() {
                size.name = String::new();
                size.input = paths::relative(&size.input);
                size.location = None;
            }
            sizes.order_by_key(|size| (size.full_name(), size.input.clone(), size.bytes));
        }
        baseline.modules.order_by(|one, other| one.path.cmp(&other.path));
        baseline
    }
}

impl FunctionReport {
    fn forget_places(&mut self) {
        (self.max_live_at, self.pressure_at, self.spills_at, self.location, self.loops, self.blocks) =
            Default::default();
        self.call_at = None;
        self.own_location = None;
        if let Some(Some(measured)) = &mut self.measured {
            measured.saves = None;
        }
        if let Some(depth) = &mut self.depth {
            **depth = Depth { depth_bytes: depth.depth_bytes, bounded: depth.bounded, ..Depth::default() };
        }
        for finding in &mut self.findings {
            (finding.message, finding.block, finding.instruction, finding.location, finding.related, finding.path) =
                Default::default();
        }
        self.findings.order_by(|one, other| (one.id, &one.subject).cmp(&(other.id, &other.subject)));
    }
}
