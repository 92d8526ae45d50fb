// Upgrades what LLVM does not: an older version's coroutines, and the debug info in its text.

#include "bridge.h"
#include "llvm/IR/DebugInfoMetadata.h"
#include "llvm/IR/IRBuilder.h"
#include "llvm/IR/Module.h"

using namespace llvm;

// Before LLVM 22, the end of a coroutine said whether it had been resumed. Before 15, a string marked one as not split.
extern "C" void irlive_upgrade_coroutines(LLVMModuleRef handle) {
  Module &module = *unwrap(handle);
  for (Function &function : module)
    if (function.hasFnAttribute("coroutine.presplit"))
      function.setPresplitCoroutine();
#if LLVM_VERSION_MAJOR >= 22
  auto isEnd = [](const Function &function) {
    return is_contained<StringRef>({"llvm.coro.end", "llvm.coro.end.old", "llvm.coro.end.async"}, function.getName());
  };
  auto isOld = [&](const Function &function) { return isEnd(function) && function.getReturnType()->isIntegerTy(1); };
  if (any_of(module, isOld) && errorToBool(module.materializeAll()))
    return;
  for (Function *end : to_vector(make_pointer_range(make_filter_range(module, isEnd)))) {
    Function *current = end;
    if (isOld(*end)) {
      auto *type =
          FunctionType::get(Type::getVoidTy(module.getContext()), end->getFunctionType()->params(), end->isVarArg());
      std::string name = end->getName().str();
      end->setName("");
      current = Function::Create(type, end->getLinkage(), name, module);
    }
    for (User *user : to_vector(end->users())) {
      auto *call = dyn_cast<CallInst>(user);
      if (!call || call->getCalledFunction() != end || (current == end && call->use_empty()))
        continue;
      IRBuilder<> builder(call);
      SmallVector<OperandBundleDef> bundles;
      call->getOperandBundlesAsDefs(bundles);
      builder.CreateCall(current, SmallVector<Value *>(call->args()), bundles);
      if (!call->use_empty()) {
        // LLVM's own upgrade of the oldest form leaves uses of a call with no result.
        call->mutateType(builder.getInt1Ty());
        call->replaceAllUsesWith(builder.CreateNot(builder.CreateIntrinsic(Intrinsic::coro_is_in_ramp, {})));
      }
      call->eraseFromParent();
    }
    if (current != end && end->use_empty())
      end->eraseFromParent();
  }
  // Typed pointers put a cast between a coroutine and its promise, which LLVM 23 refuses.
  if (Function *id = module.getFunction("llvm.coro.id"))
    for (User *user : id->users())
      if (auto *call = dyn_cast<CallInst>(user); call && call->arg_size() > 1)
        if (auto *cast = dyn_cast<BitCastInst>(call->getArgOperand(1)); cast && cast->getSrcTy() == cast->getDestTy())
          call->setArgOperand(1, cast->getOperand(0));
#endif
}

#if LLVM_VERSION_MAJOR >= 23

namespace {

// Nothing has been verified yet, so each cast is checked.
bool isLocalToFunction(Metadata *entity) {
  Metadata *scope = nullptr;
  if (auto *type = dyn_cast_or_null<DIType>(entity))
    scope = type->getRawScope();
  else if (auto *global = dyn_cast_or_null<DIGlobalVariableExpression>(entity))
    if (auto *variable = dyn_cast_or_null<DIGlobalVariable>(global->getRawVariable()))
      scope = variable->getRawScope();
  return isa_and_nonnull<DILocalScope>(scope);
}

// Null if the list can stay as it is.
MDTuple *withoutLocals(Metadata *list) {
  auto *tuple = dyn_cast_or_null<MDTuple>(list);
  if (!tuple || none_of(tuple->operands(), isLocalToFunction))
    return nullptr;
  SmallVector<Metadata *> kept(tuple->operands());
  erase_if(kept, isLocalToFunction);
  return MDTuple::get(tuple->getContext(), kept);
}

} // namespace

// Before LLVM 23 a compile unit listed the static variables and enums of its functions. The verifier now refuses
// that, which would cost the module every source line and name. irlive reads neither list.
extern "C" void irlive_upgrade_debug_info(LLVMModuleRef module) {
  NamedMDNode *units = unwrap(module)->getNamedMetadata("llvm.dbg.cu");
  if (!units)
    return;
  for (MDNode *node : units->operands()) {
    auto *unit = dyn_cast_or_null<DICompileUnit>(node);
    if (!unit)
      continue;
    if (MDTuple *globals = withoutLocals(unit->getRawGlobalVariables()))
      unit->replaceGlobalVariables(globals);
    if (MDTuple *enums = withoutLocals(unit->getRawEnumTypes()))
      unit->replaceEnumTypes(enums);
  }
}

#endif
