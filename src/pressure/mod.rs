//! lab
mod calls;
mod placement;
mod program;
mod selection;
use crate::ir::*;
use crate::liveness::*;
use crate::target::*;

pub fn lab(function: &Function, target: &Target) -> String {
    let machine = target.machine(&function.attributes);
    let loops = Loops::find(&function.cfg);
    let selection = selection::select(function, &machine);
    let homes = placement::place(function, &selection, &loops);
    let (table, steps) = program::lay_out(function, &selection, &homes);
    let live = Liveness::of_table(function, table, Solver::Worklist);
    let mut cursor = Cursor::weighted(&live, &selection.costs);
    let (mut peak, mut across) = (Registers::default(), Registers::default());
    let mut crosses = vec![Registers::default(); function.value_count()];
    let (mut pw, mut aw) = (String::new(), String::new());
    let names = |c: &Cursor<Registers>| { let mut h = c.held().to_vec(); h.sort(); h.iter().map(|v| function.value_name(*v)).collect::<Vec<_>>().join(" ") };
    let mut has_call = false;
    for block in function.blocks() {
        cursor.replay(block, |stop, c| match stop {
            Stop::At(_) => { if c.total()[Bank::Integer] > peak[Bank::Integer] { pw = format!("{} d{}: {}", function.block_name(block), loops.depth(block), names(c)); } peak = peak.max(c.total()) }
            Stop::Across(step) => if steps[step.index()].call.is_some() {
                has_call = true;
                if c.total()[Bank::Integer] > across[Bank::Integer] { aw = format!("{} d{} {}: {}", function.block_name(block), loops.depth(block), function.call(steps[step.index()].anchor).map_or("", |c| &c.callee.name), names(c)); }
                across = across.max(c.total());
                for v in c.held() { crosses[v.index()] = selection.costs[v.index()]; }
            }
        });
    }
    let mut cursor = Cursor::weighted(&live, &crosses);
    let mut clique = Registers::default();
    for block in function.blocks() { cursor.replay(block, |_, c| clique = clique.max(c.total())); }
    let dynamic = function.all_instructions().any(|i| matches!(function.op(i), Op::Alloca{align, ..} if selection.fates[function.value_of(i).index()] != selection::Fate::Remade || align > 16));
    let fp = dynamic || match function.attributes.frame_pointer { FramePointer::Always => true, FramePointer::NonLeaf => has_call, _ => false };
    let p = machine.preserved.unwrap();
    serde_json::json!({"name": function.name(), "n": function.insts.len(), "loops": loops.all().len(), "pg": peak[Bank::Integer], "pv": peak[Bank::Float], "ag": across[Bank::Integer], "av": across[Bank::Float], "aw": across.wide, "ax": across[Bank::Extra]+across[Bank::Predicate], "cg": clique[Bank::Integer],
      "lg": machine.files[0].unwrap().count.unwrap() - fp as u32, "lv": machine.files[1].unwrap().count, "kg": p.counts[0] - fp as u32, "kv": p.counts[1], "pw": pw, "awh": aw}).to_string()
}
