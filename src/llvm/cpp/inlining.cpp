// The changes to one function that let Rust see where its addresses go. Rust decides which to make.

#include "bridge.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/Instructions.h"
#include "llvm/Passes/PassBuilder.h"
#include "llvm/Transforms/Scalar/SROA.h"
#include "llvm/Transforms/Utils/Cloning.h"

using namespace llvm;

extern "C" void irlive_promote_slots(LLVMValueRef function) {
  FunctionAnalysisManager analyses;
  PassBuilder().registerFunctionAnalyses(analyses);
  SROAPass(SROAOptions::PreserveCFG).run(*unwrap<Function>(function), analyses);
}

extern "C" bool irlive_inline_call(LLVMValueRef call) {
  InlineFunctionInfo scratch;
  return InlineFunction(*unwrap<CallBase>(call), scratch).isSuccess();
}

// Gives each `extractvalue` what was inserted, and deletes the unused instructions that would seem to keep an address.
extern "C" void irlive_fold_aggregates(LLVMValueRef handle) {
  Function &function = *unwrap<Function>(handle);
  for (Instruction &instruction : make_early_inc_range(instructions(function)))
    if (auto *part = dyn_cast<ExtractValueInst>(&instruction))
      if (Value *known = FindInsertedValue(part->getAggregateOperand(), part->getIndices())) {
        part->replaceAllUsesWith(known);
        part->eraseFromParent();
      }
  for (BasicBlock &block : reverse(function))
    for (Instruction &instruction : make_early_inc_range(reverse(block)))
      if (isa<InsertValueInst, PtrToIntInst>(instruction) && instruction.use_empty())
        instruction.eraseFromParent();
}

// The C API reads a case's value in one way before LLVM 22, and in another since.
extern "C" LLVMBasicBlockRef irlive_switch_target(LLVMValueRef handle, uint64_t value) {
  SwitchInst *choice = unwrap<SwitchInst>(handle);
  for (auto &option : choice->cases())
    if (option.getCaseValue()->equalsInt(value))
      return wrap(option.getCaseSuccessor());
  return wrap(choice->getDefaultDest());
}
