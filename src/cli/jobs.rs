//! What each command has a worker do with one input. All that can be slow or large happens here,
//! under the worker's limits.

use std::collections::HashSet;

use serde::{Deserialize, Serialize};

use super::args::GraphKind;
use super::page::Room;
use crate::blame::{self, Blame};
use crate::error::Error;
use crate::input::sources::{self, Sources};
use crate::input::{Unit, advice, cached};
use crate::ir::{Function, Module};
use crate::liveness::{Mode, Variables};
use crate::llvm::{self, Consumer, Loaded, Opened, Replay, Tracing};
use crate::options::{OptLevel, Options};
use crate::render::text::Screen;
use crate::render::{self, annotated_ir, html, json};
use crate::report::{Analysis, EarlyReports, Ranking, Report, Settings, Wanted};
use crate::target::Target;
use crate::view::{self, Annotation, Explanation, Facts, Graph, Shape};
use crate::worker;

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
        in_full: bool,
        screen: Option<Screen>,
    },
    /// The details of the worst functions.
    Page,
    Graph {
        kind: GraphKind,
        /// For a drawing.
        most_nodes: Option<usize>,
    },
    Facts,
    /// The report after the pipeline that `Blame` would watch.
    Optimized {
        pipeline: Option<String>,
    },
    /// With no pipeline, the build's own.
    Blame {
        pipeline: Option<String>,
    },
}

#[derive(Serialize, Deserialize)]
pub(super) enum View {
    Text(String),
    Graph(Graph),
    /// In place of a module's graphs: at least how many nodes they have by the end of the named function.
    TooLarge(usize),
    Facts(Facts),
    Blame(Box<Blame>),
}

#[derive(Serialize, Deserialize)]
pub(super) struct Answer {
    pub report: Report,
    /// The input was itself a report.
    pub is_saved: bool,
    /// For each module, the views with the symbols of their functions.
    pub views: Vec<Vec<(String, View)>>,
    /// About this machine's files, and so no part of the report.
    pub warnings: Vec<String>,
}

type ModuleAnswer = (Report, Vec<(String, View)>);

impl worker::Job for Job {
    type Answer = Answer;

    fn run(&self, unit: &Unit, asked: &Options) -> Result<Answer, Error> {
        let options = &options_for(unit, asked);
        let wanted = self.looks_into();
        let early = EarlyReports::new(wanted.unwrap_or(Wanted::Any), options);
        // The code generator runs before a function's report is made.
        let consumer = (wanted.is_some() && !options.measure).then_some(&early as &dyn Consumer);
        let loaded = llvm::open(&unit.name, self.read(unit)?, options, consumer, |mut opened| {
            let mut warnings = Vec::new();
            match &unit.build {
                Some(build) => {
                    (opened.module.compiled_by, opened.module.awaits_lto) =
                        (Some(build.compiler.clone()), build.awaits_lto)
                }
                None => warnings.extend(sources::changed_since(&opened.module).map(|source| {
                    format!(
                        "{}: {source} has changed since this IR was made; compile it again, or give irlive the source",
                        unit.name
                    )
                })),
            }
            let answer = self.run_on(&mut opened, unit, &early, options);
            options.release(opened.close(options));
            Ok((answer?, warnings))
        })?;
        if let (Self::Report | Self::Page, Loaded::SavedReport(json)) = (self, &loaded) {
            let mut report = Report::from_json(&unit.name, json)?;
            report.narrow(&unit.name, options)?;
            return Ok(Answer { report, is_saved: true, views: Vec::new(), warnings: Vec::new() });
        }
        let report = Report::empty(Settings::of(asked));
        let mut answer = Answer { report, is_saved: false, views: Vec::new(), warnings: Vec::new() };
        for ((report, views), warnings) in loaded.into_modules(&unit.name)? {
            answer.report.modules.extend(report.modules);
            answer.report.errors.extend(report.errors);
            answer.views.push(views);
            answer.warnings.extend(warnings);
        }
        Ok(answer)
    }
}

