//! A report of everything, and listings of as many of the worst functions as a page holds.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use crate::engine::query::{self, Listings, Needs, Query, Views};
use crate::engine::subject::Subject;
use crate::error::Error;
use crate::input::sources::Sources;
use crate::report::{Report, Room};
use crate::view::Listing;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct PageQuery {
    /// In instructions, for each module.
    pub room: Room,
}

impl Query for PageQuery {
    type Part = Views<Listing>;
    /// By module position and symbol.
    type Answer = HashMap<(usize, String), Listing>;

    fn needs(&self) -> Needs {
        Needs { listings: Listings::Worst(self.room), code: true, takes_figures_alone: true, ..Needs::FIGURES }
    }

    fn answer(&self, subject: &mut Subject) -> Result<(Report, Self::Part), Error> {
        let sources = Sources::default();
        subject.views(|analysis| Listing::new(analysis, &sources))
    }

    fn merge(&self, _: &Report, parts: Vec<(usize, Self::Part)>) -> Self::Answer {
        query::in_order(parts).collect()
    }
}
