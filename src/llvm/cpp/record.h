// What the code generator did to one function, gathered as it goes.
#pragma once

#include <memory>

#include "bridge.h"
#include "tracer.h"
#include "llvm/CodeGen/MachineBlockFrequencyInfo.h"
#include "llvm/CodeGen/VirtRegMap.h"
#include "llvm/IR/DiagnosticInfo.h"

namespace irlive {

class Record {
public:
  Record(llvm::Function &function, unsigned position, bool trace);

  void beforeSelection(llvm::Function &function);
  // `assignment` and `intervals` are null after the fast allocator, which has neither.
  void afterAllocation(llvm::MachineFunction &function, const llvm::MachineBlockFrequencyInfo &frequencies,
                       llvm::VirtRegMap *assignment, const llvm::LiveIntervals *intervals);
  void beforeFrame() { isLayingOutFrame = true; }
  void afterFrame(const llvm::MachineFunction &function);
  void beforePrinting(llvm::MachineFunction &function);
  void addResourceUsage(const llvm::DiagnosticInfoOptimizationBase &remark);
  void addError(llvm::StringRef message);

  // In the shape of `codegen::Outcome`.
  llvm::json::Object finish();

  // Null unless values are traced.
  std::unique_ptr<Tracer> tracer;

private:
  std::optional<unsigned> originalOf(const llvm::MachineBasicBlock &block) const;
  llvm::json::Array nearestOriginals(const llvm::MachineBasicBlock &block, bool forwards) const;
  std::optional<unsigned> instructionNear(const llvm::MachineInstr &access, bool forwards) const;
  llvm::json::Array placeOf(const llvm::MachineBasicBlock &block) const;
  void countCopies(const llvm::MachineFunction &function, const llvm::VirtRegMap &assignment);
  void describeSaves(const llvm::MachineFunction &function);

  unsigned position;
  size_t printedCount = 0;
  std::vector<llvm::WeakVH> blockHandles;
  llvm::DenseMap<const llvm::BasicBlock *, unsigned> blockNumbers;
  std::vector<unsigned> blockOfInstruction;
  // Slots that an earlier allocator filled, on targets that run several.
  llvm::DenseSet<int> countedSlots;
  // In one call, as they were at the last allocation.
  llvm::DenseMap<const llvm::MachineBasicBlock *, double> frequencyOf;
  // Later passes move, copy and merge instructions, and a memory operand goes along.
  llvm::DenseMap<const llvm::MachineMemOperand *, size_t> accessOfOperand;
  llvm::json::Array accesses, copies, code;
  std::optional<llvm::json::Object> saves;
  std::optional<llvm::json::Object> frame;
  llvm::json::Object resources;
  std::optional<std::string> error;
  bool isLayingOutFrame = false;
  bool areFiguresSound = true;
};

} // namespace irlive
