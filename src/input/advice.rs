//! Says what an input is when it is not IR that we can read, and what to do about it.

use std::io;
use std::path::Path;
use std::sync::LazyLock;

use regex::bytes::Regex;

const HOW_TO_GET_IR: &str = "Get IR with `clang -O2 -S -emit-llvm FILE.c` or `rustc -O --emit=llvm-ir FILE.rs`.";

pub(crate) const ALREADY_OPTIMIZED: &str = "this IR is already optimised, and `blame` has to start before that. Give it the \
    source file or the project, or IR from `clang -O2 -g -Xclang -disable-llvm-passes -S -emit-llvm` or \
    `rustc -O -g -C no-prepopulate-passes --emit=llvm-ir`. With --passes, it watches those on the IR as it is.";

pub(crate) fn unreadable(error: &io::Error) -> String {
    match error.kind() {
        io::ErrorKind::NotFound => "no such file or directory; check the path".into(),
        io::ErrorKind::PermissionDenied => "permission denied; make it readable".into(),
        _ => format!("cannot be read: {error}"),
    }
}

/// For a parse error that a function printed without its module would give.
pub(crate) fn if_incomplete(cause: &str) -> Option<String> {
    let is_missing = ["value '@", "metadata"].iter().any(|what| cause.starts_with(&format!("use of undefined {what}")));
    is_missing.then(|| "If this is a function printed without its module, add --allow-incomplete-ir.".into())
}

pub(crate) fn empty() -> String {
    format!("the file is empty; the step that writes it may have failed. {HOW_TO_GET_IR}")
}

pub(super) fn directory_without_ir() -> String {
    format!(
        "the directory has no .ll or .bc file, and no object with bitcode. For a build folder with a compile_commands.json, use `irlive -p DIR`. {HOW_TO_GET_IR}"
    )
}

pub(super) fn without_bitcode(what: &str) -> String {
    format!(
        "{what} with no LLVM bitcode in it. Build with clang's `-flto` or `-fembed-bitcode`, or rustc's \
         `-C embed-bitcode=yes`. {HOW_TO_GET_IR}"
    )
}

/// Whether the start of a file is bitcode or has a line that only IR has.
pub(crate) fn looks_like_ir(head: &[u8]) -> bool {
    static MARK: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r"(?m)^\s*((define|declare) .*@|target triple|source_filename|; ModuleID)")
            .expect("the pattern is valid")
    });
    super::bitcode::is_bitcode(head) || MARK.is_match(head)
}

/// For text that failed to parse: what it is instead, if that is plain.
pub(crate) fn other_kind_of_file(name: &str, text: &[u8]) -> Option<String> {
    static C_MARK: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(
            r"(?m)^\s*(#\s*(include|define|pragma)\b|(static |extern )?(int|void|float|double|char|long)[ *]+\w+\s*\()",
        )
        .expect("the pattern is valid")
    });
    let head = &text[..text.len().min(1 << 16)];
    if [&b"\x1F\x8B"[..], b"\x28\xB5\x2F\xFD", b"\xFD7zXZ", b"BZh", b"PK\x03\x04"]
        .iter()
        .any(|magic| head.starts_with(magic))
    {
        return Some("a compressed file; unpack it first, or pipe it to `irlive -`".into());
    }
    if looks_like_ir(head) {
        return None;
    }
    let kind = match Path::new(name).extension().and_then(|extension| extension.to_str()) {
        Some("cc" | "cpp" | "cxx" | "hpp" | "mm") => "C++ source",
        Some("c" | "h" | "m") => "C source",
        Some("rs") => "Rust source",
        Some("s" | "S" | "asm") => "assembly source",
        _ if C_MARK.is_match(head) => "C source",
        _ if head.iter().any(|byte| (0..8).contains(byte)) => "binary data",
        _ => return None,
    };
    Some(format!("this looks like {kind}, not LLVM IR. {HOW_TO_GET_IR}"))
}

