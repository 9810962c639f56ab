//! An enumerated likelihood, linear or curved, and the search for all of its maxima.

use std::f64::consts::LN_2;

use mcmc_core::Stream;
use nalgebra::DMatrix;
use rand::RngExt;

use super::linear::Linear;
use super::terms::geometric_weight;
use super::{Maximum, Shape, Table, Truth};

/// The ends of the range of decays that a fit searches.
pub(crate) const DECAYS: [f64; 2] = [-LN_2, 8.0];
/// The profile has this many cells, equal in `exp(-decay)`: in that, the weights are polynomials of
/// degree 5 at most. An even number puts a point at the decay 0, where the weights coincide.
const PROFILE_CELLS: usize = 100;
/// The step of central differences: the fourth root of the 1e-12 to which a profile is known.
const DIFFERENCE: f64 = 1e-3;
/// A coefficient that is moved by this much stands for an infinite one: `exp(-30)` is 1e-13.
const FAR: f64 = 30.0;
/// Random starts for a likelihood that is not concave, besides two far ones for each parameter.
const STARTS: usize = 8;

#[derive(Clone)]
pub(crate) struct Likelihood {
    family: Linear,
    /// This many last columns are the histogram of a curved term, whose coefficient and decay are the
    /// last two parameters.
    bars: usize,
}

impl Likelihood {
    pub(super) fn new(all: Table, seen: Table, bars: usize) -> Self {
        let likelihood = Self { family: Linear { all, seen }, bars };
        assert!(!(likelihood.is_curved() && likelihood.is_partly_observed()));
        likelihood
    }

    /// A linear family whose data have these statistics.
    pub(crate) fn of_statistics(all: Table, observed: &[f64]) -> Self {
        let mut seen = Table::default();
        seen.push(observed, 0.0, 0);
        Self::new(all, seen, 0)
    }

    pub(crate) fn is_curved(&self) -> bool {
        self.bars > 0
    }

    fn is_partly_observed(&self) -> bool {
        self.family.seen.rows().nth(1).is_some()
    }

    pub(crate) fn is_concave(&self) -> bool {
        !self.is_curved() && !self.is_partly_observed()
    }

    fn plain_count(&self) -> usize {
        self.family.all.width() - self.bars
    }

    /// The likelihood of the parameters that are not given. Infinite values apply one after another, in
    /// any order that leaves the data possible. It is `None` if there is no such order.
    pub(crate) fn given(&self, values: &[Option<f64>]) -> Option<Self> {
        if values.iter().all(Option::is_none) {
            return Some(self.clone());
        }
        (0..self.plain_count()).find_map(|at| {
            let rest = Self { family: self.family.holding(at, values[at]?)?, bars: self.bars };
            rest.given(&[&values[..at], &values[at + 1..]].concat())
        })
    }

    fn at_decay(&self, decay: f64) -> Linear {
        let plain = self.plain_count();
        self.family.transformed(&DMatrix::from_fn(plain + self.bars, plain + 1, |from, to| {
            match from >= plain && to == plain {
                true => geometric_weight(decay, from - plain + 1),
                false => f64::from(from == to),
            }
        }))
    }

