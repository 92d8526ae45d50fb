#include "pipeline.h"

#include "llvm/CodeGen/MachineFunctionPass.h"
#include "llvm/CodeGen/Passes.h"
#include "llvm/PassInfo.h"
#include "llvm/PassRegistry.h"

using namespace llvm;
using namespace irlive;

namespace {

struct ModuleAction : ModulePass {
  static inline char id;
  std::function<void(Module &)> action;

  explicit ModuleAction(std::function<void(Module &)> action) : ModulePass(id), action(std::move(action)) {}
  bool runOnModule(Module &module) override {
    action(module);
    return true;
  }
};

// These two preserve every analysis, so the passes around them run as they would without them.
struct FunctionAction : FunctionPass {
  static inline char id;
  std::function<void(Function &)> action;

  explicit FunctionAction(std::function<void(Function &)> action) : FunctionPass(id), action(std::move(action)) {}
  void getAnalysisUsage(AnalysisUsage &usage) const override { usage.setPreservesAll(); }
  bool runOnFunction(Function &function) override {
    action(function);
    return false;
  }
};

struct MachineAction : MachineFunctionPass {
  static inline char id;
  AnalysisID required;
  std::function<void(MachineFunction &, Pass &)> action;

  MachineAction(AnalysisID required, std::function<void(MachineFunction &, Pass &)> action)
      : MachineFunctionPass(id), required(required), action(std::move(action)) {}
  void getAnalysisUsage(AnalysisUsage &usage) const override {
    usage.setPreservesAll();
    if (required)
      usage.addRequiredID(required);
    MachineFunctionPass::getAnalysisUsage(usage);
  }
  bool runOnMachineFunction(MachineFunction &function) override {
    action(function, *this);
    return false;
  }
};

LiveIntervals *intervalsFor(Pass &pass) {
  auto *analysis = pass.getAnalysisIfAvailable<LiveIntervalsWrapperPass>();
  return analysis ? &analysis->getLIS() : nullptr;
}

VirtRegMap *assignmentFor(Pass &pass) {
#if LLVM_VERSION_MAJOR >= 20
  auto *analysis = pass.getAnalysisIfAvailable<VirtRegMapWrapperLegacy>();
  return analysis ? &analysis->getVRM() : nullptr;
#else
  return pass.getAnalysisIfAvailable<VirtRegMap>();
#endif
}

bool isAllocator(StringRef name) { return name == "greedy" || name == "regallocbasic" || name == "regallocfast"; }

bool isFrameLayout(StringRef name) { return name == "prologepilog" || name == "prolog-epilog"; }

// These first allocate their tile or vector registers alone, and `-regalloc` replaces only the last allocator.
unsigned allocatorCount(const Triple &triple) { return triple.isX86() || triple.isRISCV() ? 2 : 1; }

bool hasOnlyVirtualRegisters(const Triple &triple) {
  return triple.isWasm() || triple.isNVPTX() || triple.isSPIRV() || triple.isDXIL();
}

} // namespace

Pipeline::Pipeline(Observer &observer, Choices choices, bool runsToTheEnd, const Triple &triple)
    : needsEveryBody(triple.isAMDGCN()), observer(observer), trace(choices.trace), hoists(choices.hoists),
      surveys(choices.surveys), prints(choices.prints), runsToTheEnd(runsToTheEnd || prints || triple.isAMDGCN()),
      allocatorsToGo(choices.usesBasicAllocator ? allocatorCount(triple) : 0) {
  if (!triple.isAMDGCN())
    addOnModule([&observer](Module &module) { observer.dropOtherBodies(module); });
}

void Pipeline::add(Pass *pass) {
  if (pass->getAsImmutablePass())
    return PassManager::add(pass);
  const PassInfo *info = PassRegistry::getPassRegistry()->getPassInfo(pass->getPassID());
  StringRef name = info ? info->getPassArgument() : "";
  names.insert(name);
  if (name == "greedy" && allocatorsToGo > 0 && --allocatorsToGo == 0) {
    delete pass;
    return add(createBasicRegisterAllocator());
  }
  bool frees = pass->getPassName() == "Free MachineFunction";
  bool isPrinter = pass->getPassName().contains("Assembly Printer");
  bool isLate = hasLaidOutFrame || isPrinter;
  bool isNeedless = isLate && !runsToTheEnd && !frees;
  if (isNeedless || (!hoists && name == "early-machinelicm"))
    return delete pass;

  bool isFunctionPass = pass->getPassKind() != PT_Module && pass->getPassKind() != PT_CallGraphSCC;
  if (isFunctionPass && !isAmongFunctionPasses)
    addOnFunction([this](Function &function) { observer.enter(function); });
  if (!isFunctionPass && isAmongFunctionPasses)
    addOnFunction([this](Function &function) { observer.leave(function); });
  isAmongFunctionPasses = isFunctionPass;

  freesFunctions |= frees;
  if (frees)
    addSurvey(&Observer::beforeFreeing);
  hasPrinter |= isPrinter;
  if (isPrinter && prints)
    addOnMachine(nullptr, [](Record &record, MachineFunction &function, Pass &) { record.beforePrinting(function); });
  addBefore(name);
  PassManager::add(pass);
  addAfter(name);
}

