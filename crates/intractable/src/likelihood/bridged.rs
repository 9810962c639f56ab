//! The maximum of the true likelihood of a linear family with two phases.
//!
//! Chains under a flat histogram of the order cross between the phases. Their draws, reweighted, give
//! the likelihood near the parameter at which they ran, which moves until the maximum is near it.

use mcmc_core::Draws;
use mcmc_core::diagnostics::mcse_mean;
use mcmc_core::model::{Expansion, Model};
use ndarray::{Array1, Array2, ArrayView1, s};

use super::Estimate;
use super::log_likelihood::Measured;
use super::pipeline::Work;
use crate::numeric::newton::{self, End};
use crate::numeric::{Metric, normal};
use crate::phases::{Extremes, Finding, Phase};
use crate::problem::Problem;
use crate::sampling::{Bins, Component, Flattened, Halt, Reweighted};

/// The longest step that draws can vouch for, in standard errors given the order.
const TRUSTED: f64 = 1.0;
/// With fewer passes from one end to the other, the draws cannot show their own error.
const LEAST_CROSSINGS: usize = 80;
const MOST_MOVES: i32 = 40;
/// How often uneven draws are thrown away for better weights.
const MOST_RENEWALS: usize = 6;

/// Draws that span the phases.
pub(super) struct Bridged {
    sample: Reweighted,
    bins: Bins,
    draws: Draws,
}

impl Bridged {
    fn new(flat: &Flattened, draws: Draws) -> Result<Self, Halt> {
        let components =
            [Component { natural: flat.theta.clone(), flattened: Some(flat.clone()), draws }];
        let sample = Reweighted::from_components(&components).ok_or(Halt::Runaway)?;
        let [Component { draws, .. }] = components;
        Ok(Self { sample, bins: flat.bins.clone(), draws })
    }

    /// At least that many round trips a chain, with enough crossings to weigh the phases roughly. If
    /// they do not come, the weights are learned again.
    fn crossing<M: Model + ?Sized>(
        work: &mut Work<'_, M>,
        flat: &mut Flattened,
        trips: f64,
    ) -> Result<Self, Halt> {
        const ENOUGH: usize = 10;
        const MOST_EXTENSIONS: usize = 8;
        loop {
            let length = flat.plan(trips).draws;
            let mut draws = flat.sample_statistics(&mut work.ensemble, length)?;
            for _ in 0..MOST_EXTENSIONS {
                let bridged = Self::new(flat, draws)?;
                if bridged.crossings() >= ENOUGH {
                    return Ok(bridged);
                }
                draws = bridged.draws;
                draws.append(flat.sample_statistics(&mut work.ensemble, length)?.view())?;
            }
            flat.learn(&mut work.ensemble, 256)?;
        }
    }

    /// The Monte Carlo error of the sum of one term for each draw.
    fn error(&self, terms: Array1<f64>) -> f64 {
        let terms = (&terms * terms.len() as f64)
            .into_shape_with_order((self.draws.chain_count(), self.draws.len()));
        terms.ok().and_then(|terms| mcse_mean(terms.view())).unwrap_or(f64::NAN)
    }

