#include "record.h"

#include "code.h"
#include "llvm/CodeGen/MachineFrameInfo.h"
#include "llvm/CodeGen/MachineRegisterInfo.h"
#include "llvm/CodeGen/PseudoSourceValue.h"
#include "llvm/CodeGen/TargetFrameLowering.h"
#include "llvm/CodeGen/TargetInstrInfo.h"
#include "llvm/CodeGen/TargetSubtargetInfo.h"

using namespace llvm;
using namespace irlive;

namespace {

struct Access {
  int slot;
  bool isSpill;
  unsigned count;
  bool isInRemarks = true;
};

// By the rules of the allocator's own remarks: an instruction that both reads and writes a slot
// is a reload, and an operand that a stack map only records is nothing.
SmallVector<Access, 1> countedAccessesOf(const MachineInstr &instruction) {
  const MachineFunction &function = *instruction.getMF();
  const MachineFrameInfo &frame = function.getFrameInfo();
  const TargetInstrInfo &target = *function.getSubtarget().getInstrInfo();
  int slot;
  if (target.isCopyInstr(instruction))
    return {};
  if (target.isLoadFromStackSlot(instruction, slot) && frame.isSpillSlotObjectIndex(slot))
    return {{slot, false, 1}};
  if (target.isStoreToStackSlot(instruction, slot) && frame.isSpillSlotObjectIndex(slot))
    return {{slot, true, 1}};

  auto folded = [&](bool isSpill) -> std::optional<Access> {
    SmallVector<const MachineMemOperand *, 2> operands;
    if (isSpill ? target.hasStoreToStackSlot(instruction, operands)
                : target.hasLoadFromStackSlot(instruction, operands))
      for (const MachineMemOperand *operand : operands) {
        int slot = cast<FixedStackPseudoSourceValue>(operand->getPseudoValue())->getFrameIndex();
        if (frame.isSpillSlotObjectIndex(slot))
          return Access{slot, isSpill, unsigned(operands.size())};
      }
    return std::nullopt;
  };
  std::optional<Access> access = folded(false);
  unsigned opcode = instruction.getOpcode();
  if (access && is_contained({TargetOpcode::PATCHPOINT, TargetOpcode::STACKMAP, TargetOpcode::STATEPOINT}, opcode)) {
    SmallVector<Access, 1> reloads;
    auto [first, end] = target.getPatchpointUnfoldableRange(instruction);
    for (unsigned position = first; position < end; position++) {
      const MachineOperand &operand = instruction.getOperand(position);
      auto isSame = [&](const Access &reload) { return reload.slot == operand.getIndex(); };
      if (operand.isFI() && frame.isSpillSlotObjectIndex(operand.getIndex()) && none_of(reloads, isSame))
        reloads.push_back({operand.getIndex(), false, 1});
    }
    return reloads;
  }
  if (!access)
    access = folded(true);
  return access ? SmallVector<Access, 1>{*access} : SmallVector<Access, 1>{};
}

SmallVector<Access, 1> accessesOf(const MachineInstr &instruction) {
  SmallVector<Access, 1> accesses = countedAccessesOf(instruction);
  if (!accesses.empty() || instruction.isCall() || instruction.isInlineAsm() || !instruction.memoperands_empty() ||
      instruction.getOpcode() == TargetOpcode::STACKMAP || instruction.mayLoad() == instruction.mayStore())
    return accesses;
  // A back end such as BPF's does not mark its spills, so the remarks miss them.
  for (const MachineOperand &operand : instruction.operands())
    if (operand.isFI() && instruction.getMF()->getFrameInfo().isSpillSlotObjectIndex(operand.getIndex()))
      return {{operand.getIndex(), instruction.mayStore(), 1, false}};
  return {};
}

DenseMap<int, Register> ownersOfSlots(const MachineFunction &function, VirtRegMap &assignment) {
  DenseMap<int, Register> owners;
  for (unsigned index = 0; index < function.getRegInfo().getNumVirtRegs(); index++) {
    Register held = Register::index2VirtReg(index);
    if (assignment.getStackSlot(held) != VirtRegMap::NO_STACK_SLOT)
      owners[assignment.getStackSlot(held)] = assignment.getOriginal(held);
  }
  return owners;
}

} // namespace

Record::Record(Function &function, unsigned position, bool trace) : position(position) {
  blockHandles.reserve(function.size());
  for (BasicBlock &block : function) {
    if (trace)
      blockOfInstruction.insert(blockOfInstruction.end(), block.size(), blockHandles.size());
    blockHandles.emplace_back(&block);
  }
  if (trace)
    tracer = std::make_unique<Tracer>(function);
}

void Record::beforeSelection(Function &function) {
  for (auto [number, handle] : enumerate(blockHandles))
    if (handle)
      blockNumbers[cast<BasicBlock>(handle)] = number;
  blockHandles = {};
  if (tracer)
    tracer->beforeSelection(function);
}

