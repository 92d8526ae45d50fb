#include "assembler.h"

#include <mutex>

#include "llvm/IR/InlineAsm.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/Instructions.h"
#include "llvm/Support/CommandLine.h"

using namespace llvm;

namespace {

const InlineAsm *assemblyOf(const Instruction &instruction) {
  auto *call = dyn_cast<CallBase>(&instruction);
  return call ? dyn_cast<InlineAsm>(call->getCalledOperand()) : nullptr;
}

bool outlastsItself(StringRef text) {
  // By their beginnings: `.equ` stands for `.equiv` too, and `.arch` for `.arch_extension`.
  static const StringRef directives[] = {".macro", ".include", ".set",    ".equ",     ".req",   ".arch",
                                         ".cpu",   ".fpu",     ".option", ".machine", ".syntax"};
  return any_of(directives, [&](StringRef directive) { return text.contains_insensitive(directive); });
}

} // namespace

bool irlive::hasInlineAssembly(const Function &function) { return any_of(instructions(function), assemblyOf); }

bool irlive::statementsDependOnEachOther(const Module &module) {
  for (const Function &function : module)
    for (const Instruction &instruction : instructions(function))
      if (const InlineAsm *assembly = assemblyOf(instruction); assembly && outlastsItself(assembly->getAsmString()))
        return true;
  return false;
}

void irlive::allowImplicitIt() {
  static std::once_flag allowed;
  std::call_once(allowed, [] {
    if (cl::Option *option = cl::getRegisteredOptions().lookup("arm-implicit-it"))
      option->addOccurrence(0, option->ArgStr, "always");
  });
}

void irlive::dropModuleAssembly(Module &module) {
#if LLVM_VERSION_MAJOR >= 23
  module.removeModuleInlineAsm();
#else
  module.setModuleInlineAsm("");
#endif
}
