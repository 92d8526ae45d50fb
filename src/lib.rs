//! lab
mod error; mod input; mod ir; mod liveness; mod llvm; mod options; mod paths; mod pressure; mod symbol; mod target;
pub use error::Error; pub use options::Options;
pub fn lab() {
    use rayon::prelude::*;
    let args: Vec<String> = std::env::args().skip(1).collect();
    args.par_iter().for_each(|p| {
        let o = Options::default();
        let llvm::Loaded::Modules(m) = llvm::load(p, std::fs::read(p).unwrap(), &o).unwrap() else { panic!() };
        let t = target::Target::new(&m[0], &o);
        let mut s = String::new();
        for f in m[0].functions() { s += &format!("{p}\t{}\t{}\n", liveness::Liveness::new(f, liveness::Mode::Values).max_live(), pressure::lab(f, &t)); }
        print!("{s}");
    });
}
