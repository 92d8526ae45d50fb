//! What the linked LLVM's `llc` does with a module, read from its remarks.

use std::collections::BTreeMap;

use crate::support::Scratch;

#[derive(Debug, Default)]
pub struct Remarks(Vec<BTreeMap<String, String>>);

impl Remarks {
    /// `llc` may fail; the remarks that it made by then are kept.
    pub fn of(scratch: &Scratch, arguments: &str) -> Self {
        let wanted = "-pass-remarks-analysis=kernel-resource-usage -pass-remarks-output=-";
        let ran = scratch.run(&format!("llc-N {wanted} {arguments} -o llc.s"));
        Self::parse(&ran.out, &ran.err)
    }

    /// What a clang reports when it compiles a source file in one run.
    pub fn of_clang(scratch: &Scratch, line: &str) -> Self {
        let ran = scratch
            .ok(&format!("{line} -c -o clang.o -fsave-optimization-record -foptimization-record-file=clang.yaml"));
        Self::parse(&scratch.read("clang.yaml"), &ran.err)
    }

    fn parse(yaml: &str, log: &str) -> Self {
        let fields = |remark: &str| {
            let pairs = remark.lines().filter_map(|line| line.trim_start_matches([' ', '-']).split_once(':'));
            pairs.map(|(key, value)| (key.to_owned(), value.trim().trim_matches('\'').to_owned())).collect()
        };
        let remarks = Self(yaml.split("--- !").skip(1).map(fields).collect());
        assert!(!remarks.0.is_empty(), "{log}");
        remarks
    }

    /// For each remark of that name about the function, the sum of these arguments.
    pub fn sums(&self, function: &str, name: &str, keys: &[&str]) -> Vec<f64> {
        let matching = self.0.iter().filter(|remark| remark["Function"] == function && remark["Name"] == name);
        let sum = |remark: &BTreeMap<String, String>| {
            keys.iter().filter_map(|key| remark.get(*key)).fold(0.0, |sum, number| sum + number.parse::<f64>().unwrap())
        };
        matching.map(sum).collect()
    }

    /// Spills, reloads, stack bytes and cost. A second allocator's remark counts the first one's again.
    pub fn figures(&self, function: &str) -> [f64; 4] {
        let last = |name, keys: &[&str]| self.sums(function, name, keys).pop().unwrap_or(0.0);
        let costs = ["TotalSpillsCost", "TotalFoldedSpillsCost", "TotalReloadsCost", "TotalFoldedReloadsCost"];
        [
            last("SpillReloadCopies", &["NumSpills", "NumFoldedSpills"]),
            last("SpillReloadCopies", &["NumReloads", "NumFoldedReloads"]),
            last("StackSize", &["NumStackBytes"]),
            last("SpillReloadCopies", &costs),
        ]
    }

    pub fn spills(&self, function: &str) -> bool {
        self.figures(function)[0] > 0.0
    }
}
