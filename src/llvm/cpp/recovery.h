// Turns LLVM's fatal errors, and optionally its crashes, into a return value.
#pragma once

#include <optional>
#include <string>

#include "llvm/ADT/STLFunctionalExtras.h"

namespace irlive {

// Returns why `work` did not finish, if it did not. Its frames are then abandoned without their
// destructors, so nothing that it touched may be used or freed afterwards.
std::optional<std::string> recover(llvm::function_ref<void()> work);

} // namespace irlive
