#include "code.h"

#include "llvm/CodeGen/MachineFrameInfo.h"
#include "llvm/CodeGen/PseudoSourceValue.h"
#include "llvm/CodeGen/TargetInstrInfo.h"
#include "llvm/CodeGen/TargetSubtargetInfo.h"
#include "llvm/MC/MCContext.h"

using namespace llvm;
using namespace irlive;

namespace {

bool savesOrRestores(const MachineInstr &instruction) {
  if (instruction.getFlag(MachineInstr::FrameSetup) || instruction.getFlag(MachineInstr::FrameDestroy))
    return true;
  return any_of(instruction.memoperands(), [&](const MachineMemOperand *operand) {
    auto *slot = dyn_cast_if_present<FixedStackPseudoSourceValue>(operand->getPseudoValue());
    return slot && any_of(instruction.getMF()->getFrameInfo().getCalleeSavedInfo(), [&](const CalleeSavedInfo &saved) {
             return !saved.isSpilledToReg() && saved.getFrameIdx() == slot->getFrameIndex();
           });
  });
}

bool hasBytes(std::optional<LocationSize> size) {
  return size && (!size->hasValue() || size->getValue() != TypeSize::getFixed(0));
}

} // namespace

// Spills and reloads are those that `llc` marks as such in its comments.
const char *irlive::roleOf(const MachineInstr &instruction) {
  const TargetInstrInfo *target = instruction.getMF()->getSubtarget().getInstrInfo();
  if (savesOrRestores(instruction))
    return "frame";
  if (instruction.getRestoreSize(target) || hasBytes(instruction.getFoldedRestoreSize(target)))
    return "reload";
  if (instruction.getSpillSize(target) || hasBytes(instruction.getFoldedSpillSize(target)))
    return "spill";
  return target->isCopyInstr(instruction) ? "copy" : "other";
}

bool irlive::hasSymbol(const MachineInstr &instruction) {
  auto isSymbol = [](const MachineOperand &operand) {
    return operand.isGlobal() || operand.isSymbol() || operand.isMBB() || operand.isJTI() || operand.isCPI() ||
           operand.isMCSymbol() || operand.isBlockAddress();
  };
  return any_of(const_mi_bundle_ops(instruction), isSymbol);
}

bool irlive::label(MachineInstr &instruction, unsigned position, size_t index) {
  MachineFunction &function = *instruction.getMF();
  if (instruction.isMetaInstruction() || instruction.getPreInstrSymbol())
    return false;
  instruction.setPreInstrSymbol(
      function, function.getContext().getOrCreateSymbol("irlive_at_" + Twine(position) + "_" + Twine(index)));
  return true;
}
