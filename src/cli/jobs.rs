//! What each command has a worker do with one input. All that can be slow or large happens here,
//! under the worker's limits.

use std::collections::HashSet;

use serde::{Deserialize, Serialize};

use super::args::GraphKind;
use super::page::Room;
use crate::error::Error;
use crate::input::Unit;
use crate::ir::{Function, Module};
use crate::llvm::{self, Loaded, Opened, Tracing};
use crate::options::Options;
use crate::render::text::Screen;
use crate::render::{self, annotated_ir, html, json};
use crate::report::{Analysis, Ranking, Report, Settings};
use crate::target::Target;
use crate::view::{self, Annotation, Explanation, Facts, Graph, Shape, Sources};
use crate::{symbol, worker};

#[derive(Clone, Serialize, Deserialize)]
pub(super) enum Job {
    Report,
    Show {
        trace: bool,
        screen: Screen,
    },
    AnnotatedIr,
    /// As text for the screen, or with none as JSON.
    Explain {
        only_worst: bool,
        screen: Option<Screen>,
    },
    /// The details of the worst functions.
    Page,
    Graph {
        kind: GraphKind,
    },
    Facts,
}

#[derive(Serialize, Deserialize)]
pub(super) enum View {
    Text(String),
    Graph(Graph),
    Facts(Facts),
}

#[derive(Serialize, Deserialize)]
pub(super) struct Answer {
    pub report: Report,
    /// The input was itself a report.
    pub is_saved: bool,
    /// For each module, the views with the symbols of their functions.
    pub views: Vec<Vec<(String, View)>>,
}

type ModuleAnswer = (Report, Vec<(String, View)>);

impl worker::Job for Job {
    type Answer = Answer;

    fn run(&self, unit: &Unit, options: &Options) -> Result<Answer, Error> {
        let bytes = tracing::info_span!("read").in_scope(|| unit.read())?;
        let loaded = llvm::open(&unit.name, bytes, options, |mut opened| {
            let answer = self.run_on(&mut opened, options);
            options.release(opened.close(options));
            answer
        })?;
        if let (Self::Report | Self::Page, Loaded::SavedReport(json)) = (self, &loaded) {
            let mut report = Report::from_json(&unit.name, json)?;
            report.narrow(&unit.name, options)?;
            return Ok(Answer { report, is_saved: true, views: Vec::new() });
        }
        let mut answer = Answer { report: Report::empty(Settings::of(options)), is_saved: false, views: Vec::new() };
        for (report, views) in loaded.into_modules(&unit.name)? {
            answer.report.merge(&unit.name, report);
            answer.views.push(views);
        }
        Ok(answer)
    }
}

impl Job {
    fn run_on(&self, opened: &mut Opened, options: &Options) -> Result<ModuleAnswer, Error> {
        // Before any time is spent on measuring.
        Target::checked(&opened.module, options)?;
        let sources = Sources::default();
        match *self {
            Self::Report => Ok((report(opened, options)?, Vec::new())),
            Self::Show { trace, screen } => {
                of_all(opened, options, |analysis| View::Text(show(analysis, trace, screen, options)))
            }
            Self::AnnotatedIr => annotated_module(opened, options),
            Self::Explain { only_worst, screen } => {
                let explain = |analysis: &Analysis| {
                    let explanation = Explanation::new(analysis);
                    View::Text(match screen {
                        Some(screen) => render::explain::text(&explanation, &sources, screen),
                        None => json::pretty(&explanation),
                    })
                };
                if only_worst {
                    of_worst(opened, options, Room::for_one(), explain)
                } else {
                    of_all(opened, options, explain)
                }
            }
            Self::Page => of_worst(opened, options, Room::for_instructions(), |analysis| {
                View::Text(html::detail(&Annotation::new(analysis), &sources))
            }),
            Self::Graph { kind } => with_names(&opened.module, options, |analysis| {
                let shape = match kind {
                    GraphKind::Cfg => Shape::control_flow(&analysis.liveness),
                    GraphKind::Interference => Shape::interference(&analysis.liveness),
                };
                View::Graph(Graph::new(analysis, shape))
            }),
            Self::Facts => of_all(opened, options, |analysis| View::Facts(Facts::new(&analysis.liveness))),
        }
    }
}

fn report(opened: &mut Opened, options: &Options) -> Result<Report, Error> {
    opened.measure(|_| true, Tracing::Off, options);
    Ok(Report::with_views(&opened.module, options, |_| ())?.0)
}

fn with_names(
    module: &Module,
    options: &Options,
    view: impl Fn(&Analysis) -> View + Sync,
) -> Result<ModuleAnswer, Error> {
    Report::with_views(module, options, |analysis| (analysis.function.name.clone(), view(analysis)))
}

fn of_all(
    opened: &mut Opened,
    options: &Options,
    view: impl Fn(&Analysis) -> View + Sync,
) -> Result<ModuleAnswer, Error> {
    opened.measure(|_| true, Tracing::On, options);
    opened.add_listings(|_| true, options);
    with_names(&opened.module, options, view)
}

/// Reports on every function, and looks into as many of the worst as there is room for.
fn of_worst(
    opened: &mut Opened,
    options: &Options,
    mut room: Room,
    view: impl Fn(&Analysis) -> View + Sync,
) -> Result<ModuleAnswer, Error> {
    let report = report(opened, options)?;
    let ranking = Ranking::of_all(&report);
    let fitting = ranking.functions().filter(|function| room.take(function.instructions as usize));
    let chosen: HashSet<_> = fitting.map(|function| function.name.as_str()).collect();
    let is_chosen = |function: &Function| chosen.contains(function.name());
    let has_spills =
        |function: &Function| function.compiled.measurement().is_some_and(|found| !found.accesses.is_empty());
    opened.measure(|function| is_chosen(function) && has_spills(function), Tracing::On, options);
    opened.add_listings(is_chosen, options);
    options.release(opened.module.functions.extract_if(.., |function| !is_chosen(function)).collect::<Vec<_>>());
    let (_, views) = with_names(&opened.module, options, view)?;
    Ok((report, views))
}

fn show(analysis: &Analysis, trace: bool, screen: Screen, options: &Options) -> String {
    let listing = render::show::function(&Annotation::new(analysis), screen);
    if !trace {
        return listing;
    }
    let steps = view::trace(&analysis.liveness, options.solver);
    render::trace::steps(&symbol::demangle(&analysis.function.name), &steps, screen) + &listing
}

/// One view, of the whole module.
fn annotated_module(opened: &mut Opened, options: &Options) -> Result<ModuleAnswer, Error> {
    opened.measure(|_| true, Tracing::On, options);
    let (report, comments) =
        Report::with_views(&opened.module, options, |analysis| annotated_ir::comments(&Annotation::new(analysis)))?;
    Ok((report, vec![(String::new(), View::Text(annotated_ir::module(&opened.module, comments)))]))
}
