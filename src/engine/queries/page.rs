//! A report of everything, and listings of as many of the worst functions as a page holds.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use crate::engine::query::{self, Query, Reading, Views};
use crate::engine::subject::Subject;
use crate::error::Error;
use crate::input::sources::Sources;
use crate::llvm::Extent;
use crate::report::{Report, Room};
use crate::view::Listing;

#[derive(Serialize, Deserialize)]
pub(crate) struct PageQuery {
    /// In instructions, for each module.
    pub room: Room,
}

impl Query for PageQuery {
    type Part = Views<Listing>;
    /// By module position and symbol.
    type Answer = HashMap<(usize, String), Listing>;

    const TAKES_FIGURES_ALONE: bool = true;

    fn reading(&self) -> Reading {
        Reading::Worst(self.room)
    }

    fn answer(&self, subject: &mut Subject) -> Result<(Report, Self::Part), Error> {
        let sources = Sources::default();
        subject.views(Extent::Code, |analysis| Listing::new(analysis, &sources))
    }

    fn merge(&self, _: &Report, parts: Vec<(usize, Self::Part)>) -> Self::Answer {
        query::in_order(parts).collect()
    }
}
