//! Interference, colouring, DOT and Datalog facts.

use std::collections::{BTreeMap, BTreeSet};

use irlive::{Interference, Liveness, Mode};
use serde_json::{Value, json};

use crate::random;
use crate::reference::{Names, Reference};
use crate::support::{Scratch, all_fixtures, finish, holding, items, load, set};

fn textbook_graph(name: &str) -> Value {
    Scratch::new().ok(&format!("irlive graph --variables --format json -f ^{name}$ @variables/textbook.ll")).json()["functions"][0].take()
}

#[test]
fn textbook_graphs_are_as_published() {
    assert_eq!(textbook_graph("appel")["edges"], json!([["%a", "%c"], ["%b", "%c"]]));
    let of_z: Vec<_> = items(&textbook_graph("never_live")["edges"])
        .iter()
        .filter(|edge| edge[1] == "%z")
        .map(|edge| edge[0].clone())
        .collect();
    assert_eq!(of_z, ["%u1", "%x", "%y"]);
    assert_eq!(textbook_graph("shared_register")["sharing"], json!([["%a", "%b", "%c"], ["%x"]]));
    assert_eq!(textbook_graph("gcd")["moves"], json!([["%r", "%x2"], ["%x2", "%x1"]]));
}

#[test]
fn a_move_does_not_make_its_ends_interfere() {
    let scratch = Scratch::with(
        "a.ll",
        "define i64 @cast(ptr %p) {
           %bits = ptrtoint ptr %p to i64
           %low = ptrtoint ptr %p to i32
           store i32 %low, ptr %p
           ret i64 %bits
         }
         define i32 @slots() {
           %a = alloca i32
           %copy = alloca i32
           %stale = alloca i32
           store i32 1, ptr %a
           %old = load i32, ptr %a
           store i32 2, ptr %a
           store i32 %old, ptr %stale
           %new = load i32, ptr %a
           store i32 %new, ptr %copy
           %result = load i32, ptr %a
           ret i32 %result
         }",
    );
    let graph =
        |options: &str| scratch.ok(&format!("irlive graph --format json a.ll {options}")).json()["functions"][0].take();
    let cast = graph("-f cast");
    let slots = graph("-f slots --variables");
    assert_eq!(
        [&cast["moves"], &cast["edges"]],
        [&json!([["%p", "%bits"]]), &json!([["%p", "%low"], ["%bits", "%low"]])]
    );
    assert_eq!([&slots["moves"], &slots["edges"]], [&json!([["%a", "%copy"]]), &json!([["%a", "%stale"]])]);
}

#[test]
fn random_graphs_follow_the_definition_and_take_max_live_colours() {
    for (seed, mode) in
        (1..160).filter(|seed| seed % 8 != 0).flat_map(|seed| [(seed, Mode::Values), (seed, Mode::Variables)])
    {
        let text =
            if mode == Mode::Values { random::ssa_function(seed) } else { random::function_with_variables(seed) };
        let module = load(&text);
        let reference = Reference::parse(&text, mode == Mode::Variables);
        let function = &module.functions()[0];
        let liveness = Liveness::new(function, mode);
        let graph = Interference::new(&liveness);

        let mut expected = BTreeSet::new();
        for (defined, held) in reference.held().into_iter().chain([(reference.live((0, 0)), reference.live((0, 0)))]) {
            expected.extend(
                defined.iter().flat_map(|one| held.iter().map(|other| Names::from([one.clone(), other.clone()]))),
            );
        }
        expected.retain(|edge| edge.len() == 2);
        let found: BTreeSet<_> = graph
            .edges()
            .iter()
            .map(|&(one, other)| Names::from([one, other].map(|end| function.value_name(end))))
            .collect();
        assert_eq!(found, expected, "{text}");
        assert!(
            graph.edges().iter().all(|&(one, other)| graph.color(one).unwrap() != graph.color(other).unwrap()),
            "{text}"
        );
        assert!(mode == Mode::Variables || graph.sharing().len() == liveness.max_live() as usize, "{text}");
    }
}

