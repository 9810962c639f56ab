//! Gibbs sampling: exact draws from full conditionals (Geman and Geman 1984).

use rand::RngExt;

use super::{Kernel, Step, accept};
use crate::{Error, Stream};

/// The order in which a step visits the parts of a state.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scan {
    /// Each part once, in order.
    #[default]
    Fixed,
    /// As many updates as there are parts, each of a part chosen at random. It is reversible.
    Random,
}

impl Scan {
    #[inline]
    pub(super) fn sweep(
        self,
        parts: usize,
        rng: &mut Stream,
        mut update: impl FnMut(usize, &mut Stream) -> Result<Step, Error>,
    ) -> Result<Step, Error> {
        let visit = |turn| {
            update(if self == Self::Random { rng.random_range(0..parts) } else { turn }, rng)
        };
        (0..parts).map(visit).sum()
    }
}

/// Draws each part of a state from its distribution given the others.
///
/// Put it in a [`Cycle`](super::Cycle) with a [`Conditional`](super::Conditional) for any part that
/// cannot be drawn directly. To temper it, use [`Rebuilt`](crate::tempering::Rebuilt).
///
/// ```
/// use mcmc_core::kernel::{Gibbs, Scan};
/// use mcmc_core::{rand::RngExt, rand_distr::StandardNormal};
///
/// // Two standard normals with correlation 0.6.
/// let gibbs = Gibbs::new(2, |state: &mut [f64; 2], part, rng| {
///     state[part] = 0.6 * state[1 - part] + 0.8 * rng.sample::<f64, _>(StandardNormal);
///     Ok(())
/// });
/// let reversible = gibbs.scan(Scan::Random);
/// ```
#[derive(Clone)]
pub struct Gibbs<F> {
    parts: usize,
    draw: F,
    scan: Scan,
}

impl<F> Gibbs<F> {
    /// `draw(state, part, rng)` replaces one of that many parts by a draw from its conditional.
    pub fn new<S>(parts: usize, draw: F) -> Self
    where
        F: FnMut(&mut S, usize, &mut Stream) -> Result<(), Error>,
    {
        Self { parts, draw, scan: Scan::Fixed }
    }

    /// Sets the order of the updates.
    #[must_use]
    pub fn scan(self, scan: Scan) -> Self {
        Self { scan, ..self }
    }
}

impl<S, F: FnMut(&mut S, usize, &mut Stream) -> Result<(), Error>> Kernel<S> for Gibbs<F> {
    #[inline]
    fn step(&mut self, state: &mut S, rng: &mut Stream) -> Result<Step, Error> {
        self.scan.sweep(self.parts, rng, |part, rng| {
            (self.draw)(state, part, rng).map(|()| Step::ACCEPTED)
        })
    }
}

opaque_debug!(Gibbs<F>);

/// An exact draw by rejection sampling, such as a [`Gibbs`] conditional may need.
///
/// `propose` draws from an envelope `q`, and `log_acceptance` is `log p - log (M q)`, at most 0.
///
/// ```
/// use mcmc_core::{Stream, kernel::rejection_sample, rand::RngExt, rand_distr::Exp1};
///
/// // The positive half of a standard normal, under an exponential envelope.
/// let propose = |rng: &mut Stream| rng.sample::<f64, _>(Exp1);
/// let draw = rejection_sample(propose, |x| -(x - 1.0).powi(2) / 2.0, 1000, &mut Stream::new(1, 0))?;
/// assert!(draw > 0.0);
/// # Ok::<(), mcmc_core::Error>(())
/// ```
///
/// # Errors
/// [`Error::Invalid`] if the envelope is found to lie below the density, and [`Error::Limit`] if
/// `most_tries` draws are all rejected.
pub fn rejection_sample<V>(
    mut propose: impl FnMut(&mut Stream) -> V,
    mut log_acceptance: impl FnMut(&V) -> f64,
    most_tries: usize,
    rng: &mut Stream,
) -> Result<V, Error> {
    for _ in 0..most_tries {
        let value = propose(rng);
        let log_ratio = log_acceptance(&value);
        if log_ratio > 1e-9 {
            return Err(Error::invalid(
                "envelope",
                format!("the log density exceeds it by {log_ratio}"),
            ));
        }
        if accept(log_ratio, rng)? {
            return Ok(value);
        }
    }
    Err(Error::Limit(format!("rejection sampling accepted none of {most_tries} draws")))
}
