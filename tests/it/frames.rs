//! `irlive stack`: what fills a frame.

use serde_json::Value;

use crate::support::{Scratch, X86, clang_for_gpus, column, items, llvm_major, packaged_version};

const TARGET: &str = "--target=x86_64-linux-gnu";
const PACKET: &str = "void fill(void *);
static void send(void) {
  char packet[900];
  fill(packet);
}
void serve(void) {
  long totals[50];
  fill(totals);
  send();
  fill(totals);
}
";

fn function(scratch: &Scratch, arguments: &str) -> Value {
    scratch.ok(&format!("irlive stack --format json {arguments}")).json()["functions"][0].clone()
}

fn object<'a>(function: &'a Value, name: &str) -> &'a Value {
    items(&function["objects"])
        .iter()
        .find(|object| object["name"] == name)
        .unwrap_or_else(|| panic!("no {name} in {function}"))
}

#[track_caller]
fn assert_adds_up(function: &Value) {
    let rows = items(&function["objects"]).iter().filter(|object| object["shares_bytes"] != true);
    let bytes = |field: &str| function[field].as_u64().unwrap();
    assert_eq!(
        rows.map(|object| object["bytes"].as_u64().unwrap()).sum::<u64>(),
        bytes("stack_bytes") + bytes("red_zone_bytes"),
        "{function}"
    );
}

/// Uses each of two buffers in turn, with or without lifetime markers.
fn two_buffers(parameter: &str, has_markers: bool) -> String {
    let use_of = |name: &str| {
        let marker = |which: &str| {
            if has_markers {
                format!("call void @llvm.lifetime.{which}.p0(i64 1024, ptr %{name})\n")
            } else {
                String::new()
            }
        };
        format!("{}call void @fill(ptr %{name})\n{}", marker("start"), marker("end"))
    };
    format!(
        "{X86}declare void @fill({parameter})
         declare void @llvm.lifetime.start.p0(i64, ptr)
         declare void @llvm.lifetime.end.p0(i64, ptr)
         define void @f() {{\n%a = alloca [1024 x i8]\n%b = alloca [1024 x i8]\n{}{}ret void\n}}",
        use_of("a"),
        use_of("b")
    )
}

#[test]
fn objects_have_their_names_and_come_from_their_functions() {
    let scratch = Scratch::with("a.c", PACKET);
    let serve = function(&scratch, &format!("a.c -- {TARGET}"));
    scratch.ok(&format!("clang-N -O2 {TARGET} -fstack-usage -c a.c"));
    assert_eq!(scratch.read("a.su").split('\t').nth(1).unwrap(), serve["stack_bytes"].to_string());
    let packet = &serve["objects"][0];
    assert_eq!([&packet["name"], &packet["inlined_from"], &packet["type"]], ["packet", "send", "char[900]"]);
    assert_eq!([&packet["bytes"], &packet["location"]["line"], &serve["peak_live_bytes"]], [900, 3, 1300]);
    assert!(object(&serve, "totals")["inlined_from"].is_null());
    scratch
        .ok(&format!("irlive stack a.c -f serve -- {TARGET}"))
        .prints(&["Keeping `send` out of line would take 900 bytes"]);
}

#[test]
fn the_rows_add_up_on_every_target() {
    let scratch = Scratch::new();
    for target in [
        "x86_64-linux-gnu",
        "i686-linux-gnu",
        "x86_64-pc-windows-msvc",
        "aarch64-linux-gnu",
        "thumbv7m-none-eabi",
        "riscv64-linux-gnu",
    ] {
        let clang = format!("clang-{}", packaged_version("other targets than x86"));
        let line = format!(
            "irlive stack --format json --compiler {clang} @compiler/back-end-flags.c -- --target={target} -fstack-protector-all"
        );
        let stack = scratch.ok(&line).json();
        assert!(!items(&stack["functions"]).is_empty());
        items(&stack["functions"])
            .iter()
            .filter(|function| function["approximate_layout"] == false)
            .for_each(assert_adds_up);
    }
}

#[test]
fn a_saving_is_what_markers_then_save() {
    let scratch = Scratch::with("plain.ll", two_buffers("ptr nocapture", false));
    scratch.write("marked.ll", two_buffers("ptr nocapture", true));
    let [plain, marked] = ["plain.ll", "marked.ll"].map(|file| function(&scratch, file));
    let saved = plain["stack_bytes"].as_u64().unwrap() - marked["stack_bytes"].as_u64().unwrap();
    assert_eq!(
        (&plain["savings"][0]["bytes"], &plain["savings"][0]["reason"]),
        (&saved.into(), &"no-lifetime-markers".into())
    );
    assert_eq!(object(&marked, "%a")["offset"], object(&marked, "%b")["offset"]);
    assert!(items(&marked["savings"]).is_empty());
    assert_adds_up(&marked);
}

