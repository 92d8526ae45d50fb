// Says which instruction makes a function invalid. LLVM's verifier only prints it.

#include "bridge.h"
#include "llvm/ADT/MapVector.h"
#include "llvm/IR/CFG.h"
#include "llvm/IR/Dominators.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/Instructions.h"
#include "llvm/IR/ModuleSlotTracker.h"
#include "llvm/IR/Verifier.h"

using namespace llvm;
using namespace irlive;

namespace {

class FaultFinder {
public:
  explicit FaultFinder(Function &function) : function(function), slots(function.getParent(), false) {
    slots.incorporateFunction(function);
  }

  // In the shape of `verify::Fault`.
  json::Object find(StringRef complaint) {
    json::Object fault{{"complaint", asUtf8(complaint)}, {"instruction_count", function.getInstructionCount()}};
    if (all_of(function, [](BasicBlock &block) { return !block.empty() && block.back().isTerminator(); }))
      if (findBadPhi(fault) || findUndominatedUse(fault))
        return fault;
    // Printing is slow, and the complaint alone will do for a huge function.
    const unsigned mostPrinted = 5000;
    if (function.getInstructionCount() <= mostPrinted)
      for (Instruction &instruction : instructions(function))
        if (complaint.contains("\n" + print(instruction) + "\n"))
          fault.try_emplace("at", describe(instruction));
    return fault;
  }

private:
  bool findBadPhi(json::Object &fault) {
    for (BasicBlock &block : function) {
      for (PHINode &phi : block.phis()) {
        MapVector<BasicBlock *, std::pair<unsigned, unsigned>> counts;
        for (BasicBlock *from : predecessors(&block))
          counts[from].first++;
        for (BasicBlock *from : phi.blocks())
          counts[from].second++;
        for (auto &[from, count] : counts) {
          if (count.first == count.second || from->getParent() != &function)
            continue;
          fault["at"] = describe(phi);
          fault["other"] = describe(from->back());
          fault["edge"] = json::Object{
              {"from", name(*from)}, {"to", name(block)}, {"edges", count.first}, {"entries", count.second}};
          return true;
        }
      }
    }
    return false;
  }

  bool findUndominatedUse(json::Object &fault) {
    for (BasicBlock &block : function)
      if (any_of(successors(&block), [&](BasicBlock *next) { return next->getParent() != &function; }))
        return false;
    DominatorTree tree(function);
    for (Instruction &user : instructions(function)) {
      for (Use &use : user.operands()) {
        auto *definition = dyn_cast_or_null<Instruction>(use.get());
        if (definition && definition->getParent() && definition->getFunction() == &function &&
            !tree.dominates(definition, use)) {
          fault["at"] = describe(user);
          fault["other"] = describe(*definition);
          return true;
        }
      }
    }
    return false;
  }

  std::string print(const Instruction &instruction) {
    std::string text;
    raw_string_ostream stream(text);
    instruction.print(stream, slots);
    return text;
  }

  std::string name(const Value &value) {
    std::string text;
    raw_string_ostream stream(text);
    value.printAsOperand(stream, false, slots);
    return asUtf8(text);
  }

  json::Object describe(const Instruction &wanted) {
    auto all = instructions(function);
    auto found = find_if(all, [&](const Instruction &instruction) { return &instruction == &wanted; });
    return json::Object{{"index", std::distance(all.begin(), found)},
                        {"name", wanted.getType()->isVoidTy() ? "" : name(wanted)},
                        {"text", asUtf8(print(wanted))}};
  }

  Function &function;
  ModuleSlotTracker slots;
};

} // namespace

// Sends nothing for a valid function.
extern "C" void irlive_find_fault(LLVMValueRef handle, Sink sink) {
  Function &function = *unwrap<Function>(handle);
  std::string complaint;
  raw_string_ostream stream(complaint);
  if (verifyFunction(function, &stream))
    sink.sendJson(FaultFinder(function).find(complaint));
}
