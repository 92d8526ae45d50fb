//! The integration tests, as one program, since each program links all of LLVM.

mod architecture;
mod baselines;
mod blame;
mod cache;
mod cargo;
mod check;
mod code;
mod compilers;
mod containment;
mod coroutines;
mod cross_builds;
mod databases;
mod depth;
mod diff;
#[cfg(all(target_arch = "x86_64", target_os = "linux"))]
mod dumps;
mod engine;
mod formats;
mod frames;
mod frontend;
mod gate;
mod graphs;
mod help;
mod hosts;
mod html;
mod inputs;
mod library;
mod library_calls;
mod lints;
mod liveness;
mod llc;
mod measure;
mod names;
mod pressure;
mod random;
#[cfg(all(target_arch = "x86_64", target_os = "linux"))]
mod recordings;
mod reference;
mod refusals;
mod released;
mod reuse;
mod sources;
mod spilled;
mod split;
mod stored;
mod support;
mod targets;
mod untrusted;
mod unusual_inputs;
mod views;
mod weighing;

#[cfg(not(all(target_arch = "x86_64", target_os = "linux")))]
#[test]
#[ignore = "the tests of recordings and dumps run x86-64 code on Linux"]
fn recordings() {
    panic!("this machine cannot run them");
}
