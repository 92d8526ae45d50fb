// Reads what is left to know of a coroutine that is already split: its frame's size, and its variables.

#include "coroutine.h"
#include "survey.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/InstIterator.h"

using namespace llvm;
using namespace irlive;

namespace {

// The variables that debug info places in the frame.
json::Array variablesInFrame(Function &resume) {
  json::Array objects;
  DenseSet<const DILocalVariable *> seen;
  for (Instruction &instruction : instructions(resume)) {
    for (DbgVariableRecord &record : filterDbgVars(instruction.getDbgRecordRange())) {
      const DILocalVariable *variable = record.getVariable();
      Value *base = record.getNumVariableLocationOps() == 1 ? record.getVariableLocationOp(0) : nullptr;
      if (!base || !base->getType()->isPointerTy() || record.getDebugLoc().getInlinedAt())
        continue;
      int64_t offset = 0;
      base = GetPointerBaseWithConstantOffset(base, offset, resume.getDataLayout());
      offset += offsetIn(*record.getExpression());
      // Unoptimised code keeps the frame's address in a slot.
      bool isFrame = base == resume.getArg(0) || (isa<AllocaInst>(base) && record.getExpression()->startsWithDeref());
      bool isInMemory = !record.isDbgValue() || loadsValue(*record.getExpression());
      if (!isFrame || !isInMemory || offset <= 0 || variable->getName().empty() || !seen.insert(variable).second)
        continue;
      objects.push_back(json::Object{
          {"name", asUtf8(variable->getName())},
          {"type", asUtf8(spellType(variable->getType()))},
          {"role", variable->getName() == "__promise" ? "promise" : "variable"},
          {"offset", offset},
          {"bytes", record.getExpression()->getFragmentInfo()
                        ? record.getExpression()->getFragmentInfo()->SizeInBits / 8
                        : variable->getSizeInBits().value_or(0) / 8},
          {"place", sourcePlace(variable->getFile(), variable->getLine())},
      });
    }
  }
  return objects;
}

// By the type that debug info gives the frame. Zero for any other function.
uint64_t describedFrameBytes(const Function &function) {
  if (const DISubprogram *subprogram = function.getSubprogram())
    for (const Metadata *node : subprogram->getRetainedNodes())
      if (auto *variable = dyn_cast<DILocalVariable>(node); variable && variable->getName() == "__coro_frame")
        return variable->getSizeInBits().value_or(0) / 8;
  return 0;
}

json::Object describe(const Function &part, StringRef symbol, uint64_t bytes, json::Array objects) {
  const DISubprogram *subprogram = part.getSubprogram();
  return json::Object{
      {"kind", "split"},
      {"id", asUtf8(symbol)},
      {"symbol", asUtf8(symbol)},
      {"bytes", bytes},
      {"place", subprogram ? sourcePlace(subprogram->getFile(), subprogram->getLine()) : nullptr},
      {"objects", std::move(objects)},
  };
}

} // namespace

// The parameter of a resume function has the size of the frame. The optimiser removes one that nothing can call.
extern "C" void irlive_read_frames(LLVMModuleRef module, Sink sink) {
  for (Function &function : *unwrap(module)) {
    StringRef name = function.getName();
    if (function.isDeclaration())
      continue;
    if (size_t ending = name.rfind(".resume"); ending != StringRef::npos) {
      if (uint64_t bytes = function.arg_size() == 1 ? function.getParamDereferenceableBytes(0) : 0)
        sink.sendJson(describe(function, name.take_front(ending), bytes, variablesInFrame(function)));
    } else if (!name.contains('.') && !unwrap(module)->getFunction((name + ".resume").str())) {
      if (uint64_t bytes = describedFrameBytes(function))
        sink.sendJson(describe(function, name, bytes, {}));
    }
  }
}
