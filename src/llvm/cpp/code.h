// The final machine instructions. Each gets a label, by which `codegen::assembly` finds its text.
#pragma once

#include "llvm/CodeGen/MachineInstrBundle.h"

namespace irlive {

// One of `ir::MachineRole`.
const char *roleOf(const llvm::MachineInstr &instruction);
// Whether the assembler or the linker fills in an operand.
bool hasSymbol(const llvm::MachineInstr &instruction);
// False for an instruction that has no text, or has a label already.
bool label(llvm::MachineInstr &instruction, unsigned position, size_t index);

} // namespace irlive
