//! Typed indices into one function's flat tables.

use serde::{Deserialize, Serialize};

macro_rules! id {
    ($(#[$doc:meta])* $visibility:vis $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        $visibility struct $name(u32);

        impl $name {
            pub(crate) fn new(index: usize) -> Self {
                Self(index as u32)
            }

            /// A small number, unique in its function, for indexing a side table.
            $visibility fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

id! {
    /// An argument or an instruction's result. A variable goes by the value of its `alloca`.
    pub ValueId
}
id! {
    /// An instruction, numbered in layout order.
    pub InstId
}
id! {
    /// A basic block, numbered in layout order.
    pub BlockId
}
id!(pub(crate) CallId);
id!(pub(crate) ConstantId);
id!(pub(crate) DebugTypeId);
id!(pub(crate) LocationId);
id!(pub(crate) LoopId);
id!(pub(crate) TypeId);
pub(crate) use id;
