use super::{Finder, Level, Lint, LintRule};

pub(super) static RULE: LintRule = LintRule {
    id: "maybe-uninit-read",
    finder: Finder::Slots(|slots| slots.bad_accesses(Lint::MaybeUninitRead)),
    default: Level::Allow,
    is_made_before_passes: false,
    summary: "Stack memory is read, and on some path nothing has been stored there.",
    message: "`{}` is read, but on some paths nothing has been stored there",
    related: "its memory starts here, uninitialised",
    reason: "It is a bug if that path can run. Correct code often has such a path, which its conditions rule out, \
        so this is off by default.",
    help: "Store to it on every path, unless the paths without a store cannot run.",
    bad: "
define i32 @pick(i1 %c) {
entry:
  %x = alloca i32
  br i1 %c, label %set, label %join
set:
  store i32 1, ptr %x
  br label %join
join:
  %value = load i32, ptr %x
  ret i32 %value
}
",
    good: "
define i32 @pick(i1 %c) {
entry:
  %x = alloca i32
  store i32 0, ptr %x
  br i1 %c, label %set, label %join
set:
  store i32 1, ptr %x
  br label %join
join:
  %value = load i32, ptr %x
  ret i32 %value
}
",
};
