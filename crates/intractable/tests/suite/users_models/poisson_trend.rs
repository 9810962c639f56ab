//! Poisson counts with a trend in time, where the domain or the prior cuts off the likelihood's peak.

use intractable::posterior::{Bayes, Prior};
use intractable::{MaximumLikelihood, Status};
use mcmc_core::model::{ExactNormalizer, ExponentialFamily, Model, dot};
use mcmc_core::{Error, Step, Stream};
use rand::RngExt;
use rand_distr::Poisson;

use super::UsersModel;
use crate::common::estimator::{require_status, warns};
use crate::common::findings::{Findings, require, seeds};
use crate::common::simulated::Simulated;
use crate::common::tolerance::{FIT_PRECISION, SECOND_ORDER, Tolerance};
use crate::common::{Outcome, weighted_moments};

const TIMES: [f64; 8] = [-1.0, -0.75, -0.5, -0.25, 0.25, 0.5, 0.75, 1.0];
/// Without a bound, the estimate is near (1.3, 0.8), with standard errors near (0.2, 0.3).
const COUNTS: [f64; 8] = [2.0, 1.0, 3.0, 3.0, 5.0, 4.0, 7.0, 9.0];

/// The domain is `tilt * level + slope <= bound`.
#[derive(Clone, Debug)]
struct PoissonTrend {
    counts: Vec<f64>,
    tilt: f64,
    bound: f64,
}

fn rates(theta: &[f64]) -> [f64; 8] {
    TIMES.map(|time| (theta[0] + theta[1] * time).exp())
}

impl PoissonTrend {
    fn new(tilt: f64, bound: f64) -> Self {
        Self { counts: COUNTS.to_vec(), tilt, bound }
    }

    /// The score points straight out of the domain there. It is found by bisection along the edge.
    fn maximum_on_edge(&self) -> [f64; 2] {
        let on_edge = |level: f64| [level, self.bound - self.tilt * level];
        let score = |level: f64| {
            let expected = rates(&on_edge(level));
            let gaps: Vec<f64> = COUNTS.iter().zip(expected).map(|(y, rate)| y - rate).collect();
            [gaps.iter().sum(), dot(&gaps, &TIMES)]
        };
        let (mut low, mut high) = (-5.0, 5.0);
        for _ in 0..f64::MANTISSA_DIGITS {
            let middle = f64::midpoint(low, high);
            let [of_level, of_slope] = score(middle);
            *if of_level > self.tilt * of_slope { &mut low } else { &mut high } = middle;
        }
        assert!(score(low)[1] > 0.0, "the bound does not bind");
        on_edge(low)
    }
}

/// Those of the model without a bound, which are no smaller than those along the edge.
fn standard_errors(theta: &[f64]) -> [f64; 2] {
    let [total, first, second] =
        [0, 1, 2].map(|power| dot(&rates(theta), &TIMES.map(|time| time.powi(power))));
    [second, total].map(|cofactor| (cofactor / (total * second - first * first)).sqrt())
}

impl Model for PoissonTrend {
    type State = Vec<f64>;

    fn parameter_names(&self) -> Vec<String> {
        vec!["level".into(), "slope".into()]
    }

    fn observed(&self) -> &Vec<f64> {
        &self.counts
    }

    fn log_density(&self, counts: &Vec<f64>, theta: &[f64]) -> f64 {
        theta[0] * counts.iter().sum::<f64>() + theta[1] * dot(counts, &TIMES)
    }

    fn advance(
        &self,
        counts: &mut Vec<f64>,
        theta: &[f64],
        rng: &mut Stream,
    ) -> Result<Step, Error> {
        self.check_domain(theta)?;
        for (count, rate) in counts.iter_mut().zip(rates(theta)) {
            *count = rng.sample(Poisson::new(rate).map_err(Error::other)?);
        }
        Ok(Step::ACCEPTED)
    }

    fn check_domain(&self, theta: &[f64]) -> Result<(), Error> {
        let is_inside = self.tilt * theta[0] + theta[1] <= self.bound;
        if is_inside { Ok(()) } else { Err(Error::invalid("slope", "it is beyond its bound")) }
    }

    fn as_exponential_family(&self) -> Option<&dyn ExponentialFamily<State = Vec<f64>>> {
        Some(self)
    }

