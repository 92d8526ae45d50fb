// clang++ -std=c++20 -O2
// Generators, tasks and exceptions. Each frame's size is in clang's coro-split remark.
#include <coroutine>
#include <exception>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

template <typename Promise> struct Owner {
  std::coroutine_handle<Promise> handle;
  explicit Owner(Promise &promise) : handle(std::coroutine_handle<Promise>::from_promise(promise)) {}
  Owner(Owner &&other) : handle(std::exchange(other.handle, {})) {}
  ~Owner() { if (handle) handle.destroy(); }
};

struct Generator {
  struct promise_type {
    long value;
    Generator get_return_object() { return {Owner(*this)}; }
    std::suspend_always initial_suspend() { return {}; }
    std::suspend_always final_suspend() noexcept { return {}; }
    std::suspend_always yield_value(long next) { value = next; return {}; }
    void return_void() {}
    void unhandled_exception() { std::terminate(); }
  };
  Owner<promise_type> owner;
  bool next() { owner.handle.resume(); return !owner.handle.done(); }
  long value() { return owner.handle.promise().value; }
};

struct Task {
  struct promise_type {
    int result;
    std::exception_ptr error;
    std::coroutine_handle<> waiter = std::noop_coroutine();
    struct Last : std::suspend_always {
      std::coroutine_handle<> await_suspend(std::coroutine_handle<promise_type> own) noexcept { return own.promise().waiter; }
    };
    Task get_return_object() { return {Owner(*this)}; }
    std::suspend_always initial_suspend() { return {}; }
    Last final_suspend() noexcept { return {}; }
    void return_value(int value) { result = value; }
    void unhandled_exception() { error = std::current_exception(); }
  };
  Owner<promise_type> owner;
  bool await_ready() { return false; }
  std::coroutine_handle<> await_suspend(std::coroutine_handle<> waiter) { owner.handle.promise().waiter = waiter; return owner.handle; }
  int await_resume() {
    if (owner.handle.promise().error) std::rethrow_exception(owner.handle.promise().error);
    return owner.handle.promise().result;
  }
};

Task receive(char *into, long size);
Task send(const char *from, long size);
void consume(long *);
struct Lock { char state[64]; Lock(); ~Lock(); };

Generator fibonacci(int count) {
  long previous = 0, current = 1;
  for (int i = 0; i < count; i++) { co_yield current; previous = std::exchange(current, previous + current); }
}

static Generator window(int count) {
  long recent[32] = {};
  for (int i = 0; i < count; i++) { consume(recent); co_yield recent[i % 32]; }
}

long total(int count) {
  long sum = 0;
  for (Generator numbers = window(count); numbers.next();) sum += numbers.value();
  return sum;
}

Task echo(std::string greeting) {
  char buffer[1024];
  int size = co_await receive(buffer, sizeof buffer);
  co_await send(greeting.data(), greeting.size());
  co_return co_await send(buffer, size);
}

Task retry(int attempts) {
  std::vector<std::string> failures;
  for (int attempt = 0; attempt < attempts; attempt++) {
    try { co_return co_await echo("hello"); } catch (const std::exception &error) { failures.push_back(error.what()); }
  }
  throw std::runtime_error(failures.back());
}

Task locked() {
  Lock lock;
  co_return co_await send("x", 1);
}

Task sometimes(bool is_large) {
  if (is_large) {
    char page[4096];
    co_await receive(page, sizeof page);
  }
  co_return co_await send("x", 1);
}
