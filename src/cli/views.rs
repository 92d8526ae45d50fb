//! The commands that look inside functions: `show`, `explain`, `graph` and `facts`.

use std::path::PathBuf;
use std::slice;

use serde::Serialize;

use super::args::{Format, GraphArgs, GraphKind, OneInput, ShowArgs};
use super::session::{Session, Units};
use super::{Outcome, Stopped, notes, output, page};
use crate::error::Error;
use crate::ir::{Function, Module};
use crate::liveness::Liveness;
use crate::options::{Detail, Filter, Options};
use crate::render::graph::{Graph, Shape};
use crate::render::ranking::{Ranking, Sort};
use crate::render::text::count;
use crate::render::{self, annotated_ir, dot, json, trace};
use crate::report::{FORMAT_VERSION, Settings};
use crate::target::Target;
use crate::view::{Annotation, Explanation, Sources};

const EDGES_PER_NODE: usize = 5;

struct Loaded {
    modules: Vec<(Module, Target)>,
    errors: Vec<Error>,
}

impl Loaded {
    /// Prints the notes and errors. `about_pressure` is whether the command shows any.
    fn new(session: &Session, units: &Units, options: &Options, about_pressure: bool) -> Result<Self, Stopped> {
        let (modules, errors) = session.lower(units.iter().map(Result::as_ref), options);
        notes::on_modules(&modules, &Settings::of(options), about_pressure);
        notes::errors(&errors);
        let loaded = Self { modules, errors };
        let may_be_empty = options.detail == Detail::ModuleText && options.filter.selects_all();
        if loaded.errors.is_empty() && loaded.functions().next().is_none() && !may_be_empty {
            return Err(Stopped(session.nothing_found()));
        }
        Ok(loaded)
    }

    fn functions(&self) -> impl Iterator<Item = (&Module, &Function, &Target)> {
        self.modules
            .iter()
            .flat_map(|(module, target)| module.functions.iter().map(move |function| (module, function, target)))
    }

    /// Where nothing loaded, an earlier output file is worth more than an empty one.
    fn finish(&self, session: &Session, text: &str) -> Result<Outcome, Stopped> {
        if !self.modules.is_empty() {
            session.output.write(text)?;
        }
        Ok(Outcome::unless_any(&self.errors))
    }

    fn finish_as_json(&self, session: &Session, functions: &[impl Serialize]) -> Result<Outcome, Stopped> {
        #[derive(Serialize)]
        struct Document<'a, T> {
            format_version: u32,
            functions: &'a [T],
            errors: &'a [Error],
        }
        session.output.write(&json::pretty(&Document {
            format_version: FORMAT_VERSION,
            functions,
            errors: &self.errors,
        }))?;
        Ok(Outcome::unless_any(&self.errors))
    }
}

pub(super) fn show(args: &ShowArgs, mut session: Session) -> Result<Outcome, Stopped> {
    let format = session.format("show", &[Format::Text, Format::Ll, Format::Html])?;
    if args.trace && (format != Format::Text || !session.options.solver.has_steps()) {
        return Err(Stopped("--trace goes with text output, and with --solver round-robin or worklist".into()));
    }
    let units = session.discover(slice::from_ref(&args.source.input))?;
    if format == Format::Html {
        return page::run(&units, &session);
    }
    let options = session.options_with(if format == Format::Ll { Detail::ModuleText } else { Detail::Listing });
    let loaded = Loaded::new(&session, &units, &options, true)?;
    let views = loaded.functions().map(|(_, function, target)| Annotation::new(function, target, &options));
    let screen = session.output.screen;
    let text = match (format, &loaded.modules[..]) {
        (Format::Ll, [(module, _)]) => annotated_ir::module(module, &views.collect::<Vec<_>>()),
        (Format::Ll, [_, _, ..]) => {
            return Err(Stopped(format!("--format ll writes one module, but the input has {}", loaded.modules.len())));
        }
        _ => {
            let steps = |view: &Annotation| {
                if args.trace { trace::steps(&view.liveness, options.solver, screen) } else { String::new() }
            };
            views.map(|view| steps(&view) + &render::show::function(&view, screen)).collect::<Vec<_>>().join("\n")
        }
    };
    loaded.finish(&session, &text)
}

