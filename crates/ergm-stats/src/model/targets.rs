//! A network with given statistics, to stand for data that nobody has seen.
//!
//! A quadratic potential draws a chain towards the targets, and its coefficients take up the potential's pull, as in
//! the method of multipliers (Hestenes 1969). The potential then stiffens until the chain freezes.

use mcmc_core::Stream;
use mcmc_core::model::{Model, Potential, QuadraticPotential};
use ndarray::Array2;

use super::{Ergm, is_at};
use crate::engine::Scope;
use crate::{Error, NetworkState};

/// Enough for a coefficient to travel 60 units of log-odds.
const STEERING_SWEEPS: usize = 120;
/// Every second one halves the variance that is allowed, which ends below 1 for any count.
const FREEZING_SWEEPS: i32 = 80;
/// The share of the pull that a sweep adds to the coefficients. Up to 1 is stable.
const GAIN: f64 = 0.5;
/// The standard deviations of a Poisson count by which the network may miss a target.
const FURTHEST: f64 = 3.0;

fn refuse(problem: impl Into<String>) -> Error {
    Error::TargetStatistics(problem.into())
}

impl Ergm {
    /// Puts a network near these statistics in the place of the data. They may leave out the offsets.
    pub(super) fn aim_at(&mut self, given: &[f64]) -> Result<(), Error> {
        let targets = self.check_targets(given)?;
        self.observed = self.annealed(&targets).map_err(|error| refuse(error.to_string()))?;
        let (mut statistics, names) = (self.observed.statistics(), &self.layout().names);
        for (at, target) in targets.iter().enumerate().filter_map(|(at, own)| Some((at, (*own)?))) {
            let is_at_end =
                [-1.0, 1.0].iter().any(|&sign| is_at(target, self.end_of_range(at, sign)));
            let furthest =
                if is_at_end { 0.0 } else { FURTHEST * self.variance_at(at, target).sqrt() };
            if (statistics[at] - target).abs() > furthest && !is_at(statistics[at], target) {
                let (name, found) = (&names[at], statistics[at]);
                return Err(refuse(format!(
                    "no network was found near them: the nearest has {name} {found}, not {target}"
                )));
            }
            statistics[at] = target;
        }
        // The pseudo-likelihood was that of the network before.
        (self.targets, self.design) = (Some(statistics), Default::default());
        Ok(())
    }

    /// One for each statistic, and `None` for an offset.
    fn check_targets(&self, given: &[f64]) -> Result<Vec<Option<f64>>, Error> {
        let layout = self.layout();
        if layout.parameters.is_curved() || !layout.space.missing.is_empty() {
            return Err(refuse(
                "they need a model with no missing dyads, and no decay to estimate",
            ));
        }
        let fixed = &layout.parameters.fixed;
        let free = fixed.iter().filter(|own| own.is_none()).count();
        if given.len() != free && given.len() != fixed.len() {
            return Err(refuse(format!(
                "{} are given, and the model has {free}: {}",
                given.len(),
                layout.names.join(", ")
            )));
        }
        let mut values = given.iter().copied();
        let mut next = |offset: &Option<f64>| {
            (offset.is_none() || given.len() > free)
                .then(|| values.next())
                .flatten()
                .filter(|_| offset.is_none())
        };
        let targets: Vec<Option<f64>> = fixed.iter().map(&mut next).collect();
        for ((target, range), name) in targets.iter().zip(self.ranges()).zip(&layout.names) {
            if let Some(target) = target.filter(|own| !own.is_finite() || !range.contains(own)) {
                return Err(refuse(format!(
                    "{name} cannot be {target}: it lies from {} to {}",
                    range.start(),
                    range.end()
                )));
            }
        }
        Ok(targets)
    }

    /// That of a Poisson count of this size, in the statistic's units.
    fn variance_at(&self, statistic: usize, target: f64) -> f64 {
        self.unit(statistic) * target.abs().max(self.unit(statistic))
    }

    fn annealed(&self, targets: &[Option<f64>]) -> Result<NetworkState, mcmc_core::Error> {
        let centre: Vec<f64> = targets.iter().map(|own| own.unwrap_or(0.0)).collect();
        let stiffness = |(at, own): (usize, &Option<f64>)| {
            own.map_or(0.0, |own| self.variance_at(at, own).recip())
        };
        let stiffness: Vec<f64> = targets.iter().enumerate().map(stiffness).collect();
        let potential = |factor: f64| {
            let roots =
                stiffness.iter().map(|own| (factor * own).sqrt()).collect::<ndarray::Array1<f64>>();
            QuadraticPotential::new(&centre, Array2::from_diag(&roots).view())
        };
        let (mut theta, mut state, mut rng) =
            (self.safe_parameters(), self.observed.clone(), Stream::new(0, 0));
        let mut sweep =
            |state: &mut NetworkState, theta: &[f64], mut potential: QuadraticPotential| {
                potential.begin(&state.statistics(), state.tie_count() as f64);
                self.step(state, (Scope::All, Some(&mut potential)), theta, &mut rng)
            };
        for _ in 0..STEERING_SWEEPS {
            sweep(&mut state, &theta, potential(1.0)?)?;
            for (at, own) in state.statistics().into_iter().enumerate() {
                let most = self.unit(at).recip();
                theta[at] += GAIN * (stiffness[at] * (centre[at] - own)).clamp(-most, most);
            }
        }
        for step in 0..FREEZING_SWEEPS {
            sweep(&mut state, &theta, potential(2_f64.powi(step / 2))?)?;
        }
        Ok(state)
    }

    /// The targets less the statistics of the network that stands for them.
    pub(super) fn target_gaps(&self) -> Option<Vec<f64>> {
        let targets = self.targets.as_ref()?;
        Some(
            targets
                .iter()
                .zip(self.observed.statistics())
                .map(|(target, own)| target - own)
                .collect(),
        )
    }
}
