//! The likelihood of a tiny model at any parameter, from its density of states.
//!
//! Multicanonical draws of such a model meet most of the values that its statistics can take, and their weights tell
//! how many states have each (Berg and Neuhaus 1992). The result is rough, but it holds far from where they were made.

use std::collections::BTreeMap;

use super::search::Curvature;
use crate::numeric::matrix::{self, Matrix};
use crate::numeric::measured::Measured;
use crate::numeric::metric::Metric;
use crate::numeric::moments::Moments;
use crate::numeric::newton::Local;
use crate::numeric::stencil::hessian_from_gradient;
use crate::numeric::values::log_sum_exp;
use crate::simulation::batch::{Batch, Component};
use crate::simulation::problem::{Family, Problem};

#[derive(Clone, Copy)]
pub(crate) struct TalliedLikelihood<'a> {
    pub(crate) problem: &'a Problem<'a>,
    /// The data, or their completions.
    pub(crate) given: &'a Tally,
    pub(crate) all: &'a Tally,
}

impl TalliedLikelihood<'_> {
    /// Up to a constant.
    pub(crate) fn height(&self, theta: &[f64]) -> Measured {
        let natural = self.problem.natural(theta);
        self.given.log_sum(&natural) - self.all.log_sum(&natural)
    }

    /// Where missing data leave it not concave in the coefficients, the information is that of complete data.
    pub(crate) fn local(&self, theta: &[f64], curvature: Curvature) -> Local {
        let (problem, natural) = (self.problem, self.problem.natural(theta));
        let [(own_sum, own), (whole_sum, whole)] = [self.given, self.all].map(|tally| {
            let (log_sum, shares) = tally.shares(&natural);
            (log_sum, Moments::weighted(&tally.statistics, &shares))
        });
        let (statistics, pull) =
            (Vec::from_iter(0..natural.len()), matrix::difference(&own.mean, &whole.mean));
        let slopes = problem.slopes(theta, &statistics);
        let [expected, lost] = [whole, own].map(|side| matrix::sandwich(&slopes, &side.covariance));
        let observed = matrix::sum(&expected, -1.0, &lost);
        let is_concave = Metric::holding(&observed, &problem.shapes(), Metric::strict).is_some();
        let mut information = if is_concave { observed } else { expected };
        if curvature == Curvature::Observed && problem.family == Family::Curved {
            let gradient =
                |theta: &[f64]| Some(matrix::apply(&problem.slopes(theta, &statistics), &pull));
            let bend = hessian_from_gradient(&gradient, theta, &|theta| problem.admits(theta));
            information = bend.iter().fold(information, |sum, bend| matrix::sum(&sum, -1.0, bend));
        }
        Local { value: own_sum - whole_sum, gradient: matrix::apply(&slopes, &pull), information }
    }
}

/// The distinct centred statistics among some draws.
pub(crate) struct Tally {
    /// With a row for each statistic.
    statistics: Matrix,
    /// The log of the number of states that have them, up to a constant.
    log_states: Vec<f64>,
    draws: Vec<f64>,
}

impl Tally {
    /// Of the data or their completions, and of all states.
    pub(crate) fn both_of(batch: &Batch) -> (Self, Self) {
        let data = || Self::single(&vec![0.0; batch.free.statistics.width()]);
        (batch.conditional.as_ref().map_or_else(data, Self::of), Self::of(&batch.free))
    }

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

    /// One state that is known, and so adds no error.
    fn single(statistics: &[f64]) -> Self {
        Self {
            statistics: matrix::from_fn(statistics.len(), 1, &|at, _| statistics[at]),
            log_states: vec![0.0],
            draws: vec![f64::INFINITY],
        }
    }

    /// Whether no value was met only once, which is the sign that others were missed (Good 1953).
    pub(crate) fn is_complete(&self) -> bool {
        self.draws.iter().all(|&draws| draws > 1.0)
    }

    /// At most that many of its values, evenly spread, each as a tally of its own.
    pub(crate) fn singly(&self, most: usize) -> Vec<Self> {
        let count = self.draws.len();
        let alone = |key: usize| Self::single(&self.statistics.column(key).to_vec());
        (0..count).step_by(count.div_ceil(most).max(1)).map(alone).collect()
    }

    /// The log of the sum of the weights at these coefficients, and the share of each.
    fn shares(&self, natural: &[f64]) -> (f64, Vec<f64>) {
        let exponents = matrix::combine(&self.statistics, natural);
        let logs = matrix::moved(&self.log_states, 1.0, &exponents);
        let log_sum = log_sum_exp(&logs);
        (log_sum, logs.iter().map(|log| (log - log_sum).exp()).collect())
    }

    /// With the error of Poisson counts. It is about 1 where a state that was met only once decides.
    fn log_sum(&self, natural: &[f64]) -> Measured {
        let (value, shares) = self.shares(natural);
        let variances = shares.iter().zip(&self.draws).map(|(share, draws)| share * share / draws);
        Measured { value, mcse: variances.sum::<f64>().sqrt() }
    }
}
