//! The sizes that the user's clang gives the frames of coroutines.

use std::collections::BTreeMap;
use std::fs;
use std::sync::LazyLock;

use regex::Regex;

use super::invocation::{Invocation, Product};
use crate::driver::run;
use crate::input::cached;

const CACHE_KEY: &str = "frames\n";

impl Invocation {
    /// By symbol. `ir` is the frontend's, which clang optimises here as it would have.
    pub(super) fn frame_sizes(&self, ir: &Product) -> Result<BTreeMap<String, u64>, String> {
        static REMARK: LazyLock<Regex> =
            LazyLock::new(|| Regex::new(r"Split '(.+)' \(frame_size=(\d+)").expect("the pattern is valid"));
        static RESUME: LazyLock<Regex> = LazyLock::new(|| {
            Regex::new(r#"(?m)^define .*@"?([^"( ]+)\.resume"?\(.*?dereferenceable\((\d+)\)"#)
                .expect("the pattern is valid")
        });
        let kept = ir.file.with_extension("frames");
        if let Some(known) = cached::read(&kept, CACHE_KEY).and_then(|bytes| serde_json::from_slice(&bytes).ok()) {
            return Ok(known);
        }
        let optimize = |added: &[&str]| {
            let mut command = self.accepted(ir);
            run(command.args(["-fno-lto", "-emit-llvm", "-o", "-"]).args(added).arg("-xir").arg(&ir.file))
        };
        let sizes_in = |text: &[u8], pattern: &Regex| -> BTreeMap<_, _> {
            let text = String::from_utf8_lossy(text);
            pattern
                .captures_iter(&text)
                .filter_map(|found| Some((found[1].to_owned(), found[2].parse().ok()?)))
                .collect()
        };
        let mut sizes = BTreeMap::new();
        if fs::read(&ir.file).is_ok_and(|bytes| memchr::memmem::find(&bytes, b"llvm.coro.begin").is_some()) {
            sizes = sizes_in(
                &optimize(&["-c", "-Rpass=coro-split", "-fmessage-length=0", "-fno-color-diagnostics"])?.stderr,
                &REMARK,
            );
            // Before version 17 there is no remark.
            if sizes.is_empty() {
                sizes = sizes_in(&optimize(&["-S"])?.stdout, &RESUME);
            }
        }
        cached::write(&kept, CACHE_KEY, &serde_json::to_vec(&sizes).unwrap_or_default());
        Ok(sizes)
    }
}
