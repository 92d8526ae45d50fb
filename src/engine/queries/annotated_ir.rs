//! Each module's whole text, and what to write beside its functions.

use serde::{Deserialize, Serialize};

use crate::engine::query::{Query, Reading};
use crate::engine::subject::Subject;
use crate::error::Error;
use crate::llvm::Extent;
use crate::plan::Detail;
use crate::report::Report;
use crate::view::AnnotatedFunction;

#[derive(Serialize, Deserialize)]
pub(crate) struct AnnotatedIrQuery;

#[derive(Serialize, Deserialize)]
pub(crate) struct AnnotatedModule {
    pub text: String,
    pub functions: Vec<AnnotatedFunction>,
}

impl Query for AnnotatedIrQuery {
    type Part = AnnotatedModule;
    type Answer = Vec<AnnotatedModule>;

    fn reading(&self) -> Reading {
        Reading::Listings(Detail::ModuleText)
    }

    fn answer(&self, subject: &mut Subject) -> Result<(Report, Self::Part), Error> {
        let (report, views) = subject.views(Extent::Traces, |analysis| AnnotatedFunction::new(analysis, 0))?;
        let text = subject.opened.module.text.take().unwrap_or_default();
        Ok((report, AnnotatedModule { text, functions: views.into_iter().map(|(_, view)| view).collect() }))
    }

    fn merge(&self, _: &Report, parts: Vec<(usize, Self::Part)>) -> Self::Answer {
        parts.into_iter().map(|(_, module)| module).collect()
    }
}
