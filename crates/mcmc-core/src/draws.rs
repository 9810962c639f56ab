//! Recorded draws.

use ndarray::{Array3, ArrayView2, ArrayView3, Axis};

use crate::Error;

/// Named variables, drawn by several chains of equal length.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Draws {
    names: Vec<String>,
    /// Indexed by (draw, chain, variable), so that a run appends to it.
    values: Array3<f64>,
}

impl Draws {
    /// Takes an array indexed by (chain, draw, variable).
    ///
    /// # Errors
    /// [`Error::Length`] unless there is one name a variable.
    pub fn new(names: Vec<String>, values: Array3<f64>) -> Result<Self, Error> {
        Error::check_length("variable names", values.len_of(Axis(2)), names.len())?;
        Ok(Self { names, values: values.permuted_axes([1, 0, 2]) })
    }

    pub(crate) fn empty(names: Vec<String>, chains: usize) -> Self {
        Self { values: Array3::zeros((0, chains, names.len())), names }
    }

    /// The names of the variables.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The number of chains.
    pub fn chains(&self) -> usize {
        self.values.len_of(Axis(1))
    }

    /// The number of draws in each chain.
    pub fn len(&self) -> usize {
        self.values.len_of(Axis(0))
    }

    /// Whether there are no draws.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// All the values, indexed by (chain, draw, variable).
    pub fn view(&self) -> ArrayView3<'_, f64> {
        self.values.view().permuted_axes([1, 0, 2])
    }

    /// One variable, indexed by (chain, draw), as the [diagnostics](crate::diagnostics) take it.
    pub fn variable(&self, index: usize) -> Option<ArrayView2<'_, f64>> {
        self.variables().nth(index)
    }

    /// Each variable in turn, indexed by (chain, draw).
    pub fn variables(&self) -> impl ExactSizeIterator<Item = ArrayView2<'_, f64>> {
        (0..self.names.len()).map(|index| self.view().index_axis_move(Axis(2), index))
    }

    /// Adds further draws of the same chains, indexed by (chain, draw, variable).
    ///
    /// # Errors
    /// [`Error::Invalid`] if the number of chains or of variables differs.
    pub fn append(&mut self, more: ArrayView3<'_, f64>) -> Result<(), Error> {
        self.values
            .append(Axis(0), more.permuted_axes([1, 0, 2]))
            .map_err(|_| Error::invalid("draws", "the number of chains or of variables differs"))
    }
}
