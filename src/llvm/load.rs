//! From one unit's bytes to lowered modules.

use std::sync::Arc;

use inkwell::module::Module as LlvmModule;

use super::codegen::Extent;
use super::machine::MachineSpec;
use super::opened::{Image, Opened, Shard};
use super::pipeline::Pipeline;
use super::reader::{self, BUFFER_NAME, Parsed};
use super::stream::{Consumer, Stream};
use super::{bridge, coroutines, lower, major_version, raw, split, verify};
use crate::error::Error;
use crate::input::outline::{self, Outline};
use crate::input::{advice, bitcode, offload, text};
use crate::ir::{Frontend, InputText, Lto, Module};
use crate::options::Options;
use crate::plan::{Detail, Plan};

pub(crate) enum Loaded<T> {
    Modules(Vec<T>),
    /// JSON, which no IR starts like.
    SavedReport(Vec<u8>),
}

impl<T> Loaded<T> {
    pub fn into_modules(self, path: &str) -> Result<Vec<T>, Error> {
        match self {
            Self::Modules(modules) => Ok(modules),
            Self::SavedReport(_) => {
                Err(Error::new(path, "this is JSON, not IR; a saved report serves only report, check and diff"))
            }
        }
    }
}

/// Opens each module in turn, and keeps what `visit` makes of it. The functions of a module that
/// is split go to the consumer, if there is one, and the others stay in their module.
pub(crate) fn open<T>(
    path: &str,
    bytes: Vec<u8>,
    plan: &Plan,
    consumer: Option<&dyn Consumer>,
    visit: impl Fn(Opened) -> Result<T, Error>,
) -> Result<Loaded<T>, Error> {
    let refuse = |message| Error::new(path, message);
    // A compiler that was asked for several GPUs writes a bundle.
    let images = match offload::is_bundle(&bytes) {
        true => offload::images(&bytes).map_err(refuse)?.into_iter().map(|(_, range)| &bytes[range]).collect(),
        false => Vec::from_iter(bitcode::is_bitcode(&bytes).then_some(&bytes[..])),
    };
    if !images.is_empty() {
        let modules = images.into_iter().map(bitcode::modules).collect::<Result<Vec<_>, _>>().map_err(refuse)?;
        let visited = modules.iter().flatten().map(|module| visit(open_bitcode(path, module, consumer, plan)?));
        return visited.collect::<Result<_, _>>().map(Loaded::Modules);
    }
    let mut text = text::decode(bytes).map_err(refuse)?;
    match text::first_visible(&text) {
        None => Err(refuse(advice::empty())),
        Some(b'{') => Ok(Loaded::SavedReport(text)),
        Some(_) => {
            text.push(0);
            Ok(Loaded::Modules(vec![visit(open_text(path, &Arc::new(text), consumer, plan)?)?]))
        }
    }
}

/// With every function measured, if the options say so.
pub(crate) fn load(path: &str, bytes: Vec<u8>, plan: &Plan) -> Result<Loaded<Module>, Error> {
    open(path, bytes, plan, None, |opened| Ok(measure_and_close(opened, plan)))
}

/// Runs what is left of a module's pipeline, and returns it as bitcode.
pub(crate) fn finish_pipeline(path: &str, bytes: Vec<u8>, pipeline: &str) -> Result<Vec<u8>, Error> {
    let options = Options { passes: Some(pipeline.to_owned()), ..Options::default() };
    let plan = Plan { options, detail: Detail::Figures, ..Plan::default() };
    let finished = open(path, bytes, &plan, None, |opened| Ok(opened.to_bitcode()))?.into_modules(path)?;
    Ok(finished.concat())
}

fn measure_and_close(mut opened: Opened, plan: &Plan) -> Module {
    opened.measure(&|_| true, Extent::Places, plan);
    opened.close(plan)
}

/// Coroutines are read, and lowered for the code generator, in a module that is whole.
fn can_be_split(ir: &[u8], plan: &Plan) -> bool {
    plan.detail > Detail::Coroutines && !(plan.options.measure && coroutines::may_be_unsplit(ir))
}

fn open_bitcode<'a>(
    path: &str,
    bytes: &'a [u8],
    consumer: Option<&dyn Consumer>,
    plan: &Plan,
) -> Result<Opened<'a>, Error> {
    let image = Image::Bitcode(bytes.into());
    let producer = bitcode::producer(bytes);
    let stream = consumer.map(|consumer| Stream::new(consumer, path, None, plan));
    let mut opened =
        match can_be_split(bytes, plan).then(|| split::load_bitcode(path, bytes, stream.as_ref(), plan)).flatten() {
            Some(parts) => Opened::new(parts, image),
            None => {
                consumer.inspect(|consumer| consumer.forget());
                let parsed = tracing::info_span!("parse").in_scope(|| Parsed::bitcode(bytes)).map_err(|cause| {
                    let remedy = advice::bitcode_version(producer.as_deref(), major_version());
                    Error::new(path, format!("the bitcode cannot be read: {cause}\n{remedy}"))
                })?;
                open_whole(path, parsed, image, None, plan)?
            }
        };
    // rustc marks nothing, but it puts bitcode into objects and libraries only for the linker's use.
    if opened.module.frontend == Frontend::Rustc && [".o", ".o)"].iter().any(|end| path.ends_with(end)) {
        opened.module.awaits_lto.get_or_insert(Lto::Thin);
    }
    let known = &mut opened.module.producer_llvm;
    *known = known.or_else(|| advice::bitcode_llvm(&producer?));
    Ok(opened)
}

