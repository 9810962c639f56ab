//! Attributes of dyads.

use ndarray::Array2;
use rustc_hash::FxHashMap;

use super::{Mode, Network};
use crate::Error;
use crate::ranks::sort_dyads;

/// A number for each dyad.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum DyadValues {
    /// A row for each tail and a column for each head. For a bipartite network it may also have a
    /// row for each node of the first mode and a column for each of the second. Cells that are no
    /// dyad, such as the diagonal, are not read.
    Matrix(Array2<f64>),
    /// Two nodes and their value. The dyads that are not listed have 0.
    List(Vec<(usize, usize, f64)>),
}

/// A number for each dyad, as a network stores it.
#[derive(Debug, PartialEq)]
pub(crate) struct DyadTable {
    values: FxHashMap<(u32, u32), f64>,
    /// That of the dyads which are not among the `values`.
    pub(crate) background: f64,
    /// The lowest and the highest value at each node, the background and 0 included.
    pub(crate) ranges: Vec<(f64, f64)>,
}

impl DyadTable {
    /// `owner` is named in errors.
    pub(crate) fn new(network: &Network, owner: &str, values: DyadValues) -> Result<Self, Error> {
        Self::with_background(network, owner, values, 0.0)
    }

    /// The dyads that a list leaves out have the finite value `background`.
    pub(crate) fn with_background(
        network: &Network,
        owner: &str,
        values: DyadValues,
        background: f64,
    ) -> Result<Self, Error> {
        let fail = |problem: String| Err(Error::term(owner, problem));
        let (entries, is_matrix) = match values {
            DyadValues::List(entries) => (entries, false),
            DyadValues::Matrix(matrix) => (cells(network, owner, &matrix)?, true),
        };
        let ranges = vec![(background.min(0.0), background.max(0.0)); network.node_count()];
        let mut table = Self { values: FxHashMap::default(), background, ranges };
        for (i, j, value) in entries {
            let dyad = network.dyad(i, j).map_err(|error| Error::term(owner, error))?;
            if !value.is_finite() {
                return fail(format!(
                    "the value {} is missing or infinite",
                    network.describe(i, j)
                ));
            }
            if let Some(other) = table.values.insert(dyad, value).filter(|&other| other != value) {
                let cause = if is_matrix { "the matrix is not symmetric: " } else { "" };
                return fail(format!(
                    "{cause}the value {} is both {other} and {value}",
                    network.describe(i, j)
                ));
            }
            for node in [i, j] {
                let (low, high) = table.ranges[node];
                table.ranges[node] = (low.min(value), high.max(value));
            }
        }
        table.values.retain(|_, value| *value != background);
        Ok(table)
    }

    #[inline]
    pub(crate) fn get(&self, i: usize, j: usize) -> f64 {
        self.values.get(&(i as u32, j as u32)).copied().unwrap_or(self.background)
    }

    /// The dyads whose value is not 0, in ascending order.
    pub(crate) fn support(&self, network: &Network) -> Vec<(usize, usize)> {
        if self.background == 0.0 {
            return self.listed();
        }
        network.all_dyads().filter(|&(i, j)| self.get(i, j) != 0.0).collect()
    }

    /// The dyads whose value is not the background, in ascending order.
    pub(crate) fn listed(&self) -> Vec<(usize, usize)> {
        let mut dyads: Vec<(u32, u32)> = self.values.keys().copied().collect();
        sort_dyads(&mut dyads);
        dyads.into_iter().map(|(i, j)| (i as usize, j as usize)).collect()
    }
}

fn cells(
    network: &Network,
    owner: &str,
    matrix: &Array2<f64>,
) -> Result<Vec<(usize, usize, f64)>, Error> {
    let (nodes, shape) = (network.node_count(), <[usize; 2]>::from(matrix.dim()));
    let modes = match network.mode_sizes() {
        _ if shape == [nodes; 2] => [None; 2],
        Some(sizes) if sizes == shape => [Some(Mode::First), Some(Mode::Second)],
        sizes => {
            let [rows, columns] = sizes.unwrap_or([nodes; 2]);
            let problem = format!(
                "the matrix is {} x {}, and the network needs {rows} x {columns}",
                shape[0], shape[1]
            );
            return Err(Error::term(owner, problem));
        }
    };
    let [rows, columns] = modes.map(|mode| network.members(mode).collect::<Vec<_>>());
    let cells =
        matrix.indexed_iter().map(|((row, column), &value)| (rows[row], columns[column], value));
    // A square matrix for a bipartite network is read in the rows of the first mode.
    let is_dyad =
        |&(i, j, _): &_| network.stored(i, j).is_some() && network.mode(i) != Some(Mode::Second);
    Ok(cells.filter(is_dyad).collect())
}
