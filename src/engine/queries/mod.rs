//! One file for each feature. `check` and `diff` judge reports, and so send no query of their own.

pub(crate) mod annotated_ir;
pub(crate) mod blame;
pub(crate) mod check;
pub(crate) mod code;
pub(crate) mod coroutines;
pub(crate) mod diff;
pub(crate) mod explain;
pub(crate) mod facts;
pub(crate) mod graph;
pub(crate) mod line_counts;
pub(crate) mod page;
pub(crate) mod report;
pub(crate) mod show;
pub(crate) mod stack;
pub(crate) mod trials;

use super::job::AnyQuery;
use crate::wire;

/// A query that a worker can decode. Only the list below implements it.
pub(crate) trait Registered {
    const NAME: &'static str;
}

macro_rules! register {
    ($($file:ident::$query:ident),* $(,)?) => {
        $(impl Registered for $file::$query {
            const NAME: &'static str = stringify!($query);
        })*

        pub(super) fn decode(name: &str, bytes: &[u8]) -> Result<Box<dyn AnyQuery>, String> {
            match name {
                $(stringify!($query) => Ok(Box::new(wire::decode::<$file::$query>(bytes)?)),)*
                _ => Err(format!("there is no query {name}")),
            }
        }
    };
}

register! {
    annotated_ir::AnnotatedIrQuery,
    blame::BlameQuery,
    blame::OptimizedQuery,
    trials::ReplayQuery,
    trials::SketchQuery,
    trials::StartQuery,
    code::CodeQuery,
    coroutines::CoroutinesQuery,
    explain::ExplainQuery,
    facts::FactsQuery,
    graph::GraphQuery,
    line_counts::ClaimsQuery,
    line_counts::LineCountsQuery,
    page::PageQuery,
    report::PlacesQuery,
    report::ReportQuery,
    report::UnmeasuredQuery,
    show::ShowQuery,
    stack::StackQuery,
}
