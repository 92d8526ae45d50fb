// Reads a future's poll function: which fields it touches after each `await`, and whose addresses it hands on.
//
// rustc has already made it a state machine. It starts with a switch on the state, and each `await` stores a state
// and returns. An edge from that store to its case of the switch gives back the control flow of the source.

#include "coroutine.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/IRBuilder.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/Passes/PassBuilder.h"
#include "llvm/Transforms/Scalar/SROA.h"
#include "llvm/Transforms/Utils/Cloning.h"

using namespace llvm;
using namespace irlive;

namespace {

// rustc's numbers for the states.
const uint64_t returnedState = 1, firstSuspendState = 3;
const unsigned mostRoundsOfInlining = 32, mostInstructionsInlined = 30000, largestCallee = 2000;

void promoteSlots(Function &function) {
  FunctionAnalysisManager analyses;
  PassBuilder().registerFunctionAnalyses(analyses);
  SROAPass(SROAOptions::PreserveCFG).run(function, analyses);
}

SwitchInst *switchOn(Value &value) {
  for (User *user : value.users()) {
    SwitchInst *found = isa<ZExtInst>(user) ? switchOn(*user) : dyn_cast<SwitchInst>(user);
    if (found && found->getParent()->isEntryBlock())
      return found;
  }
  return nullptr;
}

bool canBeInlined(const CallBase &call) {
  const Function *callee = call.getCalledFunction();
  return callee && !callee->isDeclaration() && callee != call.getFunction() && !call.isNoInline() &&
         callee->getInstructionCount() <= largestCallee;
}

// Adds the calls that get an address, or a local object that holds it. False if one cannot be inlined.
bool addCallsGiven(Value &address, SetVector<CallBase *> &calls) {
  SmallPtrSet<Value *, 16> seen{&address};
  for (std::vector<Value *> pending{&address}; !pending.empty();) {
    Value *holder = pending.back();
    pending.pop_back();
    AddressUses uses(*holder);
    auto follow = [&](Value *next) {
      if (seen.insert(next).second)
        pending.push_back(next);
    };
    auto followSlot = [&](Value *place) {
      if (Value *slot = getUnderlyingObject(place); isa<AllocaInst>(slot))
        follow(slot);
    };
    for (Instruction *use : uses.escapes) {
      auto *call = dyn_cast<CallBase>(use);
      if (call && canBeInlined(*call))
        calls.insert(call);
      else if (call && holder == &address)
        return false;
      else if (auto *store = dyn_cast<StoreInst>(use))
        followSlot(store->getPointerOperand());
      else if (isa<InsertValueInst, ExtractValueInst>(use))
        follow(use);
    }
    for (Instruction *use : isa<AllocaInst>(holder) ? uses.reads : std::vector<Instruction *>())
      if (auto *copy = dyn_cast<MemTransferInst>(use))
        followSlot(copy->getDest());
      else if (isa<LoadInst>(use) && use->getType()->isPointerTy())
        follow(use);
  }
  return true;
}

// Takes apart the slots and the pairs in which Rust passes a slice or an iterator.
void simplify(Function &function) {
  promoteSlots(function);
  for (Instruction &instruction : make_early_inc_range(instructions(function)))
    if (auto *part = dyn_cast<ExtractValueInst>(&instruction))
      if (Value *known = FindInsertedValue(part->getAggregateOperand(), part->getIndices())) {
        part->replaceAllUsesWith(known);
        part->eraseFromParent();
      }
  for (BasicBlock &block : reverse(function))
    for (Instruction &instruction : make_early_inc_range(reverse(block)))
      if (isa<InsertValueInst, PtrToIntInst>(instruction) && instruction.use_empty())
        instruction.eraseFromParent();
}

// The length of a slice iterator is the distance between two of the object's addresses, which tells nothing of either.
bool onlyMeasuresDistance(const Instruction &use, ArrayRef<Instruction *> allUses) {
  auto isOwn = [&](const Use &operand) { return is_contained(allUses, operand.get()); };
  auto isDistance = [&](const User *user) {
    return cast<Instruction>(user)->getOpcode() == Instruction::Sub && all_of(user->operands(), isOwn);
  };
  return isa<PtrToIntInst>(use) && all_of(use.users(), isDistance);
}

} // namespace

