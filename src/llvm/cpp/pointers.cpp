// What the IR says of function pointers: who takes a function's address, and where a call gets its target.

#include "survey.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/IR/Module.h"

using namespace llvm;
using namespace irlive;

namespace {

bool isCode(const GlobalValue &global) { return global.getValueType()->isFunctionTy(); }

json::Object pointerTo(const GlobalValue &function) {
  return json::Object{{"function", symbolOf(function)}, {"signature", signatureOf(*function.getValueType())}};
}

// The globals in a constant, without going into them.
void forEachGlobalIn(const Constant &root, function_ref<void(const GlobalValue &)> visit) {
  SmallVector<const Constant *> pending = {&root};
  SmallPtrSet<const Constant *, 8> seen;
  while (!pending.empty()) {
    const Constant *constant = pending.pop_back_val();
    if (isa<ConstantData>(constant) || isa<BlockAddress>(constant) || !seen.insert(constant).second)
      continue;
    if (auto *global = dyn_cast<GlobalValue>(constant))
      visit(*global);
    else
      for (const Use &operand : constant->operands())
        pending.push_back(cast<Constant>(operand));
  }
}

bool mayHoldPointers(const GlobalValue &global) {
  auto *variable = dyn_cast<GlobalVariable>(&global);
  return variable && (!variable->hasInitializer() || !isa<ConstantData>(variable->getInitializer()));
}

bool loadsVtablePointer(const Value *value) {
  auto *load = dyn_cast<LoadInst>(value);
  const MDNode *access = load ? load->getMetadata(LLVMContext::MD_tbaa) : nullptr;
  return access && access->isTBAAVtableAccess();
}

// The offset of the slot that a virtual call loads. clang marks the load of the vtable, and rustc that of the slot.
std::optional<int64_t> vtableOffset(const LoadInst &load) {
  int64_t offset = 0;
  const Value *table = GetPointerBaseWithConstantOffset(load.getPointerOperand(), offset, load.getDataLayout());
  bool isVirtual = loadsVtablePointer(table) || load.hasMetadata(LLVMContext::MD_invariant_load);
  return isVirtual && !isa<GEPOperator>(table) ? std::optional(offset) : std::nullopt;
}

// Whether all that an address may point into are constant globals, which it adds.
bool addConstantTables(const Value *address, json::Array &tables) {
  SmallVector<const Value *, 2> objects;
  getUnderlyingObjects(address, objects);
  auto isTable = [](const Value *object) {
    return isa<GlobalVariable>(object) && cast<GlobalVariable>(object)->isConstant();
  };
  if (!all_of(objects, isTable))
    return false;
  for (const Value *object : objects)
    tables.push_back(symbolOf(*cast<GlobalVariable>(object)));
  return true;
}

json::Object describeSite(const CallBase &call) {
  json::Array functions, tables, offsets;
  bool isOpen = false;
  SmallVector<const Value *> pending = {call.getCalledOperand()};
  SmallPtrSet<const Value *, 8> seen;
  while (!pending.empty()) {
    const Value *target = pending.pop_back_val()->stripPointerCasts();
    if (!seen.insert(target).second || isa<ConstantPointerNull>(target) || isa<UndefValue>(target))
      continue;
    auto *load = dyn_cast<LoadInst>(target);
    auto *relative = dyn_cast<IntrinsicInst>(target);
    if (isa<GlobalValue>(target) && isCode(*cast<GlobalValue>(target)))
      functions.push_back(symbolOf(*cast<GlobalValue>(target)));
    else if (auto *phi = dyn_cast<PHINode>(target))
      append_range(pending, phi->incoming_values());
    else if (auto *choice = dyn_cast<SelectInst>(target))
      pending.append({choice->getTrueValue(), choice->getFalseValue()});
    else if (relative && relative->getIntrinsicID() == Intrinsic::load_relative)
      isOpen |= !addConstantTables(relative->getArgOperand(0), tables);
    else if (load && addConstantTables(load->getPointerOperand(), tables))
      continue;
    else if (std::optional<int64_t> offset = load ? vtableOffset(*load) : std::nullopt)
      offsets.push_back(*offset);
    else if (isa<Constant>(target))
      // A fixed address, such as a routine in ROM, is no function of the program.
      functions.push_back("");
    else
      isOpen = true;
  }
  return json::Object{{"signature", signatureOf(*call.getFunctionType())},
                      {"functions", std::move(functions)},
                      {"tables", std::move(tables)},
                      {"vtable_offsets", std::move(offsets)},
                      {"is_open", isOpen}};
}

// Adds each function with its offset: from the table's start or, in a C++ vtable, from where objects point.
void addEntries(const Constant &part, uint64_t offset, bool isVtable, const DataLayout &layout, json::Array &entries) {
  if (!isa<ConstantStruct>(part) && !isa<ConstantArray>(part)) {
    forEachGlobalIn(part, [&](const GlobalValue &function) {
      if (!isCode(function))
        return;
      json::Object entry = pointerTo(function);
      if (!isVtable)
        entry["offset"] = offset;
      entries.push_back(std::move(entry));
    });
    return;
  }
  auto *record = dyn_cast<StructType>(part.getType());
  for (const Use &operand : part.operands()) {
    const Constant &element = *cast<Constant>(operand);
    uint64_t size = layout.getTypeAllocSize(element.getType()), index = operand.getOperandNo();
    uint64_t inner = record ? uint64_t(layout.getStructLayout(record)->getElementOffset(index)) : index * size;
    // An object points just past the type info. Without that, a function's slot is not known.
    if (isVtable && element.getName().starts_with("_ZTI"))
      std::tie(isVtable, offset) = std::pair(false, -(inner + size));
    else
      addEntries(element, offset + inner, isVtable, layout, entries);
  }
}

} // namespace

