//! What a program serialised with the first release. That release wrote `format-1/library.json`.

use irlive::{Function, Mode, Module, Options, Report, Scope};
use serde_json::{Value, from_value};

use crate::support::fixture;

fn stored(key: &str) -> Value {
    serde_json::from_slice::<Value>(&std::fs::read(fixture("format-1/library.json")).unwrap()).unwrap()[key].take()
}

#[test]
fn options_load_with_their_values() {
    let options: Options = from_value(stored("options")).unwrap();
    assert_eq!((options.mode, options.sets, options.cpu.as_deref()), (Mode::Variables, true, Some("znver3")));
    assert!(options.filter.matches("f") && !options.filter.matches("g"));
    assert_eq!((options.measure, options.opt_level, options.scope), (false, None, Scope::All));
}

#[test]
fn a_module_loads_and_gives_the_report_that_it_gave_then() {
    let module: Module = from_value(stored("module")).unwrap();
    assert_eq!(from_value::<Function>(stored("module")["functions"][0].take()).unwrap().name(), "f");
    let essence = |report: Report| {
        let function = &report.modules[0].functions[0];
        let findings: Vec<_> = function.findings.iter().map(|finding| (finding.id, finding.subject.clone())).collect();
        (function.max_live, function.pressure.clone(), findings)
    };
    let then = essence(from_value(stored("report")).unwrap());
    assert!(then.2.contains(&(irlive::Lint::UninitRead, "unset".into())), "{then:?}");
    assert_eq!(essence(Report::new(std::slice::from_ref(&module), &Options::default()).unwrap()), then);
    let again: Module = from_value(serde_json::to_value(&module).unwrap()).unwrap();
    assert_eq!(essence(Report::new(&[again], &Options::default()).unwrap()), then);
}
