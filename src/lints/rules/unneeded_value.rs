use super::{Finder, Level, LintRule};
use crate::lints::unneeded;

pub(super) static RULE: LintRule = LintRule {
    id: "unneeded-value",
    finder: Finder::Function(unneeded::find),
    default: Level::Allow,
    is_made_before_passes: false,
    summary: "No return, branch or side effect depends on a value.",
    message: "no return, branch or side effect depends on `{}`",
    related: "",
    reason: "A value can be live and still not needed, as in a cycle that feeds only itself. Frontends leave many \
        such values to the optimiser.",
    help: "Remove the computation, or check that its result was meant to be used.",
    bad: "
define i32 @twice(i32 %a) {
  %sum = add i32 %a, %a
  ret i32 %a
}
",
    good: "
define i32 @twice(i32 %a) {
  %sum = add i32 %a, %a
  ret i32 %sum
}
",
};
