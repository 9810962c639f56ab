//! A test for your own kernels, on a space small enough to list.

use std::collections::HashMap;
use std::hash::Hash;

use rand::RngExt;
use rand::distr::weighted::WeightedIndex;
use statrs::function::gamma::checked_gamma_ur;

use crate::target::defined;
use crate::{Error, Kernel, Stream, Target};

/// Tests whether a kernel leaves a distribution invariant.
///
/// Each replicate draws a state exactly from the target and takes a few steps. If the kernel is
/// right, the final states are independent exact draws, so Pearson's chi-square test applies with no
/// warm-up and no allowance for autocorrelation.
///
/// ```
/// use mcmc_core::testing::InvarianceTest;
/// use mcmc_core::{Error, MetropolisHastings, Proposal, Stream, rand::RngExt};
///
/// /// Goes up twice as often as down, and forgets its Hastings ratio.
/// struct Lopsided;
///
/// impl Proposal<u8> for Lopsided {
///     fn propose(&mut self, current: &u8, candidate: &mut u8, rng: &mut Stream) -> Result<f64, Error> {
///         *candidate = (current + if rng.random_ratio(2, 3) { 1 } else { 4 }) % 5;
///         Ok(0.0)
///     }
/// }
///
/// let target = |state: &u8| f64::from(*state) / 2.0;
/// let mut kernel = MetropolisHastings::new(target, Lopsided);
/// assert!(!InvarianceTest::default().run(&mut kernel, &target, 0..5)?.passes());
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct InvarianceTest {
    pub(super) replicates: usize,
    pub(super) steps: usize,
    pub(super) seed: u64,
}

/// The outcome of an [`InvarianceTest`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Invariance {
    /// The probability that a correct kernel fits this badly or worse. It is 0 if the kernel reached a
    /// state of zero density, or one that is not listed.
    pub p_value: f64,
    /// The share of replicates that ended away from their start.
    pub moved: f64,
}

impl Invariance {
    /// Whether the kernel moves, and fits at a level that fails a correct one once in 10,000 runs.
    pub fn passes(&self) -> bool {
        self.p_value >= 1e-4 && self.moved > 0.0
    }
}

impl Default for InvarianceTest {
    fn default() -> Self {
        Self { replicates: 100_000, steps: 10, seed: 0 }
    }
}

impl InvarianceTest {
    /// The number of replicates, 100,000 by default. More find smaller errors.
    pub fn replicates(self, replicates: usize) -> Self {
        Self { replicates, ..self }
    }

    /// The steps in a replicate, 10 by default. An error needs about an autocorrelation time to show in
    /// full.
    pub fn steps(self, steps: usize) -> Self {
        Self { steps, ..self }
    }

    /// The seed, 0 by default.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Tests `kernel` against `target`, whose whole support must be among `states`.
    ///
    /// # Errors
    /// If a state is listed twice, none has a positive density, or the kernel fails.
    pub fn run<S: Clone + Eq + Hash>(
        &self,
        kernel: &mut impl Kernel<S>,
        target: &impl Target<S>,
        states: impl IntoIterator<Item = S>,
    ) -> Result<Invariance, Error> {
        self.run_by_key(kernel, target, states, S::clone)
    }

    /// As [`run`](Self::run), for states that are told apart by `key`.
    ///
    /// # Errors
    /// As [`run`](Self::run).
    pub fn run_by_key<S: Clone, Key: Eq + Hash>(
        &self,
        kernel: &mut impl Kernel<S>,
        target: &impl Target<S>,
        states: impl IntoIterator<Item = S>,
        key: impl Fn(&S) -> Key,
    ) -> Result<Invariance, Error> {
        let states: Vec<S> = states.into_iter().collect();
        let positions: HashMap<Key, usize> = states.iter().map(&key).zip(0..).collect();
        Error::check_length("distinct states", states.len(), positions.len())?;
        let log_density =
            |state| defined("the log density of a listed state", target.log_density(state));
        let logs: Vec<f64> = states.iter().map(log_density).collect::<Result<_, _>>()?;
        let mut state: Option<S> = None;
        self.run_replicates(&logs, &mut |start, rng| {
            let state = state.get_or_insert_with(|| states[start].clone());
            state.clone_from(&states[start]);
            (0..self.steps).try_for_each(|_| kernel.step(state, rng).map(drop))?;
            Ok(positions.get(&key(state)).copied())
        })
    }

    /// The part of the test that is the same for every kernel, given each state's log density.
    fn run_replicates(
        &self,
        logs: &[f64],
        replicate: &mut Replicate<'_>,
    ) -> Result<Invariance, Error> {
        let largest = logs.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let weights: Vec<f64> = logs.iter().map(|log| (log - largest).exp()).collect();
        let exact = WeightedIndex::new(&weights)
            .map_err(|_| Error::invalid("states", "none has a positive density"))?;

        let mut rng = Stream::new(self.seed, 0);
        let (mut counts, mut strays, mut moved) = (vec![0; logs.len()], 0, 0);
        for _ in 0..self.replicates {
            let start = rng.sample(&exact);
            let end = replicate(start, &mut rng)?;
            *end.map_or(&mut strays, |end| &mut counts[end]) += 1;
            moved += usize::from(end != Some(start));
        }
        let p_value = if strays > 0 { 0.0 } else { chi_square_p_value(&counts, &weights)? };
        Ok(Invariance { p_value, moved: moved as f64 / self.replicates as f64 })
    }
}

/// Steps a kernel from the state with that index. Returns the index of the last state, if it is listed.
type Replicate<'a> = dyn FnMut(usize, &mut Stream) -> Result<Option<usize>, Error> + 'a;

/// Pearson's test that independent draws, counted by outcome, have probabilities proportional to
/// `weights`. Rare outcomes are pooled until each group expects 20 draws.
///
/// # Errors
/// If the lengths differ, a weight is negative or not finite, or the draws are too few for two groups.
pub fn chi_square_p_value(counts: &[u64], weights: &[f64]) -> Result<f64, Error> {
    const LEAST_EXPECTED: f64 = 20.0;
    Error::check_length("weights", counts.len(), weights.len())?;
    if !weights.iter().all(|weight| (0.0..f64::INFINITY).contains(weight)) {
        return Err(Error::invalid("weights", "each must be finite and at least 0"));
    }
    let scale = counts.iter().map(|&count| count as f64).sum::<f64>() / weights.iter().sum::<f64>();
    let mut cells: Vec<(f64, f64)> =
        weights.iter().zip(counts).map(|(w, &count)| (w * scale, count as f64)).collect();
    if cells.iter().any(|&(expected, seen)| expected == 0.0 && seen > 0.0) {
        return Ok(0.0);
    }
    cells.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut groups: Vec<(f64, f64)> = Vec::new();
    for (expected, seen) in cells {
        match groups.last_mut() {
            Some(open) if open.0 < LEAST_EXPECTED || expected < LEAST_EXPECTED / 4.0 => {
                *open = (open.0 + expected, open.1 + seen)
            }
            _ => groups.push((expected, seen)),
        }
    }
    if groups.len() < 2 {
        return Err(Error::invalid("test", "it needs more draws, or more than one likely outcome"));
    }
    let statistic: f64 =
        groups.iter().map(|(expected, seen)| (seen - expected).powi(2) / expected).sum();
    Ok(checked_gamma_ur((groups.len() - 1) as f64 / 2.0, statistic / 2.0)
        .unwrap_or(f64::from(statistic == 0.0)))
}
