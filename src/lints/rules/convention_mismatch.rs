use super::{Finder, Level, LintRule};
use crate::lints::conventions;

pub(super) static RULE: LintRule = LintRule {
    id: "convention-mismatch",
    finder: Finder::Function(conventions::find),
    default: Level::Warn,
    is_made_before_passes: true,
    summary: "A call's calling convention is not that of its callee.",
    message: "the call to `{}` has another calling convention than that function",
    related: "",
    reason: "The verifier accepts it, but it is undefined behaviour. The optimiser replaces the call with \
        `unreachable`, and removes the code around it.",
    help: "Give the call the callee's convention. LLVM's builders do not copy it for you.",
    bad: "
declare fastcc void @greet()
define void @run() {
  call void @greet()
  ret void
}
",
    good: "
declare fastcc void @greet()
define void @run() {
  call fastcc void @greet()
  ret void
}
",
};
