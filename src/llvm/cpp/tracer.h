// Follows one function's IR values through the code generator, up to the register allocator.
//
//   IR passes   selection    SSA machine passes   coalescing   scheduling   allocation
//   handles     dbg records  register numbers     DBG_VALUEs   defining     live segments
//                                                              instruction
//
// Each stage is crossed by what LLVM keeps up to date there. Debug instructions exist only while
// they are needed, so that they cannot sway the scheduler or the allocator.
#pragma once

#include <set>
#include <vector>

#include "llvm/CodeGen/LiveIntervals.h"
#include "llvm/IR/ValueHandle.h"

namespace irlive {

// What a spill slot holds at one access.
struct Contents {
  // Arguments first, then every instruction, as irlive numbers them.
  std::set<unsigned> values;
  // With no value: "constant", "induction" or "temporary", or empty if nothing is known.
  llvm::StringRef kind;
  // The instruction that a temporary was made for.
  std::optional<unsigned> instruction;
};

class Tracer {
public:
  explicit Tracer(llvm::Function &function);

  void beforeSelection(llvm::Function &function);
  void afterSelection(llvm::MachineFunction &function);
  void beforeCoalescing(llvm::MachineFunction &function);
  void afterCoalescing(llvm::MachineFunction &function, llvm::LiveIntervals &intervals);
  void beforeAllocation(llvm::MachineFunction &function, llvm::LiveIntervals &intervals);

  // `original` is the register as it was before the allocator split it.
  Contents contentsAt(llvm::Register original, const llvm::LiveIntervals &intervals, llvm::SlotIndex index) const;
  // The IR instruction that a machine instruction was made for.
  std::optional<unsigned> instructionOf(const llvm::MachineInstr &instruction) const;

private:
  // An argument or an instruction as selection sees it. Its debug line is its index plus one.
  struct Tag {
    llvm::SmallVector<unsigned, 1> values;
    std::optional<unsigned> instruction;
    bool isInduction = false;
    // Its type may take several registers, to which LLVM does not pass on debug values.
    bool mayBeSplit = false;
  };
  using Tags = llvm::SmallVector<unsigned, 1>;

  // One definition of a register.
  struct Definition {
    Tags tags;
    // The definitions that it copies or merges.
    llvm::SmallVector<unsigned, 1> sources;
    bool isConstant = false;
    std::optional<unsigned> instruction;
  };

  struct Segment {
    llvm::SlotIndex start, end;
    unsigned definition;
  };

  const Tag *tagOf(const llvm::MachineInstr &instruction) const;
  void nameParts(llvm::MachineFunction &function, const std::vector<bool> &isLocated);
  void shareNamesAcrossCopies(llvm::MachineFunction &function);

  llvm::DISubprogram *scope;
  // By value: the value while it lives, and whatever has replaced it.
  std::vector<std::pair<llvm::WeakVH, llvm::WeakTrackingVH>> handles;
  std::vector<Tag> tags;
  llvm::DenseMap<llvm::Register, Tags> tagsOfRegister;
  // By the defining instruction, or the block for a merge.
  llvm::DenseMap<std::pair<const void *, llvm::Register>, Tags> tagsOfDefinition;
  std::vector<Definition> definitions;
  llvm::DenseMap<llvm::Register, std::vector<Segment>> segments;
  // The analysis whose indexes `segments` holds.
  const llvm::LiveIntervals *indexedBy = nullptr;
};

} // namespace irlive