    fn as_exact_normalizer(&self) -> Option<&dyn ExactNormalizer<State = Vec<f64>>> {
        Some(self)
    }
}

impl ExponentialFamily for PoissonTrend {
    fn statistics(&self, counts: &Vec<f64>, statistics: &mut [f64]) {
        statistics.copy_from_slice(&[counts.iter().sum(), dot(counts, &TIMES)]);
    }
}

impl ExactNormalizer for PoissonTrend {
    fn log_normalizer(&self, theta: &[f64]) -> Result<f64, Error> {
        self.check_domain(theta).map(|()| rates(theta).iter().sum())
    }

    fn cost(&self) -> f64 {
        100.0
    }
}

fn assert_finds_the_edge(model: PoissonTrend) -> Outcome {
    const RUNS: u64 = 5;
    let (exact, mut findings) = (model.maximum_on_edge(), Findings::default());
    let by_simulation = Tolerance::for_comparisons(2 * RUNS).errors() * FIT_PRECISION;
    let forms: [(&str, &UsersModel, f64); 2] =
        [("simulated", &Simulated(model.clone()), by_simulation), ("exact", &model, SECOND_ORDER)];
    for (form, model, limit) in forms {
        for seed in seeds(RUNS) {
            let fit = MaximumLikelihood::default().seed(seed).fit(model)?;
            let se = standard_errors(&exact);
            let is_close = (0..2).all(|at| (fit.estimate[at] - exact[at]).abs() <= limit * se[at]);
            let check = require_status(fit.status, Status::Converged)
                .and(require(warns(&fit.warnings, "domain_boundary"), "no domain_boundary"))
                .and(require(is_close, "it is not the constrained maximum"))
                .and(model.check_domain(&fit.estimate.to_vec()).map_err(|error| error.to_string()));
            findings.note(
                format_args!("{form}, seed {seed}"),
                check,
                format_args!("{fit}\ntruth: {exact:?}"),
            );
        }
    }
    findings.assert_none();
    Ok(())
}

#[test]
fn a_maximum_on_an_edge_parallel_to_an_axis_is_found() -> Outcome {
    assert_finds_the_edge(PoissonTrend::new(0.0, 0.3))
}

#[test]
fn a_maximum_on_a_slanted_edge_is_found() -> Outcome {
    assert_finds_the_edge(PoissonTrend::new(0.7, 1.2))
}

#[test]
fn only_a_posterior_against_an_end_of_its_prior_is_pointed_out() -> Outcome {
    let model = PoissonTrend::new(0.0, f64::INFINITY);
    let forms: [&UsersModel; 2] = [&Simulated(model.clone()), &model];
    // Two priors, two forms and two means.
    let (tolerance, mut findings) = (Tolerance::for_comparisons(8), Findings::default());
    for (greatest_slope, is_against_it) in [(0.3, true), (3.0, false)] {
        let (lower, upper) = ([-1.0, -1.0], [3.0, greatest_slope]);
        let place = |at: usize, cell: u32| {
            lower[at] + (upper[at] - lower[at]) * (f64::from(cell) + 0.5) / 200.0
        };
        let grid = (0..200 * 200).map(|cell| vec![place(0, cell / 200), place(1, cell % 200)]);
        let exact = weighted_moments(grid, |theta| {
            model.log_density(&model.counts, theta) - rates(theta).iter().sum::<f64>()
        });
        for form in forms {
            let posterior = Bayes::default().prior(Prior::uniform(lower, upper)?).sample(form)?;
            let is_close = |at: usize| {
                (posterior.mean()[at] - exact[at].0).abs()
                    <= tolerance.errors() * posterior.mcse()[at]
            };
            let is_flagged = warns(&posterior.warnings, "prior_bound");
            let check = require_status(posterior.status, Status::Converged)
                .and(require((0..2).all(is_close), format_args!("the exact moments are {exact:?}")))
                .and(require(
                    is_flagged == is_against_it,
                    format_args!("prior_bound is {is_flagged}"),
                ));
            findings.note(format_args!("slopes up to {greatest_slope}"), check, posterior);
        }
    }
    findings.assert_none();
    Ok(())
}
