//! The terms of a model, as typed values. The documentation of each starts with its spelling in
//! a formula.
//!
//! ```
//! use ergm_stats::Formula;
//! use ergm_stats::terms::{Edges, Gwesp, NodeMatch};
//!
//! let formula = Formula::new().with(Edges).with(NodeMatch::new("club")).with(Gwesp::fixed(0.5));
//! ```

mod assortativity;
mod changes;
mod counts;
mod covariates;
mod definition;
mod degree;
mod dyadic;
mod edges;
mod geometric;
mod grouped;
mod groups;
mod interaction;
mod levels;
mod lookup;
mod mixing;
mod nodal;
mod offset;
mod partners;
mod paths;
mod similarity;
mod triad_census;
mod triads;
mod two_stars;

pub use assortativity::{DegreeCorrelation, DegreeCrossProduct};
pub(crate) use changes::BoxedChanges;
pub use changes::{ChangeStatistics, Surroundings};
pub(crate) use counts::Needs;
pub use counts::{Count, Partners, Side};
pub(crate) use covariates::Paired;
pub(crate) use definition::{CountFunction, Part};
pub use definition::{Definition, DyadCovariate};
pub use degree::{
    AltKStar, Concurrent, Degree, DegreePower, DegreeRange, GwDegree, Isolates, KStar, MinDegree,
};
pub use dyadic::{DyadCov, EdgeCov};
pub use edges::{Asymmetric, Density, Edges, MeanDegree, Mutual};
pub use grouped::Grouped;
pub use groups::Groups;
pub use interaction::Interaction;
pub use levels::Levels;
pub use lookup::{NodeLevels, node_levels, node_numbers};
pub(crate) use lookup::{attribute, factor};
pub(crate) use mixing::Cells;
pub use mixing::{MixingMatrix, NodeMix};
pub use nodal::{NodeCov, NodeFactor, Sociality};
pub use offset::Offset;
pub use partners::{Dsp, Esp, Gwdsp, Gwesp, Gwnsp, Nsp};
pub use paths::{Cycle, MixedTwoStar, ThreeTrail, TwoPath};
pub use similarity::{AbsDiff, AbsDiffCat, Diff, NodeMatch, SignAction};
pub use triad_census::{Balance, TriadCensus};
pub use triads::{
    CyclicTriples, CyclicalTies, Intransitive, Transitive, TransitiveTies, TransitiveTriples,
    Triangle,
};
pub use two_stars::{ModeMatch, TwoStarMix};

use crate::{Error, Network};

/// One or more statistics of a network.
///
/// A term says what form its statistics have, and the model merges all terms of one form into one
/// table, so a term of your own is as fast as a built-in one. Statistics that have none of those forms
/// implement [`ChangeStatistics`].
///
/// ```
/// use ergm_stats::terms::{Count, Definition, Side, Term};
/// use ergm_stats::{Ergm, Error, Formula, Network};
///
/// /// The sum of the square roots of the degrees.
/// #[derive(Debug)]
/// struct RootDegree;
///
/// impl Term for RootDegree {
///     fn define(&self, _: &Network) -> Result<Definition, Error> {
///         let root = |degree| (degree as f64).sqrt();
///         Ok(Definition::new(["rootdegree"]).sum(0, Count::Degree(Side::Both), root))
///     }
/// }
///
/// let star = Network::undirected(5, [(0, 1), (0, 2), (0, 3), (0, 4)])?;
/// let model = Ergm::new(&star, &Formula::new().with(RootDegree))?;
/// assert_eq!(model.observed().statistics(), [6.0]);
/// # Ok::<(), Error>(())
/// ```
pub trait Term: std::fmt::Debug + Send + Sync {
    /// The term's statistics on the nodes of `network`.
    ///
    /// # Errors
    /// If an argument is bad, or the term does not suit the network.
    fn define(&self, network: &Network) -> Result<Definition, Error>;
}

impl<T: Term + ?Sized> Term for std::sync::Arc<T> {
    fn define(&self, network: &Network) -> Result<Definition, Error> {
        T::define(self, network)
    }
}