std::string irlive::signatureOf(const Type &functionType) {
  std::string text;
  raw_string_ostream stream(text);
  functionType.print(stream, false, true);
  return asUtf8(text);
}

std::string irlive::symbolOf(const GlobalValue &global) {
  return asUtf8(GlobalValue::dropLLVMManglingEscape(global.getName()));
}

const char *irlive::linkageOf(const GlobalValue &global) {
  return global.hasLocalLinkage() ? "local" : global.isWeakForLinker() ? "weak" : "strong";
}

void irlive::addPointerUses(const Function &function, json::Object &found) {
  json::Array sites, taken, tables;
  SmallPtrSet<const GlobalValue *, 8> seen;
  for (const Instruction &instruction : instructions(function)) {
    auto *call = dyn_cast<CallBase>(&instruction);
    const Value *callee = call ? call->getCalledOperand()->stripPointerCasts() : nullptr;
    bool isDirect = isa_and_nonnull<GlobalValue>(callee) && isCode(*cast<GlobalValue>(callee));
    if (call && !isDirect && !call->isInlineAsm())
      sites.push_back(describeSite(*call));
    if (isa<ICmpInst>(instruction))
      continue;
    for (const Use &operand : instruction.operands())
      if (isa<Constant>(operand) && !(isDirect && call->isCallee(&operand)))
        forEachGlobalIn(*cast<Constant>(operand), [&](const GlobalValue &target) {
          if (isCode(target) && seen.insert(&target).second)
            taken.push_back(pointerTo(target));
          else if (mayHoldPointers(target) && seen.insert(&target).second)
            tables.push_back(symbolOf(target));
        });
  }
  found["sites"] = std::move(sites);
  found["address_taken"] = std::move(taken);
  found["tables"] = std::move(tables);
}

json::Object irlive::surveyGlobals(const Module &module) {
  json::Array tables, aliases;
  for (const GlobalVariable &global : module.globals()) {
    if (!global.hasInitializer() || !mayHoldPointers(global) || global.getName().starts_with("llvm."))
      continue;
    json::Array entries, others;
    bool isVtable = global.getName().starts_with("_ZTV") || global.getName().starts_with("_ZTC");
    addEntries(*global.getInitializer(), 0, isVtable, module.getDataLayout(), entries);
    forEachGlobalIn(*global.getInitializer(), [&](const GlobalValue &other) {
      if (mayHoldPointers(other))
        others.push_back(symbolOf(other));
    });
    if (!entries.empty() || !others.empty())
      tables.push_back(json::Object{{"symbol", symbolOf(global)},
                                    {"linkage", linkageOf(global)},
                                    {"is_constant", global.isConstant()},
                                    {"has_section", global.hasSection()},
                                    {"tables", std::move(others)},
                                    {"entries", std::move(entries)}});
  }
  for (const GlobalAlias &alias : module.aliases())
    if (auto *target = dyn_cast_or_null<Function>(alias.getAliaseeObject()))
      aliases.push_back(
          json::Object{{"symbol", symbolOf(alias)}, {"linkage", linkageOf(alias)}, {"target", symbolOf(*target)}});
  return json::Object{{"tables", std::move(tables)}, {"aliases", std::move(aliases)}};
}
