//! A difference of log-likelihoods, by bridge sampling along a path (Meng and Wong 1996; Gelman and Meng 1998).
//!
//! The path is straight. A first pass puts rungs on it, about a standard deviation apart, and neighbouring
//! rungs are joined by the geometric bridge. Further passes give each rung draws in proportion to its part in
//! the error.

use super::side::Side;
use crate::numeric::matrix;
use crate::numeric::measured::Measured;
use crate::numeric::moments::Moments;
use crate::simulation::chains::Chains;
use crate::simulation::erased::State;
use crate::simulation::plan::Plan;
use crate::simulation::table::Table;
use crate::stop::Stop;
use crate::tuning::{path as tuning, rounds};

/// The log-likelihood at `from` less that at `to`, to within `tolerance` if the budget allows.
pub(super) fn measure(
    chains: &mut Chains<'_>,
    from: &[f64],
    to: &[f64],
    tolerance: f64,
) -> Result<Measured, Stop> {
    Side::net(chains, tolerance, &mut |chains, side, tolerance| {
        Path { from, to, side }.bridge(chains, tolerance)
    })
}

struct Path<'a> {
    from: &'a [f64],
    to: &'a [f64],
    side: Side,
}

struct Rung {
    /// From 0 at the start of the path to 1 at its end.
    place: f64,
    autocorrelation_time: f64,
    /// Half the log ratio of each draw's density at the next rung and at this one, and the same for the rung
    /// before. Each is less that of the data.
    draws: Option<Table>,
}

impl Path<'_> {
    fn at(&self, place: f64) -> Vec<f64> {
        matrix::moved(&matrix::scaled(self.from, 1.0 - place), place, self.to)
    }

    /// Draws at `place`, and records half the log density ratios towards the two `others`.
    fn draw(
        &self,
        chains: &mut Chains<'_>,
        place: f64,
        others: [f64; 2],
        plan: Plan,
    ) -> Result<Table, Stop> {
        let problem = chains.problem;
        let thetas = [place, others[0], others[1]]
            .map(|place| problem.whole_finite(&self.at(place)).into_owned());
        let data = thetas.each_ref().map(|theta| problem.model.observed_log_density(theta));
        let record = |state: &State<'_>, row: &mut Vec<f64>| {
            let own = thetas.each_ref().map(|theta| state.log_density(theta));
            row.extend([1, 2].map(|other| ((own[other] - own[0]) - (data[other] - data[0])) / 2.0));
        };
        self.side.draw(chains, &self.at(place), plan, (2, &record))
    }

    fn place_rungs(&self, chains: &mut Chains<'_>) -> Result<Vec<Rung>, Stop> {
        /// The step over which the slope of the log density along the path is taken.
        const DIFFERENCE: f64 = 1e-6;
        let (mut rungs, mut place, mut step) = (Vec::<Rung>::new(), 0.0_f64, 1.0_f64);
        loop {
            let plan = chains.plan(tuning::PLACING_DRAWS, tuning::WARM_UP);
            let toward =
                if place + DIFFERENCE <= 1.0 { place + DIFFERENCE } else { place - DIFFERENCE };
            let halves = self.draw(chains, place, [toward; 2], plan)?.take(1);
            let size = halves.shape.effective_size(&halves.column(0));
            chains.learn_time(
                size.map_or(1.0, |size| (halves.shape.size() * plan.spacing) as f64 / size),
            );
            let spread =
                2.0 * Moments::of(&halves.to_matrix()).covariance[[0, 0]].sqrt() / DIFFERENCE;
            let stride = tuning::STRIDE / spread;
            // The draws can vary much more here than at the last rung, so that the two do not overlap.
            let is_too_far = |last: &&Rung| {
                place - last.place > (tuning::MOST_STRIDES * stride).max(tuning::LEAST_STEP)
            };
            if let Some(last) = rungs.last().filter(is_too_far) {
                step = (place - last.place) / 2.0;
                place -= step;
                continue;
            }
            rungs.push(Rung {
                place,
                autocorrelation_time: chains.autocorrelation_time,
                draws: None,
            });
            if place == 1.0 {
                return Ok(rungs);
            }
            // Where the draws happen not to vary, the steps may only grow gradually.
            step = stride.min(tuning::MOST_STRIDES * step).min(tuning::LONGEST_STEP);
            place = (place + step).min(1.0);
        }
    }

    fn bridge(&self, chains: &mut Chains<'_>, tolerance: f64) -> Result<Measured, Stop> {
        let mut rungs = self.place_rungs(chains)?;
        let (last, mut wanted, mut best) =
            (rungs.len() - 1, vec![tuning::FIRST_DRAWS; rungs.len()], None);
        // The chains stay where a pass ends, so the passes go to and fro.
        let mut order: Vec<usize> = (0..=last).collect();
        loop {
            order.reverse();
            for &index in &order {
                let others =
                    [rungs[(index + 1).min(last)].place, rungs[index.saturating_sub(1)].place];
                let rung = &mut rungs[index];
                let plan = Plan::for_effective_draws(
                    wanted[index],
                    rung.autocorrelation_time,
                    tuning::WARM_UP,
                    chains.count(),
                );
                match (self.draw(chains, rung.place, others, plan), &mut rung.draws, best) {
                    (Ok(more), Some(draws), _) => draws.append(&more),
                    (Ok(draws), empty, _) => *empty = Some(draws),
                    (Err(Stop::Exhausted(_)), _, Some(best)) => return Ok(best),
                    (Err(cause), ..) => return Err(cause),
                }
            }
            let parts: Vec<Measured> =
                rungs.iter().flat_map(|rung| &rung.draws).map(contribution).collect();
            let sum = parts.iter().fold(Measured::exact(0.0), |sum, &part| sum + part);
            if sum.mcse <= tolerance || sum.mcse.is_nan() {
                return Ok(sum);
            }
            (best, wanted) =
                (Some(sum), allocate(&rungs, &parts, tolerance, chains.budget.remaining()));
        }
    }
}

