//! The terms of a model, as typed values. Each is named after its spelling in a formula.
//!
//! ```
//! use ergm_stats::Formula;
//! use ergm_stats::terms::{Edges, Gwesp, NodeMatch};
//!
//! let formula = Formula::new().with(Edges).with(NodeMatch::new("club")).with(Gwesp::fixed(0.5));
//! ```

mod covariates;
mod definition;
mod degree;
mod edges;
mod geometric;
mod levels;
mod lookup;
mod nodal;
mod partners;
mod similarity;

pub use definition::{Count, Definition, DyadCovariate};
pub(crate) use definition::{CountFunction, Part};
pub use degree::{Degree, GwDegree, KStar};
pub use edges::Edges;
pub use levels::Levels;
pub use nodal::{NodeCov, NodeFactor};
pub use partners::{Gwdsp, Gwesp, Triangle};
pub use similarity::{AbsDiff, AbsDiffCat, NodeMatch};

use crate::{Error, Network};

/// One or more statistics of a network.
///
/// A term does not compute its statistics. It says what form they have, and the model merges all
/// terms of one form into one table, so a term of your own is as fast as a built-in one.
///
/// ```
/// use ergm_stats::terms::{Count, Definition, Term};
/// use ergm_stats::{Ergm, Error, Formula, Network};
///
/// /// The sum of the square roots of the degrees.
/// #[derive(Debug)]
/// struct RootDegree;
///
/// impl Term for RootDegree {
///     fn define(&self, _: &Network) -> Result<Definition, Error> {
///         Ok(Definition::new(["rootdegree"]).sum(0, Count::Degree, |degree| (degree as f64).sqrt()))
///     }
/// }
///
/// let star = Network::undirected(5, [(0, 1), (0, 2), (0, 3), (0, 4)])?;
/// let model = Ergm::new(&star, &Formula::new().with(RootDegree))?;
/// assert_eq!(model.state().statistics(), [6.0]);
/// # Ok::<(), Error>(())
/// ```
pub trait Term: std::fmt::Debug + Send + Sync {
    /// The term's statistics on the nodes of `network`.
    ///
    /// # Errors
    /// If an argument is bad, or the term does not suit the network.
    fn define(&self, network: &Network) -> Result<Definition, Error>;
}
