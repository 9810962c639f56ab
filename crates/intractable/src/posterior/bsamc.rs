//! Bayesian stochastic approximation Monte Carlo (Jin and Liang 2014).

use mcmc_core::model::{ExponentialFamily, LocalMoves, Model};
use mcmc_core::{Draws, Gain};
use ndarray::{Array1, Array2, Axis};

use super::checkpoint::Kept;
use super::method::{Ending, PosteriorMethod, Sealed, check_count};
use super::sampler::Job;
use super::{grid, multistate};
use crate::sampling::{Bins, Coordinate, Flattened, Halt, Plan, Reweighted};
use crate::{Error, Stage};

/// BSAMC: the posterior on a likelihood that is importance-sampled from a wide trial distribution.
///
/// The trial distribution is the model at one parameter, the start if there is one, with its energy
/// made flat over all that the posterior's parameters reach. Stage I learns the weights by SAMC.
/// Stage II freezes them and adds draws until the posterior has the precision. Where the published
/// method samples on each batch alone, this pools the batches, which removes their bias.
///
/// One energy is one direction, so with more than three or four parameters prefer the
/// [`grid`](Self::grid) form.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Bsamc {
    partition: Option<(f64, f64, usize)>,
    stage_one: Option<(Gain, usize)>,
    /// Empty if the points are to be chosen.
    grid: Option<Vec<Vec<f64>>>,
}

impl Bsamc {
    /// That many regions, with their centres from `lowest` to `highest` in the energy `-log g(y, θ₀)`.
    pub fn partition(self, lowest: f64, highest: f64, regions: usize) -> Self {
        Self { partition: Some((lowest, highest, regions)), ..self }
    }

    /// Makes stage I plain SAMC with this gain, for that many sweeps. An update follows 10 moves.
    pub fn stage_one(self, gain: Gain, sweeps: usize) -> Self {
        Self { stage_one: Some((gain, sweeps)), ..self }
    }

    /// The grid form: the trial distribution is an even mixture of the model at these parameters, whose
    /// constants stage I learns. With none given, they are taken from a rough posterior.
    pub fn grid(self, parameters: impl IntoIterator<Item = Vec<f64>>) -> Self {
        Self { grid: Some(parameters.into_iter().collect()), ..self }
    }

    /// The bins that cover the energies at `theta` and across the posterior.
    fn bins<M: Model + ?Sized>(
        &self,
        job: &mut Job<'_, M>,
        theta: &Array1<f64>,
    ) -> Result<Bins, Halt> {
        let problem = job.ensemble.problem;
        if let Some((lowest, highest, regions)) = self.partition {
            let data = problem.model.log_density(problem.model.observed(), &theta.to_vec());
            return Ok(Bins {
                first: -highest - data,
                width: (highest - lowest) / (regions - 1) as f64,
                count: regions,
            });
        }
        let (mut low, mut high, mut spread) = (f64::INFINITY, f64::NEG_INFINITY, f64::INFINITY);
        for centre in multistate::centres(job, None, 24).iter().chain([theta]) {
            let energies = energies(job, centre, theta, 40.0)?;
            energies.for_each(|&energy| (low, high) = (low.min(energy), high.max(energy)));
            spread = Some(energies.std(0.0))
                .filter(|&own| own > 0.0)
                .map_or(spread, |own| spread.min(own));
        }
        Ok(Bins::spanning(low, high, (spread / 4.0).max((high - low) / 400.0).min(1e9)))
    }

    /// Stage I.
    fn learn<M: Model + ?Sized>(&self, job: &mut Job<'_, M>) -> Result<Flattened, Halt> {
        job.ensemble.budget.begin(Stage::Starting, None);
        let theta = job.start.clone().unwrap_or_else(|| job.location.centre.clone());
        let mut flat = Flattened::new(theta.clone(), Coordinate::Energy, self.bins(job, &theta)?);
        match (self.stage_one, self.partition) {
            (Some((gain, sweeps)), _) => flat.learn_with(&mut job.ensemble, gain, 10, sweeps)?,
            // A given partition may have empty ends, which no chain would ever reach.
            (None, Some((.., regions))) => {
                flat.learn_with(&mut job.ensemble, Gain::new(20.0 * regions as f64)?, 10, 2000)?
            }
            (None, None) => {
                // Start from the weights that would flatten a Gaussian.
                let energies = energies(job, &theta, &theta, 200.0)?;
                let (mean, spread) =
                    (energies.mean().unwrap_or(0.0), energies.std(0.0).max(flat.bins.width));
                flat.log_weights = flat
                    .bins
                    .centres()
                    .map(|level| -((level - mean) / spread).powi(2) / 2.0)
                    .collect();
                let batch = job
                    .ensemble
                    .problem
                    .model
                    .as_local_moves()
                    .map_or(1, |moves| moves.moves_per_sweep());
                flat.learn(&mut job.ensemble, batch)?;
            }
        }
        Ok(flat)
    }

