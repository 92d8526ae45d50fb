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

use super::job::Asking;
use crate::worker;

/// A query that a worker can be started for. Only the list below implements it.
pub(crate) trait Registered {
    const NAME: &'static str;
}

macro_rules! register {
    ($($file:ident::$query:ident),* $(,)?) => {
        $(impl Registered for $file::$query {
            const NAME: &'static str = stringify!($query);
        })*

        /// Makes this process a worker for the query of that name. It returns only if there is none.
        pub(crate) fn serve(name: &str) {
            match name {
                $(stringify!($query) => worker::serve::<Asking<$file::$query>>(),)*
                _ => {}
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
    report::ReportQuery,
    show::ShowQuery,
    stack::StackQuery,
}
