//! Where results go. A file is replaced all at once or not at all, and never if it is an input.

use std::fs;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use clap::ColorChoice;
use same_file::Handle;
use tempfile::NamedTempFile;

use super::Stopped;
use super::args::Common;
use crate::render::text::Screen;

pub(super) struct Output {
    /// `None` for standard output.
    pub path: Option<PathBuf>,
    pub screen: Screen,
}

impl Output {
    pub fn new(common: &Common) -> Self {
        let path = common.output.clone().filter(|path| path != Path::new("-"));
        let color = match common.color {
            ColorChoice::Auto => {
                path.is_none() && anstream::AutoStream::choice(&io::stdout()) != anstream::ColorChoice::Never
            }
            choice => choice == ColorChoice::Always,
        };
        let width = if path.is_none() { width_of_stdout() } else { None };
        Self { path, screen: Screen { color, width } }
    }

    pub fn write(&self, text: &str) -> Result<(), Stopped> {
        let _span = tracing::info_span!("write").entered();
        match &self.path {
            Some(path) => write_files(&[(path, text)]),
            None => match io::stdout().write_all(text.as_bytes()).and_then(|()| io::stdout().flush()) {
                // A reader such as `head` has seen enough.
                Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                    Err(Stopped(format!("cannot write to standard output: {error}")))
                }
                _ => Ok(()),
            },
        }
    }
}

fn width_of_stdout() -> Option<usize> {
    let asked = std::env::var("COLUMNS").ok().and_then(|columns| columns.parse().ok());
    match asked {
        Some(1..) => asked,
        _ if io::stdout().is_terminal() => {
            Some(terminal_size::terminal_size_of(io::stdout()).map_or(80, |(width, _)| width.0.into()))
        }
        _ => None,
    }
}

/// `-` among the `inputs` is standard input.
pub(super) fn refuse_to_replace<'a>(
    output: &Path,
    inputs: impl IntoIterator<Item = &'a PathBuf>,
) -> Result<(), Stopped> {
    // Opening a pipe to identify it could block.
    let identify = |path: &Path| if path.is_file() { Handle::from_path(path).ok() } else { None };
    let Some(target) = identify(output) else { return Ok(()) };
    let is_target = |input: &&PathBuf| {
        let handle = if *input == Path::new("-") { Handle::stdin().ok() } else { identify(input) };
        handle.as_ref() == Some(&target)
    };
    match inputs.into_iter().find(is_target) {
        Some(_) => Err(Stopped(format!(
            "{} is an input, so it is not overwritten; choose another path to write to",
            output.display()
        ))),
        None => Ok(()),
    }
}

/// Every file is complete on disk before the first is put in place.
pub(super) fn write_files(files: &[(&Path, &str)]) -> Result<(), Stopped> {
    let failed = |path: &Path, error: io::Error| Stopped(format!("cannot write {}: {error}", path.display()));
    let mut staged = Vec::new();
    for &(path, text) in files {
        // A link is followed, not replaced.
        let real = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        if path.exists() && !path.is_file() {
            // A device or a pipe, such as /dev/null.
            fs::write(path, text).map_err(|error| failed(path, error))?;
        } else {
            staged.push((stage(&real, text).map_err(|error| failed(path, error))?, real));
        }
    }
    staged
        .into_iter()
        .try_for_each(|(file, path)| file.persist(&path).map(drop).map_err(|failure| failed(&path, failure.error)))
}

fn stage(path: &Path, text: &str) -> io::Result<NamedTempFile> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    // Created as any file is, since a temporary one would be readable by its owner only.
    let mut file = tempfile::Builder::new().prefix(".irlive-").make_in(folder, |path| fs::File::create_new(path))?;
    if let Ok(existing) = fs::metadata(path) {
        file.as_file().set_permissions(existing.permissions())?;
    }
    file.as_file_mut().write_all(text.as_bytes())?;
    file.as_file().sync_data()?;
    Ok(file)
}
