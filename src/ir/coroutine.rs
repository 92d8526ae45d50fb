//! A future or a coroutine as `llvm/cpp` reads it: the objects of its frame, and what its code does to them.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

#[derive(Deserialize)]
pub(crate) struct StateMachine {
    pub kind: Kind,
    /// The same in every module.
    pub id: String,
    /// Of a future's poll function, which is empty if the module has none, or of the coroutine.
    pub symbol: String,
    /// The scopes around a future's type, from its crate down.
    #[serde(default)]
    pub path: Vec<String>,
    #[serde(default, rename = "type")]
    pub ty: String,
    pub bytes: u64,
    /// What it takes to know where it waits, and how to resume.
    #[serde(default)]
    pub own_bytes: u64,
    pub place: Option<SourcePlace>,
    pub objects: Vec<Object>,
    #[serde(default)]
    pub suspends: Vec<SuspendPoint>,
    pub flow: Option<Flow>,
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Kind {
    /// rustc has laid it out.
    Future,
    /// LLVM has, while irlive watched.
    Coroutine,
    /// LLVM had done so before.
    Split,
}

#[derive(Deserialize)]
pub(crate) struct SourcePlace {
    directory: String,
    file: String,
    pub line: u32,
    #[serde(default)]
    pub column: u32,
}

impl SourcePlace {
    pub fn path(&self) -> PathBuf {
        Path::new(&self.directory).join(&self.file)
    }
}

#[derive(Deserialize)]
pub(crate) struct Object {
    /// Empty if it has none. One from the IR starts with `%`.
    #[serde(default)]
    pub name: String,
    #[serde(rename = "type")]
    pub ty: String,
    pub role: HeldRole,
    /// `None` for a value that is not in the frame.
    pub offset: Option<u64>,
    pub bytes: u64,
    #[serde(default)]
    pub alignment: u64,
    pub place: Option<SourcePlace>,
    /// The ids of those that lie in it.
    #[serde(default)]
    pub coroutines: Vec<String>,
    /// For a temporary, the symbol of the function that returned it.
    #[serde(default)]
    pub made_by: String,
    /// For a value that is cheap to compute again, the objects that it takes.
    #[serde(default)]
    pub made_from: Vec<usize>,
    /// A Rust type that cannot have a destructor.
    #[serde(default)]
    pub is_plain: bool,
    /// A C++ class that may have one.
    #[serde(default)]
    pub has_destructor: bool,
    pub escape: Option<Escape>,
}

/// Why a coroutine's frame has a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum HeldRole {
    /// What a Rust future was given or has captured. It keeps those bytes for its whole life.
    Argument,
    /// A variable that is in memory.
    Variable,
    /// The future that is being awaited, or a C++ awaiter.
    Awaited,
    /// A value with no name, in memory.
    Temporary,
    /// A value that would otherwise be in a register.
    Value,
    /// A C++ coroutine's promise.
    Promise,
    /// The frame of another coroutine, whose allocation was elided.
    Elided,
}

/// Where an object's address is handed on.
#[derive(Deserialize)]
pub(crate) struct Escape {
    /// A symbol; empty if no call is to blame.
    pub callee: String,
    pub place: Option<SourcePlace>,
    /// It goes into another value, and is not merely lent to a call.
    pub is_kept: bool,
}

#[derive(Deserialize)]
pub(crate) struct SuspendPoint {
    #[serde(default)]
    pub kind: SuspendKind,
    pub place: Option<SourcePlace>,
    /// What rustc keeps there. LLVM does not say.
    pub objects: Option<Vec<usize>>,
    /// Where its `await` starts.
    pub block: Option<usize>,
}

/// What makes a coroutine wait.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum SuspendKind {
    /// Its promise, before the body starts.
    Initial,
    /// An `await` in its body.
    #[default]
    Await,
    /// A `co_yield`.
    Yield,
    /// Its promise, after the body has ended.
    Final,
    /// It stands for all of them, in IR that no longer tells them apart.
    Any,
}

/// Control flow as the source has it: a suspend leads on to where the coroutine resumes.
#[derive(Deserialize)]
pub(crate) struct Flow {
    pub entry: usize,
    pub blocks: Vec<FlowBlock>,
}

#[derive(Deserialize)]
pub(crate) struct FlowBlock {
    pub events: Vec<Event>,
    pub successors: Vec<usize>,
    /// It unwinds, or passes an error on.
    pub is_for_errors: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
pub(crate) struct Event {
    pub action: Action,
    /// An object's index or, for [`Action::Suspend`], a suspend's.
    pub subject: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Action {
    /// The object begins anew, and whatever its bytes held is gone.
    Start,
    End,
    /// It is read, or given to a call.
    Read,
    MayRead,
    Suspend,
    Return,
    Unwind,
}
