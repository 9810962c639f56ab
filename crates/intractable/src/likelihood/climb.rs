//! Maximizing the importance-sampled likelihood, as far as its draws can be trusted.
//!
//! Each step goes to the maximum of the [quadratic](super::quadratic) at the current point, damped until the
//! likelihood rises and the draws still cover the new point.

use mcmc_core::Error;

use super::importance::{Evaluation, Likelihood};
use super::quadratic::Quadratic;
use super::search::{Curvature, Region};
use crate::numeric::domain::inverse_along;
use crate::numeric::matrix::{self, Matrix};
use crate::numeric::metric::Metric;
use crate::numeric::newton::Ascent;
use crate::simulation::multicanonical::Bins;
use crate::simulation::problem::Family;
use crate::tuning::trust;

/// What the draws can vouch for.
#[derive(Clone, Copy)]
pub(crate) enum Trust<'a> {
    /// Parameters at which their weights stay fairly even.
    Weights,
    /// For draws that are flat over these bins: any masses of the bins, and nearby distributions within them.
    WithinBins(&'a Bins),
}

/// Why a climb ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reach {
    Maximum,
    /// The likelihood rises beyond what the draws can vouch for.
    Limited,
    /// It rises towards parameters at which the draws stop varying: none lies beyond the data.
    Levelling,
    /// The draws do not vary in every direction.
    Singular,
}

pub(crate) struct Climb {
    pub(crate) end: Evaluation,
    pub(crate) reach: Reach,
    /// The observed information there, or just before.
    pub(crate) information: Matrix,
    /// The outward normals of the edges of the region against which it ended.
    pub(crate) edges: Vec<Vec<f64>>,
    /// How far it went, in standard deviations of the statistics.
    pub(crate) distance: f64,
}

/// Climbs from `start`, which the draws must cover.
pub(crate) fn climb(
    likelihood: &Likelihood<'_>,
    start: &[f64],
    region: &Region<'_>,
    trust: Trust<'_>,
) -> Result<Climb, Error> {
    let (near, mut current) = (region.near(start), likelihood.at(start));
    let mut quadratic = Quadratic::new(likelihood, &current);
    let limits = Limits::new(likelihood, &current, &quadratic, trust);
    let (mut reach, mut edges) = (Reach::Limited, Vec::new());
    let steps = if limits.is_singular(start) { 0 } else { trust::MOST_STEPS };
    for _ in 0..steps {
        match step(&quadratic, &current, &near, &limits)? {
            Step::Arrived(Ascent { theta, edges: found, .. }) => {
                let is_cut_short = near.shape_at_limit(&theta) != region.shape_at_limit(&theta);
                reach = if is_cut_short { Reach::Limited } else { Reach::Maximum };
                (current, edges) = (likelihood.at(&theta), found);
                break;
            }
            Step::Rose { to, held_back_by } => {
                let gain = to.value - current.value;
                (quadratic, current) = (Quadratic::new(likelihood, &to), to);
                if let Some(limit) = held_back_by.filter(|_| gain < trust::LEAST_GAIN) {
                    reach = limit;
                    break;
                }
            }
            Step::Stuck(limit) => {
                reach = limit;
                break;
            }
        }
    }
    let size = start.len();
    let local = quadratic.at(&current.theta, Curvature::Observed)?;
    let information =
        local.map_or_else(|| matrix::filled(size, size, f64::NAN), |at| at.information);
    reach = match reach {
        _ if steps == 0 => Reach::Singular,
        Reach::Maximum if inverse_along(&information, &region.held, &edges).is_none() => {
            Reach::Limited
        }
        reach => reach,
    };
    Ok(Climb {
        distance: limits.distance(&current.natural),
        end: current,
        reach,
        information,
        edges,
    })
}

enum Step {
    /// The undamped step gains next to nothing.
    Arrived(Ascent),
    Rose {
        to: Evaluation,
        held_back_by: Option<Reach>,
    },
    Stuck(Reach),
}

