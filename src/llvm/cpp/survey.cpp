#include "survey.h"

#include <set>

#include "llvm/CodeGen/MachineConstantPool.h"
#include "llvm/CodeGen/MachineFrameInfo.h"
#include "llvm/CodeGen/TargetFrameLowering.h"
#include "llvm/CodeGen/TargetInstrInfo.h"
#include "llvm/CodeGen/TargetLowering.h"
#include "llvm/CodeGen/TargetRegisterInfo.h"
#include "llvm/CodeGen/TargetSubtargetInfo.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/MC/MCSymbol.h"
#include "llvm/Target/TargetMachine.h"

using namespace llvm;
using namespace irlive;

namespace {

bool isOutlined(StringRef symbol) { return symbol.starts_with("OUTLINED_FUNCTION"); }

// Empty for a call through a register, or through a variable.
std::string calleeOf(const MachineInstr &call) {
  for (const MachineOperand &operand : call.operands()) {
    if (operand.isGlobal() && operand.getGlobal()->getValueType()->isFunctionTy())
      return symbolOf(*operand.getGlobal());
    if (operand.isSymbol())
      return asUtf8(operand.getSymbolName());
    if (operand.isMCSymbol())
      return asUtf8(operand.getMCSymbol()->getName());
  }
  return "";
}

// The routine that an instruction calls once it is printed, although it names none.
StringRef hiddenCalleeOf(StringRef opcode) {
  if (opcode.starts_with("TLS_") || opcode.starts_with("TLSCall") || opcode.contains("TLSDESC_"))
    return "__tls_get_addr";
  if (opcode.ends_with("TPsoft"))
    return "__aeabi_read_tp";
  if (opcode == "FENTRY_CALL")
    return "__fentry__";
  return opcode.contains("CHECK_MEMACCESS") ? "__sanitizer_check" : "";
}

// What the back end may have put in a register to call, although the IR calls it by name.
std::set<std::string> namedTargetsOf(const MachineFunction &function) {
  std::set<std::string> targets;
  for (const Instruction &instruction : instructions(function.getFunction()))
    if (auto *call = dyn_cast<CallBase>(&instruction); call && !call->getIntrinsicID())
      if (auto *callee = dyn_cast<GlobalValue>(call->getCalledOperand()->stripPointerCasts()))
        targets.insert(symbolOf(*callee));
  std::set<std::string> calledByName, loaded;
  for (const MachineBasicBlock &block : function) {
    for (const MachineInstr &instruction : block.instrs()) {
      if (instruction.isCall())
        calledByName.insert(calleeOf(instruction));
      if (instruction.isCall() || instruction.isInlineAsm())
        continue;
      for (const MachineOperand &operand : instruction.operands()) {
        if (operand.isSymbol())
          targets.insert(*loaded.insert(asUtf8(operand.getSymbolName())).first);
        else if (operand.isGlobal())
          loaded.insert(symbolOf(*operand.getGlobal()));
      }
    }
  }
  // Arm keeps addresses in its constant pool: with long calls, those of library routines too.
  for (const MachineConstantPoolEntry &entry : function.getConstantPool()->getConstants()) {
    std::string text;
    raw_string_ostream stream(text);
    if (entry.isMachineConstantPoolEntry())
      entry.Val.MachineCPVal->print(stream);
    else if (auto *global = dyn_cast<GlobalValue>(entry.Val.ConstVal))
      stream << symbolOf(*global);
    StringRef name = StringRef(text).take_until([](char letter) { return letter == '(' || letter == '-'; });
    loaded.insert(asUtf8(name));
    if (entry.isMachineConstantPoolEntry() && (name.starts_with("__") || name.starts_with("mem")))
      targets.insert(asUtf8(name));
  }
  for (const std::string &callee : calledByName)
    if (!loaded.count(callee))
      targets.erase(callee);
  for (const char *data : {"_GLOBAL_OFFSET_TABLE_", "_TLS_MODULE_BASE_", "__stack_chk_guard"})
    targets.erase(data);
  return targets;
}

// Code that the frame's size leaves out: an outlined function saving its return address, or x86 pushing a constant.
bool pushesOutsidePrologue(const MachineInstr &instruction) {
  const TargetSubtargetInfo &target = instruction.getMF()->getSubtarget();
  Register stackPointer = target.getTargetLowering()->getStackPointerRegisterToSaveRestore();
  bool isPrologue = instruction.getFlag(MachineInstr::FrameSetup) && !isOutlined(instruction.getMF()->getName());
  return stackPointer && instruction.mayStore() && !instruction.isCall() && !instruction.isInlineAsm() && !isPrologue &&
         instruction.modifiesRegister(stackPointer, target.getRegisterInfo());
}

// AddressSanitizer merges a function's variables into one alloca, and describes that in a string.
std::optional<std::string> sanitizerLayoutIn(const Instruction &instruction) {
  auto *store = dyn_cast<StoreInst>(&instruction);
  auto *address = store ? dyn_cast<PtrToIntOperator>(store->getValueOperand()) : nullptr;
  auto *global = address ? dyn_cast<GlobalVariable>(address->getPointerOperand()) : nullptr;
  if (!global || !global->getName().starts_with("___asan_gen_") || !global->hasInitializer())
    return std::nullopt;
  auto *text = dyn_cast<ConstantDataArray>(global->getInitializer());
  return text && text->isCString() ? std::optional(asUtf8(text->getAsCString())) : std::nullopt;
}

// The most that aligning the stack pointer can add to the frame.
uint64_t realignmentOf(const MachineFunction &function, uint64_t returnBytes, uint64_t savedBytes) {
  const MachineFrameInfo &frame = function.getFrameInfo();
  if (!function.getSubtarget().getRegisterInfo()->hasStackRealignment(function))
    return 0;
  uint64_t alignment =
      std::max(frame.getMaxAlign(), function.getSubtarget().getFrameLowering()->getStackAlign()).value();
  uint64_t word = function.getDataLayout().getPointerSize(), bytes = frame.getStackSize();
  // x86 pushes its registers, aligns, and then rounds up the rest of the frame.
  uint64_t rounding = returnBytes && bytes > savedBytes ? offsetToAlignment(bytes - savedBytes, Align(alignment)) : 0;
  return alignment - std::min(word, alignment) + rounding;
}

} // namespace

