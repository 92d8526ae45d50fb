// Runs an optimisation pipeline, and shows Rust some functions after each pass that changes them.

#include "bridge.h"
#include "passes.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Analysis/LazyCallGraph.h"
#include "llvm/Analysis/LoopInfo.h"
#include "llvm/IR/Dominators.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/StructuralHash.h"
#include "llvm/IR/ValueMap.h"
#include "llvm/Transforms/Utils/LoopUtils.h"

using namespace llvm;
using namespace irlive;

namespace {

// The same as `bridge::ReplayRequest`.
struct ReplayRequest {
  const char *pipeline;
  // The passes to leave out, with commas between them.
  const char *skipped;
  const char *const *watched;
  size_t watchedCount;
  bool vectorizesStraightLines;
  bool vectorizesLoops;
  bool unrollsLoops;
  void *state;
  // `function` is null once it is gone. `serials` has a number for each argument and instruction,
  // which stays with it for as long as it lives. May be null itself.
  void (*observe)(void *state, size_t watched, const char *pass, LLVMValueRef function, const uint64_t *serials,
                  size_t count);
};

template <typename Unit> const Unit *unitOf(const Any &unit) {
  const Unit *const *found = any_cast<const Unit *>(&unit);
  return found ? *found : nullptr;
}

// A pipeline's name overrides the tuning option for this.
void keepLoopsScalar(Function &function) {
  DominatorTree dominators(function);
  LoopInfo loops(dominators);
  for (Loop *loop : loops.getLoopsInPreorder())
    if (hasVectorizeTransformation(loop) != TM_ForcedByUser)
      addStringMetadataToLoop(loop, "llvm.loop.vectorize.width", 1);
}

class Watcher {
public:
  Watcher(Module &module, const ReplayRequest &request, PassInstrumentationCallbacks &callbacks)
      : module(module), request(request), callbacks(callbacks), hashes(request.watchedCount) {
    for (size_t index = 0; index < request.watchedCount; index++)
      names[request.watched[index]] = index;
    callbacks.registerShouldRunOptionalPassCallback([this](StringRef pass, Any unit) { return shouldRun(pass, unit); });
    callbacks.registerBeforeNonSkippedPassCallback([this](StringRef, Any unit) { running.push_back(watchedIn(unit)); });
    callbacks.registerAfterPassCallback(
        [this](StringRef pass, Any, const PreservedAnalyses &kept) { after(pass, kept); });
    callbacks.registerAfterPassInvalidatedCallback(
        [this](StringRef pass, const PreservedAnalyses &kept) { after(pass, kept); });
    for (size_t index = 0; index < request.watchedCount; index++)
      look(index, "");
  }

private:
  std::string nameOf(StringRef pass) {
    StringRef name = callbacks.getPassNameForClassName(pass);
    return (name.empty() ? pass : name).str();
  }

  SmallVector<size_t, 1> watchedIn(const Any &unit) const {
    SmallVector<size_t, 1> found;
    auto add = [&](const Function &function) {
      if (auto entry = names.find(function.getName()); entry != names.end())
        found.push_back(entry->second);
    };
    if (const Function *function = unitOf<Function>(unit))
      add(*function);
    else if (const Loop *loop = unitOf<Loop>(unit))
      add(*loop->getHeader()->getParent());
    else if (const LazyCallGraph::SCC *component = unitOf<LazyCallGraph::SCC>(unit))
      for (const LazyCallGraph::Node &node : *component)
        add(node.getFunction());
    else
      for (size_t index = 0; index < request.watchedCount; index++)
        found.push_back(index);
    return found;
  }

  bool shouldRun(StringRef pass, const Any &unit) {
    if (*request.skipped && is_contained(split(request.skipped, ','), nameOf(pass)))
      return false;
    const Function *function = unitOf<Function>(unit);
    if (hasPassedArguments && function && function->hasFnAttribute(contextKey))
      return false;
    if (!request.vectorizesLoops && function && pass == "LoopVectorizePass")
      keepLoopsScalar(const_cast<Function &>(*function));
    bool isIrrelevant = isPastInlining && request.watchedCount > 0 && function && watchedIn(unit).empty();
    return !isIrrelevant;
  }

  void after(StringRef pass, const PreservedAnalyses &kept) {
    // The default pipelines run this when one function can no longer sway another.
    isPastInlining |= pass == "RecomputeGlobalsAAPass" && StringRef(request.pipeline).starts_with("default<") &&
                      !StringRef(request.pipeline).contains(',');
    hasPassedArguments |= pass == "IPSCCPPass";
    SmallVector<size_t, 1> touched = running.pop_back_val();
    if (!kept.areAllPreserved())
      for (size_t index : touched)
        look(index, nameOf(pass));
  }

  void look(size_t index, const std::string &pass) {
    if (!request.observe)
      return;
    Function *function = module.getFunction(request.watched[index]);
    if (function && function->isDeclaration())
      function = nullptr;
    uint64_t hash = function ? StructuralHash(*function, true) : 0;
    std::vector<uint64_t> numbers;
    auto number = [&](Value &value) {
      auto [entry, isNew] = serials.insert({&value, nextSerial});
      nextSerial += isNew;
      numbers.push_back(entry->second);
    };
    if (function) {
      for_each(function->args(), number);
      for (Instruction &instruction : instructions(*function)) {
        number(instruction);
        // LLVM's hash does not say which instruction an operand is.
        for (Value *operand : instruction.operands())
          hash = hash_combine(hash, operand);
      }
    }
    if (std::exchange(hashes[index], hash) != hash)
      request.observe(request.state, index, pass.c_str(), wrap(function), numbers.data(), numbers.size());
  }

  struct StaysWithValue : ValueMapConfig<Value *> {
    enum { FollowRAUW = false };
  };

  Module &module;
  const ReplayRequest &request;
  PassInstrumentationCallbacks &callbacks;
  StringMap<size_t> names;
  std::vector<uint64_t> hashes;
  // For each pass that has started and not ended, the watched functions that it may change.
  SmallVector<SmallVector<size_t, 1>> running;
  ValueMap<Value *, uint64_t, StaysWithValue> serials;
  uint64_t nextSerial = 0;
  bool isPastInlining = false;
  // Constant arguments have reached their callees.
  bool hasPassedArguments = false;
};

} // namespace

// Sends the reason if the pipeline cannot be parsed. `machine` may be null.
extern "C" void irlive_replay(LLVMModuleRef module, LLVMTargetMachineRef machine, const ReplayRequest *request,
                              Sink sink) {
  PassInstrumentationCallbacks callbacks;
  PipelineTuningOptions tuning;
  tuning.SLPVectorization = request->vectorizesStraightLines;
  tuning.LoopUnrolling = tuning.LoopInterleaving = request->unrollsLoops;
  Passes passes(machine, tuning, callbacks);
  if (Error error = passes.parse(request->pipeline))
    return sink.send(toString(std::move(error)));
  Watcher watcher(*unwrap(module), *request, callbacks);
  passes.run(*unwrap(module));
}
