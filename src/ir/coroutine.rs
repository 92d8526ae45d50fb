//! A future or a coroutine as plain data: the objects of its frame, and what its code does to them.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

pub(crate) struct StateMachine {
    pub kind: Kind,
    /// The same in every module.
    pub id: String,
    /// Of a future's poll function, which is empty if the module has none, or of the coroutine.
    pub symbol: String,
    /// The scopes around a future's type, from its crate down.
    pub path: Vec<String>,
    pub ty: String,
    pub bytes: u64,
    /// What it takes to know where it waits, and how to resume.
    pub own_bytes: u64,
    pub place: Option<SourcePlace>,
    pub objects: Vec<Object>,
    pub suspends: Vec<SuspendPoint>,
    pub flow: Option<Flow>,
}

impl StateMachine {
    /// One of LLVM's, with nothing in it yet.
    pub fn of_coroutine(kind: Kind, symbol: &str, place: Option<SourcePlace>) -> Self {
        Self {
            kind,
            id: symbol.to_owned(),
            symbol: symbol.to_owned(),
            path: Vec::new(),
            ty: String::new(),
            bytes: 0,
            own_bytes: 0,
            place,
            objects: Vec::new(),
            suspends: Vec::new(),
            flow: None,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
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
    /// `None` for line zero, which stands for no line.
    pub fn new(path: &str, line: u32, column: u32) -> Option<Self> {
        (line > 0).then(|| Self { directory: String::new(), file: path.to_owned(), line, column })
    }

    pub fn path(&self) -> PathBuf {
        Path::new(&self.directory).join(&self.file)
    }
}

pub(crate) struct Object {
    /// Empty if it has none. One from the IR starts with `%`.
    pub name: String,
    pub ty: String,
    pub role: HeldRole,
    /// `None` for a value that is not in the frame.
    pub offset: Option<u64>,
    pub bytes: u64,
    pub alignment: u64,
    pub place: Option<SourcePlace>,
    /// The ids of those that lie in it.
    pub coroutines: Vec<String>,
    /// For a temporary, the symbol of the function that returned it.
    pub made_by: String,
    /// For a value that is cheap to compute again, the objects that it takes.
    pub made_from: Vec<usize>,
    /// A Rust type that cannot have a destructor.
    pub is_plain: bool,
    /// A C++ class that may have one.
    pub has_destructor: bool,
    pub escape: Option<Escape>,
}

impl Object {
    pub fn new(role: HeldRole, ty: String, bytes: u64) -> Self {
        Self {
            name: String::new(),
            ty,
            role,
            offset: None,
            bytes,
            alignment: 0,
            place: None,
            coroutines: Vec::new(),
            made_by: String::new(),
            made_from: Vec::new(),
            is_plain: false,
            has_destructor: false,
            escape: None,
        }
    }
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
pub(crate) struct Escape {
    /// A symbol; empty if no call is to blame.
    pub callee: String,
    pub place: Option<SourcePlace>,
    /// It goes into another value, and is not merely lent to a call.
    pub is_kept: bool,
}

#[derive(Default)]
pub(crate) struct SuspendPoint {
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
pub(crate) struct Flow {
    pub entry: usize,
    pub blocks: Vec<FlowBlock>,
}

pub(crate) struct FlowBlock {
    pub events: Vec<Event>,
    pub successors: Vec<usize>,
    /// It unwinds, or passes an error on.
    pub is_for_errors: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Event {
    pub action: Action,
    /// An object's index or, for [`Action::Suspend`], a suspend's.
    pub subject: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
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