    fn sample<M: Model + ?Sized>(&self, job: &mut Job<'_, M>) -> Result<(), Halt> {
        let flat = job.recall("trial", Kept::IfWhole, |job| self.learn(job))?;
        let problem = job.ensemble.problem;
        let (natural, spacing) =
            (problem.natural(&flat.theta.to_vec()), job.location.mixing_time.ceil() as usize);
        stage_two(job, "bsamc", |job, draws| {
            let plan = Plan { warm_up: 0, draws, spacing };
            let draws = flat.sample(&mut job.ensemble, plan, |state, row| {
                problem.push_statistic_gaps(state, row)
            })?;
            let mut values = draws.view().to_owned();
            for mut row in values.rows_mut() {
                let level = natural.len();
                row[level] = row.iter().zip(&natural).map(|(gap, eta)| gap * eta).sum::<f64>()
                    - flat.log_weight(row[level]);
            }
            Ok(Draws::new(draws.names().to_vec(), values)?)
        })
    }
}

/// The log densities at `theta`, less the data's, of that many effective draws at `centre`.
fn energies<M: Model + ?Sized>(
    job: &mut Job<'_, M>,
    centre: &Array1<f64>,
    theta: &Array1<f64>,
    effective_draws: f64,
) -> Result<Array2<f64>, Halt> {
    let natural = job.ensemble.problem.natural(&theta.to_vec());
    let draws = multistate::draw_at(job, centre, effective_draws)?.draws;
    Ok(draws
        .view()
        .map_axis(Axis(2), |row| row.iter().zip(&natural).map(|(gap, eta)| gap * eta).sum()))
}

/// Pools batches from `draw(job, length)`, whose rows end in the log of the trial density.
pub(super) fn stage_two<'a, M: Model + ?Sized>(
    job: &mut Job<'a, M>,
    method: &'static str,
    mut draw: impl FnMut(&mut Job<'a, M>, usize) -> Result<Draws, Halt>,
) -> Result<(), Halt> {
    const MOST_DRAWS: usize = 2_000_000;
    let mut pool: Option<Draws> = None;
    job.sample_on_growing(method, |job, appraisal| {
        let first = 4.0 * job.precision.powi(-2) / job.ensemble.chains() as f64;
        let length = pool
            .as_ref()
            .zip(appraisal)
            .map_or(first, |(pool, at)| pool.len() as f64 * at.growth());
        let more = job.recall("batch", Kept::EvenInPart, |job| {
            job.catch_up(|job| draw(job, 100))?;
            draw(job, (length as usize).max(30))
        })?;
        let pool = match &mut pool {
            Some(pool) if pool.len() * pool.chain_count() > MOST_DRAWS => {
                return Err(Halt::Exhausted);
            }
            Some(pool) => pool.append(more.view()).map(|()| pool)?,
            empty => empty.insert(more),
        };
        Ok(Reweighted::with_trial_density(pool))
    })
}

impl<M: ExponentialFamily + LocalMoves + ?Sized> PosteriorMethod<M> for Bsamc {}

impl Sealed for Bsamc {
    fn name(&self) -> &'static str {
        if self.grid.is_some() { "bsamc-grid" } else { "bsamc" }
    }

    fn imputes(&self) -> bool {
        false
    }

    fn is_local(&self) -> bool {
        true
    }

    fn validate(&self) -> Result<(), Error> {
        if let Some((lowest, highest, regions)) = self.partition
            && !((highest - lowest).is_finite()
                && lowest < highest
                && (2..=1_000_000).contains(&regions))
        {
            return Err(Error::invalid(
                "partition",
                "it needs 2 or more regions between finite energies, the lowest first",
            ));
        }
        check_count("sweeps of stage I", self.stage_one.map(|(_, sweeps)| sweeps))
    }

    fn run<M: Model + ?Sized>(&self, job: &mut Job<'_, M>) -> Ending {
        if job.ensemble.problem.model.as_exponential_family().is_none() {
            return Ending(Err(Error::Unsupported(
                "a family that `as_exponential_family` does not return",
            )
            .into()));
        }
        Ending(match &self.grid {
            Some(points) => grid::sample(job, points, self.stage_one),
            None => self.sample(job),
        })
    }
}