bool Poll::Access::touches(const Field &field) const {
  return offset < field.offset + field.bytes && field.offset < offset + bytes;
}

bool Poll::Access::isInScopeOf(const Field &field) const {
  if (field.scopes.empty() || !location)
    return true;
  for (const DIScope *scope = outermost(location)->getScope(); isa_and_nonnull<DILocalScope>(scope);
       scope = scope->getScope())
    if (is_contained(field.scopes, scope))
      return true;
  return false;
}

Poll::Poll(Function &function, bool isOptimized) : function(function), isOptimized(isOptimized) {
  promoteSlots(function);
  auto future = find_if(function.args(), [](Argument &argument) { return !argument.hasStructRetAttr(); });
  if (future != function.arg_end() && future->getType()->isPointerTy())
    findAccesses(*future, 0, nullptr);
}

void Poll::findAccesses(Value &address, uint64_t offset, const DILocation *taken) {
  const DataLayout &layout = function.getDataLayout();
  for (Use &use : address.uses()) {
    auto *user = cast<Instruction>(use.getUser());
    const DILocation *location = taken ? taken : user->getDebugLoc().get();
    auto *step = dyn_cast<GetElementPtrInst>(user);
    APInt distance(layout.getIndexTypeSizeInBits(address.getType()), 0);
    if (step && step->accumulateConstantOffset(layout, distance)) {
      findAccesses(*step, offset + distance.getSExtValue(), location);
      continue;
    }
    Access access{&use, offset, 1, false, false, location};
    auto *memory = dyn_cast<MemIntrinsic>(user);
    if (isa<LoadInst>(user) || (isa<StoreInst>(user) && use.getOperandNo() == 1)) {
      access.bytes = layout.getTypeStoreSize(getLoadStoreType(user)).getKnownMinValue();
      access.isWrite = isa<StoreInst>(user);
    } else if (memory && isa<ConstantInt>(memory->getLength())) {
      access.bytes = cast<ConstantInt>(memory->getLength())->getZExtValue();
      access.isWrite = use.getOperandNo() == 0;
    } else if (auto *call = dyn_cast<CallBase>(user)) {
      access.isWrite = call->isArgOperand(&use) && call->paramHasAttr(use.getOperandNo(), Attribute::StructRet);
    } else {
      // The optimiser may add a constant after the index, and so end in another field.
      access.isVague = isOptimized && !isa<StoreInst, ICmpInst>(user);
    }
    accesses.push_back(access);
  }
}

// A variable is in a future only because its code uses it. If no use is in its scope, the scopes cannot be trusted.
void Poll::dropDoubtfulScopes(std::vector<Field> &fields) const {
  for (Field &field : fields)
    if (none_of(accesses, [&](const Access &access) { return access.touches(field) && access.isInScopeOf(field); }))
      field.scopes.clear();
}

