// Reads Rust's futures from debug info. Each is a variant type with one variant for each `await`.

#include <map>

#include "coroutine.h"
#include "survey.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/IR/DebugInfo.h"
#include "llvm/IR/InstIterator.h"

using namespace llvm;
using namespace irlive;

namespace {

// A wrapper's futures beyond these add nothing that a reader would follow.
const size_t mostFuturesInAValue = 8;

std::vector<const DIDerivedType *> membersOf(const DIType *type) {
  std::vector<const DIDerivedType *> members;
  if (auto *composite = dyn_cast_if_present<DICompositeType>(type))
    for (const DINode *element : composite->getElements())
      if (auto *member = dyn_cast_if_present<DIDerivedType>(element);
          member && member->getTag() == dwarf::DW_TAG_member)
        members.push_back(member);
  return members;
}

const DICompositeType *variantsOf(const DIType *type) {
  if (auto *composite = dyn_cast_if_present<DICompositeType>(type))
    for (const DINode *element : composite->getElements())
      if (element && element->getTag() == dwarf::DW_TAG_variant_part)
        return dyn_cast<DICompositeType>(element);
  return nullptr;
}

// The future that a function polls: its first parameter is a `Pin` around a reference to that.
const DIType *polledBy(const DISubprogram &function) {
  if (!function.getName().starts_with("{") || !function.getType() || function.getType()->getTypeArray().size() < 2)
    return nullptr;
  std::vector<const DIDerivedType *> pinned = membersOf(function.getType()->getTypeArray()[1]);
  auto *reference = pinned.size() == 1 ? dyn_cast_if_present<DIDerivedType>(pinned[0]->getBaseType()) : nullptr;
  return reference && isFuture(reference->getBaseType()) ? reference->getBaseType() : nullptr;
}

// Such a type has no destructor.
bool isPlain(const DIType *type) {
  auto *array = dyn_cast_if_present<DICompositeType>(type);
  for (unsigned depth = 0; array && array->getTag() == dwarf::DW_TAG_array_type && depth < 8; depth++)
    array = dyn_cast_if_present<DICompositeType>(type = array->getBaseType());
  return type && (isa<DIBasicType>(type) || type->getName().starts_with("&"));
}

std::string identityOf(const DIType &future) { return asUtf8(cast<DICompositeType>(future).getIdentifier()); }

// A field as debug info describes it.
struct Member {
  StringRef name;
  const DIType *type;
  uint64_t offset, bytes, alignment;

  explicit Member(const DIDerivedType &member)
      : name(member.getName()), type(member.getBaseType()), offset(member.getOffsetInBits() / 8),
        bytes(member.getSizeInBits() / 8), alignment(member.getAlignInBytes()) {}
  Member(const DILocalVariable &variable, uint64_t offset)
      : name(variable.getName()), type(variable.getType()), offset(offset),
        bytes(variable.getSizeInBits().value_or(0) / 8), alignment(variable.getAlignInBytes()) {}

  bool overlaps(const Member &other) const {
    return offset < other.offset + other.bytes && other.offset < offset + bytes;
  }
};

// A future's poll function, which may have been inlined or never made.
class Polling {
public:
  const DISubprogram *subprogram = nullptr;
  Function *function = nullptr;

  Polling() = default;
  explicit Polling(const DISubprogram &inlined) : subprogram(&inlined) {}
  explicit Polling(Function &function) : subprogram(function.getSubprogram()), function(&function) {
    for (Instruction &instruction : instructions(function))
      for (DbgVariableRecord &record : filterDbgVars(instruction.getDbgRecordRange()))
        if (loadsValue(*record.getExpression()) && !record.getDebugLoc().getInlinedAt())
          offsets.insert({record.getVariable(), offsetIn(*record.getExpression())});
  }

  // Those that can be the variable in a field, the last one first.
  std::vector<const DILocalVariable *> variablesAt(StringRef name, uint64_t offset) const {
    std::vector<const DILocalVariable *> all = variablesNamed(name), placed;
    copy_if(all, std::back_inserter(placed),
            [&](auto *one) { return offsets.contains(one) && offsets.lookup(one) == offset; });
    return placed.empty() ? all : placed;
  }

  Field scoped(StringRef name, uint64_t offset, uint64_t bytes) const {
    Field field{offset, bytes, {}};
    for (const DILocalVariable *variable : variablesAt(name, offset))
      field.scopes.push_back(variable->getScope()->getNonLexicalBlockFileScope());
    return field;
  }

  json::Value declarationOf(const Member &member, unsigned awaitLine) const {
    std::vector<const DILocalVariable *> all = variablesAt(member.name, member.offset);
    auto best = find_if(all, [&](auto *one) { return one->getType() == member.type && one->getLine() <= awaitLine; });
    const DILocalVariable *found = best != all.end() ? *best : all.empty() ? nullptr : all.back();
    return found ? sourcePlace(found->getFile(), found->getLine()) : nullptr;
  }

