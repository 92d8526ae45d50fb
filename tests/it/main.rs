//! The integration tests, as one program, since each program links all of LLVM.

mod architecture;
mod baselines;
mod cargo;
mod check;
mod containment;
mod diff;
mod formats;
mod frontend;
mod graphs;
mod html;
mod inputs;
mod library;
mod lints;
mod liveness;
mod llc;
mod measure;
mod pressure;
mod random;
mod reference;
mod refusals;
mod sources;
mod spilled;
mod split;
mod support;
mod targets;
mod views;
