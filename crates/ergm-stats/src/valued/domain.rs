//! The coefficients at which the normalizing constant is finite.
//!
//! Let the counts of some dyads grow together. If the fastest-growing part of the log density then rises, or stays
//! level, the constant is infinite. For dyad-independent terms single dyads settle it. For the others, pairs, stars and
//! the whole network are tried too, and a chain that finds yet another way up ends at the limit on a count.

use std::sync::Arc;

use mcmc_core::Error;

use super::layout::Layout;
use super::{Growth, Reference, ValuedNetwork, ValuedState};

/// Dependent terms are tried on no more nodes than this.
const MOST_NODES: usize = 48;

#[derive(Clone, Debug, Default)]
pub(super) struct Domain {
    /// The fastest first.
    growths: Vec<Growth>,
    rays: Vec<Ray>,
}

#[derive(Clone, Debug)]
struct Ray {
    dyads: f64,
    /// Each statistic that grows, with its multiple of its growth.
    slopes: Vec<(usize, f64)>,
}

impl Domain {
    pub(super) fn new(layout: &Arc<Layout>) -> Self {
        let is_poisson = layout.reference == Reference::Poisson;
        if layout.reference.is_bounded()
            || (is_poisson && layout.growths.iter().all(|&own| own < Growth::FACTORIAL))
        {
            return Self::default();
        }
        let mut growths: Vec<Growth> = layout
            .growths
            .iter()
            .copied()
            .chain(is_poisson.then_some(Growth::FACTORIAL))
            .filter(|&own| own > Growth::BOUNDED)
            .collect();
        growths.sort_by(|a, b| b.partial_cmp(a).unwrap_or(std::cmp::Ordering::Equal));
        growths.dedup();
        let mut sets: Vec<Vec<(usize, usize)>> =
            layout.patterns.iter().map(|pattern| vec![pattern.example.ends()]).collect();
        if !layout.dependent.is_empty() {
            let near = || {
                layout.dyads.iter().map(|dyad| dyad.ends()).filter(|&(i, j)| i.max(j) < MOST_NODES)
            };
            let pairs = sets
                .iter()
                .map(|own| vec![own[0], (own[0].1, own[0].0)])
                .filter(|_| layout.nodes.is_directed());
            let stars = [
                near().filter(|own| own.0 == 0).collect(),
                near().filter(|own| own.1 == 0).collect(),
            ];
            sets = pairs
                .chain(stars)
                .chain([near().collect()])
                .chain(sets.iter().cloned())
                .filter(|own| !own.is_empty())
                .collect();
        }
        let mut state = ValuedState::zeros(layout);
        let ray = |dyads: Vec<(usize, usize)>| {
            let before = state.statistics().to_vec();
            dyads.iter().for_each(|&(i, j)| state.put(i, j, ValuedNetwork::MAX_COUNT));
            let slope = |(at, (after, before)): (usize, (&f64, &f64))| {
                (at, (after - before) / layout.growths[at].at(ValuedNetwork::MAX_COUNT.into()))
            };
            // What is left of terms that cancel is rounding error, and so are the last digits.
            let slopes = state
                .statistics()
                .iter()
                .zip(&before)
                .enumerate()
                .map(slope)
                .map(|(at, own)| (at, f64::from(own as f32)));
            let slopes = slopes
                .filter(|&(at, own)| {
                    layout.growths[at] > Growth::BOUNDED
                        && (own.abs() > 1e-9 || (own != 0.0 && !layout.is_dependent(at)))
                })
                .collect();
            dyads.iter().for_each(|&(i, j)| state.put(i, j, 0));
            state.restore(&before);
            Ray { dyads: dyads.len() as f64, slopes }
        };
        Self { growths, rays: sets.into_iter().map(ray).collect() }
    }

    pub(super) fn check(&self, layout: &Layout, theta: &[f64]) -> Result<(), Error> {
        layout.parameters.check(theta)?;
        let names = &layout.parameters.names;
        if let Some(at) = (0..theta.len())
            .find(|&at| theta[at].is_infinite() && (theta[at] > 0.0 || !layout.non_negative[at]))
        {
            let reason = format!(
                "that of {} is {}, and only a statistic that is never negative can have -inf",
                names[at], theta[at]
            );
            return Err(Error::invalid("coefficients", reason));
        }
        for ray in &self.rays {
            let rate = |&growth: &Growth| {
                let of_reference =
                    if growth == Growth::FACTORIAL && layout.reference == Reference::Poisson {
                        -ray.dyads
                    } else {
                        0.0
                    };
                let own = ray.slopes.iter().filter(|own| layout.growths[own.0] == growth);
                Some((growth, own.fold(of_reference, |sum, &(at, slope)| sum + slope * theta[at])))
                    .filter(|own| own.1 != 0.0)
            };
            let cause = match self.growths.iter().find_map(rate) {
                Some((_, rate)) if rate < 0.0 => continue,
                Some((growth, _)) => {
                    let rising = ray.slopes.iter().filter(|&&(at, slope)| {
                        layout.growths[at] == growth && slope * theta[at] > 0.0
                    });
                    format!(
                        "{} favours ever larger counts",
                        rising.map(|own| &*names[own.0]).collect::<Vec<_>>().join(" + ")
                    )
                }
                None => {
                    "nothing holds the counts down, as a negative coefficient of `sum` would".into()
                }
            };
            return Err(Error::invalid(
                "coefficients",
                format!(
                    "under the {} reference the normalizing constant is infinite: {cause}",
                    layout.reference
                ),
            ));
        }
        Ok(())
    }
}
