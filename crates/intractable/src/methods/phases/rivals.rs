//! Other maxima of the likelihood of partly observed data.
//!
//! That likelihood is a sum over the completions of the data, each term of it log-concave. So it may have a maximum
//! for each completion, and a search finds only one. Multicanonical draws of a tiny model meet most of its states, and
//! give the likelihood roughly at any parameter. It is climbed from the estimate of each completion.

use std::collections::BTreeMap;

use super::across::learn_weights;
use super::probe::FarStates;
use crate::numeric::matrix::{self, Matrix};
use crate::numeric::measured::Measured;
use crate::numeric::metric::Metric;
use crate::numeric::moments::Moments;
use crate::numeric::newton::{Local, Newton};
use crate::numeric::values::log_sum_exp;
use crate::simulation::batch::Component;
use crate::simulation::chains::Chains;
use crate::simulation::flat_histogram;
use crate::simulation::plan::Plan;
use crate::simulation::problem::Family;
use crate::stop::Stop;
use crate::tuning::rivals as tuning;

/// A parameter at which the likelihood is plainly higher than on any climb from `theta`.
pub(crate) fn higher_maximum<'a>(
    chains: &mut Chains<'a>,
    far: &FarStates<'a>,
    theta: &[f64],
) -> Result<Option<Vec<f64>>, Stop> {
    let problem = chains.problem;
    if !problem.abilities.is_partly_observed || problem.family != Family::Linear {
        return Ok(None);
    }
    let bias = learn_weights(chains, &problem.safe, far.around_data())?;
    let moves = chains.count() * problem.abilities.moves_per_sweep.unwrap_or(1);
    let batch = flat_histogram::draw(chains, &bias, Plan::sweeps(tuning::MOVES / moves + 1))?;
    let Some(conditional) = &batch.conditional else { return Ok(None) };
    let (all, completions) = (Tally::of(&batch.free), Tally::of(conditional));
    let climb = |given: &Tally, start: &[f64]| {
        let likelihood = |theta: &[f64]| Ok(Some(log_ratio(given, &all, theta)));
        Ok::<_, Stop>(Newton::UNCONSTRAINED.maximize(&likelihood, start)?.map(|top| top.theta))
    };
    let height = |theta: &[f64]| completions.log_sum(theta) - all.log_sum(theta);
    let mut best = (height(&climb(&completions, theta)?.unwrap_or(theta.to_vec())), None);
    for completion in completions.singly() {
        let Some(own) = climb(&completion, &problem.safe)? else { continue };
        let rival = climb(&completions, &own)?.unwrap_or(own);
        let lead = height(&rival) - best.0;
        if lead.value > tuning::ERRORS * lead.mcse.max(tuning::LEAST_ERROR)
            && problem.admits(&rival)
        {
            best = (height(&rival), Some(rival));
        }
    }
    Ok(best.1)
}

/// The log of one tally's sum over another's. Where that is not concave, the information is the second one's.
fn log_ratio(given: &Tally, all: &Tally, theta: &[f64]) -> Local {
    let [(own_sum, own), (whole_sum, whole)] = [given, all].map(|tally| {
        let (log_sum, shares) = tally.shares(theta);
        (log_sum, Moments::weighted(&tally.statistics, &shares))
    });
    let observed = matrix::sum(&whole.covariance, -1.0, &own.covariance);
    Local {
        value: own_sum - whole_sum,
        gradient: matrix::difference(&own.mean, &whole.mean),
        information: if Metric::strict(&observed).is_some() { observed } else { whole.covariance },
    }
}

/// The distinct statistics among some draws.
struct Tally {
    /// With a row for each statistic.
    statistics: Matrix,
    /// The log of the number of states that have them, up to a constant.
    log_states: Vec<f64>,
    draws: Vec<f64>,
}

impl Tally {
    fn of(draws: &Component) -> Self {
        let (table, levels) = (&draws.statistics, draws.levels.column(0));
        let mut found: BTreeMap<Vec<u64>, Vec<f64>> = BTreeMap::new();
        for (draw, exponent) in table.combine(&draws.natural).into_iter().enumerate() {
            let key = (0..table.width()).map(|at| table.value(draw, at).to_bits()).collect();
            let potential = draws.bias.as_ref().map_or(0.0, |bias| bias.potential(levels[draw]));
            found.entry(key).or_default().push(potential - exponent);
        }
        let keys: Vec<&Vec<u64>> = found.keys().collect();
        let value = |at: usize, key: usize| f64::from_bits(keys[key][at]);
        Self {
            statistics: matrix::from_fn(table.width(), keys.len(), &value),
            log_states: found.values().map(|own| log_sum_exp(own)).collect(),
            draws: found.values().map(|own| own.len() as f64).collect(),
        }
    }

    /// The log of the sum of the weights at `theta`, and the share of each.
    fn shares(&self, theta: &[f64]) -> (f64, Vec<f64>) {
        let logs = matrix::moved(&self.log_states, 1.0, &matrix::combine(&self.statistics, theta));
        let log_sum = log_sum_exp(&logs);
        (log_sum, logs.iter().map(|log| (log - log_sum).exp()).collect())
    }

    /// With the error of Poisson counts. It is about 1 where a state that was met only once decides.
    fn log_sum(&self, theta: &[f64]) -> Measured {
        let (value, shares) = self.shares(theta);
        let variances = shares.iter().zip(&self.draws).map(|(share, draws)| share * share / draws);
        Measured { value, mcse: variances.sum::<f64>().sqrt() }
    }

    /// Some of the statistics, evenly spread, each as a tally of its own.
    fn singly(&self) -> Vec<Self> {
        let alone = |key: usize| Self {
            statistics: matrix::from_fn(self.statistics.nrows(), 1, &|at, _| {
                self.statistics[[at, key]]
            }),
            log_states: vec![0.0],
            draws: vec![1.0],
        };
        let count = self.draws.len();
        (0..count).step_by(count.div_ceil(tuning::STARTS).max(1)).map(alone).collect()
    }
}