  // LLVM takes two members of one name for the same, so a variable that hides another is listed as that one.
  std::vector<Member> membersAt(const DIDerivedType &suspend, ArrayRef<Member> arguments) const {
    std::vector<Member> members, repeated;
    SmallPtrSet<const DIDerivedType *, 16> seen;
    for (const DIDerivedType *member : membersOf(suspend.getBaseType()))
      (seen.insert(member).second ? members : repeated).emplace_back(*member);
    for (const Member &namesake : repeated)
      for (const DILocalVariable *variable : variablesNamed(namesake.name)) {
        Member hidden(*variable, offsets.lookup(variable));
        auto isTaken = [&](const Member &other) { return hidden.overlaps(other); };
        bool isArgument = count_if(arguments, [&](const Member &other) { return other.name == hidden.name; }) ==
                          count_if(repeated, [&](const Member &other) { return other.name == hidden.name; });
        if (!isArgument && offsets.contains(variable) && variable->getLine() <= suspend.getLine() &&
            none_of(members, isTaken) && none_of(arguments, isTaken)) {
          members.push_back(hidden);
          break;
        }
      }
    return members;
  }

private:
  std::vector<const DILocalVariable *> variablesNamed(StringRef name) const {
    std::vector<const DILocalVariable *> found;
    if (subprogram && !name.empty())
      for (const Metadata *node : subprogram->getRetainedNodes())
        if (auto *variable = dyn_cast_if_present<DILocalVariable>(node); variable && variable->getName() == name)
          found.push_back(variable);
    stable_sort(found, [](auto *one, auto *other) { return one->getLine() > other->getLine(); });
    return found;
  }

  DenseMap<const DILocalVariable *, uint64_t> offsets;
};

class Futures {
public:
  explicit Futures(Module &module) {
    finder.processModule(module);
    for (const DISubprogram *subprogram : finder.subprograms())
      if (const DIType *future = subprogram->isDefinition() ? polledBy(*subprogram) : nullptr)
        pollings[future] = Polling(*subprogram);
    for (Function &function : module)
      if (const DISubprogram *subprogram = function.isDeclaration() ? nullptr : function.getSubprogram())
        if (const DIType *future = polledBy(*subprogram))
          pollings[future] = Polling(function);
  }

  void send(bool isOptimized, Sink sink) {
    for (const DIType *type : finder.types())
      if (isFuture(type) && variantsOf(type) && !membersOf(variantsOf(type)).empty())
        sink.sendJson(describe(*type, isOptimized));
  }

private:
  json::Object describe(const DIType &future, bool isOptimized) {
    const DICompositeType *part = variantsOf(&future);
    std::vector<const DIDerivedType *> variants = membersOf(part);
    Polling polling = pollings.lookup(&future);
    json::Array objects, suspends, path;
    std::vector<Field> fields;
    std::vector<Member> arguments;
    for (const DIDerivedType *member : membersOf(variants[0]->getBaseType()))
      arguments.emplace_back(*member);
    // A temporary is named after its position in each variant, so its name tells nothing.
    std::map<std::tuple<uint64_t, const DIType *, StringRef, unsigned>, unsigned> indices;
    for (const DIDerivedType *variant : variants) {
      bool isFirst = variant == variants[0];
      if (!isFirst && !(variant->getBaseType() && variant->getBaseType()->getName().starts_with("Suspend")))
        continue;
      json::Array held;
      for (const Member &member : isFirst ? arguments : polling.membersAt(*variant, arguments)) {
        StringRef name = member.name;
        bool isAwaited = name == "__awaitee",
             isTemporary = name.starts_with("__") && name.size() > 2 && isDigit(name[2]);
        name = isAwaited || isTemporary ? "" : name;
        auto key = std::tuple(member.offset, member.type, name, isAwaited ? suspends.size() + 1 : 0);
        auto [entry, isNew] = indices.insert({key, objects.size()});
        held.push_back(entry->second);
        if (!isNew)
          continue;
        fields.push_back(polling.scoped(isFirst ? "" : name, member.offset, member.bytes));
        json::Value place = isFirst || isAwaited ? sourcePlace(variant->getFile(), variant->getLine())
                                                 : polling.declarationOf(member, variant->getLine());
        objects.push_back(json::Object{
            {"name", asUtf8(name)},
            {"type", asUtf8(spellType(member.type))},
            {"role", isFirst       ? "argument"
                     : isAwaited   ? "awaited"
                     : isTemporary ? "temporary"
                                   : "variable"},
            {"offset", member.offset},
            {"bytes", member.bytes},
            {"alignment", member.alignment},
            {"place", std::move(place)},
            {"coroutines", identitiesIn(member.type)},
            {"is_plain", isPlain(member.type)},
        });
      }
      if (!isFirst)
        suspends.push_back(
            json::Object{{"place", sourcePlace(variant->getFile(), variant->getLine())}, {"objects", std::move(held)}});
    }
    for (const DIScope *scope = future.getScope(); isa_and_nonnull<DINamespace>(scope); scope = scope->getScope())
      path.insert(path.begin(), asUtf8(scope->getName()));
    const DIDerivedType *state = part->getDiscriminator();
    std::vector<Await> awaits(suspends.size());
    json::Value flow = nullptr;
    if (polling.function && state)
      flow =
          Poll(*polling.function, isOptimized).flow({Member(*state).offset, Member(*state).bytes, {}}, fields, awaits);
    for (auto [suspend, found] : zip(suspends, awaits)) {
      if (!found.store)
        continue;
      (*suspend.getAsObject())["block"] = found.block;
      // A variant has the line inside a macro such as `select!`, and an instruction the line that uses the macro.
      if (found.store->getDebugLoc() && found.store->getDebugLoc().getLine() > 0 && !isOptimized)
        (*suspend.getAsObject())["place"] = sourcePlace(*found.store);
    }
    return json::Object{
        {"kind", "future"},
        {"id", identityOf(future)},
        {"symbol", asUtf8(polling.subprogram ? polling.subprogram->getLinkageName() : "")},
        {"path", std::move(path)},
        {"type", asUtf8(future.getName())},
        {"bytes", future.getSizeInBits() / 8},
        {"own_bytes", state ? state->getSizeInBits() / 8 : 0},
        {"place", sourcePlace(variants[0]->getFile(), variants[0]->getLine())},
        {"objects", std::move(objects)},
        {"suspends", std::move(suspends)},
        {"flow", std::move(flow)},
    };
  }

