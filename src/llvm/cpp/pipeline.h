// LLVM's own code generator pipeline, with observers between its passes.
#pragma once

#include <functional>

#include "record.h"
#include "llvm/ADT/StringSet.h"
#include "llvm/IR/LegacyPassManager.h"
#include "llvm/IR/Module.h"
#include "llvm/Target/TargetMachine.h"

namespace irlive {

// The same as `bridge::Choices`.
struct Choices {
  bool trace;
  // Whether machine instructions may be moved out of loops before allocation.
  bool hoists;
  bool usesBasicAllocator;
  // Whether to report each function's slots and calls.
  bool surveys;
  // Whether to print the assembly. It takes `trace`.
  bool prints;
  // As rustc has it.
  bool trapsUnreachable;
};

// What the pipeline tells, and asks of, the compilation that it runs for.
class Observer {
public:
  virtual ~Observer() = default;
  // Null for a function that is not being measured.
  virtual Record *recordOf(const llvm::Function &function) = 0;
  // Once the passes that look at every body have run.
  virtual void dropOtherBodies(llvm::Module &module) = 0;
  // Around each run of function passes.
  virtual void enter(llvm::Function &function) = 0;
  virtual void leave(llvm::Function &function) = 0;
  virtual void finish(llvm::Function &function) = 0;
  // Only when surveying, and then for functions that the back end made too.
  virtual void beforeFrame(llvm::MachineFunction &function) = 0;
  virtual void beforeFreeing(llvm::MachineFunction &function) = 0;
};

class Pipeline : public llvm::legacy::PassManager {
public:
  // Nothing after frame layout changes a figure, so that part runs only with `runsToTheEnd`.
  Pipeline(Observer &observer, Choices choices, bool runsToTheEnd, const llvm::Triple &triple);

  void add(llvm::Pass *pass) override;
  // After the target has added its passes. It is a fatal error if one that an observer waits for is not among them.
  void close(const llvm::TargetMachine &machine);

  bool allocatesRegisters = false;
  // Some pass lets one function's body sway another's code.
  bool needsEveryBody = false;

private:
  using OnMachine = std::function<void(Record &, llvm::MachineFunction &, llvm::Pass &)>;

  void checkHooks(const llvm::TargetMachine &machine) const;
  void addBefore(llvm::StringRef name);
  void addAfter(llvm::StringRef name);
  void addOnModule(std::function<void(llvm::Module &)> action);
  void addOnFunction(std::function<void(llvm::Function &)> action);
  void addSurvey(void (Observer::*step)(llvm::MachineFunction &));
  void addOnMachine(llvm::AnalysisID required, OnMachine action);

  Observer &observer;
  // Of every pass that the target asked for.
  llvm::StringSet<> names;
  bool trace, hoists, surveys, prints, runsToTheEnd;
  // Counts down to the allocator that the basic one replaces; zero if none is left to replace.
  unsigned allocatorsToGo;
  bool isAmongFunctionPasses = false, hasLaidOutFrame = false, freesFunctions = false, hasPrinter = false;
};

} // namespace irlive
