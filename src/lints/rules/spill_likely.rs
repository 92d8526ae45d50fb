use super::{Finder, Level, LintRule};

pub(super) static RULE: LintRule = LintRule {
    id: "spill-likely",
    finder: Finder::Report,
    default: Level::Allow,
    is_made_before_passes: false,
    summary: "The estimate says that the register allocator will spill.",
    message: "likely to spill: {}",
    related: "",
    reason: "Most spills cost little, so deny this only for hot functions. The budget max-spills goes by \
        measurement, and is the surer gate.",
    help: "`irlive explain` names what is spilled.",
    bad: r#"
target triple = "x86_64-unknown-linux-gnu"
declare void @log()
define double @scale(ptr %p) {
  %x = load double, ptr %p
  call void @log()
  ret double %x
}
"#,
    good: r#"
target triple = "x86_64-unknown-linux-gnu"
declare void @log()
define double @scale(ptr %p) {
  call void @log()
  %x = load double, ptr %p
  ret double %x
}
"#,
};
