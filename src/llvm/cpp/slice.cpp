// Cuts a module that is yet to be optimised down to what shapes one function's code.

#include "passes.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringSet.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/Transforms/Utils/ModuleUtils.h"

using namespace llvm;
using namespace irlive;

namespace {

// In instructions. What is not inlined matters only through its attributes, and a caller only through its arguments.
const unsigned roomForOtherCallees = 3000, roomForCallers = 20000;

using Functions = SetVector<Function *>;

Functions calleesOf(Function &function) {
  Functions callees;
  for (Instruction &instruction : instructions(function))
    for (Value *operand : instruction.operands())
      if (auto *callee = dyn_cast<Function>(operand->stripPointerCasts()); callee && !callee->isDeclaration())
        callees.insert(callee);
  return callees;
}

// All that may be inlined into the function and, as room allows, what it still calls when it has been optimised.
Functions withCallees(Function &target, const StringSet<> &stillCalled) {
  Functions kept, others;
  kept.insert(&target);
  for (size_t next = 0; next < kept.size(); next++)
    for (Function *callee : calleesOf(*kept[next]))
      (stillCalled.contains(callee->getName()) ? others : kept).insert(callee);
  unsigned room = roomForOtherCallees;
  for (size_t next = 0; next < others.size(); next++) {
    unsigned size = others[next]->getInstructionCount();
    if (size <= room && kept.insert(others[next])) {
      room -= size;
      others.set_union(calleesOf(*others[next]));
    }
  }
  return kept;
}

// Empty if they would not all fit.
Functions callersOf(Function &target) {
  Functions callers;
  unsigned size = 0;
  for (User *user : target.users())
    if (auto *instruction = dyn_cast<Instruction>(user); instruction && callers.insert(instruction->getFunction()))
      size += instruction->getFunction()->getInstructionCount();
  return size <= roomForCallers ? callers : Functions();
}

bool isUsedOutside(const Value &value, const Functions &kept) {
  return any_of(value.users(), [&](const User *user) {
    auto *instruction = dyn_cast<Instruction>(user);
    return instruction ? !kept.contains(const_cast<Function *>(instruction->getFunction()))
                       : isa<GlobalValue>(user) || isUsedOutside(*user, kept);
  });
}

void eraseUnused(Module &module) {
  for (bool hasErased = true; std::exchange(hasErased, false);)
    for (GlobalObject &global : make_early_inc_range(module.global_objects())) {
      global.removeDeadConstantUsers();
      if (global.use_empty() && (global.isDeclaration() || isa<GlobalVariable>(global))) {
        global.eraseFromParent();
        hasErased = true;
      }
    }
}

} // namespace

// `stillCalled` has a symbol on each line. Returns whether the module defines the function.
extern "C" bool irlive_slice(LLVMModuleRef handle, const char *symbol, const char *stillCalled) {
  Module &module = *unwrap(handle);
  Function *target = module.getFunction(symbol);
  if (!target || target->isDeclaration())
    return false;
  for (GlobalAlias &alias : make_early_inc_range(module.aliases())) {
    alias.replaceAllUsesWith(alias.getAliasee());
    alias.eraseFromParent();
  }
  StringSet<> called;
  for (StringRef name : split(stillCalled, '\n'))
    called.insert(name);
  Functions kept = withCallees(*target, called), context = target->hasLocalLinkage() ? callersOf(*target) : Functions();
  SmallVector<GlobalValue *> pinned;
  if (context.empty() || (context.size() == 1 && context[0] == target))
    pinned.push_back(target);
  for (GlobalIFunc &indirect : module.ifuncs())
    context.insert(indirect.getResolverFunction());
  for (Function *function : context)
    if (kept.insert(function)) {
      function->addFnAttr(contextKey);
      pinned.push_back(function);
    }
  target->removeFnAttr(Attribute::AlwaysInline);
  target->addFnAttr(Attribute::NoInline);

  // The optimiser must not take what is left of a global's uses for all of them.
  for (Function *function : kept)
    if (function->hasLocalLinkage() && isUsedOutside(*function, kept))
      pinned.push_back(function);
  for (GlobalVariable &variable : module.globals())
    if (variable.hasLocalLinkage() && !variable.isConstant() && isUsedOutside(variable, kept))
      variable.setLinkage(GlobalValue::ExternalLinkage);
  for (Function &function : module)
    if (!function.isDeclaration() && !kept.contains(&function)) {
      function.deleteBody();
      function.setComdat(nullptr);
    }
  eraseUnused(module);
  appendToCompilerUsed(module, pinned);
  return true;
}
