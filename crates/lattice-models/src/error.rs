//! The one error type of this crate.

/// Why sites or a model could not be built.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The grid or the graph is empty, too large, or contradicts itself.
    #[error("invalid sites: {0}")]
    Sites(String),
    /// An array is neither of the grid's shape nor a list with one value a site.
    #[error("{name} has the shape {found:?}, and the sites need {expected:?}")]
    Shape {
        /// What the array holds.
        name: String,
        /// The grid's shape, or the number of sites.
        expected: Vec<usize>,
        /// The array's shape.
        found: Vec<usize>,
    },
    /// A site has a value that the model does not allow.
    #[error("{name} is {value} at {place}, and must be {allowed}")]
    Value {
        /// What the array holds.
        name: String,
        /// The row and column, or the site, counted from 1.
        place: String,
        /// The value.
        value: f64,
        /// What is allowed.
        allowed: String,
    },
    /// The model cannot be built on these sites or with these settings.
    #[error("{0}")]
    Model(String),
}

/// So that `?` works in a function that also samples or fits. It becomes [`mcmc_core::Error::Other`].
impl From<Error> for mcmc_core::Error {
    fn from(error: Error) -> Self {
        Self::other(error)
    }
}