#[test]
fn compiled_functions_take_no_more_than_max_live_colours() {
    for graph in items(&Scratch::new().ok("irlive graph --format json @compiled/accounts-O2.ll").json()["functions"]) {
        assert!(items(&graph["sharing"]).len() as u64 <= graph["max_live"].as_u64().unwrap());
    }
}

#[test]
fn cfg_edges_carry_their_own_phi_operands() {
    let scratch = Scratch::new();
    scratch
        .ok("irlive graph --kind cfg --format text -f swap @ssa/phis.ll")
        .prints(&["%loop -> %loop: %n %x %y %next\n", "%loop -> %exit: %x\n"]);
}

#[test]
fn graphviz_draws_odd_names_as_they_are() {
    let text =
        r#"define i32 @"<f>\22&lt;\5Cn"(i32 %"a\22<b>", i32 %"\5CN") { %s = add i32 %"a\22<b>", %"\5CN"  ret i32 %s }"#;
    let scratch = Scratch::with("a.ll", text);
    for kind in ["interference", "cfg"] {
        let dot = scratch.ok(&format!("irlive graph --kind {kind} a.ll")).out;
        finish(&mut scratch.command("dot -Tsvg"), dot.as_bytes()).exits(0).prints(&[
            r"&lt;f&gt;&quot;&amp;lt;\n</text>",
            r"%&quot;a\22&lt;b&gt;&quot;",
            r"%&quot;\\N&quot;",
        ]);
    }
}

#[test]
fn a_graph_too_large_to_draw_says_how_to_narrow_it() {
    let scratch = Scratch::with("a.ll", holding("wide", 100));
    scratch.run("irlive graph a.ll").exits(2).complains(&["too large", "-f NAME", "--max-nodes"]);
    assert_eq!(
        items(&scratch.ok("irlive graph a.ll --format json").json()["functions"][0]["edges"]).len(),
        101 * 100 / 2
    );
}

#[test]
fn the_two_rules_over_the_facts_give_the_block_sets() {
    let scratch = Scratch::new();
    for (path, mode) in all_fixtures().iter().flat_map(|path| [(path, ""), (path, "--variables")]) {
        scratch.ok(&format!("irlive facts {path} {mode} -o facts"));
        let relation = |name: &str| -> Vec<Vec<String>> {
            scratch
                .read(&format!("facts/{name}.facts"))
                .lines()
                .map(|line| line.split('\t').map(str::to_owned).collect())
                .collect()
        };
        let defs = BTreeSet::from_iter(relation("def"));
        let successors = relation("succ");
        let mut live: BTreeMap<String, Names> = BTreeMap::new();
        let mut derived = relation("use");
        while let Some(fact) = derived.pop() {
            if live.entry(fact[0].clone()).or_default().insert(fact[1].clone()) {
                let before = successors
                    .iter()
                    .filter(|edge| edge[1] == fact[0])
                    .map(|edge| vec![edge[0].clone(), fact[1].clone()]);
                derived.extend(before.filter(|fact| !defs.contains(fact)));
            }
        }
        let at = |point: &String| live.get(point).cloned().unwrap_or_default();
        let after = |point: &String| {
            successors.iter().filter(|edge| edge[0] == *point).flat_map(|edge| at(&edge[1])).collect::<Names>()
        };
        let from_facts: Vec<_> = relation("block").iter().map(|block| (at(&block[2]), after(&block[3]))).collect();
        let functions = scratch.functions(&format!("{path} {mode}"));
        let reachable =
            functions.iter().flat_map(|function| items(&function["blocks"])).filter(|block| block["reachable"] == true);
        assert_eq!(
            from_facts,
            reachable.map(|block| (set(&block["live_in"]), set(&block["live_out"]))).collect::<Vec<_>>(),
            "{path}"
        );
    }
    assert!(scratch.read("facts/liveness.dl").contains("live(p, v) :- succ(p, q), live(q, v), !def(p, v)."));
}