json::Value Poll::flow(const Field &state, std::vector<Field> fields, MutableArrayRef<Await> awaits) {
  dropDoubtfulScopes(fields);
  SwitchInst *dispatch = nullptr;
  for (const Access &access : accesses)
    if (!dispatch && access.offset == state.offset && isa<LoadInst>(access.use->getUser()))
      dispatch = switchOn(*access.use->getUser());
  if (!dispatch)
    return nullptr;
  auto caseOf = [&](uint64_t number) -> const BasicBlock * {
    auto *type = cast<IntegerType>(dispatch->getCondition()->getType());
    return dispatch->findCaseValue(ConstantInt::get(type, number))->getCaseSuccessor();
  };
  Flow flow(function);
  flow.startAt(*caseOf(0));
  for (const Access &access : accesses) {
    for (auto [index, field] : enumerate(fields)) {
      const Instruction &user = *cast<Instruction>(access.use->getUser());
      if (access.isVague)
        flow.add(user, "may-read", index);
      else if (access.touches(field) && !access.isWrite)
        flow.add(user, "read", index);
      // Only a variable's initialiser, or the next owner of its bytes, writes to them outside its scope.
      else if (access.touches(field) && !isOptimized && !access.isInScopeOf(field))
        flow.add(user, "start", index);
    }
  }
  auto addState = [&](const Instruction &at, const Value *value) {
    auto *constant = dyn_cast<ConstantInt>(value);
    if (!constant)
      return false;
    uint64_t number = constant->getZExtValue();
    if (number >= firstSuspendState && number - firstSuspendState < awaits.size()) {
      flow.add(at, "suspend", number - firstSuspendState);
      flow.redirect(at, {caseOf(number)});
      awaits[number - firstSuspendState] = {&at, flow.blockOfAwait(at)};
    } else {
      flow.add(at, number == returnedState ? "return" : "unwind", 0);
    }
    return true;
  };
  for (const Access &access : accesses) {
    if (!access.isWrite || !access.touches(state))
      continue;
    auto *store = dyn_cast<StoreInst>(access.use->getUser());
    if (!store || access.bytes != state.bytes)
      return nullptr;
    auto *merged = dyn_cast<PHINode>(store->getValueOperand());
    auto addIncoming = [&](BasicBlock *from) {
      return from->getSingleSuccessor() && addState(*from->getTerminator(), merged->getIncomingValueForBlock(from));
    };
    if (merged ? !all_of(merged->blocks(), addIncoming) : !addState(*store, store->getValueOperand()))
      return nullptr;
  }
  return flow.finish();
}

json::Array Poll::escapes(std::vector<Field> fields) {
  dropDoubtfulScopes(fields);
  // A call of an unknown function stands for each address, so that the address stays apart from the other fields'.
  Type *pointer = PointerType::get(function.getContext(), 0);
  FunctionCallee marker = function.getParent()->getOrInsertFunction("irlive.field", pointer);
  std::vector<std::vector<WeakVH>> addresses(fields.size());
  for (const Access &access : accesses) {
    Instruction *stand = nullptr;
    for (auto [index, field] : enumerate(fields)) {
      bool isOwn = access.touches(field) && (isOptimized || access.isInScopeOf(field));
      if (access.isWrite || !(isOwn || access.isVague) || access.use->get()->getType() != pointer)
        continue;
      if (!stand)
        access.use->set(stand =
                            IRBuilder<>(&*function.getEntryBlock().getFirstNonPHIOrDbgOrAlloca()).CreateCall(marker));
      addresses[index].push_back(stand);
    }
  }
  unsigned limit = function.getInstructionCount() + mostInstructionsInlined;
  for (unsigned round = 0; !isOptimized && round < mostRoundsOfInlining && function.getInstructionCount() < limit;
       round++) {
    SetVector<CallBase *> calls;
    for (const std::vector<WeakVH> &ofField : addresses) {
      SetVector<CallBase *> given;
      if (all_of(ofField, [&](Value *address) { return !address || addCallsGiven(*address, given); }))
        calls.set_union(given);
    }
    bool hasInlined = false;
    for (CallBase *call : calls) {
      InlineFunctionInfo scratch;
      hasInlined |= InlineFunction(*call, scratch).isSuccess();
    }
    if (!hasInlined)
      break;
    simplify(function);
  }
  json::Array found;
  for (const std::vector<WeakVH> &ofField : addresses) {
    std::vector<Instruction *> uses;
    for (Value *address : ofField)
      if (address)
        append_range(uses, AddressUses(*address).escapes);
    std::vector<Instruction *> escapes;
    copy_if(uses, std::back_inserter(escapes), [&](Instruction *use) { return !onlyMeasuresDistance(*use, uses); });
    found.push_back(describeEscapes(escapes));
  }
  return found;
}
