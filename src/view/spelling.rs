//! Spells a place in memory as the source would: `q.b0`, `k[2]`, `node->next`.

use crate::ir::{DebugShape, DebugType, DebugTypeId, Frontend, Function};

/// Types nest deeper only in broken debug info.
const DEEPEST: usize = 32;

/// An object of the source program.
#[derive(Clone)]
pub(super) struct Object {
    pub text: String,
    pub ty: Option<DebugTypeId>,
    pub opening: Opening,
    /// If it is the `data_ptr` of a slice: how much of the text spells that slice.
    slice_end: Option<usize>,
}

/// What an object's spelling starts with.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Opening {
    Name,
    /// `(p + 1)->next`
    Bracket,
    /// `*p`
    Star,
    /// `*(p + 1)`
    StarAndBracket,
}

impl Object {
    pub fn new(text: String, ty: Option<DebugTypeId>) -> Self {
        Self { text, ty, opening: Opening::Name, slice_end: None }
    }

    pub fn opened_by(self, opening: Opening) -> Self {
        Self { opening, ..self }
    }
}

/// A distance in bytes: a constant, and perhaps an index with its stride.
#[derive(Clone, Default)]
pub(super) struct Offset {
    pub bytes: i64,
    pub index: Option<(String, u64)>,
}

pub(super) struct Speller<'f> {
    types: &'f [DebugType],
    is_rust: bool,
}

impl<'f> Speller<'f> {
    pub fn new(function: &'f Function) -> Self {
        Self { types: &function.debug_types, is_rust: function.attributes.frontend == Frontend::Rustc }
    }

    fn get(&self, id: DebugTypeId) -> &'f DebugType {
        &self.types[id.index()]
    }

    /// The part of an object that has that size and lies at that offset.
    pub fn part(&self, whole: &Object, offset: Offset, size: u64) -> Option<Object> {
        self.descend(whole.clone(), ".", offset, size)
    }

    /// The same, for what a pointer points to.
    pub fn pointee(&self, pointer: &Object, mut offset: Offset, size: u64) -> Option<Object> {
        // A smart pointer or a slice is a record that starts with the pointer.
        let first_field = |&ty: &DebugTypeId| match &self.get(ty).shape {
            DebugShape::Record(fields) => {
                fields.iter().find(|field| field.offset == 0 && self.get(field.ty).bytes > 0).map(|field| field.ty)
            }
            _ => None,
        };
        let innermost = std::iter::successors(pointer.ty, first_field).take(DEEPEST).last()?;
        let DebugShape::Pointer { target: Some(target), is_reference } = self.get(innermost).shape else { return None };
        let text = &pointer.text[..pointer.slice_end.unwrap_or(pointer.text.len())];
        let pointee = |text: String| Object::new(text, Some(target)).opened_by(pointer.opening);
        let ty = self.get(target);
        let is_element = offset.index.as_ref().is_some_and(|(_, stride)| *stride >= ty.bytes)
            || !(0..ty.bytes as i64).contains(&offset.bytes);
        if !is_element && matches!(ty.shape, DebugShape::Record(_) | DebugShape::Array(_)) && size < ty.bytes {
            let separator = if is_reference || self.is_rust { "." } else { "->" };
            return self.descend(pointee(text.to_owned()), separator, offset, size);
        } else if !is_element && is_reference {
            return Some(pointee(text.to_owned()));
        } else if !is_element && self.is_rust && pointer.slice_end.is_none() {
            let opening = if pointer.opening == Opening::Bracket { Opening::StarAndBracket } else { Opening::Star };
            return Some(pointee(format!("*{text}")).opened_by(opening));
        }
        let element = subscript(&mut offset, ty.bytes)?;
        self.descend(pointee(format!("{text}[{element}]")), ".", offset, size)
    }

    fn descend(&self, whole: Object, mut separator: &str, mut offset: Offset, size: u64) -> Option<Object> {
        let Object { mut text, ty, opening, mut slice_end } = whole;
        let mut ty = ty?;
        for _ in 0..DEEPEST {
            let is_there = offset.bytes == 0 && offset.index.is_none();
            match &self.get(ty).shape {
                _ if is_there && self.get(ty).bytes <= size => {
                    return Some(Object { text, ty: Some(ty), opening, slice_end });
                }
                &DebugShape::Array(element) => {
                    text += &format!("[{}]", subscript(&mut offset, self.get(element).bytes)?);
                    slice_end = None;
                    ty = element;
                }
                DebugShape::Record(fields) => {
                    let start = u64::try_from(offset.bytes).ok()?;
                    let field = fields.iter().find(|field| {
                        (field.offset..field.offset.saturating_add(self.get(field.ty).bytes)).contains(&start)
                    })?;
                    if !field.name.is_empty() {
                        // The fields of a Rust tuple are `__0`, `__1` and so on.
                        let name = match field.name.strip_prefix("__") {
                            Some(number) if self.is_rust => number,
                            _ => &field.name,
                        };
                        let is_slice_pointer = separator == "." && name == "data_ptr";
                        slice_end = is_slice_pointer.then(|| slice_end.unwrap_or(text.len()));
                        text = text + separator + name;
                        separator = ".";
                    }
                    ty = field.ty;
                    offset.bytes = (start - field.offset) as i64;
                }
                _ => return None,
            }
        }
        None
    }
}

/// Takes from an offset the whole elements of that size.
fn subscript(offset: &mut Offset, element_bytes: u64) -> Option<String> {
    let element_bytes = i64::try_from(element_bytes).ok().filter(|&bytes| bytes > 0)?;
    let constant = offset.bytes.div_euclid(element_bytes);
    offset.bytes = offset.bytes.rem_euclid(element_bytes);
    let Some((index, stride)) = offset.index.take_if(|(_, stride)| *stride as i64 % element_bytes == 0) else {
        return Some(constant.to_string());
    };
    let scaled =
        if stride as i64 == element_bytes { index } else { format!("{} * {index}", stride as i64 / element_bytes) };
    Some(match constant {
        0 => scaled,
        ..0 => format!("{scaled} - {}", constant.unsigned_abs()),
        _ => format!("{scaled} + {constant}"),
    })
}
