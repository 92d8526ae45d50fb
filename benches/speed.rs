//! The commands beside `opt -disable-output` and `llc`, on two cores. `sqlite` stops after that input.

mod common;

use std::fs;

use common::{IRLIVE, Time, corpus, median, modules_in, peak_memory, run, times};

const ROUNDS: usize = 7;

fn row(title: &str, inputs: &[&str], opt: &[&str]) {
    let commands: [&[&str]; 5] =
        [&[], &["--format", "json"], &["check"], &["explain", "--no-measure"], &["--format", "html"]];
    let lines = commands.map(|command| [&[IRLIVE], command, &["-j2"], inputs].concat());
    let [table, json, check, explain, page] = lines.each_ref().map(Vec::as_slice);
    let [opt_time, table, json, check, explain, page] = times(ROUNDS, [opt, table, json, check, explain, page]);
    let most_memory = lines[..3].iter().map(|line| peak_memory(line)).fold(0.0, f64::max);
    let against_opt = |time: Time| format!("{:.2} ({:.2})", time.wall / opt_time.wall, time.cpu / opt_time.cpu);
    let others = [most_memory / peak_memory(opt), explain.wall / table.wall, page.wall / table.wall];
    let cells = [[table, json, check].map(against_opt), others.map(|ratio| format!("{ratio:.2}"))].concat();
    println!("| {title} | {:.2} | {} |", opt_time.wall, cells.join(" | "));
}

fn html_page(input: &str) {
    const PROBE: &str =
        "<script>document.body.getBoundingClientRect(); document.title = `ready ${performance.now()} `</script></body>";
    let folder = tempfile::tempdir().unwrap();
    let page = String::from_utf8(run(&[IRLIVE, "--format", "html", input]).stdout).unwrap();
    fs::write(folder.path().join("page.html"), page.replace("</body>", PROBE)).unwrap();
    let as_root = if run(&["id", "-u"]).stdout == b"0\n" { "--no-sandbox" } else { "" };
    let open = format!(
        "chromium --headless {as_root} --disable-gpu --disable-quic --no-first-run --disable-background-networking \
         --disable-component-update --disable-sync --user-data-dir={0}/profile --dump-dom file://{0}/page.html",
        folder.path().display()
    );
    let ready = |_| {
        let dom = String::from_utf8(run(&open.split_whitespace().collect::<Vec<_>>()).stdout).unwrap();
        dom.split_once("<title>ready ").unwrap().1.split(' ').next().unwrap().parse::<f64>().unwrap() / 1000.0
    };
    println!(
        "HTML page with -g: {:.1} MB, laid out and usable {:.2} s after navigation",
        page.len() as f64 / 1e6,
        median((0..5).map(ready).collect())
    );
}

fn main() {
    let file = |name: &str| corpus("speed").join(name).display().to_string();
    println!(
        "| input | `opt`, s | table | JSON | `check` | memory | `explain` | page |\n|:--|--:|--:|--:|--:|--:|--:|--:|"
    );
    for (title, name) in [
        ("`.ll`", "sqlite3.ll"),
        ("`.bc`", "sqlite3.bc"),
        ("`.ll` with -g", "debug-sqlite3.ll"),
        ("`.bc` with -g", "debug-sqlite3.bc"),
    ] {
        row(&format!("SQLite {title}"), &[&file(name)], &["opt-22", "-disable-output", &file(name)]);
    }
    if std::env::args().any(|argument| argument == "sqlite") {
        return;
    }
    let folders = [corpus("core/x86_64"), corpus("rust")];
    let [core, rust] = folders.each_ref().map(|folder| folder.to_str().unwrap());
    let each_with_opt = "find \"$@\" -name '*.ll' -print0 | xargs -0 -P2 -n1 opt-22 -disable-output";
    let count: usize = folders.iter().map(|folder| modules_in(folder).len()).sum();
    row(&format!("{count} files"), &[core, rust], &["sh", "-c", each_with_opt, "sh", core, rust]);

    let [once, many] = [1, 8]
        .map(|copies| peak_memory(&[&[IRLIVE, "-j2"][..], &vec![corpus("wide").to_str().unwrap(); copies]].concat()));
    println!(
        "\nMemory for {} files: {once:.0} MiB; for 8 times as many: {many:.0} MiB",
        modules_in(&corpus("wide")).len()
    );
    let bitcode = file("sqlite3.bc");
    let [filtered] = times(ROUNDS, [&[IRLIVE, "-j2", "-f", "^sqlite3_step$", &bitcode]]);
    let [llc] = times(1, [&["llc-22", "-O2", &bitcode, "-o", "/dev/null"]]);
    println!("One function of the bitcode with -f: {:.3} s. llc -O2 on the bitcode: {:.1} s", filtered.wall, llc.wall);
    html_page(&file("debug-sqlite3.bc"));
}