fn step(
    quadratic: &Quadratic<'_>,
    from: &Evaluation,
    region: &Region<'_>,
    limits: &Limits<'_>,
) -> Result<Step, Error> {
    let (likelihood, mut held_back_by) = (limits.likelihood, None);
    let shapes = likelihood.problem.shapes();
    for damping in std::iter::once(0.0).chain((-1..20).map(|power| 4_f64.powi(power))) {
        let damped = quadratic.damped(damping, &limits.damping);
        // With missing data the quadratic may have no maximum.
        let expected = damped.at(&from.theta, Curvature::Expected)?;
        if expected
            .is_none_or(|at| Metric::holding(&at.information, &shapes, Metric::strict).is_none())
        {
            continue;
        }
        let objective = |theta: &[f64], curvature| damped.at(theta, curvature);
        let Some(ascent) = region.ascend(&objective, &from.theta)? else { continue };
        if ascent.local.value < trust::ARRIVAL_GAIN {
            return Ok(match damping {
                0.0 if limits.objection(&likelihood.at(&ascent.theta)).is_none() => {
                    Step::Arrived(ascent)
                }
                _ => Step::Stuck(held_back_by.unwrap_or(Reach::Limited)),
            });
        }
        let to = likelihood.at(&ascent.theta);
        match limits.objection(&to) {
            None if to.value > from.value => return Ok(Step::Rose { to, held_back_by }),
            None => {}
            objection => held_back_by = objection,
        }
    }
    Ok(Step::Stuck(held_back_by.unwrap_or(Reach::Limited)))
}

/// The trust region around the start of a climb.
struct Limits<'a> {
    likelihood: &'a Likelihood<'a>,
    origin: Vec<f64>,
    /// The covariance in which distances are measured.
    ruler: Matrix,
    /// The one in which steps are damped.
    damping: Matrix,
    /// For each side, the least Kish size. It is empty if the distance alone counts.
    least_sizes: Vec<f64>,
}

impl<'a> Limits<'a> {
    fn new(
        likelihood: &'a Likelihood<'a>,
        start: &Evaluation,
        quadratic: &Quadratic<'_>,
        trust: Trust<'_>,
    ) -> Self {
        let (ruler, damping, least_sizes) = match trust {
            Trust::Weights => {
                let sizes =
                    start.weights.iter().map(|own| trust::LEAST_EFFICIENCY * own.kish_size());
                (
                    quadratic.free_covariance.clone(),
                    quadratic.free_covariance.clone(),
                    sizes.collect(),
                )
            }
            Trust::WithinBins(bins) => {
                // The order may be the same throughout a bin, and a step along it must be damped too.
                let [within, overall] = likelihood.free().covariances(bins);
                let damping = matrix::sum(&within, (bins.count as f64).powi(-2), &overall);
                (within, damping, Vec::new())
            }
        };
        Self { likelihood, origin: start.natural.clone(), ruler, damping, least_sizes }
    }

    fn is_singular(&self, theta: &[f64]) -> bool {
        let problem = self.likelihood.problem;
        let information = match problem.family {
            Family::Linear => self.damping.clone(),
            _ => matrix::sandwich(&self.likelihood.slopes(theta), &self.damping),
        };
        Metric::holding(&information, &problem.shapes(), Metric::strict).is_none()
    }

    fn distance(&self, natural: &[f64]) -> f64 {
        matrix::quadratic_form(&self.ruler, &matrix::difference(natural, &self.origin)).abs().sqrt()
    }

    /// Why the draws cannot vouch for this point, if they cannot.
    fn objection(&self, at: &Evaluation) -> Option<Reach> {
        let distance = self.distance(&at.natural);
        if self.least_sizes.is_empty() {
            return (distance.is_nan() || distance > trust::WITHIN_BINS).then_some(Reach::Limited);
        }
        let mut sizes = at.weights.iter().zip(&self.least_sizes);
        if !sizes.all(|(own, &least)| own.kish_size() >= least) {
            return Some(Reach::Limited);
        }
        // On a rise without end the weights can stay even, since the draws nearest the data keep theirs.
        let mut rises =
            self.likelihood.free().project(&matrix::difference(&at.natural, &self.origin));
        crate::numeric::moments::centre(&mut rises, &at.weights[0].shares);
        let squares =
            rises.iter().zip(&at.weights[0].shares).map(|(rise, share)| share * rise * rise);
        (trust::MOST_FADING * squares.sum::<f64>().sqrt() < distance).then_some(Reach::Levelling)
    }
}
