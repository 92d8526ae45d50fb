//! Reads Rust's futures from debug info. Each is a variant type with one variant for each `await`.

use std::cmp::Reverse;
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::inlining;
use super::poll::{Field, Poll};
use crate::ir::Users;
use crate::ir::coroutine::{Escape, HeldRole, Kind, Object, SourcePlace, StateMachine, SuspendPoint};
use crate::llvm::{CoroutineReader, DebugNode, Defined};
use crate::ordering::Order;

/// A wrapper's futures beyond these add nothing that a reader would follow.
const MOST_FUTURES_IN_A_VALUE: usize = 8;
const DEEPEST_NESTING: u32 = 500;

/// It promotes the slots of the poll functions, which does not change their meaning.
pub(super) fn read(reader: &mut CoroutineReader) -> Vec<StateMachine> {
    let is_optimized = reader.is_optimized;
    // rustc's names for a future and for its poll function are in braces.
    let nodes = reader.debug_nodes(c"{");
    let mut polled = FxHashMap::default();
    let mut subprograms = FxHashMap::default();
    for &node in &nodes {
        if let Some(future) = polled_by(node) {
            polled.insert(node, future);
            subprograms.insert(future, node);
        }
    }
    let mut polls = FxHashMap::default();
    for function in reader.functions() {
        if let Some(&future) = function.subprogram().and_then(|subprogram| polled.get(&subprogram)) {
            polls.insert(future, function);
        }
    }
    let mut nesting = Nesting::default();
    let mut machines = Vec::new();
    for future in nodes.into_iter().filter(|node| node.is_future()) {
        let poll = polls.get_mut(&future);
        // The poll function may have been inlined, or never made.
        let locals = match &poll {
            Some(poll) => Locals::of(poll),
            None => Locals::listed_by(subprograms.get(&future).copied()),
        };
        let Some(mut layout) = Layout::read(future, &locals, &mut nesting) else { continue };
        if let (Some(poll), Some(state)) = (poll, layout.state) {
            poll.promote_slots();
            let body = poll.open();
            let users = Users::new(body.function());
            let poll = Poll::new(&body, &users, layout.fields, is_optimized);
            layout.machine.flow = poll.flow(&body, &users, state, &mut layout.machine.suspends);
        }
        machines.push(layout.machine);
    }
    machines
}

/// For each of some objects of a future, where its poll function hands the address on. `None` if the module does not
/// define that function.
pub(crate) fn escapes_in_poll(
    reader: &mut CoroutineReader,
    symbol: &str,
    objects: &[&Object],
) -> Option<Vec<Option<Escape>>> {
    let is_optimized = reader.is_optimized;
    let mut poll = reader.function(symbol)?;
    let locals = Locals::of(&poll);
    let fields = objects.iter().map(|object| locals.field(object)).collect();
    Some(inlining::escapes(&mut poll, fields, is_optimized))
}

/// The future that a function polls: its first parameter is a `Pin` around a reference to that.
fn polled_by(function: DebugNode) -> Option<DebugNode> {
    let [pinned] = function.first_parameter()?.members()[..] else { return None };
    let reference = pinned.base().filter(|ty| ty.is_derived())?;
    reference.base().filter(|ty| ty.is_future())
}

/// A field as debug info describes it.
#[derive(Clone)]
struct Member<'m> {
    /// A member, or the variable that stands for one.
    node: DebugNode<'m>,
    name: String,
    bytes: Range<u64>,
    alignment: u64,
}

impl<'m> Member<'m> {
    fn new(node: DebugNode<'m>) -> Self {
        Self { node, name: node.name(), bytes: extent(node.offset(), node.bytes()), alignment: node.alignment() }
    }

    fn all_of(variant: DebugNode<'m>) -> Vec<Self> {
        variant.base().iter().flat_map(|fields| fields.members()).map(Self::new).collect()
    }

    fn overlaps(&self, other: &Self) -> bool {
        self.bytes.start < other.bytes.end && other.bytes.start < self.bytes.end
    }

    /// In any variant but the first.
    fn role(&self) -> HeldRole {
        match self.name.strip_prefix("__") {
            Some("awaitee") => HeldRole::Awaited,
            Some(rest) if rest.starts_with(|first: char| first.is_ascii_digit()) => HeldRole::Temporary,
            _ => HeldRole::Variable,
        }
    }
}

