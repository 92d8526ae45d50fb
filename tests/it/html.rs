//! The HTML report, in headless Chromium.

use serde_json::{Value, json};

use crate::support::Scratch;

/// Opens `page.html`, lets `drive.js` use it, and returns what that saw.
fn drive(scratch: &Scratch, link: &str, flags: &str) -> Value {
    let driver = format!("<script>{}</script></body>", include_str!("drive.js"));
    scratch.write("driven.html", scratch.read("page.html").replace("</body>", &driver));
    let as_root = if scratch.ok("id -u").out.trim() == "0" { "--no-sandbox" } else { "" };
    let quiet = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update --disable-sync";
    let page = scratch.path("driven.html");
    let dom = scratch.ok(&format!("chromium {quiet} {as_root} {flags} --user-data-dir=profile --window-size=1300,800 --virtual-time-budget=5000 --dump-dom file://{}{link}", page.display())).out;
    let seen = dom
        .split_once("data-seen=\"")
        .unwrap_or_else(|| panic!("the driver did not finish"))
        .1
        .split('"')
        .next()
        .unwrap();
    serde_json::from_str(&percent_encoding::percent_decode_str(seen).decode_utf8_lossy()).unwrap()
}

#[test]
fn the_page_works_by_keyboard_and_keeps_users_text_as_text() {
    const NAME: &str = "</script><img src=x onerror=alert(1)>";
    let source = format!(
        "void tick(long);\ndouble odd(double, long) __asm__(\"{NAME}\");\ndouble odd(double kept, long n) {{\n  for (long i = 0; i < n; i++)\n    tick(i); // </script><!--<script>\n  return kept;\n}}\nint plain(int x) {{ return x; }}\n"
    );
    let scratch = Scratch::with("a.c", source);
    scratch.ok("clang-N --target=x86_64-linux -O1 -g -S -emit-llvm a.c");
    scratch.ok("irlive --measure --format html a.ll -o page.html");
    assert!(!scratch.read("page.html").contains("http://") && !scratch.read("page.html").contains("https://"));

    let light = drive(&scratch, "#plain", "");
    let expected = json!({
        "linked": "plain",
        "ranked": [NAME, "plain"],
        "sortedAscending": ["plain", NAME],
        "searched": [NAME],
        "opened": NAME,
        "images": 0,
        "showsSourceLine": true,
        "plot": { "curves": 2, "limits": 2, "loops": 1 },
        "lineLights": [true, true, false],
        "instructionLights": [true, true, false],
        "variableLights": [true, true, true],
        "coloured": true,
        "chosenByKeys": true,
        "liveRowsAfterEscape": 0,
    });
    assert_eq!(light["facts"], expected);
    let dark = drive(&scratch, "#plain", "--force-dark-mode --blink-settings=preferredColorScheme=0");
    assert!(light["brightness"].as_u64() > Some(200) && dark["brightness"].as_u64() < Some(50), "{light} {dark}");
}

#[test]
fn a_page_says_when_it_has_no_ir() {
    let scratch = Scratch::new();
    scratch.ok("irlive --format json @ssa/phis.ll -o saved.json");
    let page = scratch.ok("irlive --format html saved.json").prints(&["A saved report has no IR"]);
    assert!(!page.out.contains("id=\"detail-0\""));
}
