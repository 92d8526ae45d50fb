//! What futures and coroutines hold while they wait, and how much of that is wasted.
//!
//! `futures`, `unsplit` and `split` each read one kind of state machine from a module.
//! `holding` asks `flow` what each suspend needs, and `savings` asks `layout` what each edit would leave.

mod escapes;
mod events;
mod flow;
mod futures;
mod holding;
mod inlining;
mod layout;
mod naming;
mod poll;
mod savings;
mod sites;
mod split;
mod unsplit;

use std::cmp::Reverse;
use std::collections::{BTreeSet, HashMap};

pub(crate) use futures::escapes_in_poll;
pub(crate) use holding::Holding;
use holding::Need;
use naming::{label, location};
pub use savings::{AsyncEdit, AsyncSaving};
use serde::{Deserialize, Serialize};
use unsplit::Unsplit;

use crate::error::Error;
use crate::ir::coroutine::{HeldRole, Kind, StateMachine, SuspendKind};
use crate::llvm::CoroutineReader;
use crate::options::{Options, Scope};
use crate::ordering::Order;
use crate::plan::Plan;
use crate::report::{CoroutineSize, FORMAT_VERSION, Location};
use crate::symbol;

/// A program's futures and coroutines. It serialises as `irlive async --format json` does.
#[derive(Clone, Debug, Serialize)]
pub struct Coroutines {
    format_version: u32,
    /// Those that the options select, the largest first.
    pub coroutines: Vec<Coroutine>,
    /// The others that lie in those.
    pub nested: Vec<Coroutine>,
    /// The inputs that could not be analysed.
    pub errors: Vec<Error>,
    /// The positions in `coroutines` and then `nested`, by id.
    #[serde(skip)]
    positions: HashMap<String, usize>,
}

/// One future or coroutine.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Coroutine {
    /// What [`Held::coroutines`] knows it by.
    pub id: String,
    /// Its names, its place and its size.
    #[serde(flatten)]
    pub size: CoroutineSize,
    /// In source order.
    pub suspends: Vec<Suspend>,
    /// The edits that would make it smaller, the best first.
    pub savings: Vec<AsyncSaving>,
    /// The size is the user's compiler's, and irlive's own LLVM arrived at another. What is held may differ too.
    pub approximate_layout: bool,
    /// It is the user's code, and no library's.
    pub is_own: bool,
}

/// A point at which a coroutine waits.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Suspend {
    /// What makes it wait.
    pub kind: SuspendKind,
    /// Its source line.
    pub location: Option<Location>,
    /// The sum of what is held.
    pub bytes: u64,
    /// The largest first.
    pub held: Vec<Held>,
}

/// A value that a coroutine keeps while it waits.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Held {
    /// The source's name for it, or else what it is.
    pub name: String,
    /// Its size.
    pub bytes: u64,
    /// False only if it is never read again and its address has gone nowhere. `None` if that is not known.
    pub used_later: Option<bool>,
    /// Why it is there.
    pub role: HeldRole,
    /// The source's type, or else the IR's.
    #[serde(rename = "type")]
    pub ty: String,
    /// Where it is declared.
    pub location: Option<Location>,
    /// It is an argument of which the future has a second copy.
    pub stored_twice: bool,
    /// For a value that the code does not name again: the function that got its address, or empty if it was stored.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub address_given_to: Option<String>,
    /// The ids of the futures and coroutines that lie in it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub coroutines: Vec<String>,
    /// It is the awaited future of an `async` function or block, with no name of its own and nothing around it.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub bare_future: bool,
}

/// `pipeline` runs if some coroutine is not split yet. Without one, they are split as they stand.
pub(crate) fn state_machines(
    reader: &mut CoroutineReader,
    pipeline: Option<&str>,
    plan: &Plan,
) -> Result<Vec<StateMachine>, String> {
    let _span = tracing::info_span!("coroutines").entered();
    if !CoroutineReader::IS_BUILT {
        return Err("a build with the `no-link` feature cannot read coroutines".into());
    }
    let mut machines = futures::read(reader);
    machines.extend(split::read(reader));
    let mut unsplit = Vec::new();
    let frames = reader.split(pipeline, plan, &mut |coroutine| unsplit.push(Unsplit::read(coroutine)))?;
    debug_assert_eq!(frames.len(), unsplit.len());
    for (coroutine, frame) in unsplit.into_iter().zip(frames) {
        machines.extend(frame.map(|frame| coroutine.finish(&frame, reader.pointer_bytes())));
    }
    Ok(machines)
}

impl Coroutines {
    /// `found` may have copies of one coroutine. The one that says most stands for them.
    pub(crate) fn new(mut found: Vec<Coroutine>, options: &Options, errors: Vec<Error>) -> Self {
        found.order_by_key(|one| {
            let known = one.held().filter(|held| held.used_later.is_some()).count();
            (Reverse(one.size.bytes), Reverse(known), one.size.name.is_empty())
        });
        let mut seen = BTreeSet::new();
        found.retain(|one| seen.insert(one.id.clone()));
        found.order_by_key(|one| (Reverse(one.size.bytes), one.size.full_name()));
        let is_selected =
            |one: &Coroutine| (one.is_own || options.scope == Scope::All) && one.size.is_selected_by(&options.filter);
        let (coroutines, others): (Vec<_>, Vec<_>) = found.into_iter().partition(is_selected);
        let mut others: HashMap<_, _> = others.into_iter().map(|one| (one.id.clone(), one)).collect();
        let mut pending: Vec<_> = coroutines.iter().flat_map(Coroutine::inner_ids).collect();
        let mut nested = Vec::new();
        while let Some(id) = pending.pop() {
            if let Some(inner) = others.remove(&id) {
                pending.extend(inner.inner_ids());
                nested.push(inner);
            }
        }
        let positions = coroutines.iter().chain(&nested).enumerate().map(|(at, one)| (one.id.clone(), at)).collect();
        Self { format_version: FORMAT_VERSION, coroutines, nested, errors, positions }
    }