fn extent(offset: u64, bytes: u64) -> Range<u64> {
    offset..offset.saturating_add(bytes)
}

/// A variable of a poll function.
struct Local<'m> {
    node: DebugNode<'m>,
    name: String,
    /// Where a debug record puts it in the future.
    offset: Option<u64>,
    alignment: u64,
}

struct Locals<'m> {
    subprogram: Option<DebugNode<'m>>,
    /// The last one first.
    all: Vec<Local<'m>>,
}

impl<'m> Locals<'m> {
    fn listed_by(subprogram: Option<DebugNode<'m>>) -> Self {
        let variables = subprogram.into_iter().flat_map(DebugNode::variables);
        let mut all =
            Vec::from_iter(variables.map(|node| Local { node, name: node.name(), offset: None, alignment: 0 }));
        all.retain(|local| !local.name.is_empty());
        all.order_by_key(|local| Reverse(local.node.line()));
        Self { subprogram, all }
    }

    fn of(poll: &Defined<'m>) -> Self {
        let mut in_future = FxHashMap::default();
        for record in poll.records().into_iter().filter(|record| record.expression.loads && !record.is_inlined()) {
            in_future.entry(record.variable).or_insert(record);
        }
        let mut locals = Self::listed_by(poll.subprogram());
        for local in &mut locals.all {
            if let Some(record) = in_future.get(&local.node) {
                local.offset = Some(record.expression.offset);
                local.alignment = record.alignment();
            }
        }
        locals
    }

    fn named(&self, name: &str) -> impl Iterator<Item = &Local<'m>> {
        self.all.iter().filter(move |local| local.name == name)
    }

    /// Those that can be the variable in a field, the last one first.
    fn at(&self, name: &str, offset: u64) -> Vec<DebugNode<'m>> {
        let is_placed = self.named(name).any(|local| local.offset == Some(offset));
        self.named(name).filter(|local| !is_placed || local.offset == Some(offset)).map(|local| local.node).collect()
    }

    fn field(&self, object: &Object) -> Field<'m> {
        let offset = object.offset.unwrap_or_default();
        // An argument is in scope everywhere, whatever variable has its name.
        let variables = if object.role == HeldRole::Argument { Vec::new() } else { self.at(&object.name, offset) };
        let scope_of = |variable: DebugNode<'m>| variable.scopes().find(|scope| !scope.is_change_of_file());
        Field { bytes: extent(offset, object.bytes), scopes: variables.into_iter().filter_map(scope_of).collect() }
    }

    fn declaration_of(&self, member: &Member<'m>, await_line: u32) -> Option<SourcePlace> {
        let all = self.at(&member.name, member.bytes.start);
        let best = all.iter().find(|one| one.base() == member.node.base() && one.line() <= await_line);
        best.or(all.last())?.place()
    }

    /// LLVM takes two members of one name for the same, so a variable that hides another is listed as that one.
    fn members_at(&self, suspend: DebugNode<'m>, arguments: &[Member<'m>]) -> Vec<Member<'m>> {
        let mut seen = FxHashSet::default();
        let mut members = Vec::new();
        let mut repeated = Vec::new();
        for member in Member::all_of(suspend) {
            if seen.insert(member.node) { members.push(member) } else { repeated.push(member) }
        }
        for Member { name, .. } in &repeated {
            let count_in = |list: &[Member]| list.iter().filter(|other| other.name == *name).count();
            if count_in(arguments) == count_in(&repeated) {
                continue;
            }
            let as_member = |local: &Local<'m>| {
                let bytes = extent(local.offset?, local.node.variable_bytes());
                Some(Member { node: local.node, name: name.clone(), bytes, alignment: local.alignment })
            };
            let is_free = |hidden: &Member<'m>| !members.iter().chain(arguments).any(|other| hidden.overlaps(other));
            let declared = self.named(name).filter(|local| local.node.line() <= suspend.line());
            let hidden = declared.filter_map(as_member).find(is_free);
            members.extend(hidden);
        }
        members
    }
}

/// A future as its type describes it, with no control flow yet.
struct Layout<'m> {
    machine: StateMachine,
    /// By object.
    fields: Vec<Field<'m>>,
    /// The bytes that say where it waits.
    state: Option<Range<u64>>,
}

