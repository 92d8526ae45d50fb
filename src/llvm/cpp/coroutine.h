// What the readers of futures and coroutines share. They write the shapes of `ir::coroutine`.
#pragma once

#include <vector>

#include "bridge.h"
#include "llvm/IR/DebugInfoMetadata.h"
#include "llvm/IR/Dominators.h"
#include "llvm/IR/Instructions.h"

namespace irlive {

// A coroutine's control flow as its source has it, with what each block does to the objects of its frame.
class Flow {
public:
  explicit Flow(llvm::Function &function) : function(function), dominators(function) {}

  // `kind` is one of `ir::coroutine::Action`, and `subject` an object's or a suspend's index.
  void add(const llvm::Instruction &at, const char *kind, unsigned subject);
  // The block ends at `last`, and goes on to these blocks alone.
  void redirect(const llvm::Instruction &last, llvm::ArrayRef<const llvm::BasicBlock *> successors);
  void startAt(const llvm::BasicBlock &block) { entry = &block; }
  // The first block of the `await` that suspends at an instruction.
  unsigned blockOfAwait(const llvm::Instruction &suspend) const;
  llvm::json::Object finish() const;

private:
  llvm::Function &function;
  llvm::DominatorTree dominators;
  const llvm::BasicBlock *entry = nullptr;
  llvm::DenseMap<const llvm::Instruction *, std::vector<std::pair<const char *, unsigned>>> events;
  llvm::DenseMap<const llvm::Instruction *, std::vector<const llvm::BasicBlock *>> redirected;
};

// What is done with an address, and with the addresses that are computed from it.
struct AddressUses {
  explicit AddressUses(llvm::Value &address);

  std::vector<llvm::Instruction *> reads;
  // The calls and stores that hand the address on.
  std::vector<llvm::Instruction *> escapes;
};

// Where the outermost function has it, for code that was inlined.
const llvm::DILocation *outermost(const llvm::DILocation *location);
llvm::json::Value sourcePlace(const llvm::DIFile *file, unsigned line, unsigned column = 0);
llvm::json::Value sourcePlace(const llvm::Instruction &instruction);
// The symbol of the function that the user's own line calls, if an instruction is that call or a part of it.
std::string calleeAt(const llvm::Instruction &instruction);
// In the shape of `ir::coroutine::Escape`, or null if there are none.
llvm::json::Value describeEscapes(llvm::ArrayRef<llvm::Instruction *> escapes);

// Whether it is the type that rustc makes for an `async` function, block or closure.
bool isFuture(const llvm::DIType *type);
// The symbol of the coroutine whose frame an alloca is, because its allocation was elided. Empty if it is none.
std::string coroutineIn(const llvm::AllocaInst &alloca);

// One field of a future.
struct Field {
  uint64_t offset, bytes;
  // The scopes of the variables of its name. Empty for a temporary.
  std::vector<const llvm::DILocalScope *> scopes;
};

// Where a poll function suspends.
struct Await {
  const llvm::Instruction *store = nullptr;
  unsigned block = 0;
};

// The function that polls a future.
class Poll {
public:
  // `isOptimized` code no longer shows which variable an access is to. It changes the function, but not its meaning.
  Poll(llvm::Function &function, bool isOptimized);

  // Null if it does not start with a switch on its state. `awaits` is filled in, by suspend.
  llvm::json::Value flow(const Field &state, std::vector<Field> fields, llvm::MutableArrayRef<Await> awaits);
  // For each field, where its address goes once calls are inlined; null if it goes nowhere.
  llvm::json::Array escapes(std::vector<Field> fields);

private:
  // An operand that is an address in the future.
  struct Access {
    llvm::Use *use;
    uint64_t offset, bytes;
    // It may reach any part of the future.
    bool isVague;
    bool isWrite;
    const llvm::DILocation *location;

    bool touches(const Field &field) const;
    bool isInScopeOf(const Field &field) const;
  };

  void dropDoubtfulScopes(std::vector<Field> &fields) const;
  void findAccesses(llvm::Value &address, uint64_t offset, const llvm::DILocation *taken);

  llvm::Function &function;
  bool isOptimized;
  std::vector<Access> accesses;
};

} // namespace irlive