/// A compiled unit brings its own level, and its compiler has applied the target and the CPU.
fn options_for(unit: &Unit, asked: &Options) -> Options {
    let Some(build) = &unit.build else { return asked.clone() };
    Options {
        target: None,
        cpu: None,
        opt_level: asked.opt_level.or(Some(OptLevel::of_number(build.numeric_level()))),
        origins: build.origins.clone(),
        cache: unit.cache_file("measured").map(Into::into),
        ..asked.clone()
    }
}

/// A compiled unit that awaits link-time optimisation gets it here, on its own.
fn final_ir(unit: &Unit) -> Result<Vec<u8>, Error> {
    let bytes = tracing::info_span!("read").in_scope(|| unit.read())?;
    let pipeline = unit.build.as_ref().and_then(|build| Some(build.awaits_lto?.pipeline(build.numeric_level())));
    let Some((pipeline, file)) = pipeline.zip(unit.cache_file("linked")) else { return Ok(bytes) };
    let key = cached::key(&[&bytes, pipeline.as_bytes()]);
    if let Some(finished) = cached::read(&file, &key) {
        return Ok(finished);
    }
    llvm::finish_pipeline(&unit.name, bytes, &pipeline).inspect(|finished| cached::write(&file, &key, finished))
}

impl Job {
    fn read(&self, unit: &Unit) -> Result<Vec<u8>, Error> {
        if matches!(self, Self::Optimized { .. } | Self::Blame { .. }) { unit.read() } else { final_ir(unit) }
    }

    /// For a job that starts with a report of every function, which of them it goes on with.
    fn looks_into(&self) -> Option<Wanted> {
        match self {
            Self::Report => Some(Wanted::None),
            Self::Explain { only_worst: true, .. } => Some(Wanted::Worst),
            Self::Page => Some(Wanted::Any),
            _ => None,
        }
    }

    fn run_on(
        &self,
        opened: &mut Opened,
        unit: &Unit,
        early: &EarlyReports,
        options: &Options,
    ) -> Result<ModuleAnswer, Error> {
        // Before any time is spent on measuring.
        Target::checked(&opened.module, options)?;
        let sources = Sources::default();
        match *self {
            Self::Report => Ok((report(opened, early, options)?, Vec::new())),
            Self::Show { trace, screen } => {
                of_all(opened, options, |analysis| View::Text(show(analysis, trace, screen, options)))
            }
            Self::AnnotatedIr => annotated_module(opened, options),
            Self::Explain { only_worst, in_full, screen } => {
                let explain = |analysis: &Analysis| {
                    let explanation = Explanation::new(analysis);
                    View::Text(match screen {
                        Some(screen) => render::explain::text(&explanation, &sources, screen, in_full),
                        None => json::pretty(&explanation),
                    })
                };
                if only_worst {
                    of_worst(opened, early, options, Room::for_one(), explain)
                } else {
                    of_all(opened, options, explain)
                }
            }
            Self::Page => of_worst(opened, early, options, Room::for_instructions(), |analysis| {
                View::Text(html::detail(&Annotation::new(analysis), &sources))
            }),
            Self::Graph { kind, most_nodes: Some(most) }
                if let Some((symbol, nodes)) = past_node_limit(&opened.module, kind, most, options) =>
            {
                Ok((report(opened, early, options)?, vec![(symbol, View::TooLarge(nodes))]))
            }
            Self::Graph { kind, .. } => of_all(opened, options, |analysis| {
                let shape = match kind {
                    GraphKind::Cfg => Shape::control_flow(&analysis.liveness),
                    GraphKind::Interference => Shape::interference(analysis),
                };
                View::Graph(Graph::new(analysis, shape))
            }),
            Self::Optimized { ref pipeline } => {
                Ok((optimized(opened, &pipeline_for(opened, unit, pipeline)?, options)?, Vec::new()))
            }
            Self::Blame { ref pipeline } => {
                let blames = blame::blame(opened, &pipeline_for(opened, unit, pipeline)?, options)?;
                let views =
                    blames.into_iter().map(|blame| (blame.name.clone(), View::Blame(Box::new(blame)))).collect();
                Ok((Report::with_views(&opened.module, options, |_| ())?.0, views))
            }
            Self::Facts => with_names(&opened.module, options, |analysis| View::Facts(Facts::new(&analysis.liveness))),
        }
    }
}

