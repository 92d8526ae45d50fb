#include "tracer.h"

#include "llvm/CodeGen/MachineInstrBuilder.h"
#include "llvm/CodeGen/MachineRegisterInfo.h"
#include "llvm/CodeGen/TargetInstrInfo.h"
#include "llvm/CodeGen/TargetSubtargetInfo.h"
#include "llvm/IR/DIBuilder.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/Instructions.h"
#include "llvm/IR/Module.h"

using namespace llvm;
using namespace irlive;

namespace {

DILocation *lineFor(unsigned index, DISubprogram *scope) {
  return DILocation::get(scope->getContext(), index + 1, 0, scope);
}

std::optional<unsigned> indexOf(const DebugLoc &location) {
  if (!location || location.getLine() == 0)
    return std::nullopt;
  return location.getLine() - 1;
}

DILocalVariable *variableFor(unsigned index, DISubprogram *scope) {
  return DILocalVariable::get(scope->getContext(), scope, "", scope->getFile(), index + 1, nullptr, 0, DINode::FlagZero,
                              0, nullptr);
}

// The first place where a value exists, if there is one such place.
std::optional<std::pair<BasicBlock *, BasicBlock::iterator>> placeAfter(Value &value, Function &function) {
  auto *instruction = dyn_cast<Instruction>(&value);
  BasicBlock *block = instruction ? instruction->getParent() : &function.getEntryBlock();
  if (instruction && !instruction->isTerminator() && !isa<PHINode>(instruction))
    return {{block, std::next(instruction->getIterator())}};
  if (instruction && instruction->isTerminator()) {
    auto *invoke = dyn_cast<InvokeInst>(instruction);
    if (!invoke || !invoke->getNormalDest()->getSinglePredecessor())
      return std::nullopt;
    block = invoke->getNormalDest();
  }
  if (block->getFirstInsertionPt() == block->end())
    return std::nullopt;
  return {{block, block->getFirstInsertionPt()}};
}

// The virtual register whose bits, or some of them, an instruction copies.
Register copiedBy(const MachineInstr &instruction) {
  if (!instruction.isCopyLike())
    return {};
  Register source = instruction.getOperand(instruction.isCopy() ? 1 : 2).getReg();
  return source.isVirtual() ? source : Register();
}

// The virtual register that a debug instruction says is the variable, or a piece of it.
Register registerOf(const MachineInstr &debug) {
  if (!debug.isNonListDebugValue() || debug.isIndirectDebugValue() || !debug.getDebugOperand(0).isReg())
    return {};
  const DIExpression *expression = debug.getDebugExpression();
  Register held = debug.getDebugOperand(0).getReg();
  const unsigned fragmentElements = 3;
  bool isComputed = expression->getNumElements() > (expression->isFragment() ? fragmentElements : 0);
  return held.isVirtual() && !isComputed ? held : Register();
}

bool makesConstant(const MachineInstr &instruction) {
  const MachineRegisterInfo &registers = instruction.getMF()->getRegInfo();
  if (instruction.isCopy()) {
    Register source = instruction.getOperand(1).getReg();
    return source.isPhysical() && registers.isConstantPhysReg(source);
  }
  auto isInput = [](const MachineOperand &operand) { return operand.getReg().isVirtual() && operand.readsReg(); };
  return (instruction.isAsCheapAsAMove() || instruction.isRematerializable()) &&
         none_of(instruction.all_uses(), isInput) &&
         (!instruction.mayLoad() || instruction.isDereferenceableInvariantLoad());
}

const void *placeOf(const VNInfo &value, const LiveIntervals &intervals) {
  if (value.isPHIDef())
    return intervals.getMBBFromIndex(value.def);
  return intervals.getInstructionFromIndex(value.def);
}

template <typename Visit> void takeDebugInstructions(MachineFunction &function, Visit visit) {
  std::vector<MachineInstr *> found;
  for (MachineBasicBlock &block : function)
    for (MachineInstr &instruction : block.instrs())
      if (instruction.isDebugInstr())
        found.push_back(&instruction);
  for (MachineInstr *instruction : found) {
    visit(*instruction);
    instruction->eraseFromBundle();
  }
}

template <typename List> void addMissing(List &into, const List &items) {
  for (unsigned item : items)
    if (!is_contained(into, item))
      into.push_back(item);
}

} // namespace

Tracer::Tracer(Function &function) {
  // A unit that emits nothing leaves unwind tables, and so frames, as they are without it.
  DIBuilder builder(*function.getParent());
  DIFile *file = builder.createFile("trace", "");
  builder.createCompileUnit(dwarf::DW_LANG_C, file, "", true, "", 0, "", DICompileUnit::NoDebug);
  scope = builder.createFunction(file, "", "", file, 0, builder.createSubroutineType(builder.getOrCreateTypeArray({})),
                                 0, DINode::FlagZero, DISubprogram::SPFlagDefinition);
  builder.finalize();
  function.setSubprogram(scope);

  handles.reserve(function.arg_size() + function.getInstructionCount());
  for (Argument &argument : function.args())
    handles.emplace_back(&argument, &argument);
  for (Instruction &instruction : instructions(function)) {
    instruction.setDebugLoc(lineFor(handles.size() - function.arg_size(), scope));
    handles.emplace_back(&instruction, &instruction);
  }
}

