use super::{Finder, Level, LintRule};
use crate::lints::growing_stack;

pub(super) static RULE: LintRule = LintRule {
    id: "alloca-in-loop",
    finder: Finder::Slots(|slots| growing_stack::find(slots.stack)),
    default: Level::Warn,
    is_made_before_passes: true,
    summary: "An alloca is in a cycle with no stackrestore, so the stack grows on each turn.",
    message: "`{}` takes more stack on each turn of a loop",
    related: "the loop starts here",
    reason: "Stack memory is given back only on return, or by llvm.stackrestore. A long loop overflows the stack, \
        and the optimiser does not promote such a slot.",
    help: "Put the alloca in the entry block, or enclose it in llvm.stacksave and llvm.stackrestore.",
    bad: "
declare i1 @step(ptr)
define void @run() {
entry:
  br label %turn
turn:
  %scratch = alloca i64
  %more = call i1 @step(ptr %scratch)
  br i1 %more, label %turn, label %done
done:
  ret void
}
",
    good: "
declare i1 @step(ptr)
define void @run() {
entry:
  %scratch = alloca i64
  br label %turn
turn:
  %more = call i1 @step(ptr %scratch)
  br i1 %more, label %turn, label %done
done:
  ret void
}
",
};