pub(super) fn explain(args: &OneInput, mut session: Session) -> Result<Outcome, Stopped> {
    let format = session.format("explain", &[Format::Text, Format::Json])?;
    let mut units = session.discover(slice::from_ref(&args.input))?;
    let mut options = session.options_with(Detail::Listing);
    if options.filter.selects_all() {
        narrow_to_worst(&session, &mut units, &mut options);
    }
    let loaded = Loaded::new(&session, &units, &options, true)?;
    let explanations: Vec<_> = loaded
        .functions()
        .map(|(module, function, target)| Explanation::new(module, function, target, &options))
        .collect();
    if format == Format::Json {
        return loaded.finish_as_json(&session, &explanations);
    }
    let mut sources = Sources::default();
    let texts: Vec<_> = explanations
        .iter()
        .map(|explanation| render::explain::text(explanation, &mut sources, session.output.screen))
        .collect();
    loaded.finish(&session, &texts.join("\n"))
}

/// Ranks everything cheaply, so that only one function's text has to be loaded. Errors are kept.
fn narrow_to_worst(session: &Session, units: &mut Units, options: &mut Options) {
    let (report, origins) = session.report(units, Detail::Figures);
    let ranking = Ranking::new(&report, Sort::default_for(options.mode), |_| true, Some(1));
    let worst = ranking.rows.first().and_then(|&(module, function)| {
        let unit = origins[report.modules.iter().position(|candidate| std::ptr::eq(candidate, module))?]?;
        Some((unit.clone(), Filter::exactly(&function.name)))
    });
    if let Some((unit, filter)) = worst {
        options.filter = filter;
        *units = report.errors.into_iter().map(Err).chain([Ok(unit)]).collect();
    }
}

pub(super) fn graph(args: &GraphArgs, mut session: Session) -> Result<Outcome, Stopped> {
    let format = session.format("graph", &[Format::Dot, Format::Json, Format::Text])?;
    let units = session.discover(slice::from_ref(&args.source.input))?;
    let loaded = Loaded::new(&session, &units, &session.options, false)?;
    let (mut graphs, mut nodes, mut edges) = (Vec::new(), 0, 0);
    for (module, function, _) in loaded.functions() {
        let liveness = Liveness::with_solver(function, session.options.mode, session.options.solver);
        let shape =
            if args.kind == GraphKind::Cfg { Shape::control_flow(&liveness) } else { Shape::interference(&liveness) };
        let graph = Graph::new(module, function, &liveness, shape);
        (nodes, edges) = (nodes + graph.size().0, edges + graph.size().1);
        if format == Format::Dot && (nodes > args.max_nodes || edges > args.max_nodes.saturating_mul(EDGES_PER_NODE)) {
            return Err(Stopped(format!(
                "the graph is too large to draw: {} and {} by the end of {}. Narrow it with -f NAME, --variables or \
                 --kind cfg; take --format json or text; or raise --max-nodes.",
                count(nodes, "node"),
                count(edges, "edge"),
                graph.display_name
            )));
        }
        graphs.push(graph);
    }
    match format {
        Format::Json => loaded.finish_as_json(&session, &graphs),
        Format::Dot => loaded.finish(&session, &dot::graphs(&graphs)),
        _ => loaded.finish(
            &session,
            &graphs.iter().map(|graph| graph.text(session.output.screen)).collect::<Vec<_>>().join("\n"),
        ),
    }
}

pub(super) fn facts(args: &OneInput, mut session: Session) -> Result<Outcome, Stopped> {
    session.format("facts", &[Format::Text])?;
    let folder = session
        .output
        .path
        .clone()
        .ok_or_else(|| Stopped("facts are several files; name a directory for them with -o DIR".into()))?;
    let units = session.discover(slice::from_ref(&args.input))?;
    let loaded = Loaded::new(&session, &units, &session.options_with(Detail::Listing), false)?;
    if !loaded.modules.is_empty() {
        let files = render::facts::files(loaded.functions().map(|(_, function, _)| function), session.options.mode);
        let paths: Vec<PathBuf> = files.iter().map(|(name, _)| folder.join(name)).collect();
        paths.iter().try_for_each(|path| output::refuse_to_replace(path, &session.inputs))?;
        std::fs::create_dir_all(&folder)
            .map_err(|error| Stopped(format!("cannot make the directory {}: {error}", folder.display())))?;
        output::write_files(
            &paths.iter().zip(&files).map(|(path, (_, text))| (path.as_path(), text.as_str())).collect::<Vec<_>>(),
        )?;
    }
    Ok(Outcome::unless_any(&loaded.errors))
}