/// A rung's two terms in the sum of the log ratios of neighbours' constants.
fn contribution(draws: &Table) -> Measured {
    let [onward, back] = [0, 1].map(|side| {
        let weights: Vec<f64> = draws.column(side).iter().map(|half| half.exp()).collect();
        let mean = weights.iter().sum::<f64>() / weights.len() as f64;
        (mean, matrix::scaled(&weights, mean.recip()))
    });
    let mcse = draws.shape.mcse(&matrix::difference(&onward.1, &back.1)).unwrap_or(0.0);
    Measured { value: (onward.0 / back.0).ln(), mcse }
}

/// The further effective draws for each rung that reach the tolerance in the fewest sweeps (Neyman 1934).
fn allocate(rungs: &[Rung], parts: &[Measured], tolerance: f64, affordable: usize) -> Vec<f64> {
    let sweeps = |rung: &Rung| {
        let size = rung.draws.as_ref().map_or(0, |draws| draws.shape.size());
        (size * Plan::spacing_for(rung.autocorrelation_time)) as f64
    };
    let spent: Vec<f64> = rungs.iter().map(sweeps).collect();
    let noises: Vec<f64> =
        parts.iter().zip(&spent).map(|(part, spent)| part.mcse * spent.sqrt()).collect();
    let per_noise = rounds::MARGIN * noises.iter().sum::<f64>() / tolerance.powi(2);
    let lacking = |(noise, &spent): (&f64, &f64)| {
        (per_noise * noise - spent).clamp(0.0, tuning::MOST_GROWTH * spent)
    };
    let more: Vec<f64> = noises.iter().zip(&spent).map(lacking).collect();
    let share = (affordable as f64 / rounds::MARGIN / more.iter().sum::<f64>()).min(1.0);
    rungs.iter().zip(more).map(|(rung, more)| share * more / rung.autocorrelation_time).collect()
}
