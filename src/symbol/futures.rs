//! rustc's names for futures, in the source's words.

use std::sync::LazyLock;

use regex::{Captures, Regex};

/// A type's name doubles with each level of some nestings, and nobody reads that far.
const LONGEST_TYPE: usize = 2000;

/// `{async_block#1}` is `{async block 2}`. The body of an `async fn` is no scope of its own.
pub(crate) fn readable_scope(scope: &str) -> Option<String> {
    let Some((kind, number)) = scope.strip_prefix('{').and_then(|rest| rest.strip_suffix('}')?.split_once('#')) else {
        return Some(scope.to_owned());
    };
    let kind = kind.trim_end_matches("_env").replace('_', " ");
    match number.parse::<u32>() {
        _ if kind == "async fn" || kind == "impl" => None,
        Ok(number @ 1..) => Some(format!("{{{kind} {}}}", u64::from(number) + 1)),
        _ => Some(format!("{{{kind}}}")),
    }
}

/// An `async` block that is added renumbers those after it.
pub(crate) fn without_block_numbers(name: &str) -> String {
    static NUMBER: LazyLock<Regex> = LazyLock::new(|| Regex::new(r" \d+\}").expect("the pattern is valid"));
    NUMBER.replace_all(name, "}").into_owned()
}

/// Whether rustc gives this name to the type of an `async` function, block or closure.
pub(crate) fn is_future_type(name: &str) -> bool {
    let kind = name.split('#').next().unwrap_or(name);
    kind.starts_with('{') && kind.ends_with("_env") && kind != "{closure_env"
}

static PATH: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r"(?:(?:\w+|\{\w+#\d+\})::)+(?:\w+|\{\w+#\d+\})").expect("the pattern is valid"));

/// From the last scope that has a name of its own.
fn end_of_path(path: &str) -> String {
    let scopes: Vec<_> = path.split("::").collect();
    let named = scopes.iter().rposition(|scope| !scope.starts_with('{')).unwrap_or(0);
    scopes[named..].iter().filter_map(|scope| readable_scope(scope)).collect::<Vec<_>>().join("::")
}

fn names_future(path: &str) -> bool {
    path.rsplit("::").next().is_some_and(|last| last.starts_with("{async_"))
}

fn start_of(ty: &str) -> &str {
    &ty[..ty.floor_char_boundary(LONGEST_TYPE)]
}

/// The first future in the name of a type: the text before it, and the function that it is the future of.
pub(crate) fn first_future(ty: &str) -> Option<(&str, String)> {
    if !ty.contains("{async_") {
        return None;
    }
    let path = PATH.find_iter(start_of(ty)).find(|path| names_future(path.as_str()))?;
    Some((&ty[..path.start()], end_of_path(path.as_str())))
}

/// A type without its modules or namespaces. `a::send::{async_fn_env#0}` is `future of send`.
pub(crate) fn readable_type(ty: &str) -> String {
    let shorten = |found: &Captures| {
        let name = end_of_path(&found[0]);
        if names_future(&found[0]) { format!("future of {name}") } else { name }
    };
    let start = start_of(ty);
    PATH.replace_all(start, shorten).replace(", Global>", ">") + if start == ty { "" } else { "…" }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_future_is_named_after_its_function() {
        for (ty, readable) in [
            ("app::send::{async_fn_env#0}", "future of send"),
            ("tokio::time::Timeout<app::{impl#1}::run::{async_fn_env#0}<u8>>", "Timeout<future of run<u8>>"),
            ("app::main::{async_fn#0}::{async_block_env#1}", "future of main::{async block 2}"),
            ("alloc::vec::Vec<u8, alloc::alloc::Global>", "Vec<u8>"),
            ("char[16]", "char[16]"),
        ] {
            assert_eq!(readable_type(ty), readable);
        }
    }
}
