//! From one unit's bytes to lowered modules.

use inkwell::module::Module as LlvmModule;

use super::reader::{BUFFER_NAME, Reader};
use super::{lower, major_version, passes, raw, split, verify};
use crate::error::Error;
use crate::input::outline::Outline;
use crate::input::{advice, bitcode, text};
use crate::ir::Module;
use crate::options::{Detail, Options};

pub(crate) enum Loaded {
    Modules(Vec<Module>),
    /// JSON, which no IR starts like.
    SavedReport(Vec<u8>),
}

impl Loaded {
    pub fn into_modules(self, path: &str) -> Result<Vec<Module>, Error> {
        match self {
            Self::Modules(modules) => Ok(modules),
            Self::SavedReport(_) => {
                Err(Error::new(path, "this is JSON, not IR; a saved report serves only report, check and diff"))
            }
        }
    }
}

pub(crate) fn load(path: &str, bytes: Vec<u8>, options: &Options) -> Result<Loaded, Error> {
    let refuse = |message| Error::new(path, message);
    if bitcode::is_bitcode(&bytes) {
        let modules = bitcode::modules(&bytes).map_err(refuse)?;
        let loaded = modules.iter().map(|module| load_bitcode(path, module, options));
        return loaded.collect::<Result<_, _>>().map(Loaded::Modules);
    }
    let text = text::decode(bytes).map_err(refuse)?;
    match text::first_visible(&text) {
        None => Err(refuse(advice::empty())),
        Some(b'{') => Ok(Loaded::SavedReport(text)),
        Some(_) => Ok(Loaded::Modules(vec![load_text(path, text, options)?])),
    }
}

fn load_bitcode(path: &str, bytes: &[u8], options: &Options) -> Result<Module, Error> {
    if let Some(module) = split::load_bitcode(path, bytes, options) {
        return Ok(module);
    }
    let reader = Reader::new();
    let parsed = tracing::info_span!("parse").in_scope(|| reader.parse_bitcode(bytes)).map_err(|cause| {
        let remedy = advice::bitcode_version(bitcode::producer(bytes).as_deref(), major_version());
        Error::new(path, format!("the bitcode cannot be read: {cause}\n{remedy}"))
    })?;
    let lowered = finish(path, &reader, parsed, options);
    options.release(reader);
    lowered
}

fn load_text(path: &str, mut text: Vec<u8>, options: &Options) -> Result<Module, Error> {
    let outline = tracing::info_span!("scan").in_scope(|| Outline::scan(&text));
    let mut module = match split::load_text(path, &text, &outline, options) {
        Some(module) => module,
        None => {
            text.push(0);
            let reader = Reader::new();
            let parsed = tracing::info_span!("parse").in_scope(|| reader.parse_text(&text));
            text.pop();
            let parsed = parsed.map_err(|message| parse_error(path, &text, &outline, &message))?;
            let lowered = finish(path, &reader, parsed, options).map_err(|error| {
                let start = outline.lines(&text).into_iter().find(|(name, _)| Some(name) == error.function.as_ref());
                Error { line: start.map(|(_, line)| line), ..error }
            });
            options.release(reader);
            lowered?
        }
    };
    if options.detail >= Detail::Full {
        module.definition_lines = outline.lines(&text).into_iter().collect();
    }
    Ok(module)
}

fn finish(path: &str, reader: &Reader, module: LlvmModule, options: &Options) -> Result<Module, Error> {
    let mut warnings = Vec::from_iter(verify::verify_or_strip(path, &module)?);
    if let Some(pipeline) = &options.passes {
        warnings.extend(passes::run(&module, pipeline, options).map_err(|message| Error::new(path, message))?);
        if let Some(errors) = reader.take_errors() {
            return Err(Error::new(path, format!("the pipeline failed: {errors}")));
        }
    }
    let lowered = lower_selected(path, &module, options);
    options.release(module);
    Ok(Module { warnings, ..lowered })
}

fn lower_selected(path: &str, module: &LlvmModule, options: &Options) -> Module {
    let mut definitions = raw::definitions(module);
    definitions.retain(|definition| options.filter.matches(&definition.name));
    lower::lower(path, module, &definitions, options)
}

/// Verifies and lowers a module that the caller owns, and leaves it unchanged.
pub(crate) fn lower_held(module: &LlvmModule, options: &Options) -> Result<Module, Error> {
    let path = module.get_name().to_string_lossy();
    match (verify::complaint(module), &options.passes) {
        (None, None) => Ok(lower_selected(&path, module, options)),
        (None, Some(_)) => {
            let bitcode = module.write_bitcode_to_memory();
            let modules = bitcode::modules(bitcode.as_slice()).map_err(|message| Error::new(&*path, message))?;
            load_bitcode(&path, &modules[0], options)
        }
        (Some(complaint), _) => Err(verify::explain(&path, module, &complaint)),
    }
}

/// LLVM's message starts `<input>:LINE:COLUMN: error: CAUSE`, and goes on with the uncut line.
fn parse_error(path: &str, text: &[u8], outline: &Outline, message: &str) -> Error {
    if let Some(kind) = advice::other_kind_of_file(path, text) {
        return Error::new(path, kind);
    }
    let headline = message.lines().next().unwrap_or_default();
    let (place, cause) = headline.split_once(" error: ").unwrap_or(("", headline));
    let place = place.strip_prefix(&*BUFFER_NAME.to_string_lossy()).unwrap_or_default();
    let mut numbers = place.split(':').filter_map(|number| number.parse::<u32>().ok());
    let (line, column) = (numbers.next(), numbers.next().unwrap_or(1));
    let function = line.and_then(|line| outline.function_at(text, line));

    let cause: String = cause.chars().take(300).collect();
    let mut message = match &function {
        Some(name) => format!("parse error in function @{name}: {cause}"),
        None => format!("parse error: {cause}"),
    };
    let excerpt = line.map(|line| advice::excerpt(text, line, column));
    for more in excerpt.into_iter().chain(advice::text_version(text, major_version())) {
        message = message + "\n" + &more;
    }
    Error { line, function, ..Error::new(path, message) }
}
