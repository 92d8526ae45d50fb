// Watches LLVM split its coroutines: Rust sees each just before its split, and then learns where its values have gone.
//
// LLVM names the address of each field after the value that it holds, so a unique name for each value tells where the
// split has put it.

#include "bridge.h"
#include "passes.h"
#include "llvm/ADT/StringSet.h"
#include "llvm/Analysis/LazyCallGraph.h"
#include "llvm/IR/DiagnosticInfo.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/IntrinsicInst.h"

using namespace llvm;
using namespace irlive;

namespace {

const StringRef tagStart = "irlive.";

// The same as `bridge::SplitObserver`.
struct SplitObserver {
  void *state;
  void (*beforeSplit)(void *state, LLVMValueRef function);
};

// The split leaves a table of the coroutine's parts in the last argument, so an inlined coroutine's has one.
bool isOwnId(const Value &value) {
  auto *call = dyn_cast<CallBase>(&value);
  return call && call->getIntrinsicID() == Intrinsic::coro_id && isa<ConstantPointerNull>(call->getArgOperand(3));
}

// Names each value after its `ir::ValueId`.
void tagValues(Function &function) {
  unsigned id = 0;
  for (Argument &argument : function.args())
    argument.setName(tagStart + Twine(id++) + ".");
  for (Instruction &instruction : instructions(function)) {
    if (!instruction.getType()->isVoidTy())
      instruction.setName(tagStart + Twine(id) + ".");
    id++;
  }
}

// Adds the id and the offset of each tagged value that a part of a coroutine finds in the frame.
void addFields(Function &part, std::vector<uint64_t> &numbers) {
  const DataLayout &layout = part.getDataLayout();
  for (Instruction &instruction : instructions(part)) {
    StringRef name = instruction.getName();
    if (!name.consume_front(tagStart))
      continue;
    auto *address = dyn_cast<GetElementPtrInst>(&instruction);
    uint64_t id = 0;
    if (address && (name.contains(".spill.addr") || name.contains(".reload.addr")) && !name.consumeInteger(10, id)) {
      APInt offset(layout.getIndexTypeSizeInBits(address->getType()), 0);
      if (address->accumulateConstantOffset(layout, offset))
        numbers.insert(numbers.end(), {id, offset.getZExtValue()});
    }
    // A caller that inlines this code tags its own values.
    instruction.setName("");
  }
}

// Keeps the size that `coro-split` remarks on for each function.
struct FrameRemarks : DiagnosticHandler {
  bool isAnyRemarkEnabled() const override { return true; }
  bool isPassedOptRemarkEnabled(StringRef pass) const override { return pass == "coro-split"; }

  bool handleDiagnostics(const DiagnosticInfo &diagnostic) override {
    auto *remark = dyn_cast<OptimizationRemark>(&diagnostic);
    if (remark && remark->getPassName() == "coro-split")
      for (const auto &argument : remark->getArgs())
        if (argument.Key == "frame_size")
          StringRef(argument.Val).getAsInteger(10, frames[remark->getFunction().getName()]);
    return true;
  }

