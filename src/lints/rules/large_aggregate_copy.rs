use super::{Finder, Level, LintRule};
use crate::lints::aggregate_copies;

pub(super) static RULE: LintRule = LintRule {
    id: "large-aggregate-copy",
    finder: Finder::Function(aggregate_copies::find),
    default: Level::Warn,
    is_made_before_passes: true,
    summary: "An array or a struct of 256 bytes or more is loaded and stored as one value.",
    message: "`{}` is a large aggregate that is loaded and stored whole, where llvm.memcpy would do",
    related: "it is stored here",
    reason: "The code generator gives each element a register of its own. The copy spills, and its code grows \
        with the size of the type.",
    help: "Copy it with llvm.memcpy, or with llvm.memmove if the two places may overlap.",
    bad: "
define void @assign(ptr %to, ptr %from) {
  %whole = load [64 x i64], ptr %from
  store [64 x i64] %whole, ptr %to
  ret void
}
",
    good: "
declare void @llvm.memcpy.p0.p0.i64(ptr, ptr, i64, i1)
define void @assign(ptr %to, ptr %from) {
  call void @llvm.memcpy.p0.p0.i64(ptr %to, ptr %from, i64 512, i1 false)
  ret void
}
",
};
