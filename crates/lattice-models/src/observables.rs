//! Thermodynamic observables with their Monte Carlo errors, and their values at nearby temperatures.

use mcmc_core::diagnostics::{Estimate, ess_mean, function_of_means};
use mcmc_core::model::Model;
use mcmc_core::{Draws, Error, Runner};
use ndarray::{Array2, Array3};

use crate::discrete::{Colouring, HasColouring};
use crate::{Autologistic, Colours, Ising, Potts, Sampler, Spins, Sweep};

/// Reweighted draws that are worth fewer independent ones cannot tell their own error.
const LEAST_EFFECTIVE_SIZE: f64 = 50.0;

/// [`Ising`], [`Autologistic`] or [`Potts`].
pub trait Magnet: sealed::Magnet {}

mod sealed {
    use super::*;

    pub trait Magnet: Model {
        fn kernel(&self, sampler: Sampler, theta: &[f64]) -> Result<Sweep<Self::State>, Error>;

        /// The size of the magnetization, from 0 to 1.
        fn order(state: &Self::State) -> f64;
    }
}

macro_rules! magnet {
    ($model:ty, $order:expr) => {
        impl Magnet for $model {}

        impl sealed::Magnet for $model {
            fn kernel(&self, sampler: Sampler, theta: &[f64]) -> Result<Sweep<Self::State>, Error> {
                self.sweep(sampler, theta)
            }

            fn order(state: &Self::State) -> f64 {
                $order(state)
            }
        }
    };
}
magnet!(Ising, order_of_spins);
magnet!(Autologistic, order_of_spins);
magnet!(Potts, order_of_colours);

fn order_of_spins(state: &Spins) -> f64 {
    state.magnetization().abs() as f64 / state.colouring().sites().count() as f64
}

fn order_of_colours(state: &Colours) -> f64 {
    let (labels, mut sizes) = (&state.labels, [0_u32; 256]);
    labels.values.iter().for_each(|&colour| sizes[usize::from(colour)] += 1);
    let share = f64::from(sizes.into_iter().max().unwrap_or(0)) / labels.values.len() as f64;
    (labels.colour_count() as f64 * share - 1.0) / (labels.colour_count() as f64 - 1.0)
}

/// The settings of a simulation that measures [`Observables`].
///
/// The last parameter `beta` is the inverse temperature, and the log density is `-beta` times the energy. So any other
/// coefficient is `beta` times the strength of a field.
///
/// ```
/// use lattice_models::{Boundary, Experiment, Grid, Ising};
///
/// let model = Ising::all_up(&Grid::new(16, 16).boundary(Boundary::Periodic).sites()?);
/// let measurements = Experiment::default().sweeps(20_000).run(&model, &[0.44])?;
/// let (here, colder) = (measurements.observables()?, measurements.reweighted(0.45)?);
/// assert!(colder.energy.value < here.energy.value && here.binder_cumulant.mcse < 0.01);
/// # Ok::<(), mcmc_core::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Experiment {
    sampler: Sampler,
    sweeps: usize,
    warm_up: Option<usize>,
    spacing: usize,
    chains: usize,
    seed: u64,
}

impl Default for Experiment {
    /// Four chains of 10,000 sweeps of the automatic sampler, from the seed 0.
    fn default() -> Self {
        Self {
            sampler: Sampler::Automatic,
            sweeps: 10_000,
            warm_up: None,
            spacing: 1,
            chains: 4,
            seed: 0,
        }
    }
}

impl Experiment {
    /// Sets the sampler.
    pub fn sampler(self, sampler: Sampler) -> Self {
        Self { sampler, ..self }
    }

    /// Sets the steps of each chain after its warm-up.
    pub fn sweeps(self, sweeps: usize) -> Self {
        Self { sweeps, ..self }
    }

    /// Sets the steps of the warm-up, which are by default a quarter of those.
    pub fn warm_up(self, sweeps: usize) -> Self {
        Self { warm_up: Some(sweeps), ..self }
    }

    /// Measures only after that many steps.
    pub fn spacing(self, spacing: usize) -> Self {
        Self { spacing, ..self }
    }

    /// Sets the number of chains.
    pub fn chains(self, chains: usize) -> Self {
        Self { chains, ..self }
    }

    /// Sets the seed.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Runs the chains from the model's data.
    ///
    /// # Errors
    /// If a setting or `theta` is not valid. A field needs a `beta` other than 0.
    pub fn run<M: Magnet>(&self, model: &M, theta: &[f64]) -> Result<Measurements, Error> {
        let kernel = model.kernel(self.sampler, theta)?;
        let (&beta, fields) = theta.split_last().unwrap_or((&0.0, &[]));
        let strength = |&field: &f64| if field == 0.0 { 0.0 } else { field / beta };
        let strengths: Vec<f64> = fields.iter().map(strength).chain([1.0]).collect();
        if !strengths.iter().chain(theta).all(|value| value.is_finite()) {
            return Err(Error::invalid(
                "coefficients",
                "they must be finite, and a field needs a beta other than 0",
            ));
        }
        let sites = model.observation_count().unwrap_or(1) as f64;
        let starts = std::iter::repeat_n(model.observed(), self.chains).cloned();
        let mut runner = Runner::new(kernel, starts, self.seed)
            .warm_up(self.warm_up.unwrap_or(self.sweeps / 4))
            .spacing(self.spacing)
            .names(["energy", "magnetization"])
            .record(|state: &M::State, row| {
                row.extend([-model.log_density(state, &strengths) / sites, M::order(state)])
            });
        runner.run(self.sweeps / self.spacing.max(1))?;
        Ok(Measurements { draws: runner.into_parts().1, beta, sites })
    }
}

