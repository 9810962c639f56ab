//! The posterior on an importance-sampled likelihood, which grows until its own error is small enough.
//!
//! An error `δ(θ)` in the log-likelihood moves a posterior mean by its posterior covariance with `δ`. That
//! error is measured by a jackknife over the draws of the statistics, and added to the chains' own.

use rayon::prelude::*;

use super::checkpoint::Journal;
use super::evidence::centre_of;
use super::independence::Target;
use super::result::Posterior;
use super::task::{Sampled, Task, moments};
use crate::likelihood::importance::Likelihood;
use crate::numeric::matrix::{self, Matrix};
use crate::numeric::moments::Moments;
use crate::numeric::values::worst;
use crate::simulation::chains::Chains;
use crate::stop::Stop;
use crate::stopping::posterior::{likelihood_growth, likelihood_shortfall};
use crate::tuning::posterior as tuning;

/// Adds draws of the statistics, guided by the last assessment, and returns the likelihood of all.
pub(super) type Grow<'g, 'a> = &'g mut dyn FnMut(
    &mut Chains<'a>,
    &mut Journal,
    Option<(&Likelihood<'a>, &Assessment)>,
) -> Result<Likelihood<'a>, Stop>;

pub(super) struct Growing<'t> {
    pub(super) task: &'t Task<'t>,
    pub(super) method: &'static str,
    /// The label of the pieces that its draws make in a checkpoint.
    pub(super) pieces: &'static str,
}

impl Growing<'_> {
    /// Returns the last likelihood too.
    pub(super) fn sample<'a>(
        &self,
        picture: &Matrix,
        (chains, journal): (&mut Chains<'a>, &mut Journal),
        grow: Grow<'_, 'a>,
    ) -> Result<(Sampled, Likelihood<'a>), Stop> {
        let (mut picture, mut likelihood) = (picture.clone(), grow(chains, journal, None)?);
        // The first draws were placed by a Gaussian picture, which may have missed a tail.
        let mut is_first = true;
        loop {
            let target =
                Target { task: self.task, log_likelihood: &|theta| likelihood.at(theta).value };
            picture = target.sketch_widely(&picture, &mut chains.rng)?;
            let mut assessment = Assessment::new(&likelihood, &picture, self.task);
            let label = format!("{} on {} draws", self.method, likelihood.free().len());
            let is_ready = match journal.has_chains(&label) {
                true => assessment.shortfall <= tuning::RESUMED_SHORTFALL,
                false => {
                    assessment.shortfall <= 1.0
                        && !is_first
                        && !journal.has_pieces_left(self.pieces)
                }
            };
            if is_ready {
                let precision = self.task.precision * (1.0 - tuning::LIKELIHOOD_SHARE).sqrt();
                let cost = likelihood.len() as f64 * tuning::COST_PER_DRAW;
                let mut sampled = target.sample(
                    &picture,
                    (self.method, &label),
                    (precision, cost),
                    (chains, journal),
                )?;
                let Some(posterior) = sampled
                    .posterior
                    .as_mut()
                    .filter(|own| own.draws.len() >= tuning::LEAST_LENGTH / 2)
                else {
                    return Ok((self.cut_short(&picture, &assessment, sampled.stop)?, likelihood));
                };
                assessment = Assessment::new(&likelihood, &posterior.draws.pooled(), self.task);
                assessment.add_to(posterior);
                let error =
                    worst(posterior.mcse().iter().zip(&posterior.sd()).map(|(mcse, sd)| mcse / sd));
                let is_precise =
                    assessment.shortfall <= tuning::FINAL_SHORTFALL && error <= self.task.precision;
                if sampled.stop.is_some() || (is_precise && !journal.has_pieces_left(self.pieces)) {
                    return Ok((sampled, likelihood));
                }
            }
            match grow(chains, journal, Some((&likelihood, &assessment))) {
                Ok(grown) => (likelihood, is_first) = (grown, false),
                Err(cause) => {
                    return Ok((self.cut_short(&picture, &assessment, Some(cause))?, likelihood));
                }
            }
        }
    }

    /// The short run is then the best that there is.
    fn cut_short(
        &self,
        picture: &Matrix,
        assessment: &Assessment,
        stop: Option<Stop>,
    ) -> Result<Sampled, Stop> {
        let mut posterior =
            Posterior::of_rows(self.method, &self.task.problem.names, picture, self.task.chains)?;
        assessment.add_to(&mut posterior);
        Ok(Sampled { posterior: Some(posterior), stop, ..Sampled::default() })
    }
}

