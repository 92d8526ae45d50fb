// Watches LLVM split its coroutines, and reports what it puts into each frame.
//
// The function before the split says what each value is, and where it is used. LLVM names the address of each field
// after the value that it holds, so a unique name for each value tells where the split has put it.

#include "coroutine.h"
#include "passes.h"
#include "survey.h"
#include "llvm/Analysis/LazyCallGraph.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/DiagnosticInfo.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/IntrinsicInst.h"

using namespace llvm;
using namespace irlive;

namespace {

const StringRef tagStart = "irlive.";

Intrinsic::ID intrinsicOf(const Value &value) {
  auto *call = dyn_cast<CallBase>(&value);
  return call ? call->getIntrinsicID() : Intrinsic::not_intrinsic;
}

// The split leaves a table of the coroutine's parts in the last argument, so an inlined coroutine's has one.
bool isOwnId(const Value &value) {
  return intrinsicOf(value) == Intrinsic::coro_id && isa<ConstantPointerNull>(cast<CallBase>(value).getArgOperand(3));
}

bool isAwaiterOf(const User *user) {
  auto *call = dyn_cast<CallBase>(user);
  return call && call->getCalledOperand()->getName().starts_with("llvm.coro.await.suspend");
}

bool isSuspend(const Instruction &instruction) {
  return is_contained({Intrinsic::coro_suspend, Intrinsic::coro_suspend_retcon, Intrinsic::coro_suspend_async},
                      intrinsicOf(instruction));
}

// clang names the function that it wraps around `await_suspend` after the kind of suspend.
const char *kindOf(const Instruction &suspend) {
  if (intrinsicOf(suspend) != Intrinsic::coro_suspend)
    return "await";
  if (auto *isFinal = dyn_cast<ConstantInt>(suspend.getOperand(1)); isFinal && isFinal->isOne())
    return "final";
  for (const BasicBlock *block : {suspend.getParent(), suspend.getParent()->getSinglePredecessor()})
    if (block)
      for (const Instruction &instruction : *block)
        for (const Value *operand : instruction.operands()) {
          if (operand->getName().contains("__await_suspend_wrapper__init"))
            return "initial";
          if (operand->getName().contains("__await_suspend_wrapper__yield"))
            return "yield";
        }
  return "await";
}

// At some width, or as a piece of it.
bool isVariableItself(const DIExpression &expression) {
  return all_of(expression.expr_ops(), [](auto operation) {
    return is_contained<uint64_t>({dwarf::DW_OP_LLVM_fragment, dwarf::DW_OP_LLVM_convert, dwarf::DW_OP_stack_value},
                                  operation.getOp());
  });
}

std::string spellIrType(Type &type) {
  auto *record = dyn_cast<StructType>(&type);
  if (record && record->hasName()) {
    StringRef name = record->getName();
    name.consume_front("struct.") || name.consume_front("class.") || name.consume_front("union.");
    return asUtf8(name.split('.').first);
  }
  std::string text;
  raw_string_ostream stream(text);
  type.print(stream, false, true);
  return asUtf8(text);
}

// A coroutine just before it is split.
class Unsplit {
public:
  explicit Unsplit(Function &function) : symbol(function.getName()), slotVariables(variablesOf(function)) {
    for (Instruction &instruction : instructions(function)) {
      if (isOwnId(instruction))
        promise = instruction.getOperand(1)->stripPointerCasts();
      for (DbgVariableRecord &record : filterDbgVars(instruction.getDbgRecordRange()))
        if (!record.isDbgDeclare() && record.getNumVariableLocationOps() == 1 &&
            isVariableItself(*record.getExpression())) {
          const DbgVariableRecord *&best = valueVariables[record.getVariableLocationOp(0)];
          if (!best || (best->getDebugLoc().getInlinedAt() && !record.getDebugLoc().getInlinedAt()))
            best = &record;
        }
    }
    Flow flow(function);
    for (Instruction &instruction : instructions(function))
      addControl(instruction, flow);
    for (Argument &argument : function.args())
      addValue(argument, function.getDataLayout(), flow);
    for (Instruction &instruction : instructions(function))
      addValue(instruction, function.getDataLayout(), flow);
    addIngredients();
    // Only now, since a value may be described by another's name.
    for (auto [index, value] : enumerate(values))
      value->setName(tagStart + Twine(index) + ".");
    const DISubprogram *subprogram = function.getSubprogram();
    found = json::Object{
        {"kind", "coroutine"},
        {"id", asUtf8(symbol)},
        {"symbol", asUtf8(symbol)},
        {"place", subprogram ? sourcePlace(subprogram->getFile(), subprogram->getLine()) : nullptr},
        {"suspends", std::move(suspends)},
        {"flow", flow.finish()},
    };
    if (promise && is_contained(values, promise))
      promiseIndex = find(values, promise) - values.begin();
  }

