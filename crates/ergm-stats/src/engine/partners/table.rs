//! Shared partners in a small or dense network: for each kind of [two-path](crate::engine::paths), a full table.

use super::Partners;
use crate::dyad::Dyad;
use crate::engine::adjacency::Adjacency;
use crate::engine::census::Legs;
use crate::engine::change::Change;
use crate::engine::forms::Forms;
use crate::engine::layout::Layout;
use crate::engine::paths::{PATH, Paths};
use crate::engine::storage::BitRows;

#[derive(Clone, Debug)]
pub(crate) struct PathTables(Vec<Table>);

#[derive(Clone, Debug)]
struct Table {
    /// Row by row.
    cells: Vec<u16>,
    /// The pairs with each value of a cell. If paths are symmetric, the order of its two bits means nothing here.
    histogram: Vec<i64>,
}

/// The other ends of the pairs to which the tie at `dyad` gives a path: in its tail's row, and in its head's column.
#[inline(always)]
fn gaining<'a>(paths: &Paths, ties: &'a Adjacency<BitRows>, dyad: Dyad) -> [&'a [u16]; 2] {
    let is_leg = paths.legs != Legs::Rtp || dyad.returned;
    let ends = |side: usize, node| match paths.gaining[side] {
        Some(relation) if is_leg => ties.rows(relation).row(node),
        _ => &[],
    };
    [ends(0, dyad.j), ends(1, dyad.i)]
}

/// The table of a census of shared partners.
#[inline(always)]
fn table_of(layout: &Layout, census: usize) -> usize {
    let has =
        |paths: &Paths| paths.dyadwise == Some(census) || paths.edgewise.contains(&Some(census));
    layout.paths.iter().position(has).unwrap_or(0)
}

impl PathTables {
    /// One of the first table.
    #[inline(always)]
    pub(in crate::engine) fn row(&self, row: usize, nodes: usize) -> &[u16] {
        &self.0[0].cells[row * nodes..][..nodes]
    }
}

impl Partners<BitRows> for PathTables {
    fn new(layout: &Layout) -> Self {
        let nodes = layout.node_count();
        let table = |paths: &Paths| {
            let (mut cells, mut histogram) = (vec![PATH as u16; nodes * nodes], vec![0; 2 * PATH]);
            cells.iter_mut().step_by(nodes + 1).for_each(|diagonal| *diagonal = 0);
            histogram[PATH] =
                paths.dyadwise.map_or(0, |census| layout.censuses[census].things as i64);
            Table { cells, histogram }
        };
        Self(layout.paths.iter().map(table).collect())
    }

    fn make_room(&mut self, degree: usize) {
        for Table { histogram, .. } in &mut self.0 {
            histogram.resize(histogram.len().max(PATH * (degree + 2)), 0);
        }
    }

    #[inline(always)]
    fn tell(
        &self,
        layout: &Layout,
        ties: &Adjacency<BitRows>,
        _: impl Forms,
        (dyad, may_share): (Dyad, bool),
        change: &mut impl Change,
    ) -> bool {
        let (nodes, Dyad { i, j, tied, .. }) = (layout.node_count(), dyad);
        for (index, (paths, Table { cells, .. })) in layout.paths.iter().zip(&self.0).enumerate() {
            let shared = |at: usize| if may_share { usize::from(cells[at]) / PATH - 1 } else { 0 };
            if let Some(census) = paths.edgewise[0] {
                change.new_tie(census, shared(i * nodes + j));
            }
            if let (Some(census), Legs::Otp) = (paths.edgewise[1], paths.legs) {
                change.new_tie(census, shared(j * nodes + i));
            }
            if may_share || paths.dyadwise.is_some() {
                let [in_row, in_column] = gaining(paths, ties, dyad);
                let (row, column) = (&cells[i * nodes..], &cells[j..]);
                let row = in_row.iter().map(|&end| row[usize::from(end)]);
                let column = in_column.iter().map(|&end| column[usize::from(end) * nodes]);
                change.paths(index, tied, row.map(usize::from), column.map(usize::from));
            }
        }
        may_share
    }

    #[inline(always)]
    fn flip(
        &mut self,
        layout: &Layout,
        ties: &Adjacency<BitRows>,
        _: impl Forms,
        (dyad, _): (Dyad, bool),
    ) {
        let (nodes, Dyad { i, j, tied, .. }) = (layout.node_count(), dyad);
        let step = if tied { (PATH as u16).wrapping_neg() } else { PATH as u16 };
        for (paths, Table { cells, histogram }) in layout.paths.iter().zip(&mut self.0) {
            let (cells, histogram) = (&mut cells[..], &mut histogram[..]);
            let is_symmetric = paths.legs.is_symmetric();
            let mut note = |old: u16, new: u16| {
                histogram[usize::from(old)] -= 1;
                histogram[usize::from(new)] += 1;
            };
            let [in_row, in_column] = gaining(paths, ties, dyad);
            // The end's cell lies at `end * strides.0 + origins.0`, and its mirror image likewise.
            for (ends, origins, strides) in
                [(in_row, (i * nodes, i), (1, nodes)), (in_column, (j, j * nodes), (nodes, 1))]
            {
                for &end in ends {
                    let cell = &mut cells[usize::from(end) * strides.0 + origins.0];
                    let (old, step) = (*cell, if *cell == 0 { 0 } else { step });
                    *cell = old.wrapping_add(step);
                    note(old, *cell);
                    if is_symmetric {
                        let mirror = &mut cells[usize::from(end) * strides.1 + origins.1];
                        *mirror = mirror.wrapping_add(step);
                    }
                }
            }
            if paths.edgewise != [None; 2] {
                let (own, back) = (i * nodes + j, j * nodes + i);
                note(cells[own], cells[own] ^ 1);
                if !is_symmetric {
                    note(cells[back], cells[back] ^ 2);
                }
                cells[own] ^= 1;
                cells[back] ^= if paths.legs == Legs::Undirected { 1 } else { 2 };
            }
        }
    }

    #[inline(always)]
    fn of_ties(&self, layout: &Layout, census: usize) -> impl Fn(usize, usize) -> usize {
        let (index, nodes) = (table_of(layout, census), layout.node_count());
        let strides =
            if layout.paths[index].edgewise[0] == Some(census) { (nodes, 1) } else { (1, nodes) };
        let cells = &self.0[index].cells[..];
        move |i, j| usize::from(cells[i * strides.0 + j * strides.1]) / PATH - 1
    }

    fn things(&self, layout: &Layout, census: usize, count: usize) -> i64 {
        let index = table_of(layout, census);
        let times =
            |bits| layout.paths[index].counting(bits).filter(|&own| own == census).count() as i64;
        let pairs = &self.0[index].histogram[PATH * (count + 1)..][..PATH];
        pairs.iter().enumerate().map(|(bits, pairs)| times(bits) * pairs).sum()
    }
}
