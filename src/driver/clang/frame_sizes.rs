//! The sizes that the user's clang gives the frames of coroutines.

use std::collections::BTreeMap;
use std::fs;
use std::sync::LazyLock;

use regex::Regex;

use super::invocation::{Invocation, Product};
use crate::driver::run;
use crate::input::{FrameSizes, cached};
use crate::wire;

impl Invocation {
    /// `ir` is the frontend's, which clang optimises here as it would have.
    pub(super) fn frame_sizes(&self, ir: &Product) -> Result<FrameSizes, String> {
        let kept = ir.file.with_extension("frames");
        let key = cached::key(&[]);
        if let Some(known) = cached::read(&kept, &key).and_then(|bytes| wire::decode(&bytes).ok()) {
            return Ok(known);
        }
        let has_coroutine =
            fs::read(&ir.file).is_ok_and(|bytes| memchr::memmem::find(&bytes, b"llvm.coro.begin").is_some());
        let sizes = if has_coroutine { self.split(ir)? } else { FrameSizes::default() };
        cached::write(&kept, &key, &wire::encode(&sizes)?);
        Ok(sizes)
    }

    fn split(&self, ir: &Product) -> Result<FrameSizes, String> {
        static REMARK: LazyLock<Regex> =
            LazyLock::new(|| Regex::new(r"Split '(.+)' \(frame_size=(\d+)").expect("the pattern is valid"));
        let mut command = self.accepted(ir);
        command.args(["-fno-lto", "-emit-llvm", "-c", "-o", "-"]);
        command.args(["-Rpass=coro-split", "-fmessage-length=0", "-fno-color-diagnostics"]);
        let output = run(command.arg("-xir").arg(&ir.file))?;
        let remarks = String::from_utf8_lossy(&output.stderr);
        let size = |found: regex::Captures| Some((found[1].to_owned(), found[2].parse().ok()?));
        let sizes: BTreeMap<_, _> = REMARK.captures_iter(&remarks).filter_map(size).collect();
        if !sizes.is_empty() {
            return Ok(FrameSizes::BySymbol(sizes));
        }
        let split = ir.file.with_extension("split");
        cached::write(&split, "", &output.stdout);
        Ok(FrameSizes::InBitcode(split))
    }
}
