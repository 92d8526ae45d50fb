// The facts of debug info that LLVM's C API cannot read, or only in its latest versions.

#include <array>

#include "bridge.h"
#include "llvm/IR/DebugInfo.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/Module.h"

using namespace llvm;
using namespace irlive;

namespace {

// The same as `RawRecord` in `debug_records.rs`.
struct RawRecord {
  // Null where there is not exactly one.
  LLVMValueRef value;
  // Null unless the record is an assignment's.
  LLVMValueRef address;
  LLVMMetadataRef variable, location, expression, addressExpression;
  uint32_t alignment;
  bool isValue, isDeclaration, isParameter;
};

} // namespace

extern "C" void irlive_debug_records(LLVMValueRef function, Sink sink) {
  std::vector<RawRecord> records;
  for (Instruction &instruction : instructions(*unwrap<Function>(function)))
    for (DbgVariableRecord &record : filterDbgVars(instruction.getDbgRecordRange()))
      records.push_back({wrap(record.getNumVariableLocationOps() == 1 ? record.getVariableLocationOp(0) : nullptr),
                         wrap(record.isDbgAssign() ? record.getAddress() : nullptr), wrap(record.getVariable()),
                         wrap(record.getDebugLoc().get()), wrap(record.getExpression()),
                         wrap(record.isDbgAssign() ? record.getAddressExpression() : nullptr),
                         record.getVariable()->getAlignInBytes(), record.isDbgValue(), record.isDbgDeclare(),
                         record.getVariable()->isParameter()});
  sink.sendArray(records);
}

// Each operation is its code and its first two arguments.
extern "C" void irlive_debug_expression(LLVMMetadataRef expression, Sink sink) {
  std::vector<std::array<uint64_t, 3>> operations;
  for (const DIExpression::ExprOperand &operation : unwrap<DIExpression>(expression)->expr_ops()) {
    auto argument = [&](unsigned index) { return index < operation.getNumArgs() ? operation.getArg(index) : 0; };
    operations.push_back({operation.getOp(), argument(0), argument(1)});
  }
  sink.sendArray(operations);
}

// The module's types, and then its definitions of functions, as far as their names start with `prefix`.
extern "C" void irlive_find_debug_nodes(LLVMModuleRef module, const char *prefix, Sink sink) {
  DebugInfoFinder finder;
  finder.processModule(*unwrap(module));
  std::vector<LLVMMetadataRef> nodes;
  for (const DIType *type : finder.types())
    if (type->getName().starts_with(prefix))
      nodes.push_back(wrap(type));
  for (const DISubprogram *subprogram : finder.subprograms())
    if (subprogram->isDefinition() && subprogram->getName().starts_with(prefix))
      nodes.push_back(wrap(subprogram));
  sink.sendArray(nodes);
}

// Whether the compiler described the module's types.
extern "C" bool irlive_has_debug_types(LLVMModuleRef module) {
  return any_of(unwrap(module)->debug_compile_units(),
                [](const DICompileUnit *unit) { return unit->getEmissionKind() == DICompileUnit::FullDebug; });
}