fn report(opened: &mut Opened, early: &EarlyReports, options: &Options) -> Result<Report, Error> {
    opened.measure(|_| true, Tracing::Off, options);
    early.finish(&opened.module)
}

/// The user's pipeline, else the one that the unit's compiler would run.
fn pipeline_for(opened: &Opened, unit: &Unit, given: &Option<String>) -> Result<String, Error> {
    match (given, &unit.build) {
        (Some(given), _) => Ok(given.clone()),
        (None, Some(build)) => Ok(build.whole_pipeline()),
        (None, None) if blame::is_optimized(&opened.module) => Err(Error::new(&unit.name, advice::ALREADY_OPTIMIZED)),
        (None, None) => Ok("default<O2>".into()),
    }
}

/// Of the functions that the input has under the same name, so that they can be followed from its start.
fn optimized(opened: &Opened, pipeline: &str, options: &Options) -> Result<Report, Error> {
    let (path, watched) = (&opened.module.path, opened.module.functions.iter().map(Function::name).collect::<Vec<_>>());
    let replay = Replay { pipeline, skipped: &[], watched: &watched, observer: None };
    let bitcode = opened.replay(replay, options).map_err(|message| Error::new(path, message))?;
    let mut modules = llvm::load(path, bitcode, options)?.into_modules(path)?;
    let known: HashSet<_> = watched.into_iter().collect();
    modules.iter_mut().for_each(|module| module.functions.retain(|function| known.contains(function.name())));
    Report::new(&modules, options)
}

/// Counts nodes without building an edge.
fn past_node_limit(module: &Module, kind: GraphKind, most: usize, options: &Options) -> Option<(String, usize)> {
    let mut nodes = 0;
    module.functions.iter().find_map(|function| {
        nodes += match (kind, options.mode) {
            (GraphKind::Cfg, _) => function.blocks().len(),
            (_, Mode::Variables) => Variables::find(function).iter().count(),
            (_, Mode::Values) => function.reachable_instructions().filter_map(|inst| function.result(inst)).count(),
        };
        (nodes > most).then(|| (function.name.clone(), nodes))
    })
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
    opened.keep_with_listings(|_| true, options);
    with_names(&opened.module, options, view)
}

/// Reports on every function, and looks into as many of the worst as there is room for.
fn of_worst(
    opened: &mut Opened,
    early: &EarlyReports,
    options: &Options,
    mut room: Room,
    view: impl Fn(&Analysis) -> View + Sync,
) -> Result<ModuleAnswer, Error> {
    let report = report(opened, early, options)?;
    let ranking = Ranking::of_all(&report);
    let at_hand: HashSet<_> = opened.symbols().collect();
    let fitting = ranking
        .functions()
        .filter(|function| at_hand.contains(function.name.as_str()) && room.take(function.instructions as usize));
    let chosen: HashSet<_> = fitting.map(|function| function.name.as_str()).collect();
    let is_chosen = |function: &Function| chosen.contains(function.name());
    let has_spills =
        |function: &Function| function.compiled.measurement().is_some_and(|found| !found.accesses.is_empty());
    opened.measure(|function| is_chosen(function) && has_spills(function), Tracing::On, options);
    opened.keep_with_listings(|symbol| chosen.contains(symbol), options);
    let (_, views) = with_names(&opened.module, options, view)?;
    Ok((report, views))
}

fn show(analysis: &Analysis, trace: bool, screen: Screen, options: &Options) -> String {
    let listing = render::show::function(&Annotation::new(analysis), screen);
    if !trace {
        return listing;
    }
    let steps = view::trace(&analysis.liveness, options.solver);
    render::trace::steps(&analysis.function.short_name(), &steps, screen) + &listing
}

/// One view, of the whole module.
fn annotated_module(opened: &mut Opened, options: &Options) -> Result<ModuleAnswer, Error> {
    opened.measure(|_| true, Tracing::On, options);
    let (report, comments) =
        Report::with_views(&opened.module, options, |analysis| annotated_ir::comments(&Annotation::new(analysis)))?;
    Ok((report, vec![(String::new(), View::Text(annotated_ir::module(&opened.module, comments)))]))
}
