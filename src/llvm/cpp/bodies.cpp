// Reads and verifies a module's bodies one at a time.

#include "bridge.h"
#include "recovery.h"
#include "llvm/IR/LegacyPassManager.h"
#include "llvm/IR/Module.h"
#include "llvm/IR/Verifier.h"
#include "llvm/Pass.h"

using namespace llvm;
using namespace irlive;

// The pass keeps one verifier, which remembers the metadata that it has checked. `verifyFunction` starts anew each
// time.
extern "C" void *irlive_start_verifier(LLVMModuleRef module) {
  auto *manager = new legacy::FunctionPassManager(unwrap(module));
  manager->add(createVerifierPass());
  manager->doInitialization();
  return manager;
}

// After a failure, neither the verifier nor the module may be used or freed.
extern "C" bool irlive_read_and_verify(void *verifier, LLVMValueRef function) {
  return !recover([&] { static_cast<legacy::FunctionPassManager *>(verifier)->run(*unwrap<Function>(function)); });
}

extern "C" void irlive_end_verifier(void *verifier) { delete static_cast<legacy::FunctionPassManager *>(verifier); }
