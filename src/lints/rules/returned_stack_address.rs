use super::{Finder, Level, LintRule};

pub(super) static RULE: LintRule = LintRule {
    id: "returned-stack-address",
    finder: Finder::Slots(|slots| slots.pointers.returned()),
    default: Level::Warn,
    is_made_before_passes: true,
    summary: "A pointer into the function's own frame is returned.",
    message: "a pointer into `{}` is returned, but the slot ends with the call",
    related: "the slot is made here",
    reason: "The next call reuses that memory. The pointer counts also inside an aggregate, by way of another \
        slot, or in an sret result.",
    help: "Return the value itself, or keep it in memory that the caller or the heap provides.",
    bad: "
define ptr @boxed(i32 %x) {
  %slot = alloca i32
  store i32 %x, ptr %slot
  ret ptr %slot
}
",
    good: "
declare ptr @malloc(i64)
define ptr @boxed(i32 %x) {
  %slot = call ptr @malloc(i64 4)
  store i32 %x, ptr %slot
  ret ptr %slot
}
",
};
