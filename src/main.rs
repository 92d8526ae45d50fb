//! The `irlive` command.

/// It also replaces `malloc`, which makes LLVM's parser faster.
#[cfg(feature = "mimalloc")]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    irlive::cli::main()
}
