// Reads what is left to know of a coroutine that is already split: its frame's size, and its variables.

#include "coroutine.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/InstIterator.h"
#include "survey.h"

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
          {"bytes", record.getExpression()->getFragmentInfo() ? record.getExpression()->getFragmentInfo()->SizeInBits / 8
                                                              : variable->getSizeInBits().value_or(0) / 8},
          {"place", sourcePlace(variable->getFile(), variable->getLine())},
      });
    }
  }
  return objects;
}

} // namespace

// Sends each coroutine that has a resume function, whose parameter has the size of the frame.
extern "C" void irlive_read_frames(LLVMModuleRef module, Sink sink) {
  for (Function &resume : *unwrap(module)) {
    size_t ending = resume.getName().rfind(".resume");
    if (resume.isDeclaration() || ending == StringRef::npos || resume.arg_size() != 1)
      continue;
    uint64_t bytes = resume.getParamDereferenceableBytes(0);
    const DISubprogram *subprogram = resume.getSubprogram();
    std::string symbol = asUtf8(resume.getName().take_front(ending));
    if (bytes > 0)
      sink.sendJson(json::Object{
          {"kind", "split"},
          {"id", symbol},
          {"symbol", symbol},
          {"bytes", bytes},
          {"place", subprogram ? sourcePlace(subprogram->getFile(), subprogram->getLine()) : nullptr},
          {"objects", variablesInFrame(resume)},
      });
  }
}