void Tracer::beforeSelection(Function &function) {
  DenseMap<const Value *, SmallVector<unsigned, 1>> originals;
  for (auto [index, handle] : enumerate(handles))
    if (const Value *now = handle.first ? static_cast<Value *>(handle.first) : static_cast<Value *>(handle.second))
      originals[now].push_back(index);
  handles = {};

  auto addTag = [&](Value &value) {
    unsigned index = tags.size();
    Tag &tag = tags.emplace_back();
    Type *type = value.getType();
    tag.values = originals.lookup(&value);
    tag.isInduction = value.getName().starts_with("lsr.iv") || value.getName().starts_with("scevgep");
    tag.mayBeSplit = type->isVectorTy() || type->isAggregateType() ||
                     type->getScalarSizeInBits() > function.getDataLayout().getPointerSizeInBits();
    if (auto *instruction = dyn_cast<Instruction>(&value)) {
      tag.instruction = indexOf(instruction->getDebugLoc());
      instruction->setDebugLoc(lineFor(index, scope));
    }
    if (value.use_empty() || type->isTokenTy() || value.isSwiftError())
      return;
    if (auto place = placeAfter(value, function)) {
      auto *record = DbgVariableRecord::createDbgVariableRecord(
          &value, variableFor(index, scope), DIExpression::get(function.getContext(), {}), lineFor(index, scope));
      place->first->insertDbgRecordBefore(record, place->second);
    }
  };
  for (Argument &argument : function.args())
    addTag(argument);
  for (Instruction &instruction : instructions(function))
    addTag(instruction);
}

const Tracer::Tag *Tracer::tagOf(const MachineInstr &instruction) const {
  std::optional<unsigned> index = indexOf(instruction.getDebugLoc());
  return index && *index < tags.size() ? &tags[*index] : nullptr;
}

std::optional<unsigned> Tracer::instructionOf(const MachineInstr &instruction) const {
  const Tag *tag = tagOf(instruction);
  return tag ? tag->instruction : std::nullopt;
}

void Tracer::afterSelection(MachineFunction &function) {
  std::vector<bool> isLocated(tags.size());
  takeDebugInstructions(function, [&](const MachineInstr &debug) {
    if (Register held = registerOf(debug)) {
      unsigned tag = debug.getDebugVariable()->getLine() - 1;
      addMissing(tagsOfRegister[held], Tags{tag});
      isLocated[tag] = true;
    }
  });
  nameParts(function, isLocated);
  shareNamesAcrossCopies(function);
}

// Of the machine code made for an instruction, what other code reads is a part of its result.
void Tracer::nameParts(MachineFunction &function, const std::vector<bool> &isLocated) {
  MachineRegisterInfo &registers = function.getRegInfo();
  for (MachineBasicBlock &block : function) {
    for (MachineInstr &instruction : block) {
      const Tag *tag = tagOf(instruction);
      if (!tag || instruction.getNumExplicitDefs() == 0 || !instruction.getOperand(0).getReg().isVirtual())
        continue;
      unsigned index = tag - tags.data();
      Register result = instruction.getOperand(0).getReg();
      auto isElsewhere = [&](const MachineInstr &user) { return tagOf(user) != tag; };
      auto isInput = [](const MachineOperand &operand) { return operand.isReg() && operand.getReg().isVirtual(); };
      bool isPart = tag->mayBeSplit && !isLocated[index] && !instruction.isCopyLike() &&
                    any_of(instruction.uses(), isInput) && any_of(registers.use_instructions(result), isElsewhere);
      if (isPart && !tagsOfRegister.count(result))
        tagsOfRegister[result].push_back(index);
    }
  }
}

// Later passes may keep either end of a copy.
void Tracer::shareNamesAcrossCopies(MachineFunction &function) {
  MachineRegisterInfo &registers = function.getRegInfo();
  std::vector<Register> pending;
  for (unsigned index = 0; index < registers.getNumVirtRegs(); index++)
    if (tagsOfRegister.count(Register::index2VirtReg(index)))
      pending.push_back(Register::index2VirtReg(index));
  while (!pending.empty()) {
    Register named = pending.back();
    pending.pop_back();
    auto share = [&](Register other) {
      if (other.isVirtual() && tagsOfRegister.try_emplace(other, tagsOfRegister.lookup(named)).second)
        pending.push_back(other);
    };
    const MachineInstr *definition = registers.getUniqueVRegDef(named);
    if (definition && (definition->isFullCopy() || definition->isSubregToReg()))
      share(copiedBy(*definition));
    for (const MachineInstr &user : registers.use_instructions(named))
      if (copiedBy(user) == named)
        share(user.getOperand(0).getReg());
  }
}

