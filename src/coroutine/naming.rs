//! The source's names for a coroutine, and for what it holds.

use crate::ir::coroutine::{HeldRole, Kind, Object, SourcePlace, StateMachine};
use crate::report::Location;
use crate::{paths, symbol};

pub(super) fn location(place: &SourcePlace) -> Location {
    Location { file: paths::shorten(&place.path()), line: place.line, column: place.column }
}

pub(super) fn label(object: &Object) -> String {
    let ty = symbol::readable_type(&object.ty);
    match object.role {
        HeldRole::Promise => "the promise".into(),
        HeldRole::Elided => {
            format!("frame of {}", object.coroutines.first().map(|symbol| symbol::short(symbol)).unwrap_or_default())
        }
        _ if object.name == "__promise" => "an inlined coroutine's promise".into(),
        // A closure captures the field `a.b` under this name.
        HeldRole::Argument => object.name.trim_start_matches("_ref__").replace("__", "."),
        _ if !object.name.is_empty() => object.name.clone(),
        _ if !object.made_by.is_empty() => format!("result of {}", symbol::short(&object.made_by)),
        HeldRole::Awaited => ty,
        // rustc's drop flags are among them.
        _ if ty == "bool" => "a flag".into(),
        _ => format!("temporary {ty}"),
    }
}

pub(super) fn is_bare_future(object: &Object) -> bool {
    let is_nameless = object.name.is_empty() && object.made_by.is_empty();
    let is_unwrapped = symbol::first_future(&object.ty).is_some_and(|(before, _)| before.is_empty());
    object.role == HeldRole::Awaited && is_nameless && is_unwrapped
}

/// The function's name, and the type arguments of a Rust instance.
pub(super) fn names(machine: &StateMachine) -> (String, String) {
    if machine.kind != Kind::Future {
        return (symbol::demangle(&machine.symbol), String::new());
    }
    let (own, arguments) = machine.ty.split_at(machine.ty.find('<').unwrap_or(machine.ty.len()));
    let mut path = machine.path.clone();
    if let Some(at) = path.iter().rposition(|scope| scope.starts_with("{impl#")) {
        match implementer(machine, path.len() - at) {
            Some(name) => drop(path.splice(..=at, [name])),
            None => drop(path.remove(at)),
        }
    }
    path.push(own.to_owned());
    let scopes = path.iter().filter_map(|scope| symbol::readable_scope(scope));
    (scopes.collect::<Vec<_>>().join("::"), symbol::readable_type(arguments))
}

/// Debug info only numbers an `impl` block. The symbol of the poll function, which is `depth` scopes below it, has its
/// type, and so has `self`.
fn implementer(machine: &StateMachine, depth: usize) -> Option<String> {
    if machine.symbol.is_empty() {
        let receiver = machine.objects.iter().find(|object| object.name == "self")?;
        let ty = receiver.ty.trim_start_matches('&').trim_start_matches("mut ");
        return Some(ty.split('<').next()?.to_owned()).filter(|ty| ty.contains("::"));
    }
    let demangled = symbol::demangle(&machine.symbol);
    // The newer mangling gives a function's type arguments a scope of their own.
    let is_scope =
        |&(position, scope): &(usize, &str)| position == 0 || !scope.starts_with('<') || scope.starts_with("<impl ");
    let scopes: Vec<_> =
        symbol::scopes_of(&demangled).into_iter().enumerate().filter(is_scope).map(|(_, scope)| scope).collect();
    Some(scopes.get(..scopes.len().checked_sub(depth)?)?.join("::"))
}