/// What an [`Experiment`] recorded.
#[derive(Clone, Debug)]
pub struct Measurements {
    draws: Draws,
    beta: f64,
    sites: f64,
}

/// Averages at one temperature. With `N` sites, `e` is the energy over `N`, and `m` the size of the magnetization over
/// `N`. For `K` colours, of which the commonest has the share `s`, that is `(K s - 1) / (K - 1)`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Observables {
    /// The inverse temperature.
    pub beta: f64,
    /// `<e>`.
    pub energy: Estimate,
    /// `<m>`.
    pub magnetization: Estimate,
    /// `beta N (<m²> - <m>²)`.
    pub susceptibility: Estimate,
    /// `beta² N (<e²> - <e>²)`.
    pub specific_heat: Estimate,
    /// `1 - <m⁴> / (3 <m²>²)` (Binder 1981). It is given as 0 if `m` always is.
    pub binder_cumulant: Estimate,
    /// How many independent draws the measurements are worth here.
    pub effective_size: f64,
}

impl Measurements {
    /// `energy` and `magnetization` at each measurement, for diagnostics and histograms.
    pub fn draws(&self) -> &Draws {
        &self.draws
    }

    /// At the temperature of the simulation.
    ///
    /// # Errors
    /// [`Error::Limit`] if the measurements are worth fewer than 50 independent ones.
    pub fn observables(&self) -> Result<Observables, Error> {
        self.reweighted(self.beta)
    }

    /// At another inverse temperature, in the same fields (Ferrenberg and Swendsen 1988).
    ///
    /// # Errors
    /// [`Error::Limit`] if the measurements are worth fewer than 50 independent ones there.
    pub fn reweighted(&self, beta: f64) -> Result<Observables, Error> {
        let too_few = || {
            Error::Limit(format!(
                "measurements at beta = {} are too few or too far for {beta}; take more sweeps, or a nearer temperature",
                self.beta
            ))
        };
        let (energies, orders) =
            self.draws.variable(0).zip(self.draws.variable(1)).ok_or_else(too_few)?;
        // Moments about the simulation's own means lose no digits.
        let (e0, m0) = energies.mean().zip(orders.mean()).ok_or_else(too_few)?;
        let logs: Array2<f64> =
            energies.mapv(|energy| (self.beta - beta) * self.sites * (energy - e0));
        let highest = logs.iter().copied().fold(f64::MIN, f64::max);
        let weights = logs.mapv(|log| (log - highest).exp());
        let kept = weights.sum().powi(2)
            / weights.mapv(|weight| weight * weight).sum()
            / weights.len() as f64;
        let effective_size = kept
            * [energies, orders]
                .into_iter()
                .filter_map(ess_mean)
                .fold(weights.len() as f64, f64::min);
        if effective_size.is_nan() || effective_size < LEAST_EFFECTIVE_SIZE {
            return Err(too_few());
        }
        let moment = |(chain, draw, which): (usize, usize, usize)| {
            let (e, m) = (energies[[chain, draw]] - e0, orders[[chain, draw]]);
            weights[[chain, draw]]
                * [1.0, e, e * e, m - m0, (m - m0).powi(2), m * m, m.powi(4)][which]
        };
        let moments = Array3::from_shape_fn((weights.nrows(), weights.ncols(), 7), moment);
        let moments = Draws::new((0..7).map(|which| which.to_string()).collect(), moments)?;
        let estimate = |function: &dyn Fn([f64; 7]) -> f64| {
            function_of_means(&moments, |sums| {
                function(std::array::from_fn(|at| sums[at] / sums[0]))
            })
            .ok_or_else(too_few)
        };
        Ok(Observables {
            beta,
            energy: estimate(&|mean| e0 + mean[1])?,
            magnetization: estimate(&|mean| m0 + mean[3])?,
            susceptibility: estimate(&|mean| beta * self.sites * (mean[4] - mean[3] * mean[3]))?,
            specific_heat: estimate(&|mean| {
                beta * beta * self.sites * (mean[2] - mean[1] * mean[1])
            })?,
            binder_cumulant: estimate(&|mean| {
                if mean[5] > 0.0 { 1.0 - mean[6] / (3.0 * mean[5] * mean[5]) } else { 0.0 }
            })?,
            effective_size,
        })
    }
}
