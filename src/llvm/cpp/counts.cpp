// How often each block ran, in a function that was compiled with a profile.

#include "bridge.h"
#include "llvm/Analysis/BlockFrequencyInfo.h"
#include "llvm/Passes/PassBuilder.h"

using namespace llvm;
using namespace irlive;

// Sends the counts in layout order, or nothing if the profile does not have the function.
extern "C" void irlive_block_counts(LLVMValueRef handle, Sink sink) {
  Function &function = *unwrap<Function>(handle);
  if (!function.getEntryCount())
    return;
  FunctionAnalysisManager analyses;
  PassBuilder builder;
  builder.registerFunctionAnalyses(analyses);
  const BlockFrequencyInfo &frequencies = analyses.getResult<BlockFrequencyAnalysis>(function);
  json::Array counts;
  for (const BasicBlock &block : function)
    counts.push_back(frequencies.getBlockProfileCount(&block).value_or(0));
  sink.sendJson(std::move(counts));
}
