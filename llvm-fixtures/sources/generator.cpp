// A coroutine, with the least of the library that the language asks for. Tests compile it.

namespace std {
template <class Result, class...> struct coroutine_traits {
  using promise_type = typename Result::promise_type;
};
template <class = void> struct coroutine_handle {
  void *frame;
  static coroutine_handle from_address(void *frame) noexcept { return {frame}; }
};
} // namespace std

struct Pause {
  bool await_ready() noexcept { return false; }
  template <class Handle> void await_suspend(Handle) noexcept {}
  void await_resume() noexcept {}
};

struct Numbers {
  struct promise_type {
    int latest;
    Numbers get_return_object() { return {}; }
    Pause initial_suspend() { return {}; }
    Pause final_suspend() noexcept { return {}; }
    Pause yield_value(int number) { return latest = number, Pause{}; }
    void return_void() {}
    void unhandled_exception() {}
  };
};

int next_prime(int after);

Numbers primes(int limit) {
  for (int prime = 2; prime < limit; prime = next_prime(prime))
    co_yield prime;
}
