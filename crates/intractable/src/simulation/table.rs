//! What chains have recorded, column by column.

use std::borrow::Cow;

use mcmc_core::diagnostics::{ess_mean, mcse_mean};
use ndarray::{ArrayView2, ArrayView3};

use crate::numeric::matrix::{self, Matrix};

/// How many chains drew, and how many times each. A column holds them chain after chain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Shape {
    pub(crate) chains: usize,
    pub(crate) length: usize,
}

impl Shape {
    /// The draws of all chains.
    pub(crate) fn size(self) -> usize {
        self.chains * self.length
    }

    /// The effective sample size of a column. `None` if it is constant.
    pub(crate) fn effective_size(self, column: &[f64]) -> Option<f64> {
        ess_mean(self.by_chain(column)?)
    }

    /// The Monte Carlo standard error of a column's mean. `None` if it is constant.
    pub(crate) fn mcse(self, column: &[f64]) -> Option<f64> {
        mcse_mean(self.by_chain(column)?)
    }

    pub(crate) fn by_chain(self, column: &[f64]) -> Option<ArrayView2<'_, f64>> {
        ArrayView2::from_shape((self.chains, self.length), column).ok()
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Table {
    pub(crate) shape: Shape,
    /// One that is 0 throughout is left empty. Most statistics of a curved network model are, such as the
    /// ties with 900 shared partners.
    columns: Vec<Vec<f64>>,
}

impl Table {
    /// From values in the order (chain, draw, column), which must fill the shape.
    pub(crate) fn from_rows(shape: Shape, values: &[f64]) -> Self {
        let width = values.len() / shape.size().max(1);
        let column = |at: usize| {
            let own = values[at..].iter().step_by(width).copied();
            if own.clone().all(|value| value == 0.0) { Vec::new() } else { own.collect() }
        };
        Self { shape, columns: (0..width).map(column).collect() }
    }

    pub(crate) fn width(&self) -> usize {
        self.columns.len()
    }

    pub(crate) fn is_zero(&self, at: usize) -> bool {
        self.columns[at].is_empty()
    }

    pub(crate) fn value(&self, draw: usize, at: usize) -> f64 {
        self.columns[at].get(draw).copied().unwrap_or(0.0)
    }

    pub(crate) fn column(&self, at: usize) -> Cow<'_, [f64]> {
        if self.is_zero(at) {
            vec![0.0; self.shape.size()].into()
        } else {
            (&self.columns[at]).into()
        }
    }

    /// A matrix with a row for each column.
    pub(crate) fn to_matrix(&self) -> Matrix {
        self.project(&matrix::identity(self.width()))
    }

    /// The columns, each times its coefficient, added up.
    pub(crate) fn combine(&self, coefficients: &[f64]) -> Vec<f64> {
        let mut sum = vec![0.0; self.shape.size()];
        let terms = self.columns.iter().zip(coefficients).filter(|&(_, &factor)| factor != 0.0);
        terms.for_each(|(column, &factor)| matrix::add_scaled(&mut sum, factor, column));
        sum
    }

    /// A matrix with that [combination](Self::combine) for each row of `coefficients`.
    pub(crate) fn project(&self, coefficients: &Matrix) -> Matrix {
        let mut projected = matrix::filled(coefficients.nrows(), self.shape.size(), 0.0);
        for (at, row) in matrix::rows(coefficients).enumerate() {
            matrix::row_mut(&mut projected, at).copy_from_slice(&self.combine(row));
        }
        projected
    }

    /// Removes the first columns, and returns them.
    pub(crate) fn take(&mut self, count: usize) -> Self {
        Self { shape: self.shape, columns: self.columns.drain(..count).collect() }
    }

    /// Each chain's draws from this one on.
    pub(crate) fn since(&self, first: usize) -> Self {
        let (length, first) = (self.shape.length.max(1), first.min(self.shape.length));
        let later = |column: &Vec<f64>| {
            column.chunks(length).flat_map(|chain| &chain[first..]).copied().collect()
        };
        let shape = Shape { length: self.shape.length - first, ..self.shape };
        Self { shape, columns: self.columns.iter().map(later).collect() }
    }

    /// Adds further draws of the same chains and columns.
    pub(crate) fn append(&mut self, more: &Self) {
        for at in (0..self.width())
            .filter(|&at| !more.is_zero(at) || !self.is_zero(at))
            .collect::<Vec<_>>()
        {
            let (own, other) = (self.column(at), more.column(at));
            let chains = own.chunks(self.shape.length).zip(other.chunks(more.shape.length));
            self.columns[at] =
                chains.flat_map(|(own, other)| own.iter().chain(other)).copied().collect();
        }
        self.shape.length += more.shape.length;
    }
}

/// Gathers a [`Table`] from the draws as they come.
pub(super) struct TableBuilder {
    shape: Shape,
    /// For each column, each chain's draws. It stays empty until one is not 0.
    columns: Vec<Vec<Vec<f64>>>,
}

impl TableBuilder {
    pub(super) fn new(chains: usize, width: usize) -> Self {
        Self { shape: Shape { chains, length: 0 }, columns: vec![Vec::new(); width] }
    }

    /// Takes draws indexed by (chain, draw, column).
    pub(super) fn extend(&mut self, draws: ArrayView3<'_, f64>) {
        let (_, length, width) = draws.dim();
        if length == 0 {
            return;
        }
        let values = draws.to_slice().map_or_else(|| draws.iter().copied().collect(), Cow::from);
        for (at, column) in self.columns.iter_mut().enumerate() {
            if column.is_empty() && values[at..].iter().step_by(width).any(|&value| value != 0.0) {
                *column = vec![vec![0.0; self.shape.length]; self.shape.chains];
            }
            for (chain, rows) in column.iter_mut().zip(values.chunks(length * width)) {
                chain.extend(rows[at..].iter().step_by(width));
            }
        }
        self.shape.length += length;
    }

    pub(super) fn build(self) -> Table {
        Table {
            shape: self.shape,
            columns: self.columns.into_iter().map(|chains| chains.concat()).collect(),
        }
    }
}
