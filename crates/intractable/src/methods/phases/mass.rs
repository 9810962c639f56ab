//! The log mass of one phase, known only as well as a decision needs.
//!
//! Chains run along the model's [path](ReferencePath) to the phase, and [bound](crate::stopping::mass) its integral.

use std::ops::ControlFlow;

use mcmc_core::Error;
use mcmc_core::model::ReferencePath;

use crate::numeric::matrix;
use crate::numeric::moments::Moments;
use crate::numeric::values::sorted;
use crate::simulation::chains::Chains;
use crate::simulation::erased::State;
use crate::simulation::table::Shape;
use crate::stop::Stop;
use crate::stopping::mass::{Integral, Knot, Refinement};
use crate::tuning::mass as tuning;

pub(super) struct Mass<'a> {
    path: Option<Box<dyn ReferencePath + 'a>>,
    /// Empty without a path.
    knots: Vec<Knot>,
    /// The bounds that are known without it.
    least: f64,
    most: f64,
    /// The updates that its runs have taken.
    work: f64,
    /// About those of a sweep in the phase.
    sweep_work: f64,
}

impl<'a> Mass<'a> {
    /// Of the phase of `state`, which has at least this log mass, after a glance at both ends of its path.
    pub(super) fn new(
        chains: &mut Chains<'_>,
        state: &State<'a>,
        theta: &[f64],
        least: f64,
    ) -> Result<Self, Stop> {
        let path = state.reference_path(&chains.problem.whole(theta));
        let mut mass = Self {
            path,
            knots: Vec::new(),
            least,
            most: f64::INFINITY,
            work: 0.0,
            sweep_work: state.sweep_cost() * chains.budget.sweep_cost(),
        };
        for place in [0.0, 1.0] {
            let knot = mass.run(chains, place, tuning::GLANCE_SWEEPS)?;
            mass.knots.extend(knot);
        }
        Ok(mass)
    }

    /// Of the phase in which the chains are. Held chains bound it even where free ones leave it at once.
    pub(super) fn at_home(chains: &mut Chains<'a>, theta: &[f64]) -> Result<Self, Stop> {
        let state = chains.members_mut()[0].state.clone();
        let mass = Self::new(chains, &state, theta, f64::NEG_INFINITY)?;
        Ok(Self { most: bound_by_anchor(chains, theta).unwrap_or(f64::INFINITY), ..mass })
    }

