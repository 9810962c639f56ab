//! The highest maximum of a curved family, whose likelihood may have several or be flat in a shape.
//!
//! Once a maximum has its precision, the [quadratic](crate::likelihood::quadratic) there predicts the profile
//! likelihood at each trial value of each shape. Where that shows another peak, or stays high to the end of
//! the range, draws along the way measure it.

use super::estimate::{Estimate, Log, OrBest, Staged, Stopped};
use crate::likelihood::climb::{Climb, Reach, Trust, climb};
use crate::likelihood::importance::{Evaluation, Likelihood};
use crate::likelihood::quadratic::Quadratic;
use crate::likelihood::search::{ProfilePoint, Region};
use crate::simulation::chains::Chains;
use crate::stop::Stop;
use crate::stopping::profile::Profile;
use crate::tuning::profile as tuning;

/// A way to find a local maximum by simulation, which keeps its draws.
pub(crate) trait Refinement<'a> {
    /// Climbs from `start` until the estimate has its precision.
    fn converge(
        &mut self,
        chains: &mut Chains<'a>,
        start: &[f64],
        log: &mut Log,
    ) -> Staged<Estimate>;

    /// The likelihood of the draws so far.
    fn likelihood(&self) -> Result<Likelihood<'a>, Stop>;

    /// Whether those draws are enough to give the likelihood roughly at this point.
    fn covers(&self, likelihood: &Likelihood<'_>, at: &Evaluation) -> bool;

    /// Adds such draws at `theta`, and returns the likelihood with them.
    fn visit(
        &mut self,
        chains: &mut Chains<'a>,
        theta: &[f64],
        log: &mut Log,
    ) -> Result<Likelihood<'a>, Stop>;

    fn region(&self) -> &Region<'a>;

    fn trust(&self) -> Trust<'_>;
}

/// Climbs with the shapes held for as long as `is_holding`, which ends at the first maximum.
pub(crate) fn climb_in_turn(
    likelihood: &Likelihood<'_>,
    start: &[f64],
    (region, trust): (&Region<'_>, Trust<'_>),
    is_holding: &mut bool,
) -> Result<Climb, Stop> {
    if *is_holding {
        let held = climb(likelihood, start, &region.holding_shapes(), trust)?;
        if held.reach != Reach::Maximum {
            return Ok(held);
        }
        *is_holding = false;
    }
    Ok(climb(likelihood, start, region, trust)?)
}

/// Converges from `start`, and again from any point that turns out to be higher. A plateau is compared like a
/// maximum, since the search may have ended on one that is not the highest.
pub(crate) fn highest_maximum<'a>(
    refinement: &mut dyn Refinement<'a>,
    chains: &mut Chains<'a>,
    start: &[f64],
    log: &mut Log,
) -> Staged<Estimate> {
    let mut summit =
        Summit::of(refinement.converge(chains, start, log)).map_err(|mut stopped| {
            if let Some(best) = &mut stopped.best {
                best.weak.extend(refinement.region().shape_at_limit(&best.theta));
            }
            stopped
        })?;
    for comparisons in 1.. {
        let Comparison { weak, rival } =
            match compare(refinement, chains, &summit.estimate.theta, log) {
                Err(cause) if summit.flat_in.is_some() && cause.is_out_of_ways() => break,
                comparison => comparison.or_best(&summit.estimate)?,
            };
        summit.estimate.weak = weak;
        let is_last = comparisons == tuning::MOST_COMPARISONS;
        // Along a plateau, only a clear gain is worth another search.
        let tie = if is_last || summit.flat_in.is_some() { tuning::LAST_TIE } else { tuning::TIE };
        // Draws that hardly vary, as on a plateau, predict nothing.
        let is_credible = |rival: &Rival| rival.is_measured || summit.flat_in.is_none();
        let Some(rival) = rival.filter(|rival| rival.gain > tie && is_credible(rival)) else {
            break;
        };
        if is_last {
            summit.flat_in = Some(rival.shape);
            break;
        }
        chains.return_to_data();
        // A search that fails there may end anywhere.
        summit = Summit::of(refinement.converge(chains, &rival.theta, log)).map_err(|stopped| {
            let best = stopped.best.filter(|best| best.has_errors());
            let best = best.map_or(summit.estimate.clone(), |best| *best);
            Stopped::new(stopped.cause, Estimate { weak: vec![rival.shape], ..best })
        })?;
    }
    let Summit { estimate, flat_in } = summit;
    match flat_in.or_else(|| refinement.region().shape_at_limit(&estimate.theta)) {
        Some(shape) => Err(Stopped::new(Stop::Flat(shape), estimate)),
        None => Ok(estimate),
    }
}

/// Where a climb ended: at a maximum, or on a plateau.
struct Summit {
    estimate: Estimate,
    /// The shape along which the plateau runs.
    flat_in: Option<usize>,
}

impl Summit {
    fn of(climbed: Staged<Estimate>) -> Staged<Self> {
        match climbed {
            Ok(estimate) => Ok(Self { estimate, flat_in: None }),
            Err(Stopped { cause: Stop::Flat(shape), best: Some(best) }) => {
                Ok(Self { estimate: *best, flat_in: Some(shape) })
            }
            Err(stopped) => Err(stopped),
        }
    }
}