/// How well the likelihood is known where the posterior lies.
pub(super) struct Assessment {
    /// Its part in the error of each posterior mean, in standard deviations.
    errors: Vec<f64>,
    /// How many times as many draws it needs.
    shortfall: f64,
    /// Posterior draws, each with one over Kish's size of the weights there.
    pub(super) coverage: Vec<(Vec<f64>, f64)>,
}

impl Assessment {
    fn new(likelihood: &Likelihood<'_>, draws: &Matrix, task: &Task<'_>) -> Self {
        /// The work is split in the same way on any number of threads, so that its sums round alike.
        const PARTS: usize = 8;
        let (stride, size) = (draws.nrows().div_ceil(tuning::ASSESSED_DRAWS), draws.ncols());
        let draws = matrix::from_fn(draws.nrows().div_ceil(stride), size, &|draw, at| {
            draws[[draw * stride, at]]
        });
        let (Moments { mean, covariance }, count) = (moments(&draws), draws.nrows());
        // The evidence rests on the mean log-likelihood, less that at the centre.
        let contrasts = size + usize::from(task.wants_evidence);
        let assess = |part: usize| {
            let (mut terms, mut coverage) =
                (matrix::filled(contrasts, likelihood.len(), 0.0), Vec::new());
            for theta in matrix::rows(&draws).skip(part).step_by(PARTS) {
                let at = likelihood.at(theta);
                for own in 0..contrasts {
                    let deviation =
                        |mean: &f64| (theta[own] - mean) / covariance[[own, own]].sqrt();
                    let factor = mean.get(own).map_or(1.0, deviation) / count as f64;
                    at.add_shares(matrix::row_mut(&mut terms, own), factor);
                }
                coverage.push((theta.to_vec(), at.kish_size().recip()));
            }
            (terms, coverage)
        };
        let parts: Vec<(Matrix, Vec<_>)> = (0..PARTS).into_par_iter().map(assess).collect();
        let (terms, coverage): (Vec<_>, Vec<_>) = parts.into_iter().unzip();
        let mut terms =
            terms.into_iter().reduce(|sum, part| matrix::sum(&sum, 1.0, &part)).unwrap_or_default();
        if task.wants_evidence {
            likelihood
                .at(&centre_of(task, &draws))
                .add_shares(matrix::row_mut(&mut terms, size), -1.0);
        }
        let errors: Vec<f64> =
            matrix::rows(&terms).map(|terms| likelihood.contrast_error(terms)).collect();
        let coverage: Vec<(Vec<f64>, f64)> = coverage.into_iter().flatten().collect();
        let noise = coverage.iter().map(|(_, noise)| noise).sum::<f64>() / count as f64;
        Self { shortfall: likelihood_shortfall(&errors, noise, task.precision), errors, coverage }
    }

    fn add_to(&self, posterior: &mut Posterior) {
        for (row, error) in posterior.summary.variables.iter_mut().zip(&self.errors) {
            row.mcse_mean = row.mcse_mean.zip(row.sd).map(|(own, sd)| own.hypot(error * sd));
        }
    }

    /// How many further draws to make, for each that has been.
    pub(super) fn growth(&self) -> f64 {
        likelihood_growth(self.shortfall)
    }
}