#[test]
fn an_object_whose_address_escapes_stays_live() {
    let scratch = Scratch::with("a.ll", two_buffers("ptr", false));
    let escaping = function(&scratch, "a.ll");
    assert_eq!(escaping["peak_live_bytes"], 2048);
    assert_eq!(column(&escaping["savings"], "reason"), ["address-escapes"]);
    scratch.ok("irlive check a.ll --deny unshared-slot");
}

#[test]
fn a_sanitizers_red_zones_are_rows() {
    let scratch = Scratch::with("a.c", PACKET);
    let serve = function(&scratch, &format!("a.c -f serve -- {TARGET} -fsanitize=kernel-address -mllvm -asan-stack=1"));
    assert_eq!([&object(&serve, "packet")["bytes"], &object(&serve, "totals")["bytes"]], [900, 400]);
    assert_eq!(object(&serve, "packet")["inlined_from"], "send");
    assert!(column(&serve["objects"], "kind").contains(&"sanitizer-red-zone"));
    assert_adds_up(&serve);
    scratch
        .ok(&format!("irlive stack a.c -f serve -- {TARGET} -fsanitize=address"))
        .prints(&["it adds 900 bytes for "]);
}

#[test]
fn a_temporary_says_what_made_it() {
    let source = "struct Big { long words[40]; }; Big make(); void take(const Big &); void keep(const long &);
                  void f() { take(make()); keep(5); }";
    let f = function(&Scratch::with("a.cpp", source), &format!("a.cpp -- {TARGET}"));
    let origins: Vec<_> = items(&f["objects"]).iter().filter_map(|object| object["origin"].as_str()).collect();
    assert_eq!(origins, ["result of `make`", "argument of `keep`"]);
}

#[test]
fn a_gpu_says_why_an_array_stayed_in_memory() {
    let source = "__kernel void pick(__global int *io, int at) {
      int table[200];
      for (int i = 0; i < at; i++) table[i] = io[i];
      io[0] = table[io[1]];
    }";
    let scratch = Scratch::with("a.cl", source);
    for target in [
        "amdgcn-amd-amdhsa -mcpu=gfx906 -nogpulib",
        "nvptx64-nvidia-cuda -march=sm_75 -Xclang -target-feature -Xclang +ptx70",
    ] {
        let clang = clang_for_gpus().replace("-N", &format!("-{}", llvm_major()));
        let pick = function(&scratch, &format!("a.cl -f pick --compiler {clang} -- --target={target}"));
        assert_eq!(object(&pick, "table")["bytes"], 800);
        assert!(object(&pick, "table")["in_memory_because"].as_str().unwrap().contains("only at run time"), "{pick}");
    }
}

#[test]
fn the_other_commands_name_the_objects_too() {
    let scratch = Scratch::with("a.c", format!("{PACKET} int spilling(int *p) {{ return *p; }}"));
    let explained = scratch.ok(&format!("irlive explain a.c -f serve -- {TARGET}")).prints(&["packet"]);
    assert!(explained.out.starts_with("serve has a frame of"), "{}", explained.out);
    scratch
        .run(&format!("irlive check a.c --max-stack 1024 -- {TARGET}"))
        .exits(1)
        .prints(&["packet 900 (from send), totals 400"]);
    let sorted = scratch.ok(&format!("irlive a.c --sort stack --top 1 --format csv -- {TARGET}")).prints(&["serve"]);
    assert!(!sorted.out.contains("spilling"));
}

#[test]
fn names_stay_text_in_the_page_and_the_graph() {
    let scratch =
        Scratch::with("a.ll", two_buffers("ptr", false).replace("@f()", "@\"<b>\\22\"()").replace("%a", "%\"<i>\""));
    let page = scratch.ok("irlive stack a.ll --format html").prints(&["&lt;b&gt;", "&lt;i&gt;", "<svg"]);
    assert!(!page.out.contains("<b>") && !page.out.contains("<i>"));
    scratch.ok("irlive stack a.ll --format dot -o calls.dot");
    scratch.ok("dot -Tsvg calls.dot").prints(&["&lt;b&gt;&quot;", "fill"]);
}
