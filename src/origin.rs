//! Whose code a source file is: the user's, or some library's.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::paths;

/// What a build knows of where code comes from. Without it, paths and names decide.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Origins {
    /// Absolute folders or files, each with its library; `None` for the user's own. The longest match wins.
    pub roots: Vec<(PathBuf, Option<String>)>,
    /// All of the user's own code has debug info.
    pub has_debug_info: bool,
}

/// The namespaces and crates of standard libraries, and what compilers make for themselves.
const FOREIGN_NAMES: [&str; 8] =
    ["std::", "core::", "alloc::", "__gnu_cxx::", "__cxxabiv1::", "__clang_", "__rust", "hashbrown::"];

impl Origins {
    /// `file` is where debug info says that the function is defined.
    pub fn is_own(&self, file: Option<&str>, short_name: &str) -> bool {
        match file {
            Some(file) => self.library_of(file).is_none(),
            None => {
                let name = short_name.trim_start_matches(['<', '&']);
                !self.has_debug_info && !FOREIGN_NAMES.iter().any(|start| name.starts_with(start))
            }
        }
    }

    /// The crate or library that a file belongs to; `None` for the user's own.
    pub fn library_of(&self, file: &str) -> Option<String> {
        let path = paths::absolute(file);
        let roots = self.roots.iter().filter(|(root, _)| path.starts_with(root));
        match roots.max_by_key(|(root, _)| root.as_os_str().len()) {
            Some((_, library)) => library.clone(),
            None => library_by_path(&path.to_string_lossy().replace('\\', "/"), file),
        }
    }
}

/// Goes by where toolchains and package managers keep their files.
fn library_by_path(path: &str, as_written: &str) -> Option<String> {
    let after = |marker: &str, skipped: usize| path.split_once(marker)?.1.split('/').nth(skipped);
    let of_toolchain = if path.contains("/library/") { after("/rustc/", 2) } else { None };
    let rust_library = of_toolchain.or(after("/rustlib/src/rust/library/", 0));
    let package = after("/registry/src/", 1).or(after("/git/checkouts/", 0)).or(after("/rust/deps/", 0));
    if let Some(name) = rust_library.or(package.map(without_version)) {
        return Some(name.to_owned());
    } else if let Some(name) = after("/_deps/", 0) {
        return Some(name.trim_end_matches("-src").to_owned());
    } else if path.contains("/c++/") && path.contains("/include/") {
        return Some(if path.contains("/c++/v1/") { "libc++" } else { "libstdc++" }.into());
    } else if path.contains("/lib/clang/") || path.contains("/lib/gcc/") {
        return Some("compiler".into());
    }
    // A project of the user's own may well lie below /usr or /opt, so only headers count there.
    let is_outside = as_written.starts_with('/');
    let is_installed = ["/usr/", "/opt/", "/nix/store/"].iter().any(|start| is_outside && path.starts_with(start))
        || [".sdk/", "/sysroot/", "/vcpkg_installed/", "/.conan"].iter().any(|marker| path.contains(marker));
    if !is_installed {
        return None;
    }
    let below_include = path.rsplit_once("/include/")?.1;
    Some(library_of_header(below_include))
}

/// `boost/any.hpp` is Boost's, and `stdio.h` or `sys/stat.h` the system's.
fn library_of_header(below_include: &str) -> String {
    match below_include.split_once('/') {
        Some((folder, _)) if !["sys", "bits"].contains(&folder) && !folder.contains("-linux-") => folder.to_owned(),
        _ => "system".into(),
    }
}

/// `sha2-0.10.9` is `sha2`, as is a checkout with a hash for its version.
fn without_version(folder: &str) -> &str {
    let is_version = |rest: &str| {
        let first = rest.split('.').next().unwrap_or_default();
        first.bytes().all(|byte| byte.is_ascii_hexdigit()) && (rest.contains('.') || rest.len() == 16)
    };
    folder.match_indices('-').find(|&(at, _)| is_version(&folder[at + 1..])).map_or(folder, |(at, _)| &folder[..at])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn libraries_are_known_by_where_they_lie() {
        let origins = Origins {
            roots: vec![("/p".into(), None), ("/p/vendor/fast".into(), Some("fast".into()))],
            has_debug_info: false,
        };
        for (file, library) in [
            ("/rustc/5980761/library/core/src/iter/mod.rs", Some("core")),
            ("/home/u/.cargo/registry/src/index-1949/md-5-0.10.6/src/lib.rs", Some("md-5")),
            ("/home/u/.cargo/git/checkouts/tokio-377c595163f99a10/abc/src/lib.rs", Some("tokio")),
            ("/usr/bin/../lib/gcc/x86_64-linux-gnu/12/../../../../include/c++/12/bits/stl_algo.h", Some("libstdc++")),
            ("/usr/include/boost/any.hpp", Some("boost")),
            ("/usr/include/stdlib.h", Some("system")),
            ("/b/_deps/fmt-src/include/fmt/core.h", Some("fmt")),
            ("/p/vendor/fast/src/lib.rs", Some("fast")),
            ("/p/src/lib.rs", None),
            ("/usr/src/app/main.c", None),
            ("/home/u/c++/app/main.cpp", None),
        ] {
            assert_eq!(origins.library_of(file).as_deref(), library, "{file}");
        }
    }
}