    /// The Newton step from `theta` under this covariance of the estimate, and its error.
    fn step(&self, theta: &Array1<f64>, covariance: &Array2<f64>) -> (Array1<f64>, Array1<f64>) {
        let (shares, _) = self.sample.shares(theta.view());
        let of = |solver: ArrayView1<'_, f64>| {
            let pulls = self.sample.project(solver);
            let mean = pulls.dot(&shares);
            (-mean, self.error((pulls - mean) * &shares))
        };
        let (step, error): (Vec<f64>, Vec<f64>) = covariance.rows().into_iter().map(of).unzip();
        (step.into(), error.into())
    }

    /// The highest point within the trusted distance of `from`, and whether it is the maximum.
    fn climb(&self, from: &Array1<f64>) -> Result<(Estimate, bool), Halt> {
        let ruler = self.sample.covariance_within(&self.bins);
        for pull in std::iter::once(0.0).chain((-2..20).map(|power| 2_f64.powi(power))) {
            let penalized = |theta: ArrayView1<'_, f64>| {
                let ((shares, value), step) = (self.sample.shares(theta), &theta - from);
                let (moments, force) = (self.sample.moments(&shares), ruler.dot(&step) * pull);
                Ok(Some(Expansion::new(
                    value - force.dot(&step) / 2.0,
                    -moments.mean - force,
                    moments.covariance + &ruler * pull,
                )))
            };
            // From where the draws are even, because at `from` one phase may hide all the rest.
            let ascent = newton::maximize(penalized, self.sample.balanced(from).view())?;
            let step = &ascent.theta - from;
            // Dropping the smallest shares makes the likelihood a little rough, which can stall the last step.
            let Expansion { gradient, information, .. } = &ascent.expansion;
            let is_level = || {
                Metric::new(information.clone())
                    .is_some_and(|metric| metric.gap_length(gradient.view()) < 1e-3)
            };
            if (ascent.end == End::Maximum || (ascent.end == End::Stalled && is_level()))
                && step.dot(&ruler.dot(&step)) <= TRUSTED.powi(2)
            {
                let mut estimate = Estimate::bare(ascent.theta);
                let information = Metric::new(ascent.expansion.information).filter(|_| pull == 0.0);
                information
                    .iter()
                    .for_each(|information| estimate.covariance.assign(information.inverse()));
                return Ok((estimate, information.is_some()));
            }
        }
        Err(Halt::Runaway)
    }

    /// Whether each fifth of the bins has a fair part of the draws.
    fn is_even(&self) -> bool {
        let parts = self.bins.count.min(5);
        let mut counts = vec![0; parts];
        self.sample
            .levels
            .for_each(|&level| counts[self.bins.of(level) * parts / self.bins.count] += 1);

        counts.iter().all(|count| 4 * parts * count >= self.sample.len())
    }

    fn crossings(&self) -> usize {
        let last = self.bins.count - 1;
        let side = |&level: &f64| {
            let bin = self.bins.of(level);
            (5 * bin <= last || 5 * (last - bin) <= last).then_some(2 * bin > last)
        };
        let of_chain = |levels: ArrayView1<'_, f64>| {
            let sides: Vec<bool> = levels.iter().filter_map(side).collect();
            sides.windows(2).filter(|pair| pair[0] != pair[1]).count()
        };
        self.draws.view().slice(s![.., .., -1]).rows().into_iter().map(of_chain).sum()
    }

    /// A point on the way to `anchor` where local chains can take over, because the second phase has
    /// faded, and the log-likelihood at `theta` less that there.
    pub(super) fn leave_phase<M: Model + ?Sized>(
        &self,
        problem: &Problem<'_, M>,
        theta: &Array1<f64>,
        anchor: &Array1<f64>,
    ) -> (Array1<f64>, Measured) {
        let (ruler, way) = (self.sample.covariance_within(&self.bins), anchor - theta);
        let stride = &way * (TRUSTED / way.dot(&ruler.dot(&way)).sqrt()).min(1.0) / 10.0;
        let mut point = theta.clone();
        for _ in 0..10 {
            if Phase::find(problem, &self.sample, &self.bins, &point).is_none() {
                break;
            }
            point += &stride;
        }
        let [(here, value), (there, other)] =
            [theta, &point].map(|at| self.sample.shares(at.view()));
        (point, Measured { value: value - other, mcse: self.error(there - here).max(0.0) })
    }
}

/// Leaves the estimate in `work.best`, with a warning if the second phase is real.
pub(super) fn solve<M: Model + ?Sized>(
    work: &mut Work<'_, M>,
    extremes: &Extremes<M::State>,
    finding: Finding,
) -> Result<(), Halt> {
    const MOST_RETURNS: usize = 3;
    let (problem, limits) = (work.ensemble.problem, extremes.everywhere(&work.ensemble));
    let mut finding = finding.within(&extremes.around_data(&work.ensemble));
    let mut returns = 0;
    let outcome = loop {
        let hides_mass =
            |bins: &Bins, masses: &[f64]| returns < MOST_RETURNS && limits.exceeds(bins, masses);
        let spanned = span(work, extremes, &mut finding);
        work.ensemble.budget.begin(crate::Stage::Bridging, None);
        match spanned.and_then(|mut flat| converge(work, &mut flat, hides_mass)) {
            Ok(Some(masses)) => finding = finding.stretched(&masses, &limits).unwrap_or(finding),
            outcome => break outcome.map(drop),
        }
        returns += 1;
    };
    match (&work.bridged, &outcome) {
        (Some(at), _) => {
            let phase = Phase::find(problem, &at.sample, &at.bins, &work.best.theta);
            work.warnings.extend(phase.map(|phase| phase.warning(problem, "At this estimate")));
        }
        (None, Err(Halt::Exhausted)) if work.ensemble.budget.is_interrupted() => {
            work.warnings.push(finding.warning());
        }
        (None, Err(Halt::Exhausted)) => {
            return Err(Halt::Decided(finding.verdict(problem.model.advice())));
        }
        (None, _) => {}
    }
    outcome
}

