//! The commands that look inside functions: `show`, `explain`, `graph` and `facts`.

use std::collections::HashSet;
use std::path::PathBuf;

use super::args::{ExplainArgs, Format, GraphArgs, Inputs, ShowArgs};
use super::jobs::{Job, View};
use super::session::{Gathered, Session};
use super::{Outcome, Stopped, notes, output, page};
use crate::error::Error;
use crate::options::Detail;
use crate::render::text::count;
use crate::render::{self, dot, json};
use crate::report::{Ranking, Report};
use crate::symbol;

const EDGES_PER_NODE: usize = 5;

/// Prints the notes and errors. `about_pressure` is whether the command shows any.
pub(super) fn announce(session: &Session, report: &Report, about_pressure: bool) -> Result<(), Stopped> {
    notes::on_report(report, about_pressure);
    notes::errors(&report.errors);
    if report.errors.is_empty() && report.functions().next().is_none() {
        return Err(Stopped(session.nothing_found(report)));
    }
    Ok(())
}

/// Where nothing loaded, an earlier output file is worth more than an empty one.
pub(super) fn finish(session: &Session, report: &Report, text: &str) -> Result<Outcome, Stopped> {
    if !report.modules.is_empty() {
        session.output.write(text)?;
    }
    Ok(Outcome::unless_any(&report.errors))
}

pub(super) fn finish_as_json(session: &Session, report: &Report, functions: &[String]) -> Result<Outcome, Stopped> {
    session.output.write(&json::document(functions, &report.errors))?;
    Ok(Outcome::unless_any(&report.errors))
}

/// One for each function, whatever copies it has. A view of a whole module has no symbol.
pub(super) fn distinct(report: &Report, mut views: Vec<(usize, String, View)>) -> impl Iterator<Item = View> {
    let distinct = report.distinct_functions().into_iter();
    let distinct: HashSet<_> =
        distinct.map(|(module, function)| (report.position_of(module), function.name.as_str())).collect();
    views.retain(|(module, symbol, _)| symbol.is_empty() || distinct.contains(&(*module, symbol)));
    views.into_iter().map(|(.., view)| view)
}

fn texts(report: &Report, views: Vec<(usize, String, View)>) -> Vec<String> {
    distinct(report, views).filter_map(|view| if let View::Text(text) = view { Some(text) } else { None }).collect()
}

pub(super) fn show(args: &ShowArgs, mut session: Session) -> Result<Outcome, Stopped> {
    let format = session.format("show", &[Format::Text, Format::Ll, Format::Html])?;
    if args.trace && (format != Format::Text || !session.options.solver.has_steps()) {
        return Err(Stopped("--trace goes with text output, and with --solver round-robin or worklist".into()));
    }
    let units = session.discover(&args.source.inputs)?;
    let Gathered { report, views, .. } = match format {
        Format::Html => return page::run(&units, &session),
        Format::Ll => session.run(&Job::AnnotatedIr, &units, Detail::ModuleText),
        _ => session.run(&Job::Show { trace: args.trace, screen: session.output.screen }, &units, Detail::Figures),
    };
    // A module with no function can still be written back.
    let may_be_empty = format == Format::Ll && session.options.filter.selects_all();
    announce(&session, &report, true).or_else(|stopped| if may_be_empty { Ok(()) } else { Err(stopped) })?;
    if format == Format::Ll && report.modules.len() > 1 {
        return Err(Stopped(format!("--format ll writes one module, but the input has {}", report.modules.len())));
    }
    finish(&session, &report, &texts(&report, views).join("\n"))
}

