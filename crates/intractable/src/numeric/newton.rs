//! Newton's method with a line search, which tells a maximum from a rise without end.

use mcmc_core::Error;
use mcmc_core::model::Expansion;

use super::domain::{Admits, Confined, confined_step};
use super::matrix::{self, Matrix};
use super::metric::Metric;

const MOST_STEPS: usize = 200;
/// The share of the promised gain that a step must deliver (Armijo 1966). It keeps a long step from landing
/// on a plateau.
const SUFFICIENT_GAIN: f64 = 0.1;

/// A function to second order around one point.
#[derive(Clone, Debug)]
pub(crate) struct Local {
    pub(crate) value: f64,
    pub(crate) gradient: Vec<f64>,
    /// Minus the Hessian, or its expectation.
    pub(crate) information: Matrix,
}

impl Local {
    /// This function plus `factor` times another.
    pub(crate) fn plus(&self, factor: f64, other: &Self) -> Self {
        Self {
            value: self.value + factor * other.value,
            gradient: matrix::moved(&self.gradient, factor, &other.gradient),
            information: matrix::sum(&self.information, factor, &other.information),
        }
    }

    /// The same quadratic around the point after this step.
    pub(crate) fn after(&self, step: &[f64]) -> Self {
        let gradient = matrix::difference(&self.gradient, &matrix::apply(&self.information, step));
        let rise = (matrix::dot(step, &self.gradient) + matrix::dot(step, &gradient)) / 2.0;
        Self { value: self.value + rise, gradient, information: self.information.clone() }
    }

    /// The part of a model's expansion that belongs to these coordinates.
    pub(crate) fn select(all: &Expansion, kept: &[usize]) -> Self {
        let entry = |a: usize, b: usize| all.information[[kept[a], kept[b]]];
        Self {
            value: all.value,
            gradient: kept.iter().map(|&at| all.gradient[at]).collect(),
            information: matrix::from_fn(kept.len(), kept.len(), &entry),
        }
    }
}

/// A function to maximize. It gives `None` where it is not defined.
pub(crate) type Function<'a> = &'a dyn Fn(&[f64]) -> Result<Option<Local>, Error>;

/// Moves a trial point to a better one nearby.
pub(crate) type Correction<'a> = &'a dyn Fn(Vec<f64>) -> Vec<f64>;

/// Where a climb ended, and why.
#[derive(Clone, Debug)]
pub(crate) struct Ascent {
    pub(crate) theta: Vec<f64>,
    pub(crate) local: Local,
    pub(crate) end: End,
    /// The outward normals of the edges of the domain against which it ended.
    pub(crate) edges: Vec<Vec<f64>>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum End {
    Maximum,
    /// The function levels off in this direction without a maximum.
    Unbounded(Vec<f64>),
    /// No step raises the function, or the steps ran out.
    Stalled,
}

/// The settings of a climb.
#[derive(Clone, Copy)]
pub(crate) struct Newton<'a> {
    /// The coordinates that keep their values. It may be empty.
    pub(crate) held: &'a [bool],
    pub(crate) admits: Admits<'a>,
    pub(crate) correction: Correction<'a>,
}

impl Newton<'_> {
    pub(crate) const UNCONSTRAINED: Newton<'static> =
        Newton { held: &[], admits: &|_| true, correction: &|theta| theta };

    /// Climbs from `start`. `None` if the function is not finite there.
    pub(crate) fn maximize(
        &self,
        function: Function<'_>,
        start: &[f64],
    ) -> Result<Option<Ascent>, Error> {
        let curvature =
            |at: &Local| Metric::holding(&at.information, self.held, Metric::regularized);
        let Some(local) = function(start)?.filter(|at| at.value.is_finite()) else {
            return Ok(None);
        };
        let Some(ruler) = curvature(&local) else { return Ok(None) };
        let mut ascent =
            Ascent { theta: start.to_vec(), local, end: End::Stalled, edges: Vec::new() };
        let (mut metric, mut last_length, mut level_steps) = (ruler.clone(), f64::INFINITY, 0);
        for _ in 0..MOST_STEPS {
            let Confined { step, edges } =
                confined_step(self.admits, &ascent.theta, &ascent.local.gradient, &metric);
            ascent.edges = edges;
            let gain = matrix::dot(&step, &ascent.local.gradient);
            let length = ruler.step_length(&step);
            // Near a maximum the steps collapse. On a rise without end, only the gains do.
            let collapses = length < 0.1 * last_length && last_length.is_finite();
            let is_level = gain < 1e-5 && length > 0.5 * last_length;
            level_steps = if is_level { level_steps + 1 } else { 0 };
            if gain < 1e-16 || (gain < 1e-12 && collapses) || (is_level && length < 1e-5) {
                ascent.theta = super::domain::halved_into(self.admits, &ascent.theta, &step);
                ascent.end = End::Maximum;
                break;
            }
            if level_steps == 3 {
                ascent.end = End::Unbounded(leading_part(step, &ruler));
                break;
            }
            last_length = length;
            if !self.search_line(function, &mut ascent, &step, gain)? {
                // A gain this small is lost in the rounding of the function.
                ascent.end = if gain < 1e-7 { End::Maximum } else { End::Stalled };
                break;
            }
            let Some(next) = curvature(&ascent.local) else { break };
            metric = next;
        }
        Ok(Some(ascent))
    }

    /// Takes the longest of `step`, half of it and so on that gains enough. Returns whether there is one.
    fn search_line(
        &self,
        function: Function<'_>,
        ascent: &mut Ascent,
        step: &[f64],
        gain: f64,
    ) -> Result<bool, Error> {
        let floor = ascent.local.value - 1e-12 * (1.0 + ascent.local.value.abs());
        for share in (0..50).map(|halvings| 0.5_f64.powi(halvings)) {
            let trial = matrix::moved(&ascent.theta, share, step);
            if !(self.admits)(&trial) {
                continue;
            }
            let theta = (self.correction)(trial);
            let is_enough = |at: &Local| at.value >= floor + SUFFICIENT_GAIN * share * gain;
            if let Some(local) = function(&theta)?.filter(is_enough) {
                (ascent.theta, ascent.local) = (theta, local);
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// The step without the coordinates that have all but settled.
fn leading_part(mut step: Vec<f64>, ruler: &Metric) -> Vec<f64> {
    let size = |at: usize, step: f64| step.abs() * ruler.matrix()[[at, at]].sqrt();
    let largest = (0..step.len()).fold(0.0, |most: f64, at| most.max(size(at, step[at])));
    for (at, step) in step.iter_mut().enumerate() {
        *step *= f64::from(size(at, *step) > 1e-4 * largest);
    }
    step
}
