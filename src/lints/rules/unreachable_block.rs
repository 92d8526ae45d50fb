use super::{Finder, Level, LintRule};
use crate::lints::unreachable;

pub(super) static RULE: LintRule = LintRule {
    id: "unreachable-block",
    finder: Finder::Function(unreachable::find),
    default: Level::Allow,
    is_made_before_passes: false,
    summary: "No path from the entry reaches a block.",
    message: "no path from the entry reaches block `{}`",
    related: "",
    reason: "Frontends leave such blocks after a return, and they are harmless. One with real work in it may have \
        lost its branch.",
    help: "Remove the block, or add the branch that was meant to reach it.",
    bad: "
define i32 @sign(i1 %negative) {
entry:
  br label %plus
minus:
  ret i32 -1
plus:
  ret i32 1
}
",
    good: "
define i32 @sign(i1 %negative) {
entry:
  br i1 %negative, label %minus, label %plus
minus:
  ret i32 -1
plus:
  ret i32 1
}
",
};
