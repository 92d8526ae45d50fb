// An optimisation pipeline, with the analyses that it needs.
#pragma once

#include "llvm-c/TargetMachine.h"
#include "llvm/IR/Module.h"
#include "llvm/Passes/PassBuilder.h"
#include "llvm/Target/TargetMachine.h"

namespace irlive {

// Marks a function of a slice that is there only for the arguments that it passes.
const char *const contextKey = "irlive-context";

class Passes {
public:
  // `machine` may be null.
  Passes(LLVMTargetMachineRef machine, llvm::PipelineTuningOptions tuning,
         llvm::PassInstrumentationCallbacks &callbacks)
      : builder(reinterpret_cast<llvm::TargetMachine *>(machine), tuning, std::nullopt, &callbacks) {
    builder.registerLoopAnalyses(loops);
    builder.registerFunctionAnalyses(functions);
    builder.registerCGSCCAnalyses(components);
    builder.registerModuleAnalyses(modules);
    builder.crossRegisterProxies(loops, functions, components, modules);
  }

  llvm::Error parse(std::string pipeline) {
#if LLVM_VERSION_MAJOR >= 23
    // It has no levels for size, and goes by the functions' attributes.
    minimizesSize = replaceWithO2(pipeline, "<Oz>");
    favorsSize = replaceWithO2(pipeline, "<Os>") || minimizesSize;
#endif
    return builder.parsePassPipeline(passes, pipeline);
  }

  void run(llvm::Module &module) {
    for (llvm::Function &function : module) {
      if (!favorsSize || function.isDeclaration() || function.hasOptNone())
        continue;
      function.addFnAttr(llvm::Attribute::OptimizeForSize);
      if (minimizesSize)
        function.addFnAttr(llvm::Attribute::MinSize);
    }
    passes.run(module, modules);
  }

private:
  static bool replaceWithO2(std::string &pipeline, const std::string &level) {
    bool isFound = false;
    for (size_t at; (at = pipeline.find(level)) != std::string::npos; isFound = true)
      pipeline.replace(at, level.size(), "<O2>");
    return isFound;
  }

  bool favorsSize = false, minimizesSize = false;
  llvm::PassBuilder builder;
  llvm::LoopAnalysisManager loops;
  llvm::FunctionAnalysisManager functions;
  llvm::CGSCCAnalysisManager components;
  llvm::ModuleAnalysisManager modules;
  llvm::ModulePassManager passes;
};

} // namespace irlive
