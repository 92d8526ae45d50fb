//! The library as a frontend uses it.

use irlive::inkwell::context::Context;
use irlive::{Class, Filter, Options, Pressure, Report, Target};

use crate::support::{Scratch, fixture};

#[test]
fn the_library_and_the_command_give_one_report() {
    let path = fixture("compiled/accounts-O2.ll");
    let mut options = Options::default();
    options.sets = true;
    options.filter = Filter::new(["settle"]).unwrap();
    let printed = Scratch::new().ok(&format!("irlive --format json --sets -f settle {path}")).out;
    let report = irlive::analyze_path(&path, &options).unwrap();
    assert_eq!(report, Report::from_json("printed", printed.as_bytes()).unwrap());
    assert_eq!(report.functions().count(), 2);
}

#[test]
fn a_held_module_is_verified_and_never_changed() {
    let context = Context::create();
    let module = context.create_module("held");
    let builder = context.create_builder();
    let int = context.i64_type();
    let function = module.add_function("f", int.fn_type(&[int.into()], false), None);
    builder.position_at_end(context.append_basic_block(function, "entry"));
    let slot = builder.build_alloca(int, "slot").unwrap();
    builder.build_store(slot, function.get_first_param().unwrap()).unwrap();
    let error = irlive::load_module(&module, &Options::default()).unwrap_err();
    assert!(error.function.as_deref() == Some("f") && error.message.contains("terminator"), "{error}");

    builder.build_return(Some(&builder.build_load(int, slot, "loaded").unwrap())).unwrap();
    let before = module.to_string();
    let mut options = Options::default();
    assert_eq!(irlive::analyze_module(&module, &options).unwrap().modules[0].functions[0].max_live, 2);
    options.passes = Some("mem2reg".into());
    options.target = Some("i686-linux".into());
    let promoted = irlive::load_module(&module, &options).unwrap();
    assert_eq!(promoted.functions()[0].values().count(), 1);
    assert_eq!(
        Pressure::estimate(&promoted.functions()[0], &Target::new(&promoted, &options)).classes()[&Class::Gpr].peak,
        2
    );
    assert_eq!(module.to_string(), before);
}

#[test]
fn invalid_ir_with_a_debug_flag_is_an_error_and_no_abort() {
    let error = irlive::load_path(fixture("bad/not-dominated.ll"), &Options::default()).unwrap_err();
    assert_eq!((error.function.as_deref(), error.line), (Some("f"), Some(9)));
}
