//! A run that callgrind writes in several dumps counts whole, or is refused.

use serde_json::Value;

use crate::support::{Scratch, functions};

/// `often` runs in three threads, and the first asks for two dumps on its way.
const MAIN: &str = "#include <pthread.h>
#include <valgrind/callgrind.h>
void often(unsigned long *, long, long);
static pthread_barrier_t started;
static void *work(void *waits) {
  unsigned long state[18] = {0};
  if (waits) pthread_barrier_wait(&started);
  often(state, 0, 2000);
  return 0;
}
int main(int count, char **words) {
  pthread_t threads[2];
  pthread_barrier_init(&started, 0, 3);
  for (int i = 0; i < 2; i++) pthread_create(&threads[i], 0, work, &started);
  work(&started);
  for (int i = 0; i < 2; i++) pthread_join(threads[i], 0);
  for (int i = 0; i < 2; i++) {
    if (count > 1) CALLGRIND_DUMP_STATS;
    work(0);
  }
}";

fn built() -> Scratch {
    let scratch = Scratch::copy_of("recordings");
    scratch.write("threads.c", MAIN);
    scratch.ok("clang-N -O2 -gdwarf-4 -pthread kernels.c threads.c -o app");
    scratch
}

fn record(scratch: &Scratch, name: &str, rest: &str) {
    scratch.ok(&format!("valgrind --tool=callgrind --dump-instr=yes --callgrind-out-file={name} {rest}"));
}

/// How many spills and reloads of `often` ran.
fn executed(scratch: &Scratch, recording: &str) -> Value {
    let report = scratch.ok(&format!("irlive --format json kernels.c -f often --profile-data {recording}")).json();
    functions(&report)[0]["profiled"]["executed"].clone()
}

#[track_caller]
fn assert_refused(scratch: &Scratch, recording: &str, cause: &str) {
    let ran = scratch.run(&format!("irlive kernels.c --profile-data {recording}")).exits(2);
    ran.complains(&[recording, cause, "Record again with"]);
}

#[test]
fn any_file_of_a_run_gives_all_of_it() {
    let scratch = built();
    record(&scratch, "whole", "./app");
    let whole = executed(&scratch, "whole");
    assert!(whole.as_u64() > Some(5 * 2000), "{whole}");
    for (name, options, endings) in [
        ("asked.7", "./app dump", &["", ".1", ".2"][..]),
        ("timed", "--dump-every-bb=20000 ./app", &["", ".1"]),
        ("threads", "--separate-threads=yes ./app", &["", "-01", "-03"]),
        ("both", "--separate-threads=yes ./app dump", &["", ".2-01", "-02"]),
        ("combined", "--combine-dumps=yes ./app dump", &[""]),
        ("all", "--combine-dumps=yes --separate-threads=yes ./app dump", &[""]),
    ] {
        record(&scratch, name, options);
        for ending in endings {
            assert_eq!(executed(&scratch, &format!("{name}{ending}")), whole, "{name}{ending}");
        }
    }
    scratch.ok("irlive kernels.c --profile-data asked.7").complains(&["to 3 files"]);
    scratch.run("irlive kernels.c --profile-data asked.7 -o asked.7.1").exits(2).complains(&["is an input"]);

    // What an earlier run has left under the same name does not count, even if it had the same process ID.
    scratch.write("asked.7.3", scratch.read("asked.7.2").replace("part: 2", "part: 3"));
    assert_eq!(executed(&scratch, "asked.7"), whole);
    assert_refused(&scratch, "asked.7.3", "an earlier run");
    record(&scratch, "asked.7", "./app");
    assert_eq!(executed(&scratch, "asked.7"), whole);
}

#[test]
fn a_run_that_lacks_a_dump_is_refused() {
    let scratch = built();
    record(&scratch, "run", "./app dump");
    let second = scratch.read("run.2");
    scratch.write("run.2", &second[..second.len() / 2]);
    assert_refused(&scratch, "run", "in its dump run.2, the recording is cut short");
    scratch.write("run.2", second.replace("pid: ", "pid: 1"));
    assert_refused(&scratch, "run", "part 2 of 3 is missing");
    // As while the program still runs, or after it was killed.
    scratch.write("run", "");
    for file in ["run", "run.1"] {
        assert_refused(&scratch, file, "when the program ends");
    }

    record(&scratch, "threads", "--separate-threads=yes ./app");
    scratch.ok("rm threads-02");
    assert_refused(&scratch, "threads-01", "thread 2 is missing");

    record(&scratch, "combined", "--combine-dumps=yes ./app dump");
    let combined = scratch.read("combined");
    for (end, cause) in [("part: 3", "when the program ends"), ("totals:", "cut short")] {
        scratch.write("combined", &combined[..combined.rfind(end).unwrap()]);
        assert_refused(&scratch, "combined", cause);
    }
}