    /// The coroutine with an id from [`Held::coroutines`], if the inputs describe it.
    pub fn get(&self, id: &str) -> Option<&Coroutine> {
        let position = *self.positions.get(id)?;
        self.coroutines.get(position).or_else(|| self.nested.get(position - self.coroutines.len()))
    }
}

impl CoroutineSize {
    pub(crate) fn of(machine: &StateMachine, input: &str) -> Self {
        let (display_name, type_arguments) = naming::names(machine);
        Self {
            name: machine.symbol.clone(),
            display_name,
            type_arguments,
            input: input.to_owned(),
            location: machine.place.as_ref().map(location),
            bytes: machine.bytes,
        }
    }
}

impl Coroutine {
    /// `size` has the bytes that the user's compiler gives it.
    pub(crate) fn new(holding: &Holding, size: CoroutineSize, is_own: bool, pointer_bytes: u64) -> Self {
        let machine = &holding.machine;
        let approximate_layout = size.bytes != machine.bytes;
        let mut savings = if is_own { savings::savings(holding, pointer_bytes) } else { Vec::new() };
        for saving in &mut savings {
            saving.approximate |= approximate_layout;
        }
        Self { id: id_of(machine, &machine.id), size, suspends: suspends(holding), savings, approximate_layout, is_own }
    }

    pub(crate) fn held(&self) -> impl Iterator<Item = &Held> {
        self.suspends.iter().flat_map(|suspend| &suspend.held)
    }

    fn inner_ids(&self) -> Vec<String> {
        self.held().flat_map(|held| held.coroutines.clone()).collect()
    }

    /// The first of those that hold most.
    pub(crate) fn largest_suspend(&self) -> Option<&Suspend> {
        self.suspends.iter().min_by_key(|suspend| Reverse(suspend.bytes))
    }
}

fn suspends(holding: &Holding) -> Vec<Suspend> {
    let machine = &holding.machine;
    let suspend = |kind, location, held: Vec<Held>| {
        let mut held = without_pieces(held);
        held.order_by_key(|held| Reverse(held.bytes));
        Suspend { kind, location, bytes: held.iter().map(|held| held.bytes).sum(), held }
    };
    if machine.kind == Kind::Split {
        let all = (0..machine.objects.len()).map(|object| held(holding, object, None));
        return vec![suspend(SuspendKind::Any, None, all.collect())];
    }
    let mut suspends = Vec::new();
    for (index, point) in machine.suspends.iter().enumerate() {
        let values = holding.held_at(index).map(|object| held(holding, object, Some(index)));
        suspends.push(suspend(point.kind, point.place.as_ref().map(location), values.collect()));
    }
    suspends.order_by_key(|suspend| {
        (
            suspend.kind != SuspendKind::Initial,
            suspend.kind == SuspendKind::Final,
            suspend.location.as_ref().map(|at| (at.line, at.column)),
        )
    });
    suspends
}

/// The optimiser may have cut a variable into several values.
fn without_pieces(held: Vec<Held>) -> Vec<Held> {
    let mut whole: Vec<Held> = Vec::new();
    for piece in held {
        let is_same = |other: &&mut Held| {
            [piece.role, other.role] == [HeldRole::Value; 2]
                && (&other.name, &other.location) == (&piece.name, &piece.location)
        };
        match whole.iter_mut().find(is_same) {
            Some(other) => other.bytes += piece.bytes,
            None => whole.push(piece),
        }
    }
    whole
}

fn held(holding: &Holding, index: usize, suspend: Option<usize>) -> Held {
    let object = &holding.machine.objects[index];
    let copies = holding.copies_of(index);
    let need_of = |object: usize| holding.holds[object].get(&suspend?).copied();
    // To the programmer, an argument and its copy are one variable.
    let need = match copies.iter().find_map(|&copy| need_of(copy)) {
        Some(need) => Some(need),
        None if copies.is_empty() => need_of(index),
        None => None,
    };
    let escape = if need == Some(Need::Unnamed) { object.escape.as_ref() } else { None };
    let place = match suspend {
        Some(suspend) if object.role == HeldRole::Awaited && holding.machine.kind == Kind::Future => {
            holding.machine.suspends[suspend].place.as_ref()
        }
        _ => None,
    };
    Held {
        name: label(object),
        bytes: object.bytes,
        used_later: match need {
            Some(Need::Used) => Some(true),
            Some(Need::Unused) => Some(false),
            Some(Need::Unknown | Need::Unnamed) | None => None,
        },
        role: object.role,
        ty: symbol::readable_type(&object.ty),
        location: place.or(object.place.as_ref()).map(location),
        stored_twice: !copies.is_empty(),
        address_given_to: escape.map(|escape| symbol::short(&escape.callee)),
        coroutines: object.coroutines.iter().map(|id| id_of(&holding.machine, id)).collect(),
        bare_future: naming::is_bare_future(object),
    }
}

/// Two files can each have a C++ coroutine of one name, if that is local to them.
fn id_of(neighbour: &StateMachine, symbol: &str) -> String {
    let is_local = symbol.starts_with("_ZL") || symbol.contains("_GLOBAL__N") || symbol.contains('$');
    match &neighbour.place {
        Some(place) if is_local => format!("{symbol} in {}", location(place).file),
        _ => symbol.to_owned(),
    }
}