/// `terminated` ends with a NUL that is not part of the text.
fn open_text<'a>(
    path: &str,
    terminated: &'a Arc<Vec<u8>>,
    consumer: Option<&dyn Consumer>,
    plan: &Plan,
) -> Result<Opened<'a>, Error> {
    let text = &terminated[..terminated.len() - 1];
    if plan.allows_incomplete_ir {
        reader::allow_incomplete_ir();
    }
    let outline = tracing::info_span!("scan").in_scope(|| Outline::scan(text));
    let input_text = (plan.detail >= Detail::Full)
        .then(|| InputText { bytes: terminated.clone(), definitions: outline.extents(text) });
    let stream = consumer.map(|consumer| Stream::new(consumer, path, input_text.clone(), plan));
    let mut opened =
        match can_be_split(text, plan).then(|| split::load_text(path, text, &outline, stream.as_ref(), plan)).flatten()
        {
            Some(parts) => Opened::new(parts, Image::Text(text)),
            None => {
                consumer.inspect(|consumer| consumer.forget());
                let parsed = tracing::info_span!("parse").in_scope(|| Parsed::text(terminated));
                let parsed = parsed.map_err(|message| parse_error(path, text, &outline, &message, plan))?;
                open_whole(path, parsed, Image::Text(text), Some((text, &outline)), plan)?
            }
        };
    if let Some(input_text) = input_text {
        let names = outline.definitions.iter().map(|definition| outline::symbol(&text[definition.start..]));
        opened.module.definition_lines =
            names.zip(&input_text.definitions).filter_map(|(name, (line, _))| Some((name?, *line))).collect();
        opened.module.input_text = Some(input_text);
    }
    Ok(opened)
}

fn open_whole<'a>(
    path: &str,
    parsed: Parsed<'a>,
    mut image: Image<'a>,
    text: Option<(&[u8], &Outline)>,
    plan: &Plan,
) -> Result<Opened<'a>, Error> {
    let module = &parsed.module;
    let mut warnings = Vec::from_iter(verify::verify_or_strip(path, module, text)?);
    let mut before_passes = Vec::new();
    let mut before_splitting = Vec::new();
    let passes = if plan.detail > Detail::Coroutines { plan.options.passes.as_ref() } else { None };
    if let Some(passes) = passes {
        if plan.detail >= Detail::Full {
            let plan = plan.at(Detail::Full);
            before_passes = lower::lower(path, module, &selected(module, &plan), &plan).functions;
        }
        let outcome = Pipeline { passes, ..Pipeline::default() }.run(&parsed, &MachineSpec::of(module, plan));
        warnings.extend(outcome.map_err(|message| Error::new(path, message))?);
    }
    // The code generator crashes on a coroutine that is not split.
    let is_lowered = plan.options.measure && coroutines::has_unsplit(module);
    if is_lowered {
        before_splitting = lower::lower(path, module, &selected(module, plan), plan).functions;
        coroutines::lower(module, plan).map_err(|message| Error::new(path, message))?;
    }
    if plan.options.measure && (is_lowered || passes.is_some()) {
        image = Image::Bitcode(bridge::write_bitcode(module).into());
    }
    let definitions = selected(module, plan);
    let lowered =
        Module { warnings, before_passes, before_splitting, ..lower::lower(path, module, &definitions, plan) };
    Ok(Opened::new(vec![(Shard { parsed, definitions }, lowered)], image))
}

fn selected(module: &LlvmModule, plan: &Plan) -> Vec<raw::Definition> {
    let mut definitions = raw::definitions(module);
    definitions
        .retain(|definition| plan.detail > Detail::Coroutines && plan.options.filter.may_match(&definition.name));
    definitions
}

/// Verifies and lowers a module that the caller owns, and leaves it unchanged.
pub(crate) fn lower_held(module: &LlvmModule, plan: &Plan) -> Result<Module, Error> {
    let path = module.get_name().to_string_lossy();
    if let Some(complaint) = verify::complaint(module) {
        return Err(verify::explain(&path, module, &complaint, None));
    } else if plan.options.passes.is_none() && !plan.options.measure {
        return Ok(lower::lower(&path, module, &selected(module, plan), plan));
    }
    let copy = bridge::write_bitcode(module);
    let modules = bitcode::modules(&copy).map_err(|message| Error::new(&*path, message))?;
    Ok(measure_and_close(open_bitcode(&path, &modules[0], None, plan)?, plan))
}

/// LLVM's message starts `<input>:LINE:COLUMN: error: CAUSE`, and goes on with the uncut line.
fn parse_error(path: &str, text: &[u8], outline: &Outline, message: &str, plan: &Plan) -> Error {
    if let Some(kind) = advice::other_kind_of_file(path, text) {
        return Error::new(path, kind);
    }
    let headline = message.lines().next().unwrap_or_default();
    let (place, cause) = headline.split_once(" error: ").unwrap_or(("", headline));
    let place = place.strip_prefix(&*BUFFER_NAME.to_string_lossy()).unwrap_or_default();
    let mut numbers = place.split(':').filter_map(|number| number.parse::<u32>().ok());
    let line = numbers.next();
    let column = numbers.next().unwrap_or(1);
    let function = line.and_then(|line| outline.function_at(text, line));

    let cause: String = cause.chars().take(300).collect();
    let mut message = match &function {
        Some(name) => format!("parse error in function @{name}: {cause}"),
        None => format!("parse error: {cause}"),
    };
    let excerpt = line.map(|line| advice::excerpt(text, line, column));
    let if_incomplete = if plan.allows_incomplete_ir { None } else { advice::if_incomplete(&cause) };
    for more in excerpt.into_iter().chain(if_incomplete).chain(advice::text_version(text, major_version())) {
        message = message + "\n" + &more;
    }
    Error { line, function, ..Error::new(path, message) }
}
