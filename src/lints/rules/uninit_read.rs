use super::{Finder, Level, Lint, LintRule};

pub(super) static RULE: LintRule = LintRule {
    id: "uninit-read",
    finder: Finder::Slots(|slots| slots.bad_accesses(Lint::UninitRead)),
    default: Level::Deny,
    is_made_before_passes: true,
    summary: "Stack memory is read before anything has been stored there.",
    message: "`{}` is read before anything is stored there",
    related: "its memory starts here, uninitialised",
    reason: "The read gives undef, and the optimiser may then do anything with what depends on it. It counts only \
        if it is certain: nothing can have been stored when the read first runs, and a result, a branch or a \
        side effect depends on those very bits. So padding, bit-field writes and unused copies are quiet.",
    help: "Store to it before this read.",
    bad: "
define i32 @second(i32 %x) {
  %pair = alloca { i32, i32 }
  store i32 %x, ptr %pair
  %field = getelementptr { i32, i32 }, ptr %pair, i32 0, i32 1
  %value = load i32, ptr %field
  ret i32 %value
}
",
    good: "
define i32 @second(i32 %x) {
  %pair = alloca { i32, i32 }
  %field = getelementptr { i32, i32 }, ptr %pair, i32 0, i32 1
  store i32 %x, ptr %field
  %value = load i32, ptr %field
  ret i32 %value
}
",
};
