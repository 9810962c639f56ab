//! The forms in which a graph is held, behind one interface.

mod bits;
mod head;
mod lists;
mod rows;
mod words;

pub(crate) use bits::BitRows;
pub(crate) use lists::SortedLists;
pub(crate) use rows::{Frontier, ListedRows, Rows};
pub(crate) use words::{Rows64, Rows256, WordRows};