  // Objects that are not in the frame get no offset.
  json::Object finish(Module &module, uint64_t bytes) {
    const DataLayout &layout = module.getDataLayout();
    if (promiseIndex) {
      json::Object &object = *objects[*promiseIndex].getAsObject();
      object["offset"] = alignTo(2 * layout.getPointerSize(), *object.getInteger("alignment"));
    }
    for (Function &part : module) {
      if (part.getName() != symbol && !part.getName().starts_with(symbol + "."))
        continue;
      for (Instruction &instruction : instructions(part)) {
        auto *address = dyn_cast<GetElementPtrInst>(&instruction);
        StringRef name = instruction.getName();
        size_t index = 0;
        APInt offset(address ? layout.getIndexTypeSizeInBits(address->getType()) : 1, 0);
        bool isField = name.contains(".spill.addr") || name.contains(".reload.addr");
        if (address && isField && name.consume_front(tagStart) && !name.consumeInteger(10, index) &&
            index < objects.size() && address->accumulateConstantOffset(layout, offset))
          objects[index].getAsObject()->try_emplace("offset", offset.getZExtValue());
      }
      // A caller that inlines this code tags its own values.
      for (Instruction &instruction : instructions(part))
        if (instruction.getName().starts_with(tagStart))
          instruction.setName("");
    }
    found["bytes"] = bytes;
    found["own_bytes"] = 2 * layout.getPointerSize() + 1;
    found["objects"] = std::move(objects);
    return std::move(found);
  }

  std::string symbol;

private:
  void addControl(Instruction &instruction, Flow &flow) {
    if (intrinsicOf(instruction) == Intrinsic::coro_end) {
      flow.add(instruction, "return", 0);
      flow.redirect(instruction, {});
    } else if (isSuspend(instruction)) {
      flow.add(instruction, "suspend", suspends.size());
      suspends.push_back(json::Object{{"kind", kindOf(instruction)},
                                      {"place", sourcePlace(instruction)},
                                      {"block", flow.blockOfAwait(instruction)}});
      // The first successor returns to the caller, the second resumes, and the third destroys.
      auto *choice = dyn_cast<SwitchInst>(instruction.getParent()->getTerminator());
      if (choice && choice->getCondition() == &instruction) {
        auto target = [&](uint64_t outcome) {
          return choice->findCaseValue(ConstantInt::get(cast<IntegerType>(instruction.getType()), outcome))
              ->getCaseSuccessor();
        };
        flow.redirect(*choice, {target(0), target(1)});
      }
    }
  }

  void addValue(Value &value, const DataLayout &layout, Flow &flow) {
    auto *slot = dyn_cast<AllocaInst>(&value);
    auto *argument = dyn_cast<Argument>(&value);
    Type *copied = argument ? argument->getParamByValType() : nullptr;
    Type *type = slot ? slot->getAllocatedType() : copied ? copied : value.getType();
    if (!type->isSized() || type->isScalableTy() || value.use_empty())
      return;
    unsigned index = values.size();
    values.push_back(&value);
    std::optional<TypeSize> slotBytes = slot ? slot->getAllocationSize(layout) : std::nullopt;
    json::Object object = describe(value);
    object.try_emplace("type", spellIrType(*type));
    object["bytes"] = slotBytes.value_or(layout.getTypeAllocSize(type)).getKnownMinValue();
    object["alignment"] = (slot ? slot->getAlign() : layout.getABITypeAlign(type)).value();
    if (slot) {
      AddressUses uses(*slot);
      for (Instruction *read : uses.reads)
        flow.add(*read, "read", index);
      object["escape"] = describeEscapes(uses.escapes);
      for (User *user : slot->users())
        if (cast<Instruction>(user)->isLifetimeStartOrEnd())
          flow.add(*cast<Instruction>(user), intrinsicOf(*user) == Intrinsic::lifetime_start ? "start" : "end", index);
      if (std::string elided = elidedIn(*slot); !elided.empty()) {
        object["coroutines"] = json::Array{elided};
        object["role"] = "elided";
      }
    } else {
      object["role"] = "value";
      if (auto *definition = dyn_cast<Instruction>(&value))
        flow.add(*definition, "start", index);
      for (Use &use : value.uses()) {
        auto *merge = dyn_cast<PHINode>(use.getUser());
        flow.add(merge ? *merge->getIncomingBlock(use)->getTerminator() : *cast<Instruction>(use.getUser()), "read",
                 index);
      }
    }
    objects.push_back(std::move(object));
  }

  // Where its code has been inlined whole, only the variables inside a frame say whose it is.
  std::string elidedIn(const AllocaInst &slot) {
    for (const json::Value &entry : slotVariables[&slot]) {
      const json::Object &variable = *entry.getAsObject();
      bool isInside = variable.getInteger("offset") > 0 && variable.getString("name") == "__promise";
      if (&slot != promise && (isInside || variable.getString("name") == "__coro_frame"))
        return variable.getString("function")->str();
    }
    return coroutineIn(slot);
  }

