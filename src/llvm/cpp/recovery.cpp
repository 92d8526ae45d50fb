#include "recovery.h"

#include <csetjmp>
#include <csignal>
#include <cstdio>
#include <cstring>
#include <mutex>

#include "llvm/Support/ErrorHandling.h"

namespace {

struct Attempt {
  std::jmp_buf start;
  std::string reason;
  int signal = 0;
};

thread_local Attempt *attempt = nullptr;

void onFatalError(void *, const char *reason, bool) {
  if (attempt) {
    attempt->reason = reason;
    std::longjmp(attempt->start, 1);
  }
  // As LLVM does with no handler. It exits when this returns.
  std::fprintf(stderr, "LLVM ERROR: %s\n", reason);
}

#ifndef _WIN32
struct sigaction earlierActions[NSIG];

void onCrash(int signal) {
  if (attempt) {
    attempt->signal = signal;
    std::longjmp(attempt->start, 1);
  }
  sigaction(signal, &earlierActions[signal], nullptr);
  // A bad access repeats on return, and gives the earlier handler its address.
  if (signal != SIGSEGV)
    raise(signal);
}
#endif

} // namespace

std::optional<std::string> irlive::recover(llvm::function_ref<void()> work) {
  static std::once_flag installed;
  std::call_once(installed, [] { llvm::install_fatal_error_handler(onFatalError); });
  // Not a local, since those are unreliable after a jump.
  static thread_local Attempt current;
  current.signal = 0;
  attempt = &current;
  if (setjmp(current.start) == 0) {
    work();
    attempt = nullptr;
    return std::nullopt;
  }
  attempt = nullptr;
  return current.signal ? "it crashed with signal " + std::to_string(current.signal) : current.reason;
}

extern "C" void irlive_recover_from_crashes() {
#ifndef _WIN32
  struct sigaction action = {};
  action.sa_handler = onCrash;
  // Rust gives each thread a second stack, which is the only way to survive an overflow.
  action.sa_flags = SA_ONSTACK | SA_NODEFER;
  for (int signal : {SIGSEGV, SIGBUS, SIGILL, SIGTRAP, SIGFPE, SIGABRT})
    sigaction(signal, &action, &earlierActions[signal]);
#endif
}
