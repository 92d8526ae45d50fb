//! Precompiles the C++ modules that a source imports. The build's own may be missing, stale or GCC's.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};
use std::sync::{LazyLock, Mutex, OnceLock, PoisonError};

use regex::bytes::Regex;

use super::invocation::Invocation;
use super::language;
use crate::driver::Driver;
use crate::driver::database::Entry;

/// The file of each module, by its name.
type Files = BTreeMap<String, PathBuf>;
/// Makes the command of an entry.
type Prepare<'a> = &'a dyn Fn(&Entry) -> Result<Invocation, String>;

pub(super) struct Modules<'a> {
    entries: &'a [Entry],
    /// The positions of the entries that declare each module.
    providers: OnceLock<HashMap<String, Vec<usize>>>,
    /// For each entry that was precompiled, its module and all that it imports. Importers have to agree on
    /// one file for a module, so only one thread precompiles.
    built: Mutex<HashMap<usize, Result<Files, String>>>,
}

/// What a source says of modules, read without preprocessing it.
#[derive(Default)]
struct Declarations {
    provides: Option<String>,
    imports: Vec<String>,
}

impl<'a> Modules<'a> {
    pub fn among(entries: &'a [Entry]) -> Self {
        Self { entries, providers: OnceLock::new(), built: Mutex::default() }
    }

    /// Tells `invocation` where its imports are. Those that no entry declares are left to its own flags.
    pub fn supply(&self, driver: &Driver, invocation: &mut Invocation, prepare: Prepare) -> Result<(), String> {
        let imports = declarations(invocation.language.as_deref(), &invocation.source).imports;
        if !imports.is_empty() {
            let mut built = self.built.lock().unwrap_or_else(PoisonError::into_inner);
            self.import(driver, invocation, &imports, prepare, &mut built)?;
        }
        Ok(())
    }

    fn import(
        &self,
        driver: &Driver,
        importer: &mut Invocation,
        imports: &[String],
        prepare: Prepare,
        built: &mut HashMap<usize, Result<Files, String>>,
    ) -> Result<Files, String> {
        let mut files = Files::new();
        for name in imports {
            let Some(position) = self.provider(name, &importer.directory) else { continue };
            let result = match built.get(&position) {
                Some(known) => known.clone(),
                None => {
                    built.insert(position, Err("it imports itself".into()));
                    let result = self.precompile(driver, name, &self.entries[position], prepare, built);
                    built.insert(position, result.clone());
                    result
                }
            };
            files.extend(result.map_err(|cause| format!("module {name}: {cause}"))?);
        }
        for (name, file) in &files {
            let start = format!("-fmodule-file={name}=");
            importer.flags.retain(|flag| !flag[0].starts_with(&start));
            importer.flags.push(vec![format!("{start}{}", file.display())]);
        }
        Ok(files)
    }

    fn precompile(
        &self,
        driver: &Driver,
        name: &str,
        entry: &Entry,
        prepare: Prepare,
        built: &mut HashMap<usize, Result<Files, String>>,
    ) -> Result<Files, String> {
        let mut invocation = Invocation { language: Some("c++-module".into()), ..prepare(entry)? };
        let imports = declarations(invocation.language.as_deref(), &invocation.source).imports;
        let mut files = self.import(driver, &mut invocation, &imports, prepare, built)?;
        files.insert(name.to_owned(), invocation.run(driver, &["--precompile"])?.file);
        Ok(files)
    }

    /// Of several, the one that is built in the importer's directory.
    fn provider(&self, name: &str, directory: &Path) -> Option<usize> {
        let providers = self.providers.get_or_init(|| {
            let mut providers = HashMap::<_, Vec<_>>::new();
            for (position, entry) in self.entries.iter().enumerate() {
                if let Some(name) = declarations(entry.language(), &entry.file).provides {
                    providers.entry(name).or_default().push(position);
                }
            }
            providers
        });
        providers.get(name)?.iter().copied().min_by_key(|&position| self.entries[position].directory != directory)
    }
}

fn declarations(language: Option<&str>, source: &Path) -> Declarations {
    static DECLARATION: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r"(?m-u)(?:^|;|\xBF)[ \t]*(export\s+)?(module|import)\b\s*([\w.]*)\s*(:\s*[\w.]+)?\s*[;\[]")
            .expect("the pattern is valid")
    });
    let mut found = Declarations::default();
    if !language::is_cpp(language, source) {
        return found;
    }
    let text = std::fs::read(source).unwrap_or_default();
    let mut module = String::new();
    let mut start = 0;
    while let Some(parts) = DECLARATION.captures_at(&text, start) {
        // The semicolon may also introduce the next declaration.
        start = parts.get_match().end() - 1;
        let part = |index| parts.get(index).map_or("".into(), |part| String::from_utf8_lossy(part.as_bytes()));
        let name = part(3);
        let partition = part(4).replace(char::is_whitespace, "");
        if part(2) == "import" {
            found.imports.push(if name.is_empty() { format!("{module}{partition}") } else { name.into() });
        } else if !name.is_empty() {
            module = name.into();
            if part(1).is_empty() && partition.is_empty() {
                // An implementation unit imports its interface.
                found.imports.push(module.clone());
            } else {
                found.provides = Some(format!("{module}{partition}"));
            }
        }
    }
    found
}