void Tracer::beforeCoalescing(MachineFunction &function) {
  MachineRegisterInfo &registers = function.getRegInfo();
  const MCInstrDesc &debugValue = function.getSubtarget().getInstrInfo()->get(TargetOpcode::DBG_VALUE);
  DILocalVariable *variable = variableFor(0, scope);
  DIExpression *expression = DIExpression::get(scope->getContext(), {});
  DenseMap<MachineBasicBlock *, MachineBasicBlock::iterator> afterPhis;
  for (unsigned index = 0; index < registers.getNumVirtRegs(); index++) {
    Register held = Register::index2VirtReg(index);
    MachineInstr *definition = tagsOfRegister.count(held) ? registers.getUniqueVRegDef(held) : nullptr;
    if (!definition || definition->isTerminator() || definition->isBundled())
      continue;
    MachineBasicBlock &block = *definition->getParent();
    auto place = std::next(MachineBasicBlock::iterator(definition));
    if (definition->isPHI()) {
      if (!afterPhis.count(&block))
        afterPhis[&block] = block.SkipPHIsAndLabels(block.begin());
      place = afterPhis[&block];
    }
    // The line says which register this was, whatever it is merged with.
    MachineInstr *debug = BuildMI(block, place, lineFor(index, scope), debugValue, false, held, variable, expression);
    if (definition->isPHI())
      afterPhis[&block] = debug;
  }
}

void Tracer::afterCoalescing(MachineFunction &function, LiveIntervals &intervals) {
  takeDebugInstructions(function, [&](const MachineInstr &debug) {
    Register held = registerOf(debug);
    std::optional<unsigned> former = indexOf(debug.getDebugLoc());
    if (!held || !former || !intervals.hasInterval(held))
      return;
    SlotIndex here = intervals.getSlotIndexes()->getIndexBefore(debug).getDeadSlot();
    if (const VNInfo *value = intervals.getInterval(held).getVNInfoAt(here))
      addMissing(tagsOfDefinition[{placeOf(*value, intervals), held}],
                 tagsOfRegister.lookup(Register::index2VirtReg(*former)));
  });
  tagsOfRegister.clear();
}

// The allocator splits and erases live ranges, so they are copied while they are whole.
void Tracer::beforeAllocation(MachineFunction &function, LiveIntervals &intervals) {
  if (indexedBy)
    return;
  indexedBy = &intervals;
  DenseMap<const VNInfo *, unsigned> numbers;
  auto numberOf = [&](const VNInfo *value) {
    auto [entry, isNew] = numbers.try_emplace(value, definitions.size());
    if (isNew)
      definitions.emplace_back();
    return entry->second;
  };
  for (unsigned index = 0; index < function.getRegInfo().getNumVirtRegs(); index++) {
    Register held = Register::index2VirtReg(index);
    if (!intervals.hasInterval(held))
      continue;
    const LiveInterval &interval = intervals.getInterval(held);
    for (const LiveRange::Segment &segment : interval)
      segments[held].push_back({segment.start, segment.end, numberOf(segment.valno)});
    for (const VNInfo *value : interval.vnis()) {
      if (value->isUnused())
        continue;
      Definition made;
      made.tags = tagsOfDefinition.lookup({placeOf(*value, intervals), held});
      auto addSource = [&](const VNInfo *source) {
        if (source)
          made.sources.push_back(numberOf(source));
      };
      if (value->isPHIDef()) {
        for (const MachineBasicBlock *from : intervals.getMBBFromIndex(value->def)->predecessors())
          addSource(interval.getVNInfoBefore(intervals.getMBBEndIdx(from)));
      } else if (const MachineInstr *instruction = intervals.getInstructionFromIndex(value->def)) {
        if (Register source = copiedBy(*instruction))
          addSource(intervals.getInterval(source).Query(value->def).valueIn());
        made.isConstant = makesConstant(*instruction);
        made.instruction = instructionOf(*instruction);
      }
      unsigned number = numberOf(value);
      definitions[number] = std::move(made);
    }
  }
}

Contents Tracer::contentsAt(Register original, const LiveIntervals &intervals, SlotIndex index) const {
  Contents contents;
  auto found = segments.find(original);
  if (&intervals != indexedBy || found == segments.end())
    return contents;
  auto segment = partition_point(found->second, [&](const Segment &segment) { return segment.end <= index; });
  if (segment == found->second.end() || index < segment->start)
    return contents;

  // What has no name of its own goes by what it copies or merges.
  SmallVector<unsigned> pending = {segment->definition};
  DenseSet<unsigned> seen = {segment->definition};
  while (!pending.empty()) {
    const Definition &definition = definitions[pending.pop_back_val()];
    for (unsigned tag : definition.tags) {
      contents.values.insert(tags[tag].values.begin(), tags[tag].values.end());
      contents.kind = tags[tag].isInduction ? "induction" : "temporary";
      contents.instruction = tags[tag].instruction;
    }
    if (!definition.tags.empty())
      continue;
    for (unsigned source : definition.sources)
      if (seen.insert(source).second)
        pending.push_back(source);
    if (definition.sources.empty() && contents.kind.empty() && (definition.isConstant || definition.instruction)) {
      contents.kind = definition.isConstant ? "constant" : "temporary";
      contents.instruction = definition.instruction;
    }
  }
  return contents;
}
