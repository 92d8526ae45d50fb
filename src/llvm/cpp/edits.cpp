// Lists what a programmer could change in IR that is yet to be optimised, and changes it as the compiler would.
// It reads and writes the shapes of `ir::edit`.

#include "bridge.h"
#include "passes.h"
#include "llvm/Analysis/LoopInfo.h"
#include "llvm/BinaryFormat/Dwarf.h"
#include "llvm/IR/DebugInfoMetadata.h"
#include "llvm/IR/Dominators.h"
#include "llvm/IR/IRBuilder.h"
#include "llvm/IR/InlineAsm.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/Support/Path.h"
#include "llvm/Transforms/Utils/LoopUtils.h"
#include "llvm/Transforms/Utils/PromoteMemToReg.h"

using namespace llvm;
using namespace irlive;

namespace {

json::Value sourcePlace(const DIFile *file, unsigned line, unsigned column) {
  if (!file || line == 0)
    return nullptr;
  return json::Object{{"directory", asUtf8(file->getDirectory())},
                      {"file", asUtf8(file->getFilename())},
                      {"line", line},
                      {"column", column}};
}

// A column of zero stands for the whole line.
bool isAt(const json::Object &place, StringRef file, unsigned line, unsigned column) {
  int64_t wanted = *place.getInteger("column");
  return place.getInteger("line") == int64_t(line) && (wanted == 0 || wanted == column) &&
         sys::path::filename(*place.getString("file")) == sys::path::filename(file);
}

bool isAt(const json::Object &place, const DILocation *location) {
  return location && isAt(place, location->getFilename(), location->getLine(), location->getColumn());
}

// An integer or a pointer that the source may assign to.
bool isAssignable(const DIType *type) {
  while (auto *derived = dyn_cast_if_present<DIDerivedType>(type)) {
    if (derived->getTag() == dwarf::DW_TAG_pointer_type)
      return true;
    if (derived->getTag() != dwarf::DW_TAG_typedef && derived->getTag() != dwarf::DW_TAG_restrict_type)
      return false;
    type = derived->getBaseType();
  }
  return isa_and_present<DIBasicType>(type);
}

// The variables that an empty `asm` can hide from the optimiser.
MapVector<AllocaInst *, const DILocalVariable *> hideableVariables(Function &function) {
  MapVector<AllocaInst *, const DILocalVariable *> variables;
  for (Instruction &instruction : instructions(function))
    for (DbgVariableRecord &record : filterDbgVars(instruction.getDbgRecordRange())) {
      auto *slot = record.isDbgValue() ? nullptr : dyn_cast_if_present<AllocaInst>(record.getAddress());
      const DILocalVariable *variable = record.getVariable();
      if (!slot || !isAllocaPromotable(slot) || variable->isArtificial() || !isAssignable(variable->getType()))
        continue;
      Type *type = slot->getAllocatedType();
      if (type->isPointerTy() || (type->isIntegerTy() && type->getIntegerBitWidth() <= 64))
        variables[slot] = variable;
    }
  return variables;
}

// Those that a part of a function reads and never writes, the most read first.
json::Array inputsOf(Function &function, function_ref<bool(const Instruction &)> isInside) {
  SmallVector<std::pair<size_t, StringRef>> inputs;
  for (auto [slot, variable] : hideableVariables(function)) {
    auto isRead = [&](User *user) { return isa<LoadInst>(user) && isInside(*cast<Instruction>(user)); };
    auto isWrite = [&](User *user) { return isa<StoreInst>(user) && isInside(*cast<Instruction>(user)); };
    if (size_t reads = count_if(slot->users(), isRead); reads > 0 && none_of(slot->users(), isWrite))
      inputs.push_back({reads, variable->getName()});
  }
  stable_sort(inputs, [](auto &one, auto &other) { return one.first > other.first; });
  json::Array names;
  for (auto [reads, name] : inputs)
    names.push_back(asUtf8(name));
  return names;
}

void forEachLoop(Function &function, function_ref<void(Loop &)> visit) {
  DominatorTree dominators(function);
  LoopInfo loops(dominators);
  for (Loop *loop : loops.getLoopsInPreorder())
    if (loop->getLoopID() && loop->getStartLoc())
      visit(*loop);
}

Instruction *startOfBody(Loop &loop) {
  BasicBlock *block = loop.getHeader();
  auto inside = find_if(successors(block), [&](BasicBlock *next) { return loop.contains(next); });
  return &*(loop.isLoopExiting(block) ? *inside : block)->getFirstInsertionPt();
}

// Does what `__asm__ volatile("" : "+r"(x) : : "memory")` does.
void hide(Instruction &before, const json::Object &edit) {
  IRBuilder<> builder(&before);
  for (auto [slot, variable] : hideableVariables(*before.getFunction())) {
    if (!is_contained(*edit.getArray("variables"), json::Value(asUtf8(variable->getName()))))
      continue;
    Type *type = slot->getAllocatedType();
    CallInst *call = builder.CreateCall(InlineAsm::get(FunctionType::get(type, {type}, false), "", "=r,0", true),
                                        {builder.CreateLoad(type, slot)});
    call->setDoesNotThrow();
    builder.CreateStore(call, slot);
  }
  if (*edit.getBoolean("memory"))
    builder.CreateCall(InlineAsm::get(FunctionType::get(builder.getVoidTy(), false), "", "~{memory}", true))
        ->setDoesNotThrow();
}

// Returns whether the function has the place.
bool applyEdit(Function &function, const json::Object &edit) {
  const json::Object &place = *edit.getObject("at");
  StringRef kind = *edit.getString("kind");
  bool isFound = false;
  if (kind == "out-of-line") {
    const DISubprogram *subprogram = function.getSubprogram();
    if ((isFound = isAt(place, subprogram->getFilename(), subprogram->getLine(), 0))) {
      function.removeFnAttr(Attribute::AlwaysInline);
      function.addFnAttr(Attribute::NoInline);
    }
  } else if (kind == "hint" || kind == "hide-in-loop") {
    forEachLoop(function, [&](Loop &loop) {
      if (!isAt(place, loop.getStartLoc()))
        return;
      isFound = true;
      if (kind == "hide-in-loop")
        return hide(*startOfBody(loop), edit);
      for (auto &[name, value] : *edit.getObject("hints"))
        addStringMetadataToLoop(&loop, name.str().c_str(), *value.getAsInteger());
    });
  } else {
    for (Instruction &instruction : instructions(function)) {
      if (!isAt(place, instruction.getDebugLoc()) || isa<PHINode>(instruction) || instruction.isEHPad())
        continue;
      if (kind == "hide") {
        hide(instruction, edit);
        return true;
      }
      if (auto *call = dyn_cast<CallBase>(&instruction); call && !isa<IntrinsicInst>(call)) {
        call->addFnAttr(Attribute::NoInline);
        isFound = true;
      }
    }
  }
  return isFound;
}

bool isEditable(const Function &function) {
  return !function.isDeclaration() && function.getSubprogram() && !function.hasFnAttribute(contextKey);
}

} // namespace

