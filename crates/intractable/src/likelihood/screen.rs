//! Whether a linear family has a finite estimate at all.
//!
//! It has one exactly when the data's statistics lie inside the convex hull of all states'. The
//! pseudo-likelihood stands for the data's neighbours, and if it has a maximum they surround the data
//! already. If it rises without end, chains look for a state beyond the data in that direction. Each
//! state that they visit adds a term, until the sum has a maximum or the search finds nothing new.

use std::collections::BTreeSet;

use mcmc_core::model::{Expansion, ExponentialFamily, Model};
use ndarray::{Array1, Array2, ArrayView1, Axis};

use super::Estimate;
use crate::numeric::newton::{self, End};
use crate::numeric::{Metric, Moments, add_outer_product, log_mean_exp, null_direction};
use crate::problem::Problem;
use crate::restricted::Restricted;
use crate::sampling::{Ensemble, Halt, Plan};
use crate::status::Verdict;
use crate::{Error, Status, Warning, WarningCode};

/// Fixes at infinity the coefficient of each statistic that is at an end of its range.
pub(super) fn fix_extremes<M: Model + ?Sized>(
    restricted: &mut Restricted<'_, M>,
) -> Option<Warning> {
    let family = restricted.as_exponential_family()?;
    let (values, ranges) = (family.observed_statistics(), family.bounds());
    let limit = |statistic: Option<usize>| {
        let (value, range) = (values.get(statistic?)?, ranges.get(statistic?)?);
        let is_at = |end: f64| end.is_finite() && (value - end).abs() <= 1e-12 * end.abs();
        (is_at(*range.start()) != is_at(*range.end()))
            .then(|| if is_at(*range.start()) { f64::NEG_INFINITY } else { f64::INFINITY })
    };
    let limits: Vec<Option<f64>> = own_statistics(family).into_iter().map(limit).collect();
    let theta: Vec<f64> = limits
        .iter()
        .zip(restricted.safe_parameters())
        .map(|(limit, safe)| limit.unwrap_or(safe))
        .collect();
    if limits.iter().all(Option::is_none)
        || (limits.contains(&None) && restricted.check_domain(&theta).is_err())
    {
        return None;
    }
    let words = |(name, limit): (String, &Option<f64>)| {
        limit.map(|limit| {
            format!("{name} is as {} as it can be", if limit < 0.0 { "small" } else { "large" })
        })
    };
    let named: Vec<String> =
        restricted.parameter_names().into_iter().zip(&limits).filter_map(words).collect();
    restricted.fix(&limits);
    let message = format!(
        "In the data, {}. Such a statistic has an infinite coefficient, and the others are fitted with it held there.",
        named.join(", and ")
    );
    Some(Warning::new(WarningCode::InfiniteCoefficient, message))
}

/// For each parameter, the statistic whose plain coefficient it is, if there is one.
pub(super) fn own_statistics<S: Clone + Send + Sync>(
    family: &dyn ExponentialFamily<State = S>,
) -> Vec<Option<usize>> {
    let safe = family.safe_parameters();
    let Some(jacobian) = family.curve().map(|curve| curve.jacobian(&safe)) else {
        return (0..safe.len()).map(Some).collect();
    };
    let is_unit = |line: ArrayView1<'_, f64>| line.iter().filter(|&&slope| slope != 0.0).eq([&1.0]);
    let own = |column: ArrayView1<'_, f64>| {
        column
            .iter()
            .position(|&slope| slope != 0.0)
            .filter(|&row| is_unit(column) && is_unit(jacobian.row(row)))
    };
    jacobian.columns().into_iter().map(own).collect()
}

/// Refuses an estimate of a curved family that lies on a plateau, where every step is small beside the
/// standard error. The sign is a parameter whose effect fades or grows within a tenth of that.
pub(super) fn check_curve<M: Model + ?Sized>(
    problem: &Problem<'_, M>,
    estimate: &Estimate,
) -> Result<(), Halt> {
    let Some(curve) = problem.model.as_exponential_family().and_then(|family| family.curve())
    else {
        return Ok(());
    };
    let is_flat = |&at: &usize| {
        let effect = |shift: f64| {
            let mut theta = estimate.theta.clone();
            theta[at] += shift * estimate.covariance[[at, at]].sqrt();
            problem
                .admits(theta.view())
                .then(|| curve.jacobian(&theta.to_vec()).column(at).abs().sum())
        };
        let changes = [-0.1, 0.1].map(|shift| {
            effect(shift).zip(effect(0.0)).map(|(moved, own)| (moved / own).ln().abs())
        });
        changes.into_iter().flatten().reduce(f64::min).is_none_or(|least| least > 1.0)
    };
    let Some(at) = (0..problem.dimension()).find(is_flat) else { return Ok(()) };
    let message = format!(
        "The data do not determine {}: the likelihood is flat in it, and may have no maximum. Fix its value.",
        problem.names[at]
    );
    Err(Halt::Decided(Verdict::new(Status::NotConverged, message)))
}

/// The distinct gaps that chains have visited, the data's among them.
struct Visited(BTreeSet<Vec<u64>>);

impl Visited {
    fn gaps(&self) -> Array2<f64> {
        let values: Vec<f64> = self.0.iter().flatten().map(|&bits| f64::from_bits(bits)).collect();
        let width = values.len() / self.0.len();
        Array2::from_shape_fn((self.0.len(), width), |(row, at)| values[row * width + at])
    }