std::optional<unsigned> Record::originalOf(const MachineBasicBlock &block) const {
  auto found = blockNumbers.find(block.getBasicBlock());
  return found == blockNumbers.end() ? std::nullopt : std::optional(found->second);
}

// The block itself or, for one that the code generator added, the nearest that the IR has.
json::Array Record::nearestOriginals(const MachineBasicBlock &block, bool forwards) const {
  const size_t enough = 8;
  json::Array found;
  SmallVector<const MachineBasicBlock *> pending = {&block};
  SmallPtrSet<const MachineBasicBlock *, 8> seen = {&block};
  for (size_t next = 0; next < pending.size() && found.size() < enough; next++) {
    if (std::optional<unsigned> original = originalOf(*pending[next])) {
      found.push_back(*original);
      continue;
    }
    for (const MachineBasicBlock *neighbour : forwards ? pending[next]->successors() : pending[next]->predecessors())
      if (seen.insert(neighbour).second)
        pending.push_back(neighbour);
  }
  return found;
}

std::optional<unsigned> Record::instructionNear(const MachineInstr &access, bool forwards) const {
  const unsigned reach = 64;
  std::optional<unsigned> block = originalOf(*access.getParent());
  const MachineInstr *near = &access;
  for (unsigned distance = 0; near && distance < reach; distance++) {
    // A plain spill or reload borrows the line of whatever it was put next to.
    int slot;
    const TargetInstrInfo &target = *access.getMF()->getSubtarget().getInstrInfo();
    bool isPlain = target.isLoadFromStackSlot(*near, slot) || target.isStoreToStackSlot(*near, slot);
    std::optional<unsigned> instruction = tracer->instructionOf(*near);
    if (!isPlain && instruction && *instruction < blockOfInstruction.size() &&
        blockOfInstruction[*instruction] == block)
      return instruction;
    near = forwards ? near->getNextNode() : near->getPrevNode();
  }
  return std::nullopt;
}

// What there is one of for each block or instruction goes as an array, since each object takes kilobytes.
json::Array Record::placeOf(const MachineBasicBlock &block) const {
  return json::Array{nearestOriginals(block, false), nearestOriginals(block, true)};
}

// By the rule of the allocator's own remarks: a copy counts unless both its ends got one register.
void Record::countCopies(const MachineFunction &function, const VirtRegMap &assignment) {
  const TargetSubtargetInfo &target = function.getSubtarget();
  auto assigned = [&](const MachineOperand &operand) -> MCRegister {
    if (!operand.getReg().isVirtual())
      return operand.getReg().asMCReg();
    MCRegister whole = assignment.getPhys(operand.getReg());
    return whole && operand.getSubReg() ? target.getRegisterInfo()->getSubReg(whole, operand.getSubReg()) : whole;
  };
  auto isMove = [&](const MachineInstr &instruction) {
    std::optional<DestSourcePair> ends = target.getInstrInfo()->isCopyInstr(instruction);
    return ends && (ends->Source->getReg().isVirtual() || ends->Destination->getReg().isVirtual()) &&
           assigned(*ends->Source) != assigned(*ends->Destination);
  };
  copies.clear();
  for (const MachineBasicBlock &block : function)
    if (size_t count = count_if(block, isMove))
      copies.push_back(json::Array{count, frequencyOf[&block], placeOf(block)});
}

void Record::afterAllocation(MachineFunction &function, const MachineBlockFrequencyInfo &frequencies,
                             VirtRegMap *assignment, const LiveIntervals *intervals) {
  for (const MachineBasicBlock &block : function)
    frequencyOf[&block] = frequencies.getBlockFreqRelativeToEntryBlock(&block);
  if (assignment) {
    assignment->grow();
    countCopies(function, *assignment);
  }
  if (!function.getFrameInfo().hasStackObjects())
    return;
  DenseMap<int, Register> owners;
  if (tracer && assignment && intervals)
    owners = ownersOfSlots(function, *assignment);
  SmallVector<int> slots;
  for (MachineBasicBlock &block : function) {
    for (MachineInstr &instruction : block) {
      for (Access access : accessesOf(instruction)) {
        if (countedSlots.contains(access.slot))
          continue;
        slots.push_back(access.slot);
        json::Object entry{{"slot", access.slot},
                           {"is_spill", access.isSpill},
                           {"count", access.count},
                           {"is_in_remarks", access.isInRemarks},
                           {"frequency", frequencyOf[&block]},
                           {"place", placeOf(block)}};
        if (tracer) {
          entry["instruction"] = instructionNear(instruction, !access.isSpill);
          for (const MachineMemOperand *operand : instruction.memoperands())
            accessOfOperand[operand] = accesses.size();
        }
        if (owners.count(access.slot) && !intervals->isNotInMIMap(instruction)) {
          // A spill stores what is live after it, and a reload loads what is live before it.
          SlotIndex index = intervals->getInstructionIndex(instruction);
          Contents contents =
              tracer->contentsAt(owners[access.slot], *intervals, access.isSpill ? index.getRegSlot() : index);
          entry["values"] = json::Array(contents.values);
          if (contents.values.empty() && !contents.kind.empty())
            entry["made"] = json::Object{{"kind", contents.kind}, {"instruction", contents.instruction}};
        }
        accesses.push_back(std::move(entry));
      }
    }
  }
  countedSlots.insert(slots.begin(), slots.end());
}