Survey::Survey(Function &function) {
  addPointerUses(function, found);
  unsigned index = 0;
  for (Instruction &instruction : instructions(function)) {
    if (auto *alloca = dyn_cast<AllocaInst>(&instruction))
      allocas.emplace_back(alloca, json::Object{{"instruction", index}});
    if (std::optional<std::string> layout = sanitizerLayoutIn(instruction))
      found["sanitizer_layout"] = *layout;
    index++;
  }
}

void Survey::beforeFrame(const MachineFunction &function) {
  const TargetInstrInfo &target = *function.getSubtarget().getInstrInfo();
  Align alignment = function.getSubtarget().getFrameLowering()->getStackAlign();
  uint64_t bytes = 0;
  for (const MachineBasicBlock &block : function) {
    for (const MachineInstr &instruction : block.instrs()) {
      if (target.isFrameSetup(instruction))
        bytes = alignTo(target.getFrameSize(instruction), alignment);
      if (instruction.isCall()) {
        uint64_t &most = argumentBytes[calleeOf(instruction)];
        most = std::max(most, bytes);
      }
    }
  }
}

json::Object Survey::finish(const MachineFunction &function) {
  found["symbol"] = symbolOf(function.getFunction());
  found["linkage"] = linkageOf(function.getFunction());
  found["signature"] = signatureOf(*function.getFunction().getFunctionType());
  addSlots(function);
  addCalls(function);
  return std::move(found);
}

