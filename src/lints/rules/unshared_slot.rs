use super::{Finder, Level, LintRule};
use crate::lints::unshared_slots;

pub(super) static RULE: LintRule = LintRule {
    id: "unshared-slot",
    finder: Finder::Function(unshared_slots::find),
    default: Level::Allow,
    is_made_before_passes: false,
    summary: "A slot of 256 bytes or more could share its bytes with another, but has no lifetime markers.",
    message: "`{}` could share its bytes with another slot, but has no lifetime markers",
    related: "this slot is never live with it",
    reason: "LLVM lets two slots overlap only where their lifetime markers show that they may. Without markers, the \
        frame holds every temporary at once. Debug builds leave the markers out on purpose.",
    help: "Call llvm.lifetime.start before the slot's first use, and llvm.lifetime.end after its last.",
    bad: "
declare void @fill(ptr nocapture)
define void @twice() {
  %first = alloca [512 x i8]
  %second = alloca [512 x i8]
  call void @fill(ptr %first)
  call void @fill(ptr %second)
  ret void
}
",
    good: "
declare void @fill(ptr nocapture)
declare void @llvm.lifetime.start.p0(i64, ptr)
declare void @llvm.lifetime.end.p0(i64, ptr)
define void @twice() {
  %first = alloca [512 x i8]
  %second = alloca [512 x i8]
  call void @llvm.lifetime.start.p0(i64 512, ptr %first)
  call void @fill(ptr %first)
  call void @llvm.lifetime.end.p0(i64 512, ptr %first)
  call void @llvm.lifetime.start.p0(i64 512, ptr %second)
  call void @fill(ptr %second)
  call void @llvm.lifetime.end.p0(i64 512, ptr %second)
  ret void
}
",
};
