// Gives LLVM's assembler what it needs to accept the inline assembly that the compiler accepted.
#pragma once

#include "llvm/IR/Module.h"

namespace irlive {

bool hasInlineAssembly(const llvm::Function &function);

// Whether a statement does something that outlasts it, such as defining a macro. Every body must have been read.
bool statementsDependOnEachOther(const llvm::Module &module);

// Accepts conditional Thumb instructions with no `it` before them. IR does not record `-mimplicit-it`.
void allowImplicitIt();

void dropModuleAssembly(llvm::Module &module);

} // namespace irlive
