//! Takes apart the one slot that AddressSanitizer makes of a function's variables.

use super::layout::{Builder, FrameObject, ObjectKind, fill_gaps};
use super::naming;

/// The slot, and its variables and red zones.
pub(super) fn merged_variables(Builder { survey, .. }: &Builder) -> Option<(i32, Vec<FrameObject>)> {
    let parts = parse(survey.sanitizer_layout.as_ref()?)?;
    let end = parts.iter().map(|&(offset, bytes, _)| offset.saturating_add(bytes)).max()?;
    let slot = survey.slots.iter().filter(|slot| slot.bytes > end).min_by_key(|slot| slot.bytes)?;
    let variables = || survey.allocas.iter().flat_map(|alloca| &alloca.variables);
    let object = |(offset, bytes, name): (u64, u64, &str)| {
        let known = variables().find(|variable| variable.offset == offset && variable.bytes == bytes);
        // It is the IR's name, to which each inlining has added a suffix.
        let name = name.split('.').next().filter(|name| !name.is_empty());
        let bare = || FrameObject { name: name.map(|name| format!("%{name}")), ..FrameObject::default() };
        FrameObject {
            offset: slot.offset + offset.cast_signed(),
            bytes,
            ..known.map_or_else(bare, naming::of_variable)
        }
    };
    let mut objects = parts.into_iter().map(object).collect();
    fill_gaps(&mut objects, slot.offset..slot.offset + slot.bytes.cast_signed(), ObjectKind::SanitizerRedZone);
    Some((slot.id, objects))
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
        let (offset, bytes, length) = (number(&mut text)?, number(&mut text)?, number(&mut text)?);
        let (name, rest) = text.split_at_checked(length as usize)?;
        text = rest.strip_prefix(' ').unwrap_or(rest);
        parts.push((offset, bytes, name.rsplit_once(':').map_or(name, |(name, _)| name)));
    }
    Some(parts)
}
