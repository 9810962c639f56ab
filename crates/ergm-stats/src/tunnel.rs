//! Sampling where infinite coefficients leave networks that single toggles cannot join.
//!
//! With no node of degree 2 allowed, none can get from degree 1 to 3. So such coefficients are made
//! finite, and a step lasts until the network is an allowed one again. A chain that is watched only
//! on a subset has its law restricted to that subset.

use mcmc_core::{Error, Step, Stream};

use crate::{Ergm, NetworkState};

const MOST_SWEEPS: usize = 10_000;

impl Ergm {
    /// The dependent statistics whose infinite coefficients may split the networks, alone or together.
    pub(crate) fn barriers(&self, theta: &[f64]) -> Vec<usize> {
        let (layout, infinite) =
            (self.state().layout(), theta.iter().filter(|value| value.is_infinite()).count());
        let may_split = |&at: &usize| {
            theta.get(at).is_some_and(|value| value.is_infinite())
                && (infinite > 1 || layout.is_barrier(at))
        };
        layout.dependent_statistics().filter(may_split).collect()
    }

    pub(crate) fn tunnel(
        &self,
        state: &mut NetworkState,
        theta: &[f64],
        barriers: &[usize],
        rng: &mut Stream,
    ) -> Result<Step, Error> {
        // At this height, about one node in the network is over a barrier at any time.
        let height = (state.layout().node_count() as f64).ln();
        let (mut lowered, mut report) = (theta.to_vec(), Step::default());
        barriers.iter().for_each(|&at| lowered[at] = height.copysign(theta[at]));
        for _ in 0..MOST_SWEEPS {
            report += state.sweep(&lowered, self.tie_limit, rng)?;
            let statistics = state.statistics();
            let is_at_end = |&at: &usize| {
                let range = &self.ranges()[at];
                let end = if theta[at] < 0.0 { range.start() } else { range.end() };
                statistics.get(at).is_some_and(|value| (value - end).abs() <= 1e-12 * end.abs())
            };
            if barriers.iter().all(is_at_end) {
                return Ok(report);
            }
        }
        Err(Error::Limit("a chain found no network that the infinite coefficients allow".into()))
    }
}