  // LLVM computes a cheap value again after the suspend, and keeps its operands in its place.
  void addIngredients() {
    DenseMap<const Value *, size_t> indices;
    for (auto [index, value] : enumerate(values))
      indices[value] = index;
    for (auto [value, object] : zip(values, objects)) {
      if (!isa<CastInst, GetElementPtrInst, BinaryOperator, CmpInst, SelectInst>(value))
        continue;
      json::Array ingredients;
      for (const Value *operand : cast<User>(value)->operands())
        if (indices.contains(operand) && !isa<AllocaInst>(operand))
          ingredients.push_back(indices[operand]);
      (*object.getAsObject())["made_from"] = std::move(ingredients);
    }
  }

  // Its `name`, `role` and `place`, and its `type` if the source gives one.
  json::Object describe(Value &value) {
    json::Object object{{"role", &value == promise ? "promise" : "variable"}};
    const json::Object *variable = nullptr;
    for (const json::Value &entry : slotVariables[&value]) {
      const json::Object *other = entry.getAsObject();
      bool isInIt = !*other->getBoolean("is_pointer_to_it") && other->getInteger("offset") == 0 &&
                    !other->getString("name")->empty();
      if (isInIt && (!variable || other->getInteger("inlining_depth") < variable->getInteger("inlining_depth")))
        variable = other;
    }
    const DbgVariableRecord *record = isa<AllocaInst>(value) ? nullptr : valueVariables.lookup(&value);
    for (const User *user : value.users())
      if (!record && !isa<AllocaInst>(value) && isa<CastInst>(user))
        record = valueVariables.lookup(user);
    if (variable) {
      object["name"] = *variable->get("name");
      object["type"] = *variable->get("type");
      object["has_destructor"] = *variable->get("has_destructor");
      if (variable->getInteger("line") > 0)
        object["place"] = json::Object(*variable);
    } else if (record) {
      object["name"] = asUtf8(record->getVariable()->getName());
      object["type"] = asUtf8(spellType(record->getVariable()->getType()));
      object["place"] = sourcePlace(record->getVariable()->getFile(), record->getVariable()->getLine());
    } else if (value.hasName() && !isDigit(value.getName()[0])) {
      object["name"] = "%" + asUtf8(value.getName());
    } else {
      describeTemporary(value, object);
    }
    return object;
  }

  void describeTemporary(Value &value, json::Object &object) {
    if (&value != promise)
      object["role"] = isa<AllocaInst>(value) && any_of(value.users(), isAwaiterOf) ? "awaited" : "temporary";
    auto *maker = dyn_cast<Instruction>(&value);
    if (isa<AllocaInst>(value))
      for (User *user : value.users())
        if (cast<Instruction>(user)->getDebugLoc() &&
            (maker == &value || !cast<Instruction>(user)->isLifetimeStartOrEnd()))
          maker = cast<Instruction>(user);
    if (!maker)
      return;
    object["place"] = sourcePlace(*maker);
    if (!isa<AllocaInst>(value))
      object["made_by"] = calleeAt(*maker);
    for (User *user : value.users())
      if (auto *call = dyn_cast<CallBase>(user); call && call->hasStructRetAttr() && call->getArgOperand(0) == &value)
        object["made_by"] = calleeAt(*call);
  }

  DenseMap<const Value *, json::Array> slotVariables;
  DenseMap<const Value *, const DbgVariableRecord *> valueVariables;
  const Value *promise = nullptr;
  std::optional<size_t> promiseIndex;
  // Of no use once the function is split.
  std::vector<Value *> values;
  json::Array objects, suspends;
  json::Object found;
};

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
  SplitWatcher(Module &module, PassInstrumentationCallbacks &callbacks, Sink sink) : module(module), sink(sink) {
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
    if (auto *component = any_cast<const LazyCallGraph::SCC *>(&unit); component && pass == "CoroSplitPass")
      for (const LazyCallGraph::Node &node : **component)
        if (node.getFunction().isPresplitCoroutine())
          pending.push_back(std::make_unique<Unsplit>(node.getFunction()));
  }

  void after(StringRef pass) {
    if (pass != "CoroSplitPass")
      return;
    for (std::unique_ptr<Unsplit> &coroutine : std::exchange(pending, {})) {
      unsplitCount--;
      if (auto frame = remarks->frames.find(coroutine->symbol); frame != remarks->frames.end())
        sink.sendJson(coroutine->finish(module, frame->second));
    }
  }

  Module &module;
  Sink sink;
  FrameRemarks *remarks;
  StringSet<> irrelevant;
  int unsplitCount = 0;
  std::vector<std::unique_ptr<Unsplit>> pending;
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

// Runs a pipeline as far as its last split, and sends each coroutine. Returns false, with the reason as all that it
// sends, if the pipeline cannot be parsed. `machine` may be null.
extern "C" bool irlive_split_coroutines(LLVMModuleRef module, LLVMTargetMachineRef machine, const char *pipeline,
                                        Sink sink) {
  PassInstrumentationCallbacks callbacks;
  Passes passes(machine, PipelineTuningOptions(), callbacks);
  if (Error error = passes.parse(pipeline)) {
    sink.send(toString(std::move(error)));
    return false;
  }
  SplitWatcher watcher(*unwrap(module), callbacks, sink);
  passes.run(*unwrap(module));
  return true;
}
