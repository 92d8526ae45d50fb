// Single calls that LLVM's C API lacks.

#include "bridge.h"
#include "llvm-c/TargetMachine.h"
#include "llvm/Bitcode/BitcodeWriter.h"
#include "llvm/Demangle/Demangle.h"
#include "llvm/IR/DebugInfoMetadata.h"
#include "llvm/IR/Module.h"
#include "llvm/IR/ModuleSlotTracker.h"
#include "llvm/MC/MCSubtargetInfo.h"
#include "llvm/Target/TargetMachine.h"

using namespace llvm;
using namespace irlive;

// Some getters return a pointer in one version of LLVM and a reference in another.
template <typename T> static T *pointerTo(T *pointer) { return pointer; }
template <typename T> static T *pointerTo(T &reference) { return &reference; }

// With the order of each value's uses, which sways the code generator.
extern "C" void irlive_write_bitcode(LLVMModuleRef module, Sink sink) {
  std::string bytes;
  raw_string_ostream stream(bytes);
  WriteBitcodeToFile(*unwrap(module), stream, true);
  sink.send(bytes);
}

// A body stays if the address of one of its blocks is taken, since another function may use that.
extern "C" void irlive_drop_body(LLVMValueRef handle) {
  Function *function = unwrap<Function>(handle);
  if (none_of(*function, [](BasicBlock &block) { return block.hasAddressTaken(); }))
    function->deleteBody();
}

extern "C" bool irlive_knows_cpu(LLVMTargetMachineRef machine, const char *cpu) {
  return pointerTo(reinterpret_cast<TargetMachine *>(machine)->getMCSubtargetInfo())->isCPUStringValid(cpu);
}

// Null for a symbol that is not mangled. The caller frees the result.
extern "C" char *irlive_demangle(const char *symbol, size_t length) { return itaniumDemangle({symbol, length}); }

// The C API's printer numbers the metadata of the whole module anew for each function.
extern "C" void irlive_print_functions(const LLVMValueRef *functions, size_t count, Sink sink) {
  if (count == 0)
    return;
  ModuleSlotTracker slots(unwrap<Function>(functions[0])->getParent(), false);
  for (LLVMValueRef function : ArrayRef(functions, count)) {
    std::string text;
    raw_string_ostream stream(text);
    unwrap(function)->print(stream, slots);
    sink.send(text);
  }
}

extern "C" void irlive_debug_records(LLVMValueRef instruction, Sink sink) {
  struct Record {
    LLVMValueRef value;
    LLVMMetadataRef variable, expression, location;
  };
  for (DbgVariableRecord &found : filterDbgVars(unwrap<Instruction>(instruction)->getDbgRecordRange())) {
    Value *value = found.getNumVariableLocationOps() == 1 ? found.getVariableLocationOp(0) : nullptr;
    Record record{wrap(value), wrap(found.getVariable()), wrap(found.getExpression()), wrap(found.getDebugLoc().get())};
    sink.send({reinterpret_cast<const char *>(&record), sizeof record});
  }
}
