// The control flow of a coroutine, and the uses of the addresses in its frame.

#include "coroutine.h"

#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/IntrinsicInst.h"

using namespace llvm;
using namespace irlive;

namespace {

// Unwinding, and the way out of Rust's `?`.
bool handlesAnError(const BasicBlock &block) {
  auto isConversion = [](const Instruction &instruction) {
    auto *call = dyn_cast<CallBase>(&instruction);
    if (call && call->getCalledOperand()->getName().contains("from_residual"))
      return true;
    for (const DILocation *at = instruction.getDebugLoc(); at; at = at->getInlinedAt())
      if (at->getScope()->getSubprogram()->getName().starts_with("from_residual"))
        return true;
    return false;
  };
  return block.isEHPad() || any_of(block, isConversion);
}

bool onlyComputesAnAddress(const Instruction &instruction) {
  auto *intrinsic = dyn_cast<IntrinsicInst>(&instruction);
  return isa<GetElementPtrInst, BitCastInst, AddrSpaceCastInst, PHINode, SelectInst, FreezeInst>(instruction) ||
         (intrinsic && intrinsic->isLaunderOrStripInvariantGroup());
}

// Whether it is a call that gives back nothing in which an address could lie.
bool onlyBorrows(const Instruction *use) {
  auto *call = dyn_cast<CallBase>(use);
  Type *result = use->getType();
  return call && call->getIntrinsicID() == Intrinsic::not_intrinsic && !call->hasStructRetAttr() &&
         !result->isPointerTy() && none_of(result->subtypes(), [](Type *part) { return part->isPointerTy(); });
}

// Whether the address goes into a value, such as the future that is awaited next.
bool keepsAddress(Instruction *use) {
  auto *store = dyn_cast<StoreInst>(use);
  auto *holder = store ? dyn_cast<AllocaInst>(getUnderlyingObject(store->getPointerOperand())) : nullptr;
  if (!holder)
    return !onlyBorrows(use);
  AddressUses uses(*holder);
  auto isNested = [](Instruction *other) {
    return isa<StoreInst>(other) && isa<AllocaInst>(getUnderlyingObject(other->getOperand(1)));
  };
  return any_of(uses.reads, [](Instruction *read) { return isa<MemTransferInst>(read); }) ||
         !all_of(uses.escapes, [&](Instruction *other) { return onlyBorrows(other) || isNested(other); });
}

} // namespace

void Flow::add(const Instruction &at, const char *kind, unsigned subject) {
  // An instruction reads before it does anything else.
  auto &own = events[&at];
  own.insert(StringRef(kind).ends_with("read") ? own.begin() : own.end(), {kind, subject});
}

void Flow::redirect(const Instruction &last, ArrayRef<const BasicBlock *> successors) {
  redirected[&last] = successors.vec();
}

unsigned Flow::blockOfAwait(const Instruction &suspend) const {
  const DILocation *wanted = outermost(suspend.getDebugLoc());
  const BasicBlock *first = suspend.getParent();
  for (auto *node = dominators.getNode(first); wanted && node; node = node->getIDom()) {
    const DILocation *at = outermost(node->getBlock()->getTerminator()->getDebugLoc());
    if (at && at->getLine() == wanted->getLine() && at->getColumn() == wanted->getColumn())
      first = node->getBlock();
  }
  return std::distance(std::as_const(function).begin(), first->getIterator());
}

json::Object Flow::finish() const {
  DenseMap<const BasicBlock *, unsigned> numbers;
  for (const BasicBlock &block : function)
    numbers.insert({&block, numbers.size()});
  json::Array blocks;
  for (const BasicBlock &block : function) {
    json::Array steps, next;
    std::vector<const BasicBlock *> targets(succ_begin(&block), succ_end(&block));
    for (const Instruction &instruction : block) {
      for (auto [kind, subject] : events.lookup(&instruction))
        steps.push_back(json::Object{{"action", kind}, {"subject", subject}});
      if (auto found = redirected.find(&instruction); found != redirected.end()) {
        targets = found->second;
        break;
      }
    }
    for (const BasicBlock *target : targets)
      next.push_back(numbers[target]);
    blocks.push_back(json::Object{
        {"events", std::move(steps)}, {"successors", std::move(next)}, {"is_for_errors", handlesAnError(block)}});
  }
  return json::Object{{"entry", entry ? numbers[entry] : 0}, {"blocks", std::move(blocks)}};
}

