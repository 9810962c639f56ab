//! The forms in which a graph is held, behind one interface.

mod bits;
mod head;
mod lists;
mod rows;
mod slots;
mod small;

pub(crate) use bits::BitRows;
pub(crate) use lists::SortedLists;
pub(crate) use rows::{Frontier, PairCounts, Rows};
pub(crate) use slots::{Growing, Size, Slots};
pub(crate) use small::{Rows64, Rows256};
