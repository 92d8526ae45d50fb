use super::{Finder, Level, Lint, LintRule};

pub(super) static RULE: LintRule = LintRule {
    id: "use-after-lifetime",
    finder: Finder::Slots(|slots| slots.bad_accesses(Lint::UseAfterLifetime)),
    default: Level::Warn,
    is_made_before_passes: true,
    summary: "A stack slot is accessed, or passed to a call, outside its lifetime markers.",
    message: "`{}` is used outside its lifetime",
    related: "it is dead from here on",
    reason: "Outside its markers a slot may share its bytes with another, so the program works at -O0 and reads \
        or overwrites something else at -O2. It counts only if the slot is dead on every path.",
    help: "Move the lifetime markers so that they enclose every use.",
    bad: "
declare void @fill(ptr)
define void @scoped() {
  %buffer = alloca [32 x i8]
  call void @llvm.lifetime.start.p0(i64 32, ptr %buffer)
  call void @llvm.lifetime.end.p0(i64 32, ptr %buffer)
  call void @fill(ptr %buffer)
  ret void
}
",
    good: "
declare void @fill(ptr)
define void @scoped() {
  %buffer = alloca [32 x i8]
  call void @llvm.lifetime.start.p0(i64 32, ptr %buffer)
  call void @fill(ptr %buffer)
  call void @llvm.lifetime.end.p0(i64 32, ptr %buffer)
  ret void
}
",
};