pub(super) fn explain(args: &ExplainArgs, mut session: Session) -> Result<Outcome, Stopped> {
    let format = session.format("explain", &[Format::Text, Format::Json])?;
    let must_measure = session.options.measure;
    let units = session.discover(&args.source.inputs)?;
    session.measure_by_default();
    let only_worst = session.options.filter.selects_all();
    let job = Job::Explain {
        only_worst,
        in_full: args.all,
        screen: (format == Format::Text).then_some(session.output.screen),
    };
    let Gathered { mut report, mut views, .. } = session.run(&job, &units, Detail::Figures);
    if !must_measure {
        for Error { path, message, .. } in report.errors.extract_if(.., |error| error.is_from_codegen) {
            notes::note(&format!("{path}: {message}; the estimate stands in where there is no measurement"));
        }
    }
    announce(&session, &report, true)?;
    if only_worst {
        // Each module has explained its own worst.
        let explained: HashSet<_> = views.iter().map(|(module, symbol, _)| (*module, symbol.clone())).collect();
        let mut ranked = Ranking::of_all(&report)
            .rows
            .into_iter()
            .map(|(module, function)| (report.position_of(module), function.name.clone()));
        let worst = ranked.find(|key| explained.contains(key));
        views.retain(|(module, ..)| Some(*module) == worst.as_ref().map(|key| key.0));
    }
    match format {
        Format::Json => finish_as_json(&session, &report, &texts(&report, views)),
        _ => finish(&session, &report, &texts(&report, views).join("\n")),
    }
}

pub(super) fn graph(args: &GraphArgs, mut session: Session) -> Result<Outcome, Stopped> {
    let format = session.format("graph", &[Format::Dot, Format::Json, Format::Text])?;
    let units = session.discover(&args.source.inputs)?;
    session.options.measure = false;
    let job = Job::Graph { kind: args.kind, most_nodes: (format == Format::Dot).then_some(args.max_nodes) };
    let Gathered { report, views, .. } = session.run(&job, &units, Detail::Figures);
    announce(&session, &report, false)?;
    let too_large = |size: String, symbol: &str| {
        let remedy =
            "Narrow it with -f NAME, --variables or --kind cfg; take --format json or text; or raise --max-nodes.";
        Stopped(format!("the graph is too large to draw: {size} by the end of {}. {remedy}", symbol::demangle(symbol)))
    };
    let (mut graphs, mut nodes, mut edges) = (Vec::new(), 0, 0);
    for (_, symbol, view) in views {
        let graph = match view {
            View::Graph(graph) => graph,
            View::TooLarge(more) => {
                return Err(too_large(format!("at least {}", count(nodes + more, "node")), &symbol));
            }
            _ => continue,
        };
        (nodes, edges) = (nodes + graph.size().0, edges + graph.size().1);
        if format == Format::Dot && (nodes > args.max_nodes || edges > args.max_nodes.saturating_mul(EDGES_PER_NODE)) {
            return Err(too_large(format!("{} and {}", count(nodes, "node"), count(edges, "edge")), &symbol));
        }
        graphs.push(graph);
    }
    match format {
        Format::Json => finish_as_json(&session, &report, &graphs.iter().map(json::pretty).collect::<Vec<_>>()),
        Format::Dot => finish(&session, &report, &dot::graphs(&graphs)),
        _ => {
            let texts: Vec<_> = graphs.iter().map(|graph| render::graph::text(graph, session.output.screen)).collect();
            finish(&session, &report, &texts.join("\n"))
        }
    }
}

pub(super) fn facts(args: &Inputs, mut session: Session) -> Result<Outcome, Stopped> {
    session.format("facts", &[Format::Text])?;
    let folder = session
        .output
        .path
        .clone()
        .ok_or_else(|| Stopped("facts are several files; name a directory for them with -o DIR".into()))?;
    let units = session.discover(&args.inputs)?;
    session.options.measure = false;
    let Gathered { report, views, .. } = session.run(&Job::Facts, &units, Detail::Figures);
    announce(&session, &report, false)?;
    if !report.modules.is_empty() {
        let facts =
            views.into_iter().filter_map(|(.., view)| if let View::Facts(facts) = view { Some(facts) } else { None });
        let files = render::facts::files(&facts.collect::<Vec<_>>());
        let paths: Vec<PathBuf> = files.iter().map(|(name, _)| folder.join(name)).collect();
        paths.iter().try_for_each(|path| output::refuse_to_replace(path, &session.inputs))?;
        std::fs::create_dir_all(&folder)
            .map_err(|error| Stopped(format!("cannot make the directory {}: {error}", folder.display())))?;
        output::write_files(
            &paths.iter().zip(&files).map(|(path, (_, text))| (path.as_path(), text.as_str())).collect::<Vec<_>>(),
        )?;
    }
    Ok(Outcome::unless_any(&report.errors))
}
