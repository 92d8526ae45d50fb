//! Before LLVM 22 the C API cannot read a debug record, so a build without the C++ bridge reads
//! the printed module. No other build has this file.

use std::collections::HashMap;
use std::sync::LazyLock;

use inkwell::module::Module;
use regex::Regex;

use super::Binding;
use crate::input::outline::{Outline, symbol, unescape};
use crate::ir::{Function, text_of_bytes};
use crate::llvm::debug_records::Expression;
use crate::llvm::without_bridge::parse_operations;

static RECORD: LazyLock<Regex> = LazyLock::new(|| {
    let pattern = r#"(?m)^ *#dbg_\w+\([^!\n]*? (%(?:"[^"]*"|[-\w$.]+)), (!\d+), (!DIExpression\([^)]*\)).* (!\d+)\)$"#;
    Regex::new(pattern).expect("the pattern is valid")
});

pub(super) struct Printed {
    bodies: HashMap<String, String>,
    nodes: HashMap<String, String>,
}

impl Printed {
    pub fn new(module: &Module) -> Self {
        let has_debug_info = module.get_global_metadata_size("llvm.dbg.cu") > 0;
        let text = if has_debug_info { module.print_to_string().to_string_lossy().into_owned() } else { String::new() };
        let outline = Outline::scan(text.as_bytes());
        let bodies =
            outline.definitions.iter().map(|definition| text[definition.body.clone().unwrap_or_default()].to_owned());
        let names = outline.definitions.iter().map(|found| symbol(&text.as_bytes()[found.start..]).unwrap_or_default());
        let nodes = text.lines().filter(|line| line.starts_with('!')).filter_map(|line| line.split_once(" = "));
        Self {
            bodies: names.zip(bodies).collect(),
            nodes: nodes.map(|(id, node)| (id.to_owned(), node.to_owned())).collect(),
        }
    }

    pub fn bindings(&self, function: &Function) -> Vec<Binding> {
        let Some(body) = self.bodies.get(function.name()) else { return Vec::new() };
        let values: HashMap<_, _> = function.values().map(|value| (function.value_name(value), value)).collect();
        let field = |node: &str, key: &str, end: &[char]| self.nodes.get(node)?.split_once(key)?.1.split(end).next();
        let binding = |record: regex::Captures| {
            let [value, variable, expression, location] = record.extract().1;
            let call_sites = std::iter::successors(Some(location), |site| field(site, "inlinedAt: ", &[',', ')']));
            let expression = Expression::new(&parse_operations(expression));
            if expression.is_computed {
                return None;
            }
            Some(Binding {
                value: *values.get(value)?,
                name: text_of_bytes(&unescape(field(variable, "(name: \"", &['"'])?.as_bytes())),
                fragment: expression.fragment,
                ty: None,
                inlining_depth: call_sites.skip(1).count(),
                library_function: None,
                position: ["line: ", "column: "]
                    .map(|key| field(location, key, &[',']).and_then(|number| number.parse().ok()).unwrap_or(0)),
            })
        };
        RECORD.captures_iter(body).filter_map(binding).collect()
    }
}
