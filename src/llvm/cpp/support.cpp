// Single calls that LLVM's C API lacks.

#include "bridge.h"
#include "llvm-c/TargetMachine.h"
#include "llvm/Bitcode/BitcodeWriter.h"
#include "llvm/Demangle/Demangle.h"
#include "llvm/IR/AssemblyAnnotationWriter.h"
#include "llvm/IR/DebugInfoMetadata.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/Module.h"
#include "llvm/IR/ModuleSlotTracker.h"
#include "llvm/MC/MCSubtargetInfo.h"
#include "llvm/Support/FormattedStream.h"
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

// Sends the module's text and then, for each definition, the first and the last line of each instruction.
extern "C" void irlive_print_module(LLVMModuleRef module, Sink sink) {
  struct LineRecorder : AssemblyAnnotationWriter {
    DenseMap<const Function *, std::vector<uint32_t>> lines;

    void emitInstructionAnnot(const Instruction *instruction, formatted_raw_ostream &stream) override {
      lines[instruction->getFunction()].push_back(stream.getLine());
    }

    void printInfoComment(const Value &value, formatted_raw_ostream &stream) override {
      if (auto *instruction = dyn_cast<Instruction>(&value))
        lines[instruction->getFunction()].push_back(stream.getLine());
    }
  } recorder;
  std::string text;
  raw_string_ostream stream(text);
  unwrap(module)->print(stream, &recorder);
  sink.send(text);
  for (Function &function : *unwrap(module)) {
    if (function.isDeclaration())
      continue;
    std::vector<uint32_t> &lines = recorder.lines[&function];
    sink.send({reinterpret_cast<const char *>(lines.data()), lines.size() * sizeof(uint32_t)});
  }
}

// Sends each function's instructions, with a null byte after each.
//
// LLVM walks all the globals of an instruction's module before it prints the instruction, so each function waits in an
// empty module meanwhile. Unnamed struct types would get other numbers there: with those it refuses.
extern "C" bool irlive_print_instructions(LLVMModuleRef handle, const LLVMValueRef *functions, size_t count,
                                          Sink sink) {
  Module &module = *unwrap(handle);
  if (any_of(module.getIdentifiedStructTypes(), [](StructType *type) { return !type->hasName(); }))
    return false;
  Module empty("", module.getContext());
  empty.setDataLayout(module.getDataLayout());
  ModuleSlotTracker slots(&module, false);
  for (LLVMValueRef wrapped : ArrayRef(functions, count)) {
    Function &function = *unwrap<Function>(wrapped);
    // The first question makes the tracker number the globals, which it must do while all are there.
    slots.incorporateFunction(function);
    if (!function.empty())
      slots.getLocalSlot(&function.front());
    Module::iterator next = std::next(function.getIterator());
    empty.getFunctionList().splice(empty.end(), module.getFunctionList(), function.getIterator());
    std::string text;
    raw_string_ostream stream(text);
    for (Instruction &instruction : instructions(function)) {
      instruction.print(stream, slots);
      stream << '\0';
    }
    module.getFunctionList().splice(next, empty.getFunctionList());
    sink.send(text);
  }
  return true;
}