void Pipeline::close(const TargetMachine &machine) {
  checkHooks(machine);
  addOnFunction([this](Function &function) {
    observer.leave(function);
    observer.finish(function);
  });
}

// Hooks find their passes by name, and LLVM renames passes. A hook that never ran would leave a wrong figure.
void Pipeline::checkHooks(const TargetMachine &machine) const {
  const Triple &triple = machine.getTargetTriple();
  if (hasOnlyVirtualRegisters(triple))
    return;
  auto require = [](bool isFound, StringRef pass) {
    if (!isFound)
      report_fatal_error("the code generator of LLVM " LLVM_VERSION_STRING " runs no " + pass +
                         " pass that irlive knows, and measuring needs one");
  };
  auto requireIf = [&](bool isNeeded, StringRef name) { require(!isNeeded || names.contains(name), name); };
  bool optimizes = machine.getOptLevel() != CodeGenOptLevel::None;
  require(allocatesRegisters, "register allocation");
  require(!optimizes || allocatorsToGo == 0, "greedy");
  require(hasLaidOutFrame, "frame layout");
  require(!surveys || freesFunctions, "final");
  require(!prints || hasPrinter, "printing");
  requireIf(true, "stack-protector");
  requireIf(triple.isAMDGCN(), "amdgpu-lower-module-lds");
  requireIf(optimizes && (triple.isAArch64() || triple.isARM() || triple.isThumb()), "global-merge");
  requireIf(optimizes && !hoists, "early-machinelicm");
  requireIf(trace, "finalize-isel");
  requireIf(optimizes && trace, "processimpdefs");
  requireIf(optimizes && trace, "register-coalescer");
}

void Pipeline::addBefore(StringRef name) {
  if (trace && name == "processimpdefs")
    addOnMachine(nullptr,
                 [](Record &record, MachineFunction &function, Pass &) { record.tracer->beforeCoalescing(function); });
  if (trace && isAllocator(name))
    addOnMachine(nullptr, [](Record &record, MachineFunction &function, Pass &pass) {
      if (LiveIntervals *intervals = intervalsFor(pass))
        record.tracer->beforeAllocation(function, *intervals);
    });
  if (isFrameLayout(name)) {
    addOnMachine(nullptr, [](Record &record, MachineFunction &, Pass &) { record.beforeFrame(); });
    addSurvey(&Observer::beforeFrame);
  }
}

void Pipeline::addAfter(StringRef name) {
  // It groups globals by the functions that use them together, before the first pass runs.
  needsEveryBody |= name == "global-merge";
  // Where a kernel's shared memory lies depends on the other kernels.
  if (name == "amdgpu-lower-module-lds")
    addOnModule([this](Module &module) { observer.dropOtherBodies(module); });
  // The last pass on IR.
  if (name == "stack-protector")
    addOnFunction([this](Function &function) {
      if (Record *record = observer.recordOf(function))
        record->beforeSelection(function);
    });
  if (trace && name == "finalize-isel")
    addOnMachine(nullptr,
                 [](Record &record, MachineFunction &function, Pass &) { record.tracer->afterSelection(function); });
  if (trace && name == "register-coalescer")
    addOnMachine(&LiveIntervalsWrapperPass::ID, [](Record &record, MachineFunction &function, Pass &pass) {
      record.tracer->afterCoalescing(function, *intervalsFor(pass));
    });
  if (isAllocator(name)) {
    allocatesRegisters = true;
    addOnMachine(&MachineBlockFrequencyInfoWrapperPass::ID, [](Record &record, MachineFunction &function, Pass &pass) {
      record.afterAllocation(function, pass.getAnalysis<MachineBlockFrequencyInfoWrapperPass>().getMBFI(),
                             assignmentFor(pass), intervalsFor(pass));
    });
  }
  if (isFrameLayout(name)) {
    hasLaidOutFrame = true;
    addOnMachine(nullptr, [](Record &record, MachineFunction &function, Pass &) { record.afterFrame(function); });
  }
}

void Pipeline::addOnModule(std::function<void(Module &)> action) {
  PassManager::add(new ModuleAction(std::move(action)));
}

void Pipeline::addOnFunction(std::function<void(Function &)> action) {
  PassManager::add(new FunctionAction(std::move(action)));
}

void Pipeline::addSurvey(void (Observer::*step)(MachineFunction &)) {
  if (surveys)
    PassManager::add(
        new MachineAction(nullptr, [this, step](MachineFunction &function, Pass &) { (observer.*step)(function); }));
}

void Pipeline::addOnMachine(AnalysisID required, OnMachine action) {
  PassManager::add(new MachineAction(required, [this, action](MachineFunction &function, Pass &pass) {
    if (Record *record = observer.recordOf(function.getFunction()))
      action(*record, function, pass);
  }));
}
