//! The source and the assembly of the worst functions, or of those named.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use crate::engine::query::{self, Measuring, Query, Reading, Views};
use crate::engine::subject::Subject;
use crate::error::Error;
use crate::input::sources::Sources;
use crate::llvm::Extent;
use crate::plan::Detail;
use crate::report::{Ranking, Report, Room};
use crate::view::Code;

/// In instructions: all of a small file, and of a project its worst function.
const ROOM: Room = Room(300);

#[derive(Serialize, Deserialize)]
pub(crate) struct CodeQuery {
    pub only_worst: bool,
    pub has_assembly: bool,
}

impl Query for CodeQuery {
    type Part = Views<Code>;
    type Answer = Vec<Code>;

    const MEASURING: Measuring = Measuring::Always;

    fn reading(&self) -> Reading {
        if self.only_worst { Reading::Worst(ROOM) } else { Reading::Listings(Detail::Figures) }
    }

    fn answer(&self, subject: &mut Subject) -> Result<(Report, Self::Part), Error> {
        let sources = Sources::default();
        let extent = if self.has_assembly { Extent::Code } else { Extent::Traces };
        subject.views(extent, |analysis| Code::new(analysis, &sources))
    }

    fn merge(&self, report: &Report, parts: Vec<(usize, Self::Part)>) -> Self::Answer {
        if !self.only_worst {
            return query::distinct(report, parts);
        }
        let mut views: HashMap<_, _> = query::in_order(parts).collect();
        let mut shown = Vec::new();
        let mut instructions = 0;
        for (module, function) in Ranking::of_all(report).rows {
            instructions += function.instructions as usize;
            if instructions > ROOM.0 && !shown.is_empty() {
                break;
            }
            shown.extend(views.remove(&(report.position_of(module), function.name.clone())));
        }
        shown
    }
}