impl<'m> Layout<'m> {
    fn read(future: DebugNode<'m>, locals: &Locals<'m>, nesting: &mut Nesting<'m>) -> Option<Self> {
        let part = future.variant_part()?;
        let variants = part.members();
        let (&unresumed, others) = variants.split_first()?;
        let is_suspend = |variant: &&DebugNode| variant.base().is_some_and(|ty| ty.name().starts_with("Suspend"));
        let arguments = Member::all_of(unresumed);
        let mut objects = Vec::new();
        let mut suspends = Vec::new();
        let mut indices = FxHashMap::default();
        for &variant in [&unresumed].into_iter().chain(others.iter().filter(is_suspend)) {
            let is_first = variant == unresumed;
            let mut held = Vec::new();
            for member in if is_first { arguments.clone() } else { locals.members_at(variant, &arguments) } {
                // A temporary is named after its position in each variant, so its name tells nothing.
                let name = if member.role() == HeldRole::Variable { member.name.clone() } else { String::new() };
                let awaited_at = (member.role() == HeldRole::Awaited).then_some(suspends.len());
                let key = (member.bytes.start, member.node.base(), name.clone(), awaited_at);
                let index = *indices.entry(key).or_insert(objects.len());
                held.push(index);
                if index < objects.len() {
                    continue;
                }
                let role = if is_first { HeldRole::Argument } else { member.role() };
                let place = match role {
                    HeldRole::Argument | HeldRole::Awaited => variant.place(),
                    _ => locals.declaration_of(&member, variant.line()),
                };
                let inner = member.node.base().map(|ty| nesting.futures_in(ty, 0)).unwrap_or_default();
                objects.push(Object {
                    name,
                    offset: Some(member.bytes.start),
                    alignment: member.alignment,
                    place,
                    coroutines: inner.into_iter().map(DebugNode::identifier).collect(),
                    is_plain: is_plain(member.node),
                    ..Object::new(role, member.node.type_name(), member.bytes.end - member.bytes.start)
                });
            }
            if !is_first {
                suspends.push(SuspendPoint { place: variant.place(), objects: Some(held), ..SuspendPoint::default() });
            }
        }
        let mut path = Vec::from_iter(future.scopes().take_while(|scope| scope.is_namespace()).map(DebugNode::name));
        path.reverse();
        let state = part.discriminator();
        let fields = objects.iter().map(|object| locals.field(object)).collect();
        let machine = StateMachine {
            kind: Kind::Future,
            id: future.identifier(),
            symbol: locals.subprogram.map(DebugNode::linkage_name).unwrap_or_default(),
            path,
            ty: future.name(),
            bytes: future.bytes(),
            own_bytes: state.map_or(0, DebugNode::bytes),
            place: unresumed.place(),
            objects,
            suspends,
            flow: None,
        };
        Some(Self { machine, fields, state: state.map(|state| Member::new(state).bytes) })
    }
}

/// Whether a member's type is one that cannot have a destructor.
fn is_plain(member: DebugNode) -> bool {
    member.bases().find(|ty| !ty.is_array()).is_some_and(|ty| ty.is_basic() || ty.name().starts_with('&'))
}

/// By type: the futures that lie in a value itself, and not behind a pointer or in another future.
#[derive(Default)]
struct Nesting<'m>(FxHashMap<DebugNode<'m>, Vec<DebugNode<'m>>>);

impl<'m> Nesting<'m> {
    /// The largest first.
    fn futures_in(&mut self, ty: DebugNode<'m>, depth: u32) -> Vec<DebugNode<'m>> {
        if !ty.is_composite() || depth > DEEPEST_NESTING {
            return Vec::new();
        } else if let Some(known) = self.0.get(&ty) {
            return known.clone();
        } else if ty.is_future() {
            return vec![ty];
        }
        // Broken debug info can have a type that holds itself.
        self.0.insert(ty, Vec::new());
        let members = ty.members().into_iter().filter_map(DebugNode::base);
        let mut futures = Vec::new();
        for part in ty.base().into_iter().chain(ty.variant_part()).chain(members) {
            for future in self.futures_in(part, depth + 1) {
                if !futures.contains(&future) {
                    futures.push(future);
                }
            }
        }
        futures.order_by_key(|future| Reverse(future.bytes()));
        futures.truncate(MOST_FUTURES_IN_A_VALUE);
        self.0.insert(ty, futures.clone());
        futures
    }
}
