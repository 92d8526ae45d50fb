//! Trades, totals, and the choice of figures that a baseline compares.

use crate::support::Scratch;

/// It spills `held` values across a call that preserves nothing, and has `bytes` of variables.
fn function(name: &str, held: usize, bytes: usize) -> String {
    let loads: String = (0..held).map(|index| format!("%v{index} = load volatile i64, ptr @sink\n")).collect();
    let stores: String = (0..held).map(|index| format!("store volatile i64 %v{index}, ptr @sink\n")).collect();
    format!(
        "define void @{name}() {{\n%b = alloca [{bytes} x i8]\nstore volatile i8 0, ptr %b\n{loads}call ghccc void @wipe()\n{stores}ret void\n}}\n"
    )
}

fn builds(old: &[String], new: &[String]) -> Scratch {
    let module = |functions: &[String]| {
        format!(
            "{}@sink = dso_local global i64 0\ndeclare ghccc void @wipe()\n{}",
            crate::support::X86,
            functions.concat()
        )
    };
    let scratch = Scratch::with("old.ll", module(old));
    scratch.write("new.ll", module(new));
    scratch.ok("irlive check old.ll --measure --baseline base.json --update-baseline");
    scratch
}

#[test]
fn a_trade_is_called_one_and_shows_both_sides() {
    let scratch = builds(&[function("f", 2, 65536)], &[function("f", 6, 64)]);
    let text = scratch.ok("irlive diff --measure old.ll new.ll");
    text.prints(&[
        "0 rose, 0 fell, 1 trade,",
        "In f, the stack size fell from 656",
        "and the spill count rose from 2 to 6",
    ]);
    assert_eq!(scratch.ok("irlive diff --measure old.ll new.ll --format json").json()["changes"][0]["is_trade"], true);
    let check = "irlive check new.ll --measure --baseline base.json";
    scratch.run(check).exits(1).prints(&["in return, the stack size fell"]);
    scratch.ok(&format!("{check} --compare stack,cost=20+25%"));
    scratch.run(&format!("{check} --compare stack,cost=7+25%")).exits(1).prints(&["the spill cost rose from 4 to 12"]);
    scratch.run(&format!("{check} --compare speed")).exits(2).complains(&["there is no figure `speed`"]);
}

#[test]
fn totals_see_a_cost_that_moves_into_new_functions() {
    let scratch = builds(&[function("f", 4, 8)], &[function("f", 0, 8), function("g", 10, 8), function("h", 5, 8)]);
    scratch.ok("irlive diff --measure old.ll new.ll").prints(&["In total: spills 4 → 15, reloads 4 → 15, cost 8 → 30"]);
    let check = "irlive check new.ll --baseline base.json";
    scratch.ok(&format!("{check} --measure"));
    scratch
        .run(&format!("{check} --compare total-cost=10%"))
        .exits(1)
        .prints(&["rose from 8 to 30; most is added by g (20), h (10)"]);
    scratch.ok("irlive check new.ll --max-total cost=30");
    scratch.run("irlive check new.ll --max-total cost=29").exits(1).prints(&["is 30, over the budget of 29"]);

    scratch.write("irlive.toml", "[compare]\ntotal-spills = 11\n");
    scratch.ok(check);
    scratch.write("irlive.toml", "[compare]\ntotal-spills = \"10+5%\"\n");
    scratch.run(check).exits(1);
    scratch.write("irlive.toml", "max-total = { spills = 14 }\n");
    scratch.run("irlive check new.ll").exits(1);
}
