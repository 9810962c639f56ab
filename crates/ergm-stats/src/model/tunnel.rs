//! Sampling where infinite coefficients leave networks that single toggles cannot join.
//!
//! If degree 2 is forbidden, no node can get from degree 1 to 3. So such coefficients are made finite, and
//! a step lasts until the network is an allowed one again. This is exact: a Markov chain that is observed
//! only while it is in a subset keeps its stationary law, restricted to that subset.

use mcmc_core::{Error, Step, Stream};

use super::Ergm;
use crate::NetworkState;
use crate::engine::{Bias, Scope, reborrow};

const MOST_SWEEPS: usize = 10_000;

impl Ergm {
    fn optimum(&self, statistic: usize, coefficient: f64) -> Option<f64> {
        let known = self.optima.iter().find(|each| (each.0, each.1) == (statistic, coefficient));
        known.map(|each| each.2)
    }

    /// The statistics whose infinite coefficients may make the chain reducible, alone or together.
    pub(super) fn barriers(&self, coefficients: &[f64]) -> impl Iterator<Item = usize> {
        let layout = self.layout();
        let infinite = (0..coefficients.len()).filter(|&at| coefficients[at].is_infinite());
        let has_company = infinite.clone().count() > 1 || layout.space.couples();
        infinite.filter(move |&at| match layout.is_dependent(at) {
            true => has_company || !layout.effects(at).is_monotone(),
            // Bounds on degrees keep this covariate from the end of its range, so it must fall to move on.
            false => self.optimum(at, coefficients[at]).is_some(),
        })
    }

    pub(super) fn tunnel(
        &self,
        state: &mut NetworkState,
        scope: &mut Scope<'_>,
        mut bias: Bias<'_>,
        coefficients: &[f64],
        rng: &mut Stream,
    ) -> Result<Step, Error> {
        // With a coefficient of this size, about one node or dyad breaks the rule at any time.
        let height = |at: usize| self.layout().contributors(at).max(2.0).ln() / self.unit(at);
        let (mut lowered, mut report) = (coefficients.to_vec(), Step::default());
        let (barriers, data): (Vec<usize>, _) =
            (self.barriers(coefficients).collect(), self.observed.statistics());
        barriers.iter().for_each(|&at| lowered[at] = height(at).copysign(coefficients[at]));
        // Nodes at their largest degree exchange partners much sooner than they lose and regain them.
        let space = &self.layout().space;
        let rewires = space.has_degree_limits()
            && !space.needs_rewiring()
            && !matches!(scope, Scope::Missing);
        for _ in 0..MOST_SWEEPS {
            if rewires {
                report += state.sweep(
                    &mut Scope::Rewiring,
                    reborrow(&mut bias),
                    &lowered,
                    self.tie_limit,
                    rng,
                )?;
            }
            report += state.sweep(scope, reborrow(&mut bias), &lowered, self.tie_limit, rng)?;
            let statistics = state.statistics();
            let is_at_end = |&at: &usize| {
                let sign = coefficients[at].signum();
                // Where neither the offsets nor the range tell the optimum, the data do.
                let end = Some(self.end_of_range(at, sign)).filter(|end| end.is_finite());
                let optimum = self.optimum(at, coefficients[at]).or(end).unwrap_or(data[at]);
                !self.is_beyond(at, sign, optimum, statistics[at], state.tie_count())
            };
            if barriers.iter().all(is_at_end) {
                return Ok(report);
            }
        }
        Err(Error::Limit("a chain found no network that the infinite coefficients allow".into()))
    }
}
