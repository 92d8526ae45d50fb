//! Expands what the user named into units: directories, archives, objects and streams.

use std::collections::HashSet;
use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};

use bytesize::ByteSize;
use object::{ReadCache, ReadRef};
use walkdir::WalkDir;

use super::container::{self, Contents, Member, Part, Refusal};
use super::{Source, Unit, advice, bitcode, cached};
use crate::error::Error;

/// Collects units, and the errors met on the way, in input order.
pub(crate) struct Discovery {
    pub units: Vec<Result<Unit, Error>>,
    pub warnings: Vec<String>,
    /// Every file that was opened, so that no output replaces one.
    pub files: Vec<PathBuf>,
    size_limit: u64,
    /// A file with machine code only is no error.
    skips_native: bool,
}

impl Discovery {
    pub fn new(size_limit: u64) -> Self {
        Self { units: Vec::new(), warnings: Vec::new(), files: Vec::new(), size_limit, skips_native: false }
    }

    pub fn add_path(&mut self, path: &Path) {
        if path.is_dir() {
            self.add_directory(path);
        } else {
            self.add_file(path.display().to_string(), path);
        }
    }

    pub fn add_stream(&mut self, name: &str, stream: impl Read) {
        let mut bytes = Vec::new();
        match stream.take(self.size_limit.saturating_add(1)).read_to_end(&mut bytes) {
            Err(error) => self.refuse(name, advice::unreadable(&error)),
            Ok(size) if size as u64 > self.size_limit => self.refuse(name, self.too_large()),
            Ok(_) => self.add_bytes(name, &bytes),
        }
    }

    pub fn add_bytes(&mut self, name: &str, bytes: &[u8]) {
        let source = |range: Range<u64>| Source::Memory(bytes[range.start as usize..range.end as usize].to_vec());
        self.add_contents(name, bytes, Path::new(""), source);
    }

    fn add_directory(&mut self, directory: &Path) {
        let before = self.units.len();
        self.add_files_below(directory, &["ll", "bc"]);
        if self.units.len() == before {
            self.add_objects_below(directory);
        }
        if self.units.len() == before {
            self.refuse(&directory.display().to_string(), advice::directory_without_ir());
        }
    }

    /// A build folder has native objects too, and may have an object both loose and in an archive.
    fn add_objects_below(&mut self, directory: &Path) {
        let mut found = Self { skips_native: true, ..Self::new(self.size_limit) };
        found.add_files_below(directory, &["o", "obj", "a", "lib", "rlib"]);
        let mut seen = HashSet::new();
        let is_new = |unit: &Result<Unit, Error>| match unit.as_ref().map(Unit::read) {
            Ok(Ok(bytes)) => bitcode::is_bitcode(&bytes) && seen.insert(cached::digest(&[&bytes])),
            _ => true,
        };
        self.units.extend(found.units.into_iter().filter(is_new));
        self.files.extend(found.files);
    }

    fn add_files_below(&mut self, directory: &Path, extensions: &[&str]) {
        // Links are followed, but nothing is visited twice.
        let mut seen = HashSet::new();
        let is_ir =
            |path: &Path| path.extension().is_some_and(|extension| extensions.iter().any(|known| extension == *known));
        let walk = WalkDir::new(directory).follow_links(true).sort_by_file_name().into_iter().filter_entry(|entry| {
            (entry.file_type().is_dir() || is_ir(entry.path()))
                && entry.path().canonicalize().map_or(true, |real| seen.insert(real))
        });
        for entry in walk {
            match entry {
                Ok(entry) if entry.file_type().is_dir() => {}
                Ok(entry) if entry.file_type().is_file() => self.add_path(entry.path()),
                Ok(entry) => self.refuse(&entry.path().display().to_string(), "not a regular file".into()),
                Err(error) => {
                    let path = error.path().unwrap_or(directory);
                    if let Some(cause) = error.io_error()
                        && (is_ir(path) || path.is_dir())
                    {
                        self.refuse(&path.display().to_string(), advice::unreadable(cause));
                    }
                }
            }
        }
    }

    fn add_file(&mut self, name: String, path: &Path) {
        self.files.push(path.to_owned());
        match File::open(path).and_then(|file| Ok((file.metadata()?, file))) {
            Err(error) => self.refuse(&name, advice::unreadable(&error)),
            Ok((metadata, pipe)) if !metadata.is_file() => self.add_stream(&name, pipe),
            Ok((_, file)) => {
                // In a worker, a path like /dev/stdin would name something else.
                let real = path.canonicalize().unwrap_or_else(|_| path.to_owned());
                let source = |range| Source::File { path: real.clone().into(), range };
                self.add_contents(&name, &ReadCache::new(file), path, source);
            }
        }
    }

    fn add_contents<'d>(
        &mut self,
        name: &str,
        data: impl ReadRef<'d>,
        path: &Path,
        source: impl Fn(Range<u64>) -> Source,
    ) {
        let members = match container::open(data) {
            Err(Refusal::Native(what)) => return self.refuse_native(name, what),
            Err(Refusal::Unusable(message)) => return self.refuse(name, message),
            Ok(Contents::Ir(parts)) => return self.add_parts(name, parts, &source),
            Ok(Contents::Archive(members)) => members,
        };
        let before = self.units.len();
        let mut without_bitcode = Vec::new();
        for (member, contents) in members {
            let full_name = format!("{name}({member})");
            match contents {
                Member::Bitcode(parts) => self.add_parts(&full_name, parts, &source),
                Member::Native => without_bitcode.push(member),
                Member::Damaged(message) => self.refuse(&full_name, message),
                Member::Elsewhere => {
                    let member_path = path.with_file_name(&member);
                    if container::is_archive_file(&member_path) {
                        self.refuse(&full_name, "a thin archive inside a thin archive; name it as an input".into());
                    } else if container::is_native_file(&member_path) {
                        self.files.push(member_path);
                        without_bitcode.push(member);
                    } else {
                        self.add_file(full_name, &member_path);
                    }
                }
            }
        }
        if self.units.len() == before {
            self.refuse_native(name, "an archive");
        } else if let Some(first) = without_bitcode.first() {
            let count = without_bitcode.len();
            self.warnings.push(format!("{name}: left out {count} object(s) with no bitcode, such as {first}"));
        }
    }

    fn add_parts(&mut self, file: &str, parts: Vec<Part>, source: &impl Fn(Range<u64>) -> Source) {
        for (label, range) in parts {
            let name = label.map_or_else(|| file.to_owned(), |label| format!("{file}({label})"));
            if range.end - range.start > self.size_limit {
                self.refuse(&name, self.too_large());
            } else {
                self.units.push(Ok(Unit { name, source: source(range), provenance: None }));
            }
        }
    }

    fn too_large(&self) -> String {
        format!("larger than the size limit of {}; raise it with --max-input-size", ByteSize(self.size_limit))
    }

    fn refuse_native(&mut self, name: &str, what: &str) {
        if !self.skips_native {
            self.refuse(name, advice::without_bitcode(what));
        }
    }

    fn refuse(&mut self, name: &str, message: String) {
        self.units.push(Err(Error::new(name, message)));
    }
}
