//! Networks as matrices.

use ndarray::{Array2, ArrayView2};

use super::Network;
use crate::Error;

impl Network {
    /// A network from a square matrix, in which 0 is no tie, NaN a missing dyad and any other number a
    /// tie from its row to its column. The diagonal is not read.
    ///
    /// # Errors
    /// If the matrix is not square, or is not symmetric although the network is not `directed`.
    pub fn from_adjacency(matrix: ArrayView2<'_, f64>, directed: bool) -> Result<Self, Error> {
        let (rows, columns) = matrix.dim();
        if rows != columns {
            return Err(Error::Matrix {
                problem: format!("is {rows} x {columns}, and not square"),
            });
        }
        let kind = |value: f64| (value.is_nan(), value == 0.0);
        let is_odd =
            |&((i, j), &value): &((usize, usize), &f64)| kind(value) != kind(matrix[[j, i]]);
        if let Some(((i, j), _)) = matrix.indexed_iter().find(is_odd).filter(|_| !directed) {
            let problem = format!("of an undirected network differs at [{i}, {j}] and [{j}, {i}]");
            return Err(Error::Matrix { problem });
        }
        Self::without_ties(rows, directed)?.with_cells(matrix, 0)
    }

    /// A bipartite network from a matrix with a row for each node of the first mode and a column for
    /// each of the second. Its cells are read as in [`from_adjacency`](Self::from_adjacency).
    ///
    /// # Errors
    /// If there are too many nodes.
    pub fn from_two_mode(matrix: ArrayView2<'_, f64>) -> Result<Self, Error> {
        Self::bipartite(matrix.nrows(), matrix.ncols(), [])?.with_cells(matrix, matrix.nrows())
    }

    fn with_cells(self, matrix: ArrayView2<'_, f64>, first_column: usize) -> Result<Self, Error> {
        let cells = |holds: fn(f64) -> bool| {
            (matrix.indexed_iter().filter(move |(_, value)| holds(**value)))
                .map(|((i, j), _)| (i, first_column + j))
                .filter(|(i, j)| i != j)
        };
        self.with_ties(cells(|value| value != 0.0))?.with_missing(cells(f64::is_nan))
    }

    /// The square matrix with 1 for a tie, 0 for none and NaN for a missing dyad.
    ///
    /// # Errors
    /// If there are more than 32,768 nodes, whose matrix takes 8 GiB.
    pub fn to_adjacency(&self) -> Result<Array2<f64>, Error> {
        let mut matrix = self.square_matrix(0.0)?;
        let ties = self.ties().map(|tie| (tie, 1.0));
        for ((i, j), value) in ties.chain(self.missing().map(|dyad| (dyad, f64::NAN))) {
            matrix[[i, j]] = value;
            if !self.is_directed() {
                matrix[[j, i]] = value;
            }
        }
        Ok(matrix)
    }

    pub(crate) fn square_matrix(&self, value: f64) -> Result<Array2<f64>, Error> {
        let (nodes, limit) = (self.node_count(), 1 << 15);
        (nodes <= limit)
            .then(|| Array2::from_elem((nodes, nodes), value))
            .ok_or(Error::TooLarge { nodes, limit })
    }
}