  StringMap<uint64_t> frames;
};

// The names of the coroutines, and of all that they may inline. The other functions need no optimising.
StringSet<> reachedFromCoroutines(Module &module) {
  SetVector<const Constant *> reached;
  for (const Function &function : module)
    if (function.isPresplitCoroutine())
      reached.insert(&function);
  StringSet<> names;
  for (size_t next = 0; next < reached.size(); next++) {
    auto addOperands = [&](const User &user) {
      for (const Value *operand : user.operands())
        if (auto *constant = dyn_cast_if_present<Constant>(operand))
          reached.insert(constant);
    };
    addOperands(*reached[next]);
    if (auto *function = dyn_cast<Function>(reached[next])) {
      names.insert(function->getName());
      for_each(instructions(*function), addOperands);
    }
  }
  return names;
}

class SplitWatcher {
public:
  SplitWatcher(Module &module, PassInstrumentationCallbacks &callbacks, SplitObserver observer, Sink sink)
      : module(module), observer(observer), sink(sink) {
    auto handler = std::make_unique<FrameRemarks>();
    remarks = handler.get();
    module.getContext().setDiagnosticHandler(std::move(handler));
    StringSet<> reached = reachedFromCoroutines(module);
    for (const Function &function : module) {
      unsplitCount += function.isPresplitCoroutine();
      if (!reached.contains(function.getName()))
        irrelevant.insert(function.getName());
    }
    callbacks.registerShouldRunOptionalPassCallback([this](StringRef, Any unit) { return matters(unit); });
    callbacks.registerBeforeNonSkippedPassCallback([this](StringRef pass, Any unit) { before(pass, unit); });
    callbacks.registerAfterPassCallback([this](StringRef pass, Any, const PreservedAnalyses &) { after(pass); });
    callbacks.registerAfterPassInvalidatedCallback([this](StringRef pass, const PreservedAnalyses &) { after(pass); });
  }

private:
  bool matters(const Any &unit) const {
    auto isIrrelevant = [&](const Function &function) { return irrelevant.contains(function.getName()); };
    if (auto *function = any_cast<const Function *>(&unit); function && isIrrelevant(**function))
      return false;
    auto *component = any_cast<const LazyCallGraph::SCC *>(&unit);
    return unsplitCount > 0 && !(component && isIrrelevant((*component)->begin()->getFunction()));
  }

  void before(StringRef pass, const Any &unit) {
    auto *component = any_cast<const LazyCallGraph::SCC *>(&unit);
    if (!component || pass != "CoroSplitPass")
      return;
    for (const LazyCallGraph::Node &node : **component) {
      Function &function = node.getFunction();
      if (!function.isPresplitCoroutine())
        continue;
      observer.beforeSplit(observer.state, wrap(&function));
      tagValues(function);
      pending.push_back(function.getName().str());
    }
  }

  void after(StringRef pass) {
    if (pass != "CoroSplitPass")
      return;
    for (const std::string &symbol : std::exchange(pending, {})) {
      unsplitCount--;
      std::vector<uint64_t> numbers;
      if (auto frame = remarks->frames.find(symbol); frame != remarks->frames.end()) {
        numbers.push_back(frame->second);
        std::string partStart = symbol + ".";
        for (Function &part : module)
          if (part.getName() == symbol || part.getName().starts_with(partStart))
            addFields(part, numbers);
      }
      sink.sendArray(numbers);
    }
  }

  Module &module;
  SplitObserver observer;
  Sink sink;
  FrameRemarks *remarks;
  StringSet<> irrelevant;
  int unsplitCount = 0;
  // The symbols of those that are being split.
  std::vector<std::string> pending;
};

} // namespace

// Marks the coroutines that are not split yet, as older and hand-written IR may not. Returns whether there is one.
extern "C" bool irlive_mark_unsplit(LLVMModuleRef module) {
  for (Function &declared : *unwrap(module))
    if (declared.getIntrinsicID() == Intrinsic::coro_begin)
      for (User *user : declared.users())
        if (isOwnId(*user->getOperand(0)))
          cast<Instruction>(user)->getFunction()->setPresplitCoroutine();
  return any_of(*unwrap(module),
                [](Function &function) { return !function.empty() && function.isPresplitCoroutine(); });
}

// Runs a pipeline as far as its last split. For each coroutine that the observer sees it sends numbers: the frame's
// size, and then each field's value and offset; or none, if LLVM has made no frame. Returns false, with the reason as
// all that it sends, if the pipeline cannot be parsed. `machine` may be null.
extern "C" bool irlive_split_coroutines(LLVMModuleRef module, LLVMTargetMachineRef machine, const char *pipeline,
                                        SplitObserver observer, Sink sink) {
  PassInstrumentationCallbacks callbacks;
  Passes passes(machine, PipelineTuningOptions(), callbacks);
  if (Error error = passes.parse(pipeline)) {
    sink.send(toString(std::move(error)));
    return false;
  }
  SplitWatcher watcher(*unwrap(module), callbacks, observer, sink);
  passes.run(*unwrap(module));
  return true;
}
