// What the C++ files share. `../bridge.rs` declares their entry points for Rust.
#pragma once

#include <cstddef>
#include <vector>

#include "llvm/ADT/StringRef.h"
#include "llvm/Config/llvm-config.h"
#include "llvm/Support/JSON.h"
#include "llvm/Support/raw_ostream.h"

namespace irlive {

// Hands bytes to Rust, which copies them.
struct Sink {
  void *state;
  void (*receive)(void *state, const char *bytes, size_t length);

  void send(llvm::StringRef bytes) const { receive(state, bytes.data(), bytes.size()); }

  // As one message, which `bridge::collect_array` reads.
  template <typename T> void sendArray(const std::vector<T> &items) const {
    receive(state, reinterpret_cast<const char *>(items.data()), items.size() * sizeof(T));
  }

  void sendJson(const llvm::json::Value &value) const {
    std::string text;
    llvm::raw_string_ostream(text) << value;
    send(text);
  }
};

inline std::string asUtf8(llvm::StringRef text) {
  return llvm::json::isUTF8(text) ? text.str() : llvm::json::fixUTF8(text);
}

} // namespace irlive
