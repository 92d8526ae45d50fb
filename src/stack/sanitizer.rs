//! Takes apart the one slot that AddressSanitizer makes of a function's variables.

use super::layout::fill_gaps;
use super::naming;
use super::objects::{FrameObject, ObjectKind};
use crate::ir::Function;
use crate::ir::survey::FunctionSurvey;

/// The slot, and its variables and red zones.
pub(super) fn in_slot(function: &Function, survey: &FunctionSurvey) -> Option<(i32, Vec<FrameObject>)> {
    let end = end_of_variables(survey)?;
    let slot = survey.slots.iter().filter(|slot| slot.bytes > end).min_by_key(|slot| slot.bytes)?;
    Some((slot.id, take_apart(function, survey, slot.offset, slot.bytes)?))
}

/// Where it looks for use after return, it allocates that memory at run time. `None` for any other object.
pub(super) fn in_dynamic_object(
    function: &Function,
    survey: &FunctionSurvey,
    object: &FrameObject,
) -> Option<Vec<FrameObject>> {
    if object.source_name().is_some() || object.bytes <= end_of_variables(survey)? {
        return None;
    }
    take_apart(function, survey, 0, object.bytes)
}

fn end_of_variables(survey: &FunctionSurvey) -> Option<u64> {
    parse(survey.sanitizer_layout.as_ref()?)?.iter().map(|&(offset, bytes, _)| offset.saturating_add(bytes)).max()
}

fn take_apart(function: &Function, survey: &FunctionSurvey, start: i64, size: u64) -> Option<Vec<FrameObject>> {
    let parts = parse(survey.sanitizer_layout.as_ref()?)?;
    let variables = || function.slot_sources.iter().flat_map(|(_, source)| &source.variables);
    let object = |(offset, bytes, name): (u64, u64, &str)| {
        let known = variables().find(|variable| variable.offset == offset && variable.bytes == bytes);
        // It is the IR's name, to which each inlining has added a suffix.
        let name = name.split('.').next().filter(|name| !name.is_empty());
        let bare = || FrameObject { name: name.map(|name| format!("%{name}")), ..FrameObject::default() };
        FrameObject { offset: start + offset.cast_signed(), bytes, ..known.map_or_else(bare, naming::of_variable) }
    };
    let mut objects = parts.into_iter().map(object).collect();
    fill_gaps(&mut objects, start..start + size.cast_signed(), ObjectKind::SanitizerRedZone);
    Some(objects)
}

/// `COUNT`, then for each variable ` OFFSET SIZE LENGTH NAME`, where the name may end in `:LINE`.
fn parse(mut text: &str) -> Option<Vec<(u64, u64, &str)>> {
    fn number(text: &mut &str) -> Option<u64> {
        let (word, rest) = text.split_once(' ')?;
        *text = rest;
        word.parse().ok()
    }
    let mut parts = Vec::new();
    for _ in 0..number(&mut text)? {
        let offset = number(&mut text)?;
        let bytes = number(&mut text)?;
        let length = number(&mut text)?;
        let (name, rest) = text.split_at_checked(length as usize)?;
        text = rest.strip_prefix(' ').unwrap_or(rest);
        parts.push((offset, bytes, name.rsplit_once(':').map_or(name, |(name, _)| name)));
    }
    Some(parts)
}