    /// The linear family in which `theta` lies, and its coefficients there.
    fn linear_at<'a>(&self, theta: &'a [f64]) -> (Linear, &'a [f64]) {
        match theta.split_last() {
            Some((&decay, coefficients)) if self.is_curved() => {
                (self.at_decay(decay), coefficients)
            }
            _ => (self.family.clone(), theta),
        }
    }

    pub(crate) fn log_likelihood(&self, theta: &[f64]) -> f64 {
        let (family, coefficients) = self.linear_at(theta);
        family.log_likelihood(coefficients)
    }

    pub(crate) fn truth(&self) -> Truth {
        let (mut maxima, is_collinear) = if self.is_curved() {
            // At any decay but a few special ones, the rank is the same.
            (self.maxima_over_decays(), self.at_decay(1.0).is_collinear())
        } else if self.is_partly_observed() {
            (self.maxima_from_many_starts(), self.family.is_collinear())
        } else {
            let mut only = self.family.maximum_from(&vec![0.0; self.plain_count()]);
            only.kurtosis = self.family.kurtosis(&only);
            (vec![only], self.family.is_collinear())
        };
        maxima.sort_by(|a, b| b.log_likelihood.total_cmp(&a.log_likelihood));
        // The ends of the space are no maxima unless they are the highest, and no fit need go there.
        let rivals = maxima[1..].iter().filter(|rival| rival.shape == Shape::Interior);
        let may_have_two_phases = rivals.chain(&maxima[..1]).any(|maximum| {
            let (family, coefficients) = self.linear_at(&maximum.theta);
            family.all.may_have_two_phases(coefficients)
        });
        Truth { maxima, is_collinear, may_have_two_phases }
    }

    fn maxima_from_many_starts(&self) -> Vec<Maximum> {
        let (size, mut rng) = (self.plain_count(), Stream::new(0, 0));
        let mut starts: Vec<Vec<f64>> =
            (0..STARTS).map(|_| (0..size).map(|_| rng.random_range(-3.0..3.0)).collect()).collect();
        let (centre, mut maxima) = (self.family.maximum_from(&starts[0]).theta, Vec::new());
        for (at, sign) in (0..size).flat_map(|at| [(at, -1.0), (at, 1.0)]) {
            let value = sign * (FAR + centre[at].abs());
            let held = self.family.holding(at, value).expect("a finite value forbids nothing");
            let Maximum { mut theta, log_likelihood, .. } = held.maximum_from(&vec![0.0; size - 1]);
            theta.insert(at, value);
            starts.push(theta.clone());
            maxima.push(Maximum::new(Shape::AtInfinity, theta, log_likelihood));
        }
        for start in starts {
            let found = self.family.maximum_from(&start);
            let is_known = |known: &Maximum| {
                let is_close = |at: usize| {
                    (known.theta[at] - found.theta[at]).abs() < DIFFERENCE * known.se[at]
                };
                known.shape == Shape::Interior && (0..size).all(is_close)
            };
            if !maxima.iter().any(is_known) {
                maxima.push(found);
            }
        }
        maxima
    }

    /// The maximum at a fixed decay, where the likelihood is concave.
    fn profile(&self, decay: f64) -> Maximum {
        let mut maximum = self.at_decay(decay).maximum_from(&vec![0.0; self.plain_count() + 1]);
        maximum.theta.push(decay);
        maximum
    }

    fn maxima_over_decays(&self) -> Vec<Maximum> {
        let decay =
            |point: usize| (-(2.0 - 2.0 * point as f64 / PROFILE_CELLS as f64).ln()).min(DECAYS[1]);
        let profile: Vec<Maximum> = (0..=PROFILE_CELLS).map(|at| self.profile(decay(at))).collect();
        let mut maxima = Vec::new();
        for (at, point) in profile.iter().enumerate() {
            let around = [at.saturating_sub(1), PROFILE_CELLS.min(at + 1)];
            let is_top =
                around.iter().all(|&by| profile[by].log_likelihood <= point.log_likelihood);
            if point.shape == Shape::AtInfinity {
                maxima.push(point.clone());
            } else if is_top {
                let top = self.golden_section(around.map(decay));
                if DECAYS.iter().all(|end| (top - end).abs() > DIFFERENCE) {
                    maxima.push(self.with_errors(top));
                }
            }
        }
        for (at, shape) in [(0, Shape::LeastDecay), (PROFILE_CELLS, Shape::GreatestDecay)] {
            maxima.push(Maximum::new(shape, profile[at].theta.clone(), profile[at].log_likelihood));
        }
        maxima
    }

    fn golden_section(&self, [mut far, mut near]: [f64; 2]) -> f64 {
        let ratio = (5_f64.sqrt() - 1.0) / 2.0;
        let mut best = far + ratio * (near - far);
        let mut value = self.profile(best).log_likelihood;
        while (far - near).abs() > DIFFERENCE.powi(2) {
            let trial = near + ratio * (far - near);
            let trial_value = self.profile(trial).log_likelihood;
            if trial_value > value {
                (near, best, value) = (best, trial, trial_value);
            } else {
                (far, near) = (near, trial);
            }
        }
        best
    }

    /// A maximum of the profile, with the inverse of the observed information in blocks: the decay's
    /// variance is minus the inverse curvature, and passes to the others by their slopes in the decay.
    fn with_errors(&self, decay: f64) -> Maximum {
        let points =
            [-2.0, -1.0, 0.0, 1.0, 2.0].map(|steps| self.profile(decay + steps * DIFFERENCE));
        let [curvature, coarser] = [1, 2].map(|steps| {
            let sides = points[2 - steps].log_likelihood + points[2 + steps].log_likelihood;
            (2.0 * points[2].log_likelihood - sides) / (steps as f64 * DIFFERENCE).powi(2)
        });
        // At a kink or a jump the two differ by a factor of 2 or 4. A profile has those only where
        // the coefficients diverge.
        let is_smooth = curvature < 2_f64.sqrt() * coarser;
        let mut top =
            Maximum::new(Shape::Interior, points[2].theta.clone(), points[2].log_likelihood);
        if points.iter().any(|point| point.shape == Shape::AtInfinity) {
            top.shape = Shape::AtInfinity;
        } else if curvature < DIFFERENCE.powi(2) || points[2].shape == Shape::Flat {
            top.shape = Shape::Flat;
        } else if !is_smooth {
            top.shape = Shape::AtInfinity;
        } else {
            let se = |at: usize| {
                let slope = (points[3].theta[at] - points[1].theta[at]) / (2.0 * DIFFERENCE);
                let at_fixed_decay = points[2].se.get(at).unwrap_or(&0.0);
                (at_fixed_decay.powi(2) + slope.powi(2) / curvature).sqrt()
            };
            top.se = (0..top.theta.len()).map(se).collect();
        }
        top
    }
}