void Record::describeSaves(const MachineFunction &function) {
  size_t registers = function.getFrameInfo().getCalleeSavedInfo().size();
  double saving = 0, calling = 0;
  for (const MachineBasicBlock &block : function) {
    // A block that shrink-wrapping made runs at most as often as the function does.
    auto known = frequencyOf.find(&block);
    double frequency = known == frequencyOf.end() ? 1 : known->second;
    if (any_of(block, [](const MachineInstr &instruction) { return instruction.getFlag(MachineInstr::FrameSetup); }))
      saving = std::max(saving, std::min(frequency, 1.0));
    if (any_of(block, [](const MachineInstr &instruction) { return instruction.isCall() && !instruction.isReturn(); }))
      calling += frequency;
  }
  saves = json::Object{
      {"registers", registers}, {"frequency", registers > 0 && saving == 0 ? 1 : saving}, {"call_frequency", calling}};
}

void Record::beforePrinting(MachineFunction &function) {
  for (MachineBasicBlock &block : function) {
    json::Array instructions;
    for (MachineInstr &instruction : block) {
      if (!label(instruction, position, printedCount))
        continue;
      printedCount++;
      json::Array own;
      for (const MachineMemOperand *operand : instruction.memoperands())
        if (auto access = accessOfOperand.find(operand); access != accessOfOperand.end())
          own.push_back(access->second);
      instructions.push_back(json::Array{roleOf(instruction), hasSymbol(instruction), instruction.isCall(),
                                         instruction.isTerminator(), tracer->instructionOf(instruction),
                                         std::move(own)});
    }
    code.push_back(json::Array{placeOf(block), std::move(instructions)});
  }
}

void Record::afterFrame(const MachineFunction &function) {
  isLayingOutFrame = false;
  describeSaves(function);
  const MachineFrameInfo &info = function.getFrameInfo();
  DenseSet<int> savedSlots;
  for (const CalleeSavedInfo &saved : info.getCalleeSavedInfo())
    if (!saved.isSpilledToReg())
      savedSlots.insert(saved.getFrameIdx());
  uint64_t variables = 0, spills = 0, saved = 0;
  bool isDynamic = info.hasVarSizedObjects();
  for (int slot = info.getObjectIndexBegin(); slot < info.getObjectIndexEnd(); slot++) {
    if (info.isDeadObjectIndex(slot))
      continue;
    uint8_t stack = info.getStackID(slot);
    bool isFixed = info.isFixedObjectIndex(slot), isSpill = info.isSpillSlotObjectIndex(slot);
    if (stack != TargetStackID::Default)
      isDynamic |= stack != TargetStackID::SGPRSpill && stack != TargetStackID::NoAlloc;
    else if (savedSlots.contains(slot) || (isFixed && isSpill))
      saved += info.getObjectSize(slot);
    else if (!isFixed)
      (isSpill ? spills : variables) += info.getObjectSize(slot);
  }
  uint64_t unsafe = function.getFunction().hasFnAttribute(Attribute::SafeStack) ? info.getUnsafeStackSize() : 0;
  frame = json::Object{{"bytes", info.getStackSize() + unsafe},
                       {"variable_bytes", variables + unsafe},
                       {"spill_bytes", spills},
                       {"saved_bytes", saved},
                       {"is_dynamic", isDynamic}};
}

void Record::addResourceUsage(const DiagnosticInfoOptimizationBase &remark) {
  for (const DiagnosticInfoOptimizationBase::Argument &argument : remark.getArgs())
    resources[std::string(argument.Key)] = asUtf8(argument.Val);
}

void Record::addError(StringRef message) {
  // A frame that is too large for its target has still been allocated and laid out.
  areFiguresSound &= isLayingOutFrame;
  if (!error)
    error = asUtf8(message);
}

json::Object Record::finish() {
  json::Object outcome{{"error", error},
                       {"accesses", std::move(accesses)},
                       {"resources", std::move(resources)},
                       {"copies", std::move(copies)},
                       {"code", std::move(code)}};
  if (saves)
    outcome["saves"] = std::move(*saves);
  if (frame && areFiguresSound)
    outcome["frame"] = std::move(*frame);
  return outcome;
}
