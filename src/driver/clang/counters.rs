//! Has clang optimise with LLVM's counters.

use std::path::Path;

use super::checkout::real;
use super::invocation::Invocation;
use super::tables::lists;
use crate::driver::Counters;
use crate::input::cached;

/// LLVM would put these hints in place of the frontend's counts, but does not see through a sum.
const HINTS: [&str; 2] = ["__builtin_expect", "__builtin_expect_with_probability"];

impl Invocation {
    pub(super) fn optimize_with(&mut self, counters: &Counters) {
        // Clang does not list the file among what it reads, so a macro tells the cache when it has changed.
        let stamp = cached::digest_of_stamp(&counters.path);
        self.flags.retain(|flag| !lists("-fprofile-*", &flag[0]));
        let added = [format!("-fprofile-use={}", counters.path.display()), format!("-DIRLIVE_COUNTERS_{stamp}")];
        // Inlined code then has its symbol, which tells the instances of a template apart.
        let for_symbols = ["-gline-tables-only", "-fdebug-info-for-profiling"].map(String::from);
        self.flags.extend(added.into_iter().chain(for_symbols).map(|word| vec![word]));
        if counters.is_of_frontend {
            self.flags.extend(HINTS.map(|hint| vec![format!("-D{hint}(...)=({hint}(__VA_ARGS__)+0)")]));
        } else {
            self.name_statics_as(counters);
        }
    }

    /// A `static` function's counters go by the path of its file, as the command spelt that.
    fn name_statics_as(&mut self, counters: &Counters) {
        let source = &self.source;
        let is_no_flag = |file: &&String| !file.starts_with(['-', '@']);
        let namesakes = counters.files.iter().filter(|file| Path::new(file).file_name() == source.file_name());
        self.spelling =
            namesakes.clone().filter(is_no_flag).find(|file| real(&self.directory.join(file)) == real(source)).cloned();
        let ending = namesakes.filter(|file| source.ends_with(file)).max_by_key(|file| file.len());
        if self.spelling.is_none()
            && let Some(ending) = ending
        {
            let folders = source.components().count() - Path::new(ending).components().count();
            self.flags.push(vec!["-mllvm".into(), format!("-static-func-strip-dirname-prefix={folders}")]);
        }
    }
}
