//! Recorded draws.

use ndarray::{Array2, Array3, ArrayView2, ArrayView3, Axis};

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
    pub fn chain_count(&self) -> usize {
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

    /// A row for each draw, chain after chain, and a column for each variable.
    ///
    /// ```
    /// use mcmc_core::Draws;
    /// use ndarray::array;
    ///
    /// let draws = Draws::new(vec!["x".into()], array![[[1.0], [2.0], [3.0]], [[4.0], [5.0], [6.0]]])?;
    /// assert_eq!(draws.pooled().column(0), array![1.0, 2.0, 3.0, 4.0, 5.0, 6.0]);
    /// # Ok::<(), mcmc_core::Error>(())
    /// ```
    pub fn pooled(&self) -> Array2<f64> {
        let length = self.len();
        Array2::from_shape_fn((self.chain_count() * length, self.names.len()), |(row, at)| {
            self.values[[row % length, row / length, at]]
        })
    }

    /// One variable, indexed by (chain, draw), as the [diagnostics](crate::diagnostics) take it.
    pub fn variable(&self, index: usize) -> Option<ArrayView2<'_, f64>> {
        self.variables().nth(index)
    }

    /// The first variable of that name, as [`variable`](Self::variable) gives it.
    pub fn named(&self, name: &str) -> Option<ArrayView2<'_, f64>> {
        self.variable(self.names.iter().position(|known| known == name)?)
    }

    /// Each variable in turn, indexed by (chain, draw).
    pub fn variables(&self) -> impl ExactSizeIterator<Item = ArrayView2<'_, f64>> {
        (0..self.names.len()).map(|index| self.view().index_axis_move(Axis(2), index))
    }

    /// Makes each member of a population a chain. The draws must hold that many members one after
    /// another, and the variables take the first member's names.
    ///
    /// # Errors
    /// [`Error::Invalid`] unless `members` divides the number of variables.
    pub fn members_as_chains(&self, members: usize) -> Result<Self, Error> {
        if !(1..=self.names.len()).contains(&members) || !self.names.len().is_multiple_of(members) {
            return Err(Error::invalid(
                "members",
                "their number must divide that of the variables",
            ));
        }
        let width = self.names.len() / members;
        let value =
            |(draw, chain, at)| self.values[[draw, chain / members, chain % members * width + at]];
        let values =
            Array3::from_shape_fn((self.len(), self.chain_count() * members, width), value);
        Ok(Self { names: self.names[..width].to_vec(), values })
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

#[cfg(feature = "serde")]
mod stored {
    use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

    use super::{Array3, Draws};

    #[derive(Serialize, Deserialize)]
    #[serde(rename = "Draws")]
    struct Stored {
        names: Vec<String>,
        chains: usize,
        /// In each chain.
        draws: usize,
        /// By chain, then by draw, then by variable.
        #[serde(with = "crate::lossless")]
        values: Vec<f64>,
    }

    impl Serialize for Draws {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            let values = self.view().iter().copied().collect();
            Stored {
                names: self.names.clone(),
                chains: self.chain_count(),
                draws: self.len(),
                values,
            }
            .serialize(serializer)
        }
    }

    impl<'de> Deserialize<'de> for Draws {
        fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
            let Stored { names, chains, draws, values } = Stored::deserialize(deserializer)?;
            let values = Array3::from_shape_vec((chains, draws, names.len()), values);
            let values =
                values.map_err(|_| de::Error::custom("the values do not fill the chains"))?;
            Self::new(names, values).map_err(de::Error::custom)
        }
    }
}
