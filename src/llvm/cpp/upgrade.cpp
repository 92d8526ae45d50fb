// Makes the debug info in an older LLVM's text acceptable. LLVM upgrades only bitcode.

#include "bridge.h"
#include "llvm/IR/DebugInfoMetadata.h"
#include "llvm/IR/Module.h"

#if LLVM_VERSION_MAJOR >= 23

using namespace llvm;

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
