use super::{Finder, Level, LintRule};
use crate::lints::dead_stores;

pub(super) static RULE: LintRule = LintRule {
    id: "dead-store",
    finder: Finder::Slots(|slots| dead_stores::find(slots.stack)),
    default: Level::Allow,
    is_made_before_passes: false,
    summary: "What is stored to stack memory is never read.",
    message: "what is stored to `{}` here is never read",
    related: "",
    reason: "The optimiser removes it, so it costs nothing. But it can mean that a later read names the wrong \
        variable or field.",
    help: "Remove the store, or check that a later read names the right variable.",
    bad: "
define i32 @last(i32 %a) {
  %x = alloca i32
  store i32 0, ptr %x
  store i32 %a, ptr %x
  %value = load i32, ptr %x
  ret i32 %value
}
",
    good: "
define i32 @last(i32 %a) {
  %x = alloca i32
  store i32 %a, ptr %x
  %value = load i32, ptr %x
  ret i32 %value
}
",
};
