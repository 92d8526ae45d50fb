// Compiles some of a module's functions as `llc` would compile them among all the others.

#include <map>

#include "assembler.h"
#include "pipeline.h"
#include "recovery.h"
#include "survey.h"
#include "llvm-c/TargetMachine.h"
#include "llvm/Analysis/TargetLibraryInfo.h"
#include "llvm/CodeGen/MachineModuleInfo.h"
#include "llvm/CodeGen/MachineOptimizationRemarkEmitter.h"
#include "llvm/IR/DebugInfo.h"
#include "llvm/IR/DiagnosticPrinter.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/Instructions.h"
#include "llvm/Target/TargetLoweringObjectFile.h"
#include "llvm/Target/TargetMachine.h"
#if LLVM_VERSION_MAJOR >= 22
#include "llvm/Analysis/RuntimeLibcallInfo.h"
#endif

using namespace llvm;
using namespace irlive;

namespace {

// An attribute, because some passes replace a function with a copy.
const char *const positionKey = "irlive-position";
const char *const resourceRemarks = "kernel-resource-usage";

bool isKernel(const Function &function) {
  return !is_contained({CallingConv::C, CallingConv::Fast, CallingConv::Cold, CallingConv::AMDGPU_Gfx},
                       function.getCallingConv());
}

void orFail(Error error) {
  if (error)
    report_fatal_error(Twine(toString(std::move(error))));
}

// With the callees that their figures depend on.
DenseSet<const Function *> withCallees(const Module &module, SmallVector<const Function *> pending) {
  DenseSet<const Function *> found;
  bool hasUnknownCallee = false;
  while (!pending.empty()) {
    const Function *function = pending.pop_back_val();
    if (!found.insert(function).second)
      continue;
    for (const Instruction &instruction : instructions(*function)) {
      auto *call = dyn_cast<CallBase>(&instruction);
      if (!call || call->isInlineAsm() || call->getIntrinsicID())
        continue;
      auto *callee = dyn_cast<Function>(call->getCalledOperand()->stripPointerCastsAndAliases());
      if (callee && !callee->isDeclaration())
        pending.push_back(callee);
      else if (!std::exchange(hasUnknownCallee, true))
        for (const Function &other : module)
          if (!isKernel(other))
            pending.push_back(&other);
    }
  }
  return found;
}

class Compilation : public Observer {
public:
  Compilation(Module &module, TargetMachine &machine, Choices choices, Sink sink)
      : module(module), machine(machine), isGpu(machine.getTargetTriple().isAMDGCN()), choices(choices), sink(sink) {}

  // Returns whether the target allocates registers.
  bool run(ArrayRef<uint32_t> positions);
  void diagnose(const DiagnosticInfo &diagnostic);

  // The measured function that passes are running on.
  std::optional<unsigned> current;
  // Whole once `run` has returned.
  SmallString<0> assembly;

private:
  std::optional<unsigned> positionOf(const Function &function) const;
  void prepareAssembler();
  void startSurveys(ArrayRef<Function *> definitions, ArrayRef<uint32_t> positions);
  void addPasses(Pipeline &pipeline);
  void dropBody(Function &function);

  Record *recordOf(const Function &function) override;
  void dropOtherBodies(Module &) override;
  void enter(Function &function) override;
  void leave(Function &function) override;
  void finish(Function &function) override;
  void beforeFrame(MachineFunction &function) override;
  void beforeFreeing(MachineFunction &function) override;

  Module &module;
  TargetMachine &machine;
  bool isGpu;
  // The assembler has not seen all that the compiler's did, so its complaints prove nothing. No figure depends on it.
  bool doubtsAssembler = false;
  bool hasEnteredFunction = false;
  Choices choices;
  Sink sink;
  std::map<unsigned, Record> records;
  std::map<unsigned, Survey> surveys;
  DenseMap<const Function *, GlobalValue::LinkageTypes> stubs;
  raw_null_ostream nowhere;
  raw_svector_ostream printed{assembly};
};

struct Handler : DiagnosticHandler {
  Compilation &compilation;

  explicit Handler(Compilation &compilation) : compilation(compilation) {}
  bool isAnalysisRemarkEnabled(StringRef pass) const override { return pass == resourceRemarks; }
  bool isAnyRemarkEnabled() const override { return wantsRemarks; }
  bool handleDiagnostics(const DiagnosticInfo &diagnostic) override {
    compilation.diagnose(diagnostic);
    return true;
  }