AddressUses::AddressUses(Value &address) {
  SmallPtrSet<Value *, 16> seen{&address};
  for (std::vector<Value *> pending{&address}; !pending.empty();) {
    Value *pointer = pending.back();
    pending.pop_back();
    for (Use &use : pointer->uses()) {
      auto *user = cast<Instruction>(use.getUser());
      auto *intrinsic = dyn_cast<IntrinsicInst>(user);
      if (onlyComputesAnAddress(*user)) {
        if (seen.insert(user).second)
          pending.push_back(user);
      } else if (isa<LoadInst>(user) || (isa<MemTransferInst>(user) && use.getOperandNo() == 1)) {
        reads.push_back(user);
      } else if (auto *store = dyn_cast<StoreInst>(user)) {
        if (use.getOperandNo() == 0)
          escapes.push_back(store);
      } else if (!isa<ICmpInst, MemIntrinsic>(user) && !(intrinsic && intrinsic->isAssumeLikeIntrinsic())) {
        // A callee may read what it is given.
        reads.push_back(user);
        escapes.push_back(user);
      }
    }
  }
}

const DILocation *irlive::outermost(const DILocation *location) {
  while (location && location->getInlinedAt())
    location = location->getInlinedAt();
  return location;
}

json::Value irlive::sourcePlace(const DIFile *file, unsigned line, unsigned column) {
  if (!file || line == 0)
    return nullptr;
  return json::Object{{"directory", asUtf8(file->getDirectory())},
                      {"file", asUtf8(file->getFilename())},
                      {"line", line},
                      {"column", column}};
}

json::Value irlive::sourcePlace(const Instruction &instruction) {
  const DILocation *at = outermost(instruction.getDebugLoc());
  return at ? sourcePlace(at->getFile(), at->getLine(), at->getColumn()) : nullptr;
}

std::string irlive::calleeAt(const Instruction &instruction) {
  auto *call = dyn_cast<CallBase>(&instruction);
  StringRef callee = call && !isa<IntrinsicInst>(call) ? call->getCalledOperand()->getName() : "";
  for (const DILocation *at = instruction.getDebugLoc(); at && at->getInlinedAt(); at = at->getInlinedAt()) {
    const DISubprogram *inlined = at->getScope()->getSubprogram();
    callee = inlined->getLinkageName().empty() ? inlined->getName() : inlined->getLinkageName();
  }
  return asUtf8(callee);
}

json::Value irlive::describeEscapes(ArrayRef<Instruction *> escapes) {
  auto rank = [](Instruction *use) {
    const DILocation *at = outermost(use->getDebugLoc());
    return std::pair(keepsAddress(use), at ? at->getLine() : 0);
  };
  auto worst =
      std::max_element(escapes.begin(), escapes.end(), [&](auto *one, auto *other) { return rank(one) < rank(other); });
  if (worst == escapes.end())
    return nullptr;
  return json::Object{
      {"callee", calleeAt(**worst)}, {"place", sourcePlace(**worst)}, {"is_kept", keepsAddress(*worst)}};
}

std::string irlive::coroutineIn(const AllocaInst &alloca) {
  auto wholeOf = [](const Value *part) {
    StringRef name = isa_and_nonnull<Function>(part) ? part->getName() : "";
    for (StringRef ending : {".resume", ".destroy", ".cleanup", ".noalloc"})
      if (size_t at = name.rfind(ending); at != StringRef::npos)
        return name.take_front(at);
    return StringRef();
  };
  for (const User *user : alloca.users()) {
    const Value *part = nullptr;
    if (auto *store = dyn_cast<StoreInst>(user))
      part = store->getValueOperand();
    else if (auto *call = dyn_cast<CallBase>(user))
      part = call->getCalledOperand();
    if (auto *pair = dyn_cast_if_present<ConstantVector>(part))
      part = pair->getOperand(0);
    if (StringRef whole = wholeOf(part); !whole.empty())
      return asUtf8(whole);
  }
  return "";
}