  json::Array identitiesIn(const DIType *type) {
    json::Array identities;
    for (const DIType *future : futuresIn(type, 0))
      identities.push_back(identityOf(*future));
    return identities;
  }

  // The futures that lie in a value itself, and not behind a pointer or in another future.
  std::vector<const DIType *> futuresIn(const DIType *type, unsigned depth) {
    const unsigned deepest = 500;
    auto *composite = dyn_cast_if_present<DICompositeType>(type);
    if (!composite || depth > deepest)
      return {};
    if (isFuture(type))
      return {type};
    if (auto [known, isNew] = contained.insert({type, {}}); !isNew)
      return known->second;
    SetVector<const DIType *> found;
    found.set_union(futuresIn(composite->getBaseType(), depth + 1));
    found.set_union(futuresIn(variantsOf(type), depth + 1));
    for (const DIDerivedType *member : membersOf(type))
      found.set_union(futuresIn(member->getBaseType(), depth + 1));
    std::vector<const DIType *> futures(found.begin(), found.end());
    stable_sort(futures, [](auto *one, auto *other) { return one->getSizeInBits() > other->getSizeInBits(); });
    futures.resize(std::min(futures.size(), mostFuturesInAValue));
    return contained[type] = futures;
  }

  DebugInfoFinder finder;
  DenseMap<const DIType *, Polling> pollings;
  DenseMap<const DIType *, std::vector<const DIType *>> contained;
};

// The same as `bridge::FutureField`.
struct FutureField {
  const char *name;
  uint64_t offset, bytes;
};

} // namespace

bool irlive::isFuture(const DIType *type) {
  StringRef name = type && isa<DICompositeType>(type) ? type->getName().split('#').first : "";
  return name.starts_with("{") && name.ends_with("_env") && name != "{closure_env";
}

// Sends each future of a module.
extern "C" void irlive_read_futures(LLVMModuleRef module, bool isOptimized, Sink sink) {
  Futures(*unwrap(module)).send(isOptimized, sink);
}

// Sends where the address of each field goes. It takes the poll function apart, so that is never inlined again.
extern "C" void irlive_find_escapes(LLVMValueRef handle, const FutureField *asked, size_t count, bool isOptimized,
                                    Sink sink) {
  Function *function = unwrap<Function>(handle);
  Polling polling(*function);
  std::vector<Field> fields;
  for (const FutureField &field : ArrayRef(asked, count))
    fields.push_back(polling.scoped(field.name, field.offset, field.bytes));
  function->removeFnAttr(Attribute::AlwaysInline);
  function->addFnAttr(Attribute::NoInline);
  sink.sendJson(Poll(*function, isOptimized).escapes(fields));
}

// Whether rustc described the module's types.
extern "C" bool irlive_has_debug_types(LLVMModuleRef module) {
  return any_of(unwrap(module)->debug_compile_units(),
                [](const DICompileUnit *unit) { return unit->getEmissionKind() == DICompileUnit::FullDebug; });
}