  bool wantsRemarks = false;
};

bool Compilation::run(ArrayRef<uint32_t> positions) {
  auto handler = std::make_unique<Handler>(*this);
  handler->wantsRemarks = isGpu;
  module.getContext().setDiagnosticHandler(std::move(handler));

  std::vector<Function *> definitions;
  for (Function &function : module)
    if (!function.isDeclaration())
      definitions.push_back(&function);
  bool mayFailLate = false, mayOutline = false;
  for (uint32_t position : positions) {
    Function &function = *definitions[position];
    orFail(function.materialize());
    function.addFnAttr(positionKey, std::to_string(position));
    mayFailLate |= hasInlineAssembly(function);
    mayOutline |= function.hasMinSize();
  }
  if (mayFailLate)
    prepareAssembler();
  else
    dropModuleAssembly(module);

  Pipeline pipeline(*this, choices, mayFailLate || (choices.surveys && mayOutline), machine.getTargetTriple());
  addPasses(pipeline);
  if (!pipeline.allocatesRegisters && !choices.surveys)
    return false;
  if (!pipeline.needsEveryBody)
    dropOtherBodies(module);
  orFail(module.materializeAll());
  if (choices.surveys)
    startSurveys(definitions, positions);
  // Not before the bodies are read: the reader would take the locations off old bitcode's calls of `llvm.dbg.value`,
  // and then turn those calls into debug records, which must have one.
  StripDebugInfo(module);
  for (uint32_t position : positions)
    records.try_emplace(position, *definitions[position], position, choices.trace);
  machine.getObjFileLowering()->getModuleMetadata(module);
  pipeline.run(module);
  return pipeline.allocatesRegisters;
}

void Compilation::startSurveys(ArrayRef<Function *> definitions, ArrayRef<uint32_t> positions) {
  // A survey refers to globals by name.
  unsigned unnamed = 0;
  for (GlobalValue &global : module.global_values())
    if (!global.hasName())
      global.setName("unnamed." + Twine(unnamed++));
  sink.sendJson(json::Object{{"globals", surveyGlobals(module)}});
  for (uint32_t position : positions)
    surveys.try_emplace(position, *definitions[position]);
}

void Compilation::beforeFrame(MachineFunction &function) {
  if (std::optional<unsigned> position = positionOf(function.getFunction()); position && surveys.count(*position))
    surveys.at(*position).beforeFrame(function);
}

void Compilation::beforeFreeing(MachineFunction &function) {
  std::optional<unsigned> position = positionOf(function.getFunction());
  if (function.getName().starts_with("OUTLINED_FUNCTION")) {
    sink.sendJson(json::Object{{"surveyed", Survey(function.getFunction()).finish(function)}});
  } else if (position && surveys.count(*position)) {
    json::Object found = surveys.at(*position).finish(function);
    found["position"] = *position;
    sink.sendJson(json::Object{{"surveyed", std::move(found)}});
    surveys.erase(*position);
  }
}

// The module's own assembly stays, since it may define macros. What the bodies define is lost with the stubs.
void Compilation::prepareAssembler() {
  allowImplicitIt();
  orFail(module.materializeAll());
  doubtsAssembler = statementsDependOnEachOther(module);
}

// What `llc` sets up and LLVM's C API does not.
void Compilation::addPasses(Pipeline &pipeline) {
  const Triple &triple = machine.getTargetTriple();
  TargetOptions &options = machine.Options;
  options.EmulatedTLS = triple.hasDefaultEmulatedTLS();
  options.EnableTLSDESC = triple.hasDefaultTLSDESC();
  options.DataSections = triple.hasDefaultDataSections();
  options.NoTrappingFPMath = false;
  if (choices.trapsUnreachable)
    options.TrapUnreachable = options.NoTrapAfterNoreturn = true;
  if (std::optional<uint64_t> threshold = module.getLargeDataThreshold())
    machine.setLargeDataThreshold(*threshold);
  pipeline.add(new TargetLibraryInfoWrapperPass(triple));
#if LLVM_VERSION_MAJOR >= 22
  pipeline.add(new RuntimeLibraryInfoWrapper(triple, options.ExceptionModel, options.FloatABIType, options.EABIVersion,
                                             options.MCOptions.ABIName));
#endif
#if LLVM_VERSION_MAJOR >= 20
  auto *info = new MachineModuleInfoWrapperPass(&machine);
#else
  auto *info = new MachineModuleInfoWrapperPass(static_cast<LLVMTargetMachine *>(&machine));
#endif
  raw_pwrite_stream &output = choices.prints ? static_cast<raw_pwrite_stream &>(printed) : nowhere;
  if (machine.addPassesToEmitFile(pipeline, output, nullptr, CodeGenFileType::AssemblyFile, true, info))
    report_fatal_error("the target cannot generate code");
  pipeline.close(machine);
  machine.getObjFileLowering()->Initialize(info->getMMI().getContext(), machine);
}

std::optional<unsigned> Compilation::positionOf(const Function &function) const {
  unsigned position;
  if (function.getFnAttribute(positionKey).getValueAsString().getAsInteger(10, position))
    return std::nullopt;
  return position;
}

Record *Compilation::recordOf(const Function &function) {
  std::optional<unsigned> position = positionOf(function);
  auto found = position ? records.find(*position) : records.end();
  return found == records.end() ? nullptr : &found->second;
}

void Compilation::dropOtherBodies(Module &) {
  SmallVector<const Function *> measured;
  for (const Function &function : module)
    if (positionOf(function))
      measured.push_back(&function);
  DenseSet<const Function *> kept =
      isGpu ? withCallees(module, measured) : DenseSet<const Function *>(measured.begin(), measured.end());
  for (Function &function : module)
    if (!function.isDeclaration() && !kept.contains(&function) && !stubs.count(&function))
      dropBody(function);
}

// A call to a definition can differ from a call to a declaration, so a stub keeps its linkage.
void Compilation::dropBody(Function &function) {
  if (isGpu)
    return function.deleteBody();
  function.dropAllReferences();
  new UnreachableInst(module.getContext(), BasicBlock::Create(module.getContext(), "", &function));
  stubs[&function] = function.getLinkage();
}

void Compilation::enter(Function &function) {
  current = positionOf(function);
  hasEnteredFunction = true;
  // Machine passes skip a function with this linkage.
  if (stubs.count(&function))
    function.setLinkage(GlobalValue::AvailableExternallyLinkage);
}

void Compilation::leave(Function &function) {
  current.reset();
  if (stubs.count(&function))
    function.setLinkage(stubs[&function]);
}

void Compilation::finish(Function &function) {
  if (Record *record = recordOf(function)) {
    json::Object outcome = record->finish();
    outcome["position"] = *positionOf(function);
    sink.sendJson(json::Object{{"function", std::move(outcome)}});
    records.erase(*positionOf(function));
  }
}

void Compilation::diagnose(const DiagnosticInfo &diagnostic) {
  if (auto *remark = dyn_cast<DiagnosticInfoMIROptimization>(&diagnostic)) {
    Record *record = recordOf(remark->getFunction());
    if (record && remark->getPassName() == resourceRemarks && isKernel(remark->getFunction()))
      record->addResourceUsage(*remark);
  }
  if (diagnostic.getSeverity() != DS_Error)
    return;
  if (isa<DiagnosticInfoSrcMgr>(diagnostic)) {
    // The module's own assembly may need the compiler's flags, as `.include` needs `-I`.
    doubtsAssembler |= !hasEnteredFunction;
    if (doubtsAssembler)
      return;
  }
  std::string message;
  raw_string_ostream stream(message);
  DiagnosticPrinterRawOStream printer(stream);
  auto *unsupported = dyn_cast<DiagnosticInfoUnsupported>(&diagnostic);
  if (unsupported)
    stream << unsupported->getMessage();
  else
    diagnostic.print(printer);
  if (current && records.count(*current))
    records.at(*current).addError(message);
  else if (!records.empty() && !(unsupported && stubs.count(&unsupported->getFunction())))
    report_fatal_error(Twine(message));
}

} // namespace

// `positions` count the module's definitions. Sends a `codegen::Event` for each function as it is
// done, and one more if the target allocates nothing or LLVM gave up.
extern "C" void irlive_compile(LLVMModuleRef module, LLVMTargetMachineRef machine, const uint32_t *positions,
                               size_t count, Choices choices, Sink sink) {
  auto *compilation = new Compilation(*unwrap(module), *reinterpret_cast<TargetMachine *>(machine), choices, sink);
  std::optional<std::string> failure = recover([&] {
    if (!compilation->run({positions, count}))
      sink.sendJson("no_allocator");
    else if (choices.prints)
      sink.sendJson(json::Object{{"assembly", asUtf8(compilation->assembly)}});
  });
  if (failure)
    return sink.sendJson(
        json::Object{{"gave_up", json::Object{{"reason", asUtf8(*failure)}, {"suspect", compilation->current}}}});
  unwrap(module)->getContext().setDiagnosticHandler(std::make_unique<DiagnosticHandler>());
  delete compilation;
}
