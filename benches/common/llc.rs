//! What `llc` does with a module, read from its remarks.

use std::collections::HashMap;
use std::fs;
use std::path::Path;

use super::{corpus, run};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Figures {
    pub spills: u32,
    pub reloads: u32,
    pub stack_bytes: u64,
}

/// By symbol, for a module of the corpus, all of which is position-independent. The remarks are
/// kept for the next run.
pub fn figures(module: &Path) -> HashMap<String, Figures> {
    let inside = module.strip_prefix(corpus("")).unwrap();
    let remarks = corpus("").join(".llc").join(inside).with_added_extension("yaml");
    if !remarks.exists() {
        fs::create_dir_all(remarks.parent().unwrap()).unwrap();
        let partial = remarks.with_extension("partial");
        let output = format!("-pass-remarks-output={}", partial.display());
        let filter = "-pass-remarks-filter=regalloc|prologepilog";
        run(&["llc-22", "-O2", "--relocation-model=pic", filter, &output, module.to_str().unwrap(), "-o", "/dev/null"]);
        fs::rename(partial, &remarks).unwrap();
    }
    read_remarks(&remarks)
}

/// By symbol, from the YAML that `llc` and the compilers write.
pub fn read_remarks(file: &Path) -> HashMap<String, Figures> {
    read_with_costs(file).into_iter().map(|(symbol, (figures, _))| (symbol, figures)).collect()
}

pub fn read_with_costs(file: &Path) -> HashMap<String, (Figures, f64)> {
    let mut found: HashMap<String, (Figures, f64)> = HashMap::new();
    for remark in fs::read_to_string(file).unwrap().split("--- !").skip(1) {
        let field = |key: &str| {
            let value = remark.lines().find_map(|line| line.trim_start_matches([' ', '-']).strip_prefix(key));
            value.map(|value| value.trim().trim_matches(['\'', '"']))
        };
        let number = |key: &str| field(key).map_or(0, |number| number.parse::<u32>().unwrap());
        let (figures, cost) = found.entry(field("Function:").unwrap().to_owned()).or_default();
        match field("Name:").unwrap() {
            "StackSize" => figures.stack_bytes = number("NumStackBytes:").into(),
            // Where there are two, the second counts the first one's again.
            "SpillReloadCopies" => {
                figures.spills = number("NumSpills:") + number("NumFoldedSpills:");
                figures.reloads = number("NumReloads:") + number("NumFoldedReloads:");
                let costs = ["Spills", "FoldedSpills", "Reloads", "FoldedReloads"]
                    .map(|kind| field(&format!("Total{kind}Cost:")));
                *cost = costs.into_iter().flatten().fold(0.0, |sum, cost| sum + cost.parse::<f64>().unwrap());
            }
            _ => {}
        }
    }
    found
}