void Survey::addSlots(const MachineFunction &function) {
  const MachineFrameInfo &frame = function.getFrameInfo();
  const TargetFrameLowering &lowering = *function.getSubtarget().getFrameLowering();
  bool growsDown = lowering.getStackGrowthDirection() == TargetFrameLowering::StackGrowsDown;
  DenseSet<int> saved;
  for (const CalleeSavedInfo &info : frame.getCalleeSavedInfo())
    if (!info.isSpilledToReg())
      saved.insert(info.getFrameIdx());

  json::Array slots;
  DenseMap<const Value *, int> slotOfAlloca;
  int64_t lowest = 0;
  uint64_t savedBytes = 0;
  bool isDynamic = frame.hasVarSizedObjects() || function.getFunction().hasFnAttribute(Attribute::SafeStack);
  for (int slot = frame.getObjectIndexBegin(); slot < frame.getObjectIndexEnd(); slot++) {
    if (frame.isDeadObjectIndex(slot) || frame.isVariableSizedObjectIndex(slot))
      continue;
    if (uint8_t stack = frame.getStackID(slot); stack != TargetStackID::Default) {
      isDynamic |=
          stack != TargetStackID::SGPRSpill && stack != TargetStackID::NoAlloc && stack != TargetStackID::WasmLocal;
      continue;
    }
    bool isFixed = frame.isFixedObjectIndex(slot), isSpill = frame.isSpillSlotObjectIndex(slot);
    bool isSaved = saved.contains(slot) || (isFixed && isSpill);
    if (frame.getObjectAllocation(slot))
      slotOfAlloca[frame.getObjectAllocation(slot)] = slot;
    // The arguments and the return address are the caller's.
    if (isFixed && !isSaved && (!growsDown || frame.getObjectOffset(slot) >= lowering.getOffsetOfLocalArea()))
      continue;
    bool isGuard = frame.hasStackProtectorIndex() && slot == frame.getStackProtectorIndex();
    const char *kind = isSaved ? "saved" : isSpill ? "spill" : isGuard ? "guard" : "variable";
    slots.push_back(json::Object{
        {"id", slot}, {"offset", frame.getObjectOffset(slot)}, {"bytes", frame.getObjectSize(slot)}, {"kind", kind}});
    lowest = std::min(lowest, frame.getObjectOffset(slot));
    savedBytes += isSaved && isFixed ? frame.getObjectSize(slot) : 0;
  }

  json::Array placed;
  for (auto &[handle, alloca] : allocas) {
    const Value *now = handle ? handle->stripPointerCasts() : nullptr;
    if (auto slot = slotOfAlloca.find(now); slot != slotOfAlloca.end())
      alloca["slot"] = slot->second;
    alloca["is_dynamic"] = isa_and_nonnull<AllocaInst>(now) && !cast<AllocaInst>(now)->isStaticAlloca();
    placed.push_back(std::move(alloca));
  }
  uint64_t returnBytes = growsDown ? std::max(0, -lowering.getOffsetOfLocalArea()) : 0;
  bool keepsRoomForCalls = frame.adjustsStack() && lowering.hasReservedCallFrame(function);
  found["slots"] = std::move(slots);
  found["allocas"] = std::move(placed);
  found["stack_bytes"] = frame.getStackSize();
  found["outgoing_bytes"] = keepsRoomForCalls ? frame.getMaxCallFrameSize() : 0;
  found["return_bytes"] = returnBytes;
  found["realignment_bytes"] = realignmentOf(function, returnBytes, savedBytes);
  found["lowest_slot_bytes"] = -lowest;
  found["is_dynamic"] = isDynamic;
  found["grows_down"] = growsDown;
}

void Survey::addCalls(const MachineFunction &function) {
  const TargetSubtargetInfo &target = function.getSubtarget();
  const TargetFrameLowering &lowering = *target.getFrameLowering();
  uint64_t alignment = lowering.getStackAlign().value(), pushed = 0;
  // Under these a tail call may need more room for its arguments than the caller was given.
  bool mayGrowInTailCall =
      is_contained({CallingConv::Tail, CallingConv::SwiftTail}, function.getFunction().getCallingConv());
  auto argumentsOf = [&](const std::string &callee) -> uint64_t {
    if (lowering.hasReservedCallFrame(function))
      return 0;
    auto known = argumentBytes.find(callee);
    return known != argumentBytes.end() ? known->second
                                        : alignTo(function.getFrameInfo().getMaxCallFrameSize(), alignment);
  };

  json::Array calls, assembly;
  bool mayCallThroughRegister = false;
  for (const MachineBasicBlock &block : function) {
    bool hasJustPushed = false;
    for (const MachineInstr &instruction : block.instrs()) {
      StringRef hidden = hiddenCalleeOf(target.getInstrInfo()->getName(instruction.getOpcode()));
      if (instruction.isInlineAsm()) {
        assembly.push_back(asUtf8(instruction.getOperand(0).getSymbolName()));
      } else if (!instruction.isBundle() && (instruction.isCall(MachineInstr::IgnoreBundle) || !hidden.empty())) {
        std::string callee = hidden.empty() ? calleeOf(instruction) : hidden.str();
        bool isTail = instruction.isReturn() && !mayGrowInTailCall;
        // A caller may save its return address just to call an outlined function.
        uint64_t bytes = argumentsOf(callee) + (isOutlined(callee) && hasJustPushed ? alignment : 0);
        mayCallThroughRegister |= callee.empty() || isOutlined(callee);
        calls.push_back(json::Object{{"callee", callee}, {"is_tail", isTail}, {"pushed_bytes", bytes}});
      }
      hasJustPushed = pushesOutsidePrologue(instruction);
      if (hasJustPushed)
        pushed = function.getTarget().getTargetTriple().isX86() ? function.getDataLayout().getPointerSize() : alignment;
    }
  }
  found["calls"] = std::move(calls);
  found["assembly"] = std::move(assembly);
  found["pushed_bytes"] = pushed;
  if (mayCallThroughRegister)
    found["named_targets"] = json::Array(namedTargetsOf(function));
}
