//! Random C programs that take every path, so that one run goes as deep as any could.

use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};

use fastrand::Rng;

const FUNCTIONS: usize = 12;

pub const LEVELS: [&str; 5] = ["-O0", "-O1", "-O2", "-Os", "-Oz"];

const HEADER: &str = "
#include <stdarg.h>
#define APART __attribute__((noinline))
#define FILL(array) for (unsigned at = 0; at < sizeof array; at++) array[at] = 1
extern volatile int noise;
struct block { int words[24]; };
";

/// Writes two source files and an `irlive.toml`, and returns the sources.
pub fn write(seed: u64, folder: &Path) -> Vec<PathBuf> {
    let mut rng = Rng::with_seed(seed);
    let declarations: String = (0..FUNCTIONS).map(|index| format!("int f{index}(int);\n")).collect();
    // Each file has a `helper` of its own size.
    let start = |_| {
        let bytes = rng.usize(16..900);
        format!(
            "{HEADER}{declarations}APART static int helper(int x) {{ volatile char own[{bytes}]; FILL(own); return x + own[1]; }}\n"
        )
    };
    let mut files = [0, 1].map(start);
    let mut limits = String::from("[stack.recursion]\n");
    for index in 0..FUNCTIONS {
        function(&mut rng, index, &mut files[index % 2], &mut limits);
    }
    files[0] += "volatile int noise;\nint entry(void) { noise = f0(noise); return 0; }\n";
    fs::write(folder.join("irlive.toml"), limits).unwrap();
    let paths = ["even.c", "odd.c"].map(|name| folder.join(name));
    paths.iter().zip(files).for_each(|(path, text)| fs::write(path, text).unwrap());
    paths.into()
}

/// It calls only later functions.
fn function(rng: &mut Rng, index: usize, file: &mut String, limits: &mut String) {
    let alignment = if rng.u8(..8) == 0 { 32 << rng.u8(..2) } else { 1 };
    let mut body = format!("_Alignas({alignment}) volatile char buffer[{}]; FILL(buffer);\n", rng.usize(8..700));
    let held = rng.usize(..20);
    (0..held).for_each(|value| _ = write!(body, "int v{value} = noise; "));
    let later =
        |rng: &mut Rng| (index + 1 < FUNCTIONS).then(|| format!("f{}", rng.usize(index + 1..FUNCTIONS.min(index + 4))));
    for site in 0..rng.usize(1..3) {
        let callees = [later(rng), later(rng)].map(|callee| callee.unwrap_or("helper".into()));
        _ = writeln!(body, "x += {};", call(rng, 2 * index + site, callees, file, limits));
    }
    (0..held).for_each(|value| _ = write!(body, "noise = v{value}; "));
    let result =
        later(rng).filter(|_| rng.u8(..4) == 0).map_or("x + buffer[0]".into(), |callee| format!("{callee}(x)"));
    let inlining = if rng.u8(..4) == 0 { "" } else { "APART " };
    _ = writeln!(file, "{inlining}int f{index}(int x) {{\n{body}\nreturn {result};\n}}");
}

/// An expression that calls the first callee, and perhaps the second. What it needs is added to the file.
fn call(rng: &mut Rng, site: usize, [first, second]: [String; 2], file: &mut String, limits: &mut String) -> String {
    let list = |count: usize, item: &dyn Fn(usize) -> String, between: &str| {
        (0..count).map(item).collect::<Vec<_>>().join(between)
    };
    let (definition, expression) = match rng.u8(..9) {
        0 => (
            format!("static int (*const table{site}[])(int) = {{ {first}, {second} }};"),
            format!("(noise = 0, table{site}[noise](x)) + (noise = 1, table{site}[noise](x))"),
        ),
        // The number of its parameters gives each pointer a type of its own. Most are passed on the stack.
        1 | 2 => {
            let count = site + 2;
            let name = |index| format!("a{index}");
            let parameters = list(count, &|index| format!("int {}", name(index)), ", ");
            let through =
                format!("int through{site}({parameters}) {{ return {first}(a0) + {}; }}", list(count, &name, " + "));
            let pointer = format!("int (*volatile pointer{site})({parameters}) = through{site};");
            (format!("{through}\n{pointer}"), format!("pointer{site}({})", list(count, &|_| "noise".into(), ", ")))
        }
        3 => (
            format!("APART int copying{site}(struct block copy) {{ return {first}(copy.words[noise & 15]) + 1; }}"),
            format!("copying{site}((struct block){{ .words = {{ x, noise }} }})"),
        ),
        4 => (
            format!(
                "APART int variadic{site}(int x, ...) {{ va_list rest; va_start(rest, x); \
                 for (int at = 0; at < 10; at++) x += va_arg(rest, int); va_end(rest); return {first}(x) + 1; }}"
            ),
            format!("variadic{site}({})", list(11, &|_| "x".into(), ", ")),
        ),
        5 => {
            let rounds = rng.u32(1..6);
            _ = writeln!(limits, "again{site} = {rounds}");
            let body = format!(
                "volatile char own[40]; FILL(own); return (left > 1 ? again{site}(left - 1) : {first}(left)) + own[3];"
            );
            (format!("APART int again{site}(volatile int left) {{ {body} }}"), format!("again{site}({rounds})"))
        }
        6 => (String::new(), format!("helper(x) + {first}(x)")),
        _ => (String::new(), format!("{first}(x)")),
    };
    _ = writeln!(file, "{definition}");
    expression
}
