// An optimisation pipeline, with the analyses that it needs.
#pragma once

#include "llvm-c/TargetMachine.h"
#include "llvm/Passes/PassBuilder.h"
#include "llvm/Target/TargetMachine.h"

namespace irlive {

// Marks a function of a slice that is there only for the arguments that it passes.
const char *const contextKey = "irlive-context";

class Passes {
public:
  // `machine` may be null.
  Passes(LLVMTargetMachineRef machine, llvm::PipelineTuningOptions tuning, llvm::PassInstrumentationCallbacks &callbacks)
      : builder(reinterpret_cast<llvm::TargetMachine *>(machine), tuning, std::nullopt, &callbacks) {
    builder.registerLoopAnalyses(loops);
    builder.registerFunctionAnalyses(functions);
    builder.registerCGSCCAnalyses(components);
    builder.registerModuleAnalyses(modules);
    builder.crossRegisterProxies(loops, functions, components, modules);
  }

  llvm::Error parse(llvm::StringRef pipeline) { return builder.parsePassPipeline(passes, pipeline); }
  void run(llvm::Module &module) { passes.run(module, modules); }

private:
  llvm::PassBuilder builder;
  llvm::LoopAnalysisManager loops;
  llvm::FunctionAnalysisManager functions;
  llvm::CGSCCAnalysisManager components;
  llvm::ModuleAnalysisManager modules;
  llvm::ModulePassManager passes;
};

} // namespace irlive
