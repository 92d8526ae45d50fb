use super::{Finder, Level, LintRule};
use crate::lints::stale_pointers;

pub(super) static RULE: LintRule = LintRule {
    id: "stale-gc-pointer",
    finder: Finder::Function(stale_pointers::find),
    default: Level::Warn,
    is_made_before_passes: true,
    summary: "A managed pointer, or one derived from it, is used after a statepoint without relocation.",
    message: "`{}` is used after a safepoint that may have moved its object",
    related: "the collector may run here",
    reason: "A moving collector updates only the pointers that gc.relocate gives back. Managed pointers are those \
        in address space 1, in a function with a gc strategy. Comparing a stale pointer with null, or with \
        another stale one, is allowed.",
    help: "Use the result of gc.relocate, and derive other pointers from that.",
    bad: r#"
declare void @collect()
define i64 @read(ptr addrspace(1) %object) gc "statepoint-example" {
  %point = call token (i64, i32, ptr, i32, i32, ...) @llvm.experimental.gc.statepoint.p0(
      i64 0, i32 0, ptr elementtype(void ()) @collect, i32 0, i32 0, i32 0, i32 0)
      [ "gc-live"(ptr addrspace(1) %object) ]
  %moved = call ptr addrspace(1) @llvm.experimental.gc.relocate.p1(token %point, i32 0, i32 0)
  %field = load i64, ptr addrspace(1) %object
  ret i64 %field
}
"#,
    good: r#"
declare void @collect()
define i64 @read(ptr addrspace(1) %object) gc "statepoint-example" {
  %point = call token (i64, i32, ptr, i32, i32, ...) @llvm.experimental.gc.statepoint.p0(
      i64 0, i32 0, ptr elementtype(void ()) @collect, i32 0, i32 0, i32 0, i32 0)
      [ "gc-live"(ptr addrspace(1) %object) ]
  %moved = call ptr addrspace(1) @llvm.experimental.gc.relocate.p1(token %point, i32 0, i32 0)
  %field = load i64, ptr addrspace(1) %moved
  ret i64 %field
}
"#,
};
