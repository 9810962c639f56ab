//! The censuses that count one kind of two-path, and the cells of its [table](super::partners).
//!
//! A cell holds the two-paths between two nodes, and whether those are tied each way. A new tie adds a two-path to
//! some cells in its tail's row and its head's column. So one walk over those serves the edgewise and the dyadwise
//! terms together, without a branch.

use super::census::{Census, Kind, Legs};
use crate::dyad::Relation;

/// What a two-path adds to a cell. Below it, bit 0 is the tie from the row's node and bit 1 the tie to it. A cell on
/// the diagonal is 0 and stays so, and any other counts one two-path more than it has.
pub(super) const PATH: usize = 4;

#[derive(Clone, Copy, Debug)]
pub(super) struct Paths {
    /// Never `Itp`, which is `Otp` read backwards.
    pub(super) legs: Legs,
    pub(super) dyadwise: Option<usize>,
    /// The census of the tie that each bit of a cell stands for.
    pub(super) edgewise: [Option<usize>; 2],
    /// The neighbours of a tie's head that gain a path from its tail, and those of its tail that gain one to its head.
    pub(super) gaining: [Option<Relation>; 2],
}

impl Paths {
    pub(super) fn of(censuses: &[Census]) -> Vec<Self> {
        use Relation::{In, Mutual, Out};
        let find = |kind| censuses.iter().position(|census| census.kind == kind);
        let kinds = [
            (Legs::Undirected, None, [Some(Out), Some(Out)]),
            (Legs::Otp, Some(Legs::Itp), [Some(Out), Some(In)]),
            (Legs::Rtp, Some(Legs::Rtp), [Some(Mutual), Some(Mutual)]),
            (Legs::Osp, Some(Legs::Osp), [Some(In), None]),
            (Legs::Isp, Some(Legs::Isp), [None, Some(Out)]),
        ];
        let all = kinds.map(|(legs, backwards, gaining)| Self {
            legs,
            dyadwise: find(Kind::Dyadwise(legs)),
            edgewise: [Some(legs), backwards].map(|legs| find(Kind::Edgewise(legs?))),
            gaining,
        });
        all.into_iter().filter(|own| own.dyadwise.is_some() || own.edgewise != [None; 2]).collect()
    }

    /// The censuses that count a pair whose cell has these low bits, each as often as it does.
    #[inline(always)]
    pub(super) fn counting(self, bits: usize) -> impl Iterator<Item = usize> {
        let tie = |bit: usize| self.edgewise[bit].filter(|_| bits >> bit & 1 == 1);
        [self.dyadwise, tie(0), tie(1)].into_iter().flatten()
    }
}
