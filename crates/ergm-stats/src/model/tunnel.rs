//! Sampling where infinite coefficients leave networks that single toggles cannot join.
//!
//! With no node of degree 2 allowed, none can get from degree 1 to 3. So such coefficients are made
//! finite, and a step lasts until the network is an allowed one again. A chain that is watched only
//! on a subset has its law restricted to that subset.

use mcmc_core::{Error, Step, Stream};

use super::{Ergm, is_at};
use crate::NetworkState;
use crate::engine::Scope;

const MOST_SWEEPS: usize = 10_000;

impl Ergm {
    pub(super) fn is_barrier(&self, statistic: usize) -> bool {
        self.barriers.get_or_init(|| self.layout().barriers())[statistic]
    }

    /// The dependent statistics whose infinite coefficients may split the networks, alone or together.
    pub(super) fn barriers(&self, coefficients: &[f64]) -> impl Iterator<Item = usize> {
        let layout = self.layout();
        let infinite = (0..coefficients.len()).filter(|&at| coefficients[at].is_infinite());
        let has_company = infinite.clone().count() > 1 || layout.space.couples();
        infinite.filter(move |&at| layout.is_dependent(at) && (has_company || self.is_barrier(at)))
    }

    pub(super) fn tunnel(
        &self,
        state: &mut NetworkState,
        scope: &mut Scope<'_>,
        coefficients: &[f64],
        rng: &mut Stream,
    ) -> Result<Step, Error> {
        // At this height, about one node or dyad in the network is over a barrier at any time.
        let height = |at: usize| self.layout().contributors(at).max(2.0).ln();
        let (mut lowered, mut report) = (coefficients.to_vec(), Step::default());
        let (barriers, data): (Vec<usize>, _) =
            (self.barriers(coefficients).collect(), self.observed.statistics());
        barriers.iter().for_each(|&at| lowered[at] = height(at).copysign(coefficients[at]));
        for _ in 0..MOST_SWEEPS {
            report += state.sweep(scope, &lowered, self.tie_limit, rng)?;
            let statistics = state.statistics();
            let is_at_end = |&at: &usize| {
                let range = &self.ranges()[at];
                let end = if coefficients[at] < 0.0 { *range.start() } else { *range.end() };
                // Where the range does not tell the end, the data do.
                if end.is_finite() {
                    is_at(statistics[at], end)
                } else {
                    (statistics[at] - data[at]) * coefficients[at].signum() >= 0.0
                }
            };
            if barriers.iter().all(is_at_end) {
                return Ok(report);
            }
        }
        Err(Error::Limit("a chain found no network that the infinite coefficients allow".into()))
    }
}