// Sends each function and loop, and each of the lines that `request` lists.
extern "C" void irlive_list_sites(LLVMModuleRef module, const char *request, Sink sink) {
  json::Value lines = cantFail(json::parse(request));
  auto send = [&](const char *kind, const DIFile *file, unsigned line, unsigned column, json::Object site) {
    site["kind"] = kind;
    site["place"] = sourcePlace(file, line, column);
    sink.sendJson(std::move(site));
  };
  for (Function &function : make_filter_range(*unwrap(module), isEditable)) {
    const DISubprogram *subprogram = function.getSubprogram();
    // C's `inline` alone leaves no definition to call.
    if (!function.hasAvailableExternallyLinkage())
      send("function", subprogram->getFile(), subprogram->getLine(), 0,
           json::Object{{"name", asUtf8(subprogram->getName())}});
    forEachLoop(function, [&](Loop &loop) {
      DebugLoc start = loop.getStartLoc(), end = loop.getLocRange().getEnd();
      json::Array inputs =
          inputsOf(function, [&](const Instruction &instruction) { return loop.contains(&instruction); });
      send("loop", start->getFile(), start.getLine(), start.getCol(),
           json::Object{{"last_line", (end ? end : start).getLine()}, {"inputs", std::move(inputs)}});
    });
    for (const json::Value &line : *lines.getAsArray()) {
      auto isOnLine = [&](const Instruction &instruction) {
        return isAt(*line.getAsObject(), instruction.getDebugLoc());
      };
      if (auto first = find_if(instructions(function), isOnLine); first != inst_end(function))
        send("line", first->getDebugLoc()->getFile(), first->getDebugLoc().getLine(), 0,
             json::Object{{"inputs", inputsOf(function, isOnLine)}});
    }
  }
}

// Returns whether the module has the place of every edit. Variables are forgotten, which speeds up the optimiser.
extern "C" bool irlive_apply_edits(LLVMModuleRef module, const char *request) {
  json::Value edits = cantFail(json::parse(request));
  for (const json::Value &edit : *edits.getAsArray()) {
    bool isFound = false;
    for (Function &function : make_filter_range(*unwrap(module), isEditable))
      isFound |= applyEdit(function, *edit.getAsObject());
    if (!isFound)
      return false;
  }
  for (Function &function : *unwrap(module))
    for (Instruction &instruction : instructions(function))
      instruction.dropDbgRecords();
  return true;
}
