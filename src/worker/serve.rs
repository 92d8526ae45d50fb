//! The worker's side: answers requests until its standard input closes.

use std::io;
use std::process;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc;
use std::time::Duration;

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::protocol::{self, Job, OUT_OF_MEMORY_EXIT, PANIC_EXIT, Reply, Request};
use crate::error::Error;
use crate::llvm;
use crate::wire::Encoded;

/// What `opt` gets on its main thread, so that what it can parse, we can.
const STACK_BYTES: usize = 8 << 20;
const MEMORY_CHECK_INTERVAL: Duration = Duration::from_millis(25);

static MEMORY_LIMIT: AtomicU64 = AtomicU64::new(u64::MAX);

pub(crate) fn serve(work: fn(&Job) -> Result<Encoded, Error>) -> ! {
    llvm::recover_from_crashes();
    // A panic that unwinds into LLVM aborts, and would then read as LLVM's own crash.
    let print_panic = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        print_panic(panic);
        process::exit(PANIC_EXIT);
    }));
    let (sender, requests) = mpsc::channel::<Request>();
    // The pipe closes however the command ends, so no worker outlives it, even a busy one.
    std::thread::spawn(move || {
        let mut input = io::stdin().lock();
        while protocol::receive(&mut input).is_ok_and(|request| sender.send(request).is_ok()) {}
        process::exit(0);
    });
    std::thread::spawn(|| {
        loop {
            std::thread::sleep(MEMORY_CHECK_INTERVAL);
            enforce_memory_limit();
        }
    });

    let mut pool: Option<ThreadPool> = None;
    for request in requests {
        let name = &request.job.unit.name;
        MEMORY_LIMIT.store(request.memory_limit, Ordering::Relaxed);
        pool.take_if(|pool| pool.current_num_threads() != request.threads);
        let started = pool
            .take()
            .map_or_else(|| ThreadPoolBuilder::new().num_threads(request.threads).stack_size(STACK_BYTES).build(), Ok);
        let answer = match started {
            Ok(started) => pool.insert(started).install(|| {
                let _span = tracing::info_span!("input", path = name.escape_debug().to_string()).entered();
                work(&request.job)
            }),
            Err(error) => {
                Err(Error::new(name, format!("cannot start {} threads: {error}; lower --jobs", request.threads)))
            }
        };
        enforce_memory_limit();
        let reply = Reply { is_spent: answer.is_err() || llvm::was_abandoned(), answer };
        if protocol::send(&mut io::stdout().lock(), &reply).is_err() {
            break;
        }
    }
    process::exit(0)
}

fn enforce_memory_limit() {
    if memory_stats::memory_stats()
        .is_some_and(|usage| usage.physical_mem as u64 > MEMORY_LIMIT.load(Ordering::Relaxed))
    {
        process::exit(OUT_OF_MEMORY_EXIT);
    }
}