    fn integral(&self) -> Option<Integral<'_>> {
        (!self.knots.is_empty()).then_some(Integral(&self.knots))
    }

    /// This may count states of other phases that the reference reaches.
    pub(super) fn lower(&self) -> f64 {
        self.integral().map_or(self.least, |own| own.lower().min(self.most).max(self.least))
    }

    /// This does not.
    pub(super) fn own_lower(&self) -> f64 {
        if self.integral().is_some_and(Integral::is_followed) { self.lower() } else { self.least }
    }

    pub(super) fn upper(&self) -> f64 {
        self.integral().map_or(self.most, |own| own.upper().min(self.most))
    }

    /// The estimate even if the path has a jump, past which it is too high.
    pub(super) fn overestimate(&self) -> f64 {
        let integral = self.integral().filter(|own| own.0.len() >= tuning::LEAST_KNOTS);
        let estimate = integral.map(Integral::estimate).filter(|own| own.is_finite());
        estimate.map_or(self.upper(), |own| own.min(self.most))
    }

    /// If the path could be followed all the way.
    pub(super) fn estimate(&self) -> Option<f64> {
        self.integral()
            .filter(|own| own.is_followed())
            .map(|own| own.estimate().min(self.most).max(self.least))
    }

    pub(super) fn is_resolved(&self) -> bool {
        self.integral().is_some_and(Integral::is_resolved)
    }

    /// A bound that holds for all phases together: that at the reference, or one with enough knots to show any jump.
    pub(super) fn sure_lower(&self) -> f64 {
        match self.knots.first() {
            _ if self.knots.len() >= tuning::LEAST_KNOTS => self.lower(),
            Some(first) if first.mean.is_finite() => {
                (first.mean - tuning::ERRORS * first.error).max(self.least)
            }
            _ => self.least,
        }
    }

    /// Narrows the bounds until they leave out `value`, or have taken this much work in all.
    pub(super) fn decide(
        &mut self,
        chains: &mut Chains<'_>,
        value: f64,
        most_work: f64,
    ) -> Result<(), Stop> {
        while (self.lower()..self.upper()).contains(&value) && self.prospect(most_work).is_some() {
            self.refine(chains)?;
        }
        Ok(())
    }

    /// By about how much [`refine`](Self::refine) would narrow the bounds for the work of a sweep, if at all.
    pub(super) fn prospect(&self, most_work: f64) -> Option<f64> {
        Some(self.integral()?.next()?.1 / self.sweep_work)
            .filter(|_| self.work < tuning::SHARE * most_work)
    }

    pub(super) fn refine(&mut self, chains: &mut Chains<'_>) -> Result<(), Stop> {
        match self.integral().and_then(Integral::next) {
            Some((Refinement::Lengthen(at), _)) => {
                let Knot { place, sweeps, .. } = self.knots[at];
                self.knots[at] = self.run(chains, place, 4 * sweeps)?.unwrap_or(self.knots[at]);
            }
            Some((Refinement::Bisect(at), _)) => {
                let middle = (self.knots[at].place + self.knots[at + 1].place) / 2.0;
                let knot = self.run(chains, middle, tuning::FIRST_SWEEPS)?;
                self.knots.splice(at + 1..at + 1, knot);
            }
            None => {}
        }
        Ok(())
    }

    /// A run that meets a limit of the model has left its phase, and its mean is infinite.
    fn run(
        &mut self,
        chains: &mut Chains<'_>,
        place: f64,
        sweeps: usize,
    ) -> Result<Option<Knot>, Stop> {
        let Some(path) = &self.path else { return Ok(None) };
        let (budget, mut values, mut work) = (&mut chains.budget, Vec::new(), 0.0);
        let outcome = path.run(place, &mut chains.rng, &mut |report, value| {
            work += report.proposed as f64;
            values.push(value);
            match values.len() < sweeps && !budget.is_interrupted() {
                true => ControlFlow::Continue(()),
                false => ControlFlow::Break(()),
            }
        });
        let work = f64::max(work, self.sweep_work * values.len() as f64);
        budget.spend_aside(values.len(), work);
        self.work += work;
        match outcome {
            _ if budget.is_interrupted() => return Err(budget.exhausted()),
            Err(Error::Limit(_)) => {
                let (mean, sweeps) = (f64::INFINITY, tuning::MOST_SWEEPS);
                return Ok(Some(Knot { place, mean, error: 0.0, variance: 0.0, sweeps }));
            }
            outcome => outcome?,
        }
        let late = &values[values.len() / 3..];
        let moments = Moments::of(&matrix::from_fn(1, late.len(), &|_, at| late[at]));
        let (mean, variance) = (moments.mean[0], moments.covariance[[0, 0]]);
        // A short run may be of a chain that has hardly moved yet.
        let size = Shape { chains: 1, length: late.len() }.effective_size(late);
        let assumed = late.len() as f64
            / (1.0 + place * place * chains.autocorrelation_time.max(tuning::LEAST_TIME));
        let size = match size {
            Some(size) if size >= tuning::LEAST_SIZE && sweeps > tuning::GLANCE_SWEEPS => size,
            _ => assumed.min(assumed * assumed).min(if sweeps > tuning::GLANCE_SWEEPS {
                1.0
            } else {
                f64::INFINITY
            }),
        };
        Ok(Some(Knot { place, mean, error: (variance / size).sqrt(), variance, sweeps }))
    }
}

/// The log mass is convex in the coefficients, so it lies below the tangent from `theta` to the model's anchor.
fn bound_by_anchor(chains: &Chains<'_>, theta: &[f64]) -> Option<f64> {
    let (problem, whole) = (chains.problem, chains.problem.whole_finite(theta));
    let (anchor, log_likelihood) = problem.model.anchor(&whole)?;
    let rise = |state: &State<'_>| state.log_density(&whole) - state.log_density(&anchor);
    let rises = sorted(chains.members.iter().map(|chain| rise(&chain.state)).collect());
    // The tangent's slope is their mean, which a few chains give only to within their range.
    let highest = 2.0 * rises.last()? - rises.first()?;
    let log_constant = problem.model.observed_log_density(&anchor) - log_likelihood;
    Some(log_constant + highest)
        .filter(|bound| bound.is_finite() && !problem.abilities.is_partly_observed)
}