/// Flat weights near the estimate, across all its phases.
///
/// Walls keep the chains from phases that only a rough parameter has. They move out until the estimate
/// between them has nothing beyond.
fn span<M: Model + ?Sized>(
    work: &mut Work<'_, M>,
    extremes: &Extremes<M::State>,
    finding: &mut Finding,
) -> Result<Flattened, Halt> {
    let limits = extremes.everywhere(&work.ensemble);
    loop {
        let mut flat = finding.bridge(&mut work.ensemble, &work.best.theta)?;
        settle(work, &mut flat)?;
        if let Some(wider) = finding.stretched(&flat.log_weights, &limits) {
            *finding = wider;
            continue;
        }
        work.ensemble.return_to_data();
        let further =
            extremes.probe(&mut work.ensemble, &flat.theta, work.pacing.mixing_time, |_| true)?;
        work.ensemble.return_to_data();
        match further.filter(|further| !finding.covers(further)) {
            Some(further) => *finding = further.join(finding.clone()),
            None => return Ok(flat.opened()),
        }
    }
}

/// Moves `flat` to the maximum of the likelihood, roughly.
fn settle<M: Model + ?Sized>(work: &mut Work<'_, M>, flat: &mut Flattened) -> Result<(), Halt> {
    for moves in 0..MOST_MOVES {
        // A maximum that keeps moving is one that the draws are too few to fix.
        let bridged = Bridged::crossing(work, flat, 1.15_f64.powi(moves))?;
        let (estimate, is_maximum) = bridged.climb(&flat.theta)?;
        *flat = flat.moved(&estimate.theta, &bridged.sample);
        work.best = Estimate::bare(estimate.theta);
        if is_maximum {
            return Ok(());
        }
    }
    Err(Halt::Runaway)
}

/// Adds draws until the estimate has its precision, and the latest of them confirm it. It stops early
/// with the bins' log masses if `hides_mass` holds for them.
fn converge<M: Model + ?Sized>(
    work: &mut Work<'_, M>,
    flat: &mut Flattened,
    hides_mass: impl Fn(&Bins, &[f64]) -> bool,
) -> Result<Option<Vec<f64>>, Halt> {
    let (mut length, mut renewals) = (0, 0);
    let limit = normal::two_sided_quantile(0.01 / flat.theta.len() as f64);
    loop {
        let (bridged, is_confirmed) = match work.bridged.take() {
            None => (Bridged::crossing(work, flat, 2.0)?, false),
            Some(Bridged { mut draws, .. }) => {
                let fresh =
                    Bridged::new(flat, flat.sample_statistics(&mut work.ensemble, length)?)?;
                let (step, error) = fresh.step(&work.best.theta, &work.best.covariance);
                let scores = step.abs() / (error.pow2() + work.best.mcse.pow2()).sqrt();
                draws.append(fresh.draws.view())?;
                (Bridged::new(flat, draws)?, scores.iter().all(|&score| score <= limit))
            }
        };
        let (mut estimate, is_maximum) = bridged.climb(&flat.theta)?;
        if !is_maximum {
            *flat = flat.moved(&estimate.theta, &bridged.sample);
            work.best = Estimate::bare(estimate.theta);
            settle(work, flat)?;
            continue;
        }
        let masses = bridged.sample.log_masses(estimate.theta.view(), &flat.bins);
        if hides_mass(&flat.bins, &masses) {
            work.best = Estimate::bare(estimate.theta);
            return Ok(Some(masses));
        }
        if renewals < MOST_RENEWALS && !bridged.is_even() {
            *flat = flat.moved(&estimate.theta, &bridged.sample).opened();
            (work.best, renewals) = (Estimate::bare(estimate.theta), renewals + 1);
            continue;
        }
        estimate.mcse = bridged.step(&estimate.theta, &estimate.covariance).1;
        let by_error =
            (estimate.mcse.pow2() / estimate.covariance.diag()).fold(0.0, |most: f64, &x| {
                if x.is_nan() { 4.0 } else { most.max(x * work.pacing.goal) }
            });
        let shortfall = by_error.max(LEAST_CROSSINGS as f64 / bridged.crossings() as f64);
        length = (bridged.draws.len() as f64 * (1.1 * shortfall - 1.0).clamp(0.25, 3.0)) as usize;
        (work.best, work.bridged) = (estimate, Some(bridged));
        if is_confirmed && shortfall <= 1.0 {
            return Ok(None);
        }
    }
}
