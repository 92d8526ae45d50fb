// What a function keeps on the stack and what it calls, in the shape of `ir::FunctionSurvey`.
#pragma once

#include <vector>

#include "bridge.h"
#include "llvm/ADT/StringMap.h"
#include "llvm/CodeGen/MachineFunction.h"
#include "llvm/IR/Instructions.h"
#include "llvm/IR/ValueHandle.h"

namespace irlive {

class Survey {
public:
  // Before any pass of the code generator changes the function.
  explicit Survey(llvm::Function &function);

  void beforeFrame(const llvm::MachineFunction &function);
  llvm::json::Object finish(const llvm::MachineFunction &function);

private:
  void addSlots(const llvm::MachineFunction &function);
  void addCalls(const llvm::MachineFunction &function);

  llvm::json::Object found;
  // When LLVM lets two allocas share a slot it replaces one with the other, and the handle follows.
  std::vector<std::pair<llvm::WeakTrackingVH, llvm::json::Object>> allocas;
  // By callee, with an empty name for a call through a register: the most arguments that a call puts on the stack.
  llvm::StringMap<uint64_t> argumentBytes;
};

// Adds `sites`, `address_taken` and `tables`.
void addPointerUses(const llvm::Function &function, llvm::json::Object &found);

// In the shape of `ir::Globals`.
llvm::json::Object surveyGlobals(const llvm::Module &module);

std::string signatureOf(const llvm::Type &functionType);
std::string symbolOf(const llvm::GlobalValue &global);
const char *linkageOf(const llvm::GlobalValue &global);

} // namespace irlive
