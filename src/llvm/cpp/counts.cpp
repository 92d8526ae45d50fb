// How often each block ran, in a function that was compiled with a profile.

#include "bridge.h"
#include "llvm/Analysis/BlockFrequencyInfo.h"
#include "llvm/IR/ProfDataUtils.h"
#include "llvm/Passes/PassBuilder.h"

using namespace llvm;
using namespace irlive;

namespace {

uint64_t entriesOf(const Function &function) {
  const MDNode *profile = function.getMetadata(LLVMContext::MD_prof);
  return function.getEntryCount() ? mdconst::extract<ConstantInt>(profile->getOperand(1))->getZExtValue() : 0;
}

// A function with one caller says how often that ran. The branches before it may be too rough, if it ran seldom.
uint64_t callsFrom(const BasicBlock &block) {
  uint64_t most = 0;
  for (const Instruction &instruction : block) {
    auto *call = dyn_cast<CallBase>(&instruction);
    const Function *callee = call ? call->getCalledFunction() : nullptr;
    if (callee && callee->hasLocalLinkage() && callee->hasOneUse())
      most = std::max(most, entriesOf(*callee));
  }
  return most;
}

} // namespace

// Sends each block's count in layout order, with whether the profile has decided its branch, if it has one. It sends
// nothing if the profile does not have the function.
extern "C" void irlive_block_counts(LLVMValueRef handle, Sink sink) {
  Function &function = *unwrap<Function>(handle);
  if (!function.getEntryCount())
    return;
  FunctionAnalysisManager analyses;
  PassBuilder builder;
  builder.registerFunctionAnalyses(analyses);
  const BlockFrequencyInfo &frequencies = analyses.getResult<BlockFrequencyAnalysis>(function);
  json::Array counts;
  for (const BasicBlock &block : function) {
    const Instruction &end = block.back();
    json::Object found{{"count", std::max(frequencies.getBlockProfileCount(&block).value_or(0), callsFrom(block))}};
    if (end.getNumSuccessors() > 1 && !isa<CallBase>(end))
      found["has_weights"] = end.hasMetadata(LLVMContext::MD_prof) && !hasBranchWeightOrigin(end);
    counts.push_back(std::move(found));
  }
  sink.sendJson(std::move(counts));
}