#[derive(Default)]
struct Comparison {
    weak: Vec<usize>,
    /// The highest other peak.
    rival: Option<Rival>,
}

struct Rival {
    shape: usize,
    theta: Vec<f64>,
    /// Its log-likelihood less the estimate's.
    gain: f64,
    /// Whether draws reached it, or it is only predicted.
    is_measured: bool,
}

/// Follows the profile of each shape outwards from `theta`.
fn compare<'a>(
    refinement: &mut dyn Refinement<'a>,
    chains: &mut Chains<'a>,
    theta: &[f64],
    log: &mut Log,
) -> Result<Comparison, Stop> {
    let (mut comparison, shapes) = (Comparison::default(), chains.problem.shapes());
    for shape in (0..theta.len()).filter(|&at| shapes[at]) {
        let mut likelihood = refinement.likelihood()?;
        let quadratic = Quadratic::new(&likelihood, &likelihood.at(theta));
        let predicted = |theta: &[f64], curvature| quadratic.at(theta, curvature);
        let mut points = refinement.region().profile(&predicted, theta, shape)?;
        let mut measured = Vec::new();
        for way in ways_out(&points, shape, theta[shape]) {
            measured.extend(follow(
                refinement,
                chains,
                &mut likelihood,
                (theta, &mut points),
                &way,
                log,
            )?);
        }
        // Later draws have changed the likelihood a little, so read all heights from the last one.
        let (region, trust) = (refinement.region(), refinement.trust());
        let own = likelihood.at(theta).value;
        measured
            .iter()
            .for_each(|&at| points[at].value = likelihood.at(&points[at].theta).value - own);
        let (values, heights) = columns(&points, shape);
        let profile = Profile { values: &values, heights: &heights, estimate: theta[shape] };
        let mut is_weak = profile.is_weak();
        for at in profile.peaks().into_iter().filter(|&at| heights[at] > -tuning::PLAUSIBLE) {
            let is_measured = measured.contains(&at);
            let (gain, theta) = match is_measured {
                true => {
                    let top = climb(&likelihood, &points[at].theta, region, trust)?.end;
                    (top.value - own, top.theta)
                }
                false => (heights[at], points[at].theta.clone()),
            };
            let rival = Rival { shape, theta, gain, is_measured };
            is_weak |= rival.gain > -tuning::SUPPORTED;
            if comparison.rival.as_ref().is_none_or(|best| rival.gain > best.gain) {
                comparison.rival = Some(rival);
            }
        }
        comparison.weak.extend(is_weak.then_some(shape));
    }
    Ok(comparison)
}

/// A shape's value at each point, and the profile there.
pub(super) fn columns(points: &[ProfilePoint], shape: usize) -> (Vec<f64>, Vec<f64>) {
    points.iter().map(|point| (point.theta[shape], point.value)).unzip()
}

/// On each side of the estimate, the points from it to the furthest landmark that could matter.
fn ways_out(points: &[ProfilePoint], shape: usize, estimate: f64) -> [Vec<usize>; 2] {
    let (values, heights) = columns(points, shape);
    let mut landmarks = Profile { values: &values, heights: &heights, estimate }.landmarks();
    landmarks.retain(|&at| heights[at] > -tuning::PLAUSIBLE);
    let middle = values.partition_point(|&value| value < estimate);
    let lowest = landmarks.iter().copied().fold(middle, usize::min);
    let beyond = landmarks.iter().map(|at| at + 1).fold(middle, usize::max);
    [(lowest..middle).rev().collect(), (middle..beyond).collect()]
}

/// Measures the profile at these points in turn, and returns those that it reached. Where the model turns out
/// to fit far worse than was predicted, the rest of the way is dismissed.
fn follow<'a>(
    refinement: &mut dyn Refinement<'a>,
    chains: &mut Chains<'a>,
    likelihood: &mut Likelihood<'a>,
    (theta, points): (&[f64], &mut [ProfilePoint]),
    way: &[usize],
    log: &mut Log,
) -> Result<Vec<usize>, Stop> {
    let given_shapes = refinement.region().holding_shapes();
    for (reached, &at) in way.iter().enumerate() {
        let mut height = f64::NEG_INFINITY;
        let visited = match refinement.covers(likelihood, &likelihood.at(&points[at].theta)) {
            true => Ok(()),
            false => refinement.visit(chains, &points[at].theta, log).map(|new| *likelihood = new),
        };
        match visited {
            Ok(()) => {
                let top =
                    climb(likelihood, &points[at].theta, &given_shapes, refinement.trust())?.end;
                (height, points[at].theta) = (top.value - likelihood.at(theta).value, top.theta);
            }
            // The predictions are then all that is known.
            Err(Stop::PoorOverlap) => return Ok(way[..reached].to_vec()),
            Err(cause) if cause.is_setback() => {}
            Err(cause) => return Err(cause),
        }
        if height < points[at].value.min(0.0) - tuning::PLAUSIBLE {
            way[reached..].iter().for_each(|&at| points[at].value = f64::NEG_INFINITY);
            return Ok(way[..reached].to_vec());
        }
    }
    Ok(way.to_vec())
}
