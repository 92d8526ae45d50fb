//! How the sizes of futures and coroutines changed.

use std::cmp::Reverse;

use serde::Serialize;

use super::Status;
use crate::ordering::Order;
use crate::report::{CoroutineSize, Report};

/// A future or a coroutine whose size changed.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct CoroutineChange<'a> {
    /// How it changed.
    pub status: Status,
    /// In bytes. A missing side counts as zero.
    pub delta: i64,
    /// In the earlier build.
    pub old: Option<&'a CoroutineSize>,
    /// In the later build.
    pub new: Option<&'a CoroutineSize>,
}

impl<'a> CoroutineChange<'a> {
    /// None, unless both reports have their sizes.
    pub(super) fn all(old: &'a Report, new: &'a Report) -> Vec<Self> {
        let Some((old, new)) = old.coroutine_sizes().zip(new.coroutine_sizes()) else { return Vec::new() };
        let mut changes: Vec<_> = CoroutineSize::pair(old, new).into_iter().filter_map(Self::new).collect();
        changes.order_by_key(|change| Reverse(change.delta.abs()));
        changes
    }

    fn new([old, new]: [Option<&'a CoroutineSize>; 2]) -> Option<Self> {
        let [before, after] = [old, new].map(|side| side.map_or(0, |side| side.bytes));
        let status = match (old, new) {
            (None, _) => Status::Appeared,
            (_, None) => Status::Went,
            _ if after > before => Status::Rose,
            _ => Status::Fell,
        };
        (after != before).then_some(Self { status, delta: after.wrapping_sub(before).cast_signed(), old, new })
    }
}