    /// Adds a point on the way to each extreme state, no further out than the states so far. Chains
    /// forget those states at once, and with them what only a dense state shows.
    fn lean_towards<M: Model + ?Sized>(
        &mut self,
        problem: &Problem<'_, M>,
        extremes: &[(String, M::State)],
    ) {
        let reach = self.gaps().fold_axis(Axis(0), 0.0, |most: &f64, gap| most.max(gap.abs()));
        for (_, state) in extremes {
            let mut gap = Vec::new();
            problem.push_statistic_gaps(state, &mut gap);
            let ratios = gap.iter().zip(&reach).map(|(gap, reach)| gap.abs() / reach);
            let excess = ratios.filter(|ratio| ratio.is_finite()).fold(1.0, f64::max);
            self.0.insert(gap.iter().map(|gap| (gap / excess).to_bits()).collect());
        }
    }

    /// Runs chains at each parameter in turn, from the data and from the extreme states. Returns
    /// whether none ran away.
    fn search<M: Model + ?Sized>(
        &mut self,
        ensemble: &mut Ensemble<'_, M>,
        extremes: &[(String, M::State)],
        thetas: &[Array1<f64>],
        sweeps: usize,
    ) -> Result<bool, Halt> {
        let mut is_complete = true;
        ensemble
            .walkers
            .iter_mut()
            .skip(1)
            .zip(extremes)
            .for_each(|(walker, (_, state))| walker.state.clone_from(state));
        for theta in thetas {
            let round = match ensemble.sample(theta, Plan::sweeps(sweeps), None) {
                Err(Halt::Runaway) => {
                    is_complete = false;
                    break;
                }
                outcome => outcome?,
            };
            self.0.extend(
                round.gaps.rows().into_iter().map(|gap| gap.iter().map(|x| x.to_bits()).collect()),
            );
        }
        ensemble.return_to_data();
        Ok(is_complete)
    }
}

/// The pseudo-likelihood, plus the likelihood that the data would have among these states alone.
fn merit<M: Model + ?Sized>(
    problem: &Problem<'_, M>,
    gaps: &Array2<f64>,
    theta: ArrayView1<'_, f64>,
) -> Result<Option<Expansion>, Error> {
    let exponents = gaps.dot(&(&theta - &problem.safe()));
    let level = log_mean_exp(exponents.iter().copied());
    let shares = (exponents - level).exp() / gaps.nrows() as f64;
    let Moments { mean, covariance } = Moments::weighted(gaps.view(), shares.view());
    Ok(Some(match problem.pseudo_likelihood(theta)? {
        Some(at) => {
            Expansion::new(at.value - level, at.gradient - mean, at.information + covariance)
        }
        None => Expansion::new(-level, -mean, covariance),
    }))
}

/// Ends the fit if the statistics are collinear, or the data lie on a boundary.
pub(super) fn check_existence<M: Model + ?Sized>(
    ensemble: &mut Ensemble<'_, M>,
) -> Result<(), Halt> {
    const MOST_SEARCHES: usize = 30;
    let (problem, safe, size) =
        (ensemble.problem, ensemble.problem.safe(), ensemble.problem.dimension());
    let near = problem.pseudo_likelihood(safe.view())?.map(|at| at.information);
    if near.as_ref().is_some_and(|near| null_direction(near).is_none())
        && newton::maximize(|theta| problem.pseudo_likelihood(theta), safe.view())?.end
            == End::Maximum
    {
        return Ok(());
    }
    let (mut visited, extremes) =
        (Visited(BTreeSet::from([vec![0; size]])), problem.model.extreme_states());
    let has_searched =
        visited.search(ensemble, &extremes, std::slice::from_ref(&safe), 50 + 4 * size)?;
    // Without local moves, there may be infinite coefficients that forbid the extreme states.
    if problem.model.as_local_moves().is_some() {
        visited.lean_towards(problem, &extremes);
    }
    let mut spread = near.unwrap_or_else(|| Array2::zeros((size, size)));
    let gaps = visited.gaps();
    gaps.rows()
        .into_iter()
        .for_each(|gap| add_outer_product(&mut spread, &gap.to_vec(), 1.0 / gaps.nrows() as f64));
    if let Some(direction) = null_direction(&spread) {
        // Chains that ran away at once have shown nothing.
        if !has_searched {
            return Err(Halt::Runaway);
        }
        return Err(Halt::Decided(problem.collinear(direction.view())));
    }
    // The statistics of data with missing parts are not known, and neither is whether they are extreme.
    if problem.is_partly_observed() {
        return Ok(());
    }
    let (ruler, mut searched) =
        (Metric::regularized(&spread).ok_or(Halt::Runaway)?, None::<Array1<f64>>);
    for _ in 0..MOST_SEARCHES {
        let gaps = visited.gaps();
        let End::Unbounded(direction) =
            newton::maximize(|theta| merit(problem, &gaps, theta), safe.view())?.end
        else {
            break;
        };
        let direction = &direction / ruler.step_length(direction.view());
        // The direction survives if no state found along it lies beyond the data.
        let survives = |tried: &Array1<f64>| gaps.dot(tried).iter().all(|&rise| rise <= 1e-3);
        if let Some(tried) = searched.filter(survives) {
            return Err(Halt::Decided(problem.no_finite_mle(tried.view())));
        }
        let mut ladder: Vec<_> = (-2..14)
            .map(|rung| problem.step_within(&safe, &direction * 1.5_f64.powi(rung)))
            .collect();
        // Up the ladder a chain anneals. Down it, it first climbs greedily from where it starts.
        for _ in 0..4 {
            visited.search(ensemble, &extremes, &ladder, 10)?;
            ladder.reverse();
        }
        searched = Some(direction);
    }
    Ok(())
}