/// The first compiler that the text names, and its LLVM if that is known.
fn producer(text: &[u8]) -> Option<(String, Option<u32>)> {
    static PRODUCER: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r"(Apple clang|clang|flang|LLVM|rustc) version ([0-9]+)\.([0-9]+)[.0-9]*")
            .expect("the pattern is valid")
    });
    let found = PRODUCER.captures(text)?;
    let number = |group: usize| String::from_utf8_lossy(&found[group]).parse::<u32>().ok();
    let llvm = match &found[1] {
        b"rustc" => llvm_of_rustc(number(3)?),
        b"Apple clang" => None,
        _ => number(2),
    };
    Some((String::from_utf8_lossy(&found[0]).into_owned(), llvm))
}

pub(crate) fn producer_llvm(text: &[u8]) -> Option<u32> {
    producer(text)?.1
}

/// The major version in a bitcode producer such as `LLVM22.1.8`.
pub(crate) fn bitcode_llvm(producer: &str) -> Option<u32> {
    producer.strip_prefix("LLVM")?.split('.').next()?.parse().ok()
}

/// What to do about text that LLVM `ours` cannot parse, if another version wrote it.
pub(crate) fn text_version(text: &[u8], ours: u32) -> Option<String> {
    let (producer, theirs) = producer(text)?;
    match theirs {
        Some(theirs) if theirs > ours => Some(newer(&producer, theirs, ours)),
        Some(theirs) if theirs < ours => Some(format!(
            "It was written by {producer} (LLVM {theirs}), and this irlive reads LLVM {ours}. Old text does not \
             always parse, but old bitcode loads: use `clang -c -emit-llvm`, `rustc --emit=llvm-bc` or `llvm-as-{theirs}`."
        )),
        Some(_) => None,
        None => Some(format!(
            "It was written by {producer}, and this irlive reads LLVM {ours}. If that compiler's LLVM is older, \
             give irlive bitcode; if it is newer, build irlive with that LLVM."
        )),
    }
}

/// What to do about bitcode that LLVM `ours` cannot read.
pub(crate) fn bitcode_version(producer: Option<&str>, ours: u32) -> String {
    let Some(producer) = producer else { return "The file is damaged; build or copy it again.".into() };
    match bitcode_llvm(producer) {
        Some(theirs) if theirs > ours => newer(producer, theirs, ours),
        Some(_) => {
            format!("It was written by {producer}, which LLVM {ours} reads, so it is damaged; build or copy it again.")
        }
        None => format!(
            "It was written by {producer}, and this irlive reads LLVM {ours}. It is newer than that, or damaged."
        ),
    }
}

pub(crate) fn newer(producer: &str, theirs: u32, ours: u32) -> String {
    format!(
        "It was written by {producer} (LLVM {theirs}), and this irlive reads LLVM {ours}. Build irlive with \
         `--no-default-features --features llvm{theirs},mimalloc`, or use a compiler on LLVM {ours} or older."
    )
}

/// The minor version of the first Rust on each LLVM.
const FIRST_RELEASES: [(u32, u32); 10] =
    [(60, 14), (65, 15), (70, 16), (73, 17), (78, 18), (82, 19), (87, 20), (91, 21), (95, 22), (99, 23)];

pub(crate) fn rustc_of_llvm(llvm: u32) -> Option<u32> {
    FIRST_RELEASES.iter().find(|release| release.1 == llvm).map(|release| release.0)
}

/// The LLVM that rustc 1.`minor` ships with.
fn llvm_of_rustc(minor: u32) -> Option<u32> {
    let known = FIRST_RELEASES.iter().rev().find(|release| release.0 <= minor && minor <= 99);
    known.map(|release| release.1)
}

/// The line with a caret under `column`, cut to a width that a terminal shows.
pub(crate) fn excerpt(text: &[u8], line: u32, column: u32) -> String {
    const REACH: usize = 50;
    let whole = text.split(|&byte| byte == b'\n').nth((line as usize).saturating_sub(1)).unwrap_or_default();
    let at = (column as usize).saturating_sub(1).min(whole.len());
    let start = at.saturating_sub(REACH);
    let end = whole.len().min(start + 2 * REACH);
    let show = |bytes: &[u8]| String::from_utf8_lossy(bytes).replace(|c: char| c.is_control(), " ");
    let before = format!("{}{}", if start > 0 { "..." } else { "" }, show(&whole[start..at]));
    let after = format!("{}{}", show(&whole[at..end]).trim_end(), if end < whole.len() { "..." } else { "" });
    format!("  {before}{after}\n  {}^", " ".repeat(before.chars().count()))
}
