// Reads from debug info which source variables an alloca holds.

#include "coroutine.h"
#include "survey.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/DebugInfoMetadata.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/PatternMatch.h"

using namespace llvm;
using namespace irlive;

namespace {

std::string spell(const DIType *type, unsigned depth = 0) {
  const unsigned deepest = 8;
  if (!type || depth > deepest)
    return type ? "…" : "void";
  // rustc names a future after its kind alone, and puts it in the scope of its function.
  if (isFuture(type) && type->getScope())
    return (type->getScope()->getName() + "::" + type->getName()).str();
  if (!type->getName().empty())
    return type->getName().str();
  if (auto *derived = dyn_cast<DIDerivedType>(type)) {
    std::string base = spell(derived->getBaseType(), depth + 1);
    switch (derived->getTag()) {
    case dwarf::DW_TAG_pointer_type:
      return base + " *";
    case dwarf::DW_TAG_reference_type:
    case dwarf::DW_TAG_rvalue_reference_type:
      return base + " &";
    default:
      return base;
    }
  }
  auto *array = dyn_cast<DICompositeType>(type);
  if (!array || array->getTag() != dwarf::DW_TAG_array_type)
    return isa<DISubroutineType>(type) ? "function" : "(unnamed)";
  std::string text = spell(array->getBaseType(), depth + 1);
  for (const DINode *element : array->getElements()) {
    auto *range = dyn_cast<DISubrange>(element);
    auto *count = range ? dyn_cast_if_present<ConstantInt *>(range->getCount()) : nullptr;
    text += "[" + (count ? std::to_string(count->getSExtValue()) : "") + "]";
  }
  return text;
}

// clang passes such a class by reference.
bool mayHaveDestructor(const DIType *type) {
  for (unsigned depth = 0; type && depth < 16; depth++) {
    if (auto *derived = dyn_cast<DIDerivedType>(type); derived && derived->getSizeInBits() == 0)
      type = derived->getBaseType();
    else if (type->getTag() == dwarf::DW_TAG_array_type)
      type = cast<DICompositeType>(type)->getBaseType();
    else
      return type->isTypePassByReference() || type->isForwardDecl();
  }
  return false;
}

// What an address points into, and how far. AddressSanitizer computes its addresses as integers.
const Value *baseOf(const Value *address, uint64_t &offset, const DataLayout &layout) {
  using namespace PatternMatch;
  const Value *base = nullptr;
  uint64_t added = 0;
  if (match(address, m_IntToPtr(m_Add(m_PtrToInt(m_Value(base)), m_ConstantInt(added))))) {
    offset += added;
    return base;
  }
  int64_t constant = 0;
  base = address->getType()->isPointerTy() ? GetPointerBaseWithConstantOffset(address, constant, layout) : address;
  offset += constant;
  return base;
}

} // namespace

std::string irlive::spellType(const DIType *type) { return spell(type); }

uint64_t irlive::offsetIn(const DIExpression &expression) {
  uint64_t offset = 0;
  for (const DIExpression::ExprOperand &operation : expression.expr_ops())
    if (operation.getOp() == dwarf::DW_OP_plus_uconst)
      offset += operation.getArg(0);
  return offset;
}

bool irlive::loadsValue(const DIExpression &expression) {
  return any_of(expression.expr_ops(), [](auto operation) { return operation.getOp() == dwarf::DW_OP_deref; });
}

DenseMap<const Value *, json::Array> irlive::variablesOf(Function &function) {
  DenseMap<const Value *, json::Array> found;
  DenseSet<std::tuple<const Value *, const DILocalVariable *, uint64_t>> seen;
  for (Instruction &instruction : instructions(function)) {
    for (DbgVariableRecord &record : filterDbgVars(instruction.getDbgRecordRange())) {
      bool isAssignment = record.isDbgAssign();
      if (!isAssignment && record.getNumVariableLocationOps() != 1)
        continue;
      const Value *address = isAssignment ? record.getAddress() : record.getVariableLocationOp(0);
      const DIExpression *expression = isAssignment ? record.getAddressExpression() : record.getExpression();
      const DILocalVariable *variable = record.getVariable();
      uint64_t offset = offsetIn(*expression);
      address = address ? baseOf(address, offset, function.getDataLayout()) : nullptr;
      bool isField = offset > 0 && record.getFragment() && record.getFragment()->OffsetInBits > 0;
      if (!isa_and_nonnull<AllocaInst>(address) || isField || !seen.insert({address, variable, offset}).second)
        continue;
      unsigned depth = 0;
      for (const DILocation *site = record.getDebugLoc().getInlinedAt(); site; site = site->getInlinedAt())
        depth++;
      const DISubprogram *owner = variable->getScope()->getSubprogram();
      // clang puts the body of an OpenCL kernel into a function of its own, which is not the user's doing.
      if (owner->getLinkageName().starts_with("__clang_ocl_kern_imp_") ||
          owner->getName().starts_with("__clang_ocl_kern_imp_"))
        depth = 0;
      std::optional<uint64_t> bits = variable->getSizeInBits();
      found[address].push_back(json::Object{
          {"name", asUtf8(variable->getName())},
          {"type", asUtf8(spell(variable->getType()))},
          {"bytes", bits.value_or(0) / 8},
          {"offset", offset},
          {"directory", asUtf8(variable->getDirectory())},
          {"file", asUtf8(variable->getFilename())},
          {"line", variable->getLine()},
          {"function", asUtf8(owner->getLinkageName().empty() ? owner->getName() : owner->getLinkageName())},
          {"inlining_depth", depth},
          {"has_destructor", mayHaveDestructor(variable->getType())},
          {"is_parameter", variable->isParameter()},
          {"is_pointer_to_it", record.isDbgValue() && !loadsValue(*expression)},
      });
    }
  }
  return found;
}
