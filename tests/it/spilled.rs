//! The names of spilled values, on functions that are built so that the victim is known.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::support::{Scratch, items, set};

const TARGETS: [&str; 3] = ["x86_64-linux", "aarch64-linux", "riscv64-linux"];

/// No register survives a GHC call, so what is live across it, and only that, is spilled.
fn spilled(target: &str, function: &str) -> Vec<Value> {
    let scratch = Scratch::with("a.ll", format!("declare ghccc void @wipe()\n{function}"));
    let features = if target.starts_with("riscv") { "--cpu sifive-u74" } else { "" };
    let explained =
        scratch.ok(&format!("irlive explain --measure --format json --target {target} {features} a.ll")).json();
    let function = &explained["functions"][0];
    for field in ["spills", "reloads"] {
        let total: u64 = items(&function["spilled"]).iter().map(|slot| slot[field].as_u64().unwrap()).sum();
        assert_eq!(function["measured"][field], total);
    }
    // Some targets hold the null address in a register too.
    let is_constant =
        |slot: &Value| slot["values"] == json!([]) && slot["label"].as_str().unwrap().contains("constant");
    items(&function["spilled"]).iter().filter(|slot| !is_constant(slot)).cloned().collect()
}

fn names(slots: &[Value]) -> BTreeSet<String> {
    slots.iter().map(|slot| Vec::from_iter(set(&slot["values"])).join("+")).collect()
}

#[test]
fn arguments_results_and_values_from_other_blocks_are_named() {
    let function = "define void @f(i64 %argument, i64 %early, ptr %p, i1 %c) {
          %loaded = load volatile i64, ptr %p
          %gone = load volatile i64, ptr %p
          %step = add i64 %gone, %early
          store volatile i64 %step, ptr %p
          %product = mul i64 %step, %loaded
          store volatile i64 %product, ptr %p
          br i1 %c, label %far, label %done
        far:
          call ghccc void @wipe()
          store volatile i64 %argument, ptr null
          store volatile i64 %loaded, ptr null
          store volatile i64 %product, ptr null
          br label %done
        done:
          ret void
        }";
    for target in TARGETS {
        assert_eq!(names(&spilled(target, function)), set(&json!(["%argument", "%loaded", "%product"])), "{target}");
    }
}

#[test]
fn a_loop_variable_is_named_with_its_loop() {
    let function = "define void @f() {
        entry:
          %idle = load volatile i64, ptr null
          br label %turn
        turn:
          %state = phi i64 [ 1, %entry ], [ %next, %turn ]
          call ghccc void @wipe()
          %input = load volatile i64, ptr null
          %next = mul i64 %state, %input
          %more = icmp ne i64 %next, 0
          br i1 %more, label %turn, label %done
        done:
          store volatile i64 %idle, ptr null
          ret void
        }";
    for target in TARGETS {
        let slots = spilled(target, function);
        let reload = |slot: &Value| items(&slot["sites"]).iter().find(|site| site["kind"] == "reload").unwrap().clone();
        let facts: Vec<_> = slots
            .iter()
            .map(reload)
            .map(|site| json!([site["values"], site["loop"]["header"], site["block"]]))
            .collect();
        assert_eq!(facts, [json!([["%state"], "%turn", "%turn"]), json!([["%idle"], null, "%done"])], "{target}");
    }
}

#[test]
fn each_register_of_a_wide_value_has_its_name() {
    let function = "define void @f() {
          %wide = load volatile i128, ptr null
          %lanes = load volatile <8 x float>, ptr null
          %squares = fmul <8 x float> %lanes, %lanes
          store volatile <8 x float> %squares, ptr null
          call ghccc void @wipe()
          store volatile i128 %wide, ptr null
          store volatile <8 x float> %squares, ptr null
          ret void
        }";
    for target in &TARGETS[..2] {
        let slots = spilled(target, function);
        assert_eq!((slots.len(), names(&slots)), (4, set(&json!(["%wide", "%squares"]))), "{target}");
    }
}

#[test]
fn a_pointer_from_strength_reduction_is_not_taken_for_its_counter() {
    // Strength reduction replaces the counter and the base with one stepping pointer.
    let function = "define void @f(ptr %base) {
        entry:
          br label %turn
        turn:
          %i = phi i64 [ 0, %entry ], [ %next, %turn ]
          call ghccc void @wipe()
          %at = getelementptr [100 x i8], ptr %base, i64 %i
          %byte = load volatile i8, ptr %at
          %next = add i64 %i, 1
          %more = icmp ne i8 %byte, 0
          br i1 %more, label %turn, label %done
        done:
          ret void
        }";
    let slots = spilled("aarch64-linux", function);
    assert_eq!(slots.len(), 1);
    let reload = items(&slots[0]["sites"]).iter().find(|site| site["kind"] == "reload").unwrap();
    assert!(set(&reload["values"]).is_subset(&set(&json!(["%at"]))), "{reload}");
}

#[test]
fn every_view_marks_the_places() {
    let source = "void tick(void);\ndouble f(double kept) {\n  tick();\n  return kept * 3;\n}\n";
    let scratch = Scratch::with("a.c", source);
    scratch.ok("clang-N --target=x86_64-linux -O2 -g -S -emit-llvm a.c");
    scratch.ok("irlive explain a.ll").prints(&[
        "f spills on",
        "Measured: 1 spill and 1 reload",
        "  kept ",
        "a.c:4",
        "Estimated: ",
    ]);
    assert!(!scratch.ok("irlive explain --no-measure a.ll").out.contains("Measured"));
    let listing = scratch.ok("irlive show --measure a.ll").prints(&["measured: 1 spill", "spills kept"]).out;
    assert!(listing.lines().any(|line| line.contains("fmul") && line.contains("reloads kept")), "{listing}");
    scratch.ok("irlive show --measure --format ll a.ll").prints(&["; reloads %0"]);
    scratch.ok("irlive --measure --format html a.ll").prints(&["reloads kept"]);
}
