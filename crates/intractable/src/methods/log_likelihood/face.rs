//! Infinite coefficients, at which a path cannot start.
//!
//! They confine a model to a *face*, on which their statistics have the data's values. With finite ones in
//! their place, the probability of the data is that on the face times the probability of the face. So they are
//! raised from 0 until draws often lie on it, and the share of those draws is measured. The units of a
//! statistic do not matter to that, and chains still cross the states that the face leaves out.

use super::side::Side;
use crate::numeric::matrix::{self, Matrix};
use crate::numeric::measured::Measured;
use crate::numeric::moments::Moments;
use crate::numeric::values::worst;
use crate::simulation::chains::Chains;
use crate::simulation::erased::State;
use crate::simulation::table::Shape;
use crate::stop::Stop;
use crate::tuning::face as tuning;

/// An infinite coefficient.
struct Limit {
    parameter: usize,
    statistic: usize,
    sign: f64,
    /// The largest size that its statistic has had, beside which rounding errors are judged.
    scale: f64,
}

struct Face {
    limits: Vec<Limit>,
    theta: Vec<f64>,
}

struct Draws {
    shape: Shape,
    /// 1 for each draw on the face, and 0 for the others.
    hits: Vec<f64>,
    /// For each limit, how far each draw falls short of the data's statistic.
    shortfalls: Matrix,
}

/// `theta` with finite coefficients, and the log-likelihood at `theta` less that there.
pub(super) fn leave(
    chains: &mut Chains<'_>,
    mut theta: Vec<f64>,
    tolerance: f64,
) -> Result<(Vec<f64>, Measured), Stop> {
    let mut limits = Vec::new();
    for (parameter, statistic) in chains.problem.own_statistics().into_iter().enumerate() {
        if theta[parameter].is_infinite() {
            let statistic =
                statistic.ok_or(Stop::IterationCap("search for finite coefficients"))?;
            let scale = chains.problem.observed[statistic].abs();
            limits.push(Limit { parameter, statistic, sign: theta[parameter].signum(), scale });
            theta[parameter] = 0.0;
        }
    }
    if limits.is_empty() {
        return Ok((theta, Measured::exact(0.0)));
    }
    let mut face = Face { limits, theta };
    face.raise(chains)?;
    let log_share = Side::net(chains, tolerance, &mut |chains, side, tolerance| {
        face.log_share(chains, side, tolerance)
    })?;
    Ok((face.theta, Measured::exact(0.0) - log_share))
}

impl Face {
    fn draw(
        &mut self,
        chains: &mut Chains<'_>,
        side: Side,
        effective_draws: f64,
    ) -> Result<Draws, Stop> {
        let (data, plan) =
            (&chains.problem.observed, chains.plan(effective_draws, tuning::WARM_UP));
        let record = |state: &State<'_>, row: &mut Vec<f64>| {
            let mut own = data.clone();
            state.statistics(&mut own);
            row.extend(
                self.limits.iter().map(|at| at.sign * (data[at.statistic] - own[at.statistic])),
            );
        };
        let table = side.draw(chains, &self.theta, plan, (self.limits.len(), &record))?;
        let (shape, shortfalls, mut hits) =
            (table.shape, table.to_matrix(), vec![1.0; table.shape.size()]);
        for (limit, own) in self.limits.iter_mut().zip(matrix::rows(&shortfalls)) {
            limit.scale = limit.scale.max(worst(own.iter().map(|value| value.abs())));
            hits.iter_mut()
                .zip(own)
                .for_each(|(hit, &own)| *hit *= f64::from(own <= 1e-13 * limit.scale));
        }
        let sizes = matrix::rows(&shortfalls)
            .chain([&hits[..]])
            .filter_map(|row| shape.effective_size(row));
        if let Some(size) = sizes.reduce(f64::min) {
            chains.learn_time((shape.size() * plan.spacing) as f64 / size);
        }
        Ok(Draws { shape, hits, shortfalls })
    }

    fn raise(&mut self, chains: &mut Chains<'_>) -> Result<(), Stop> {
        for _ in 0..tuning::MOST_RISES {
            let draws = self.draw(chains, Side::Free, tuning::DRAWS_PER_RISE)?;
            if draws.share() >= tuning::OFTEN {
                return Ok(());
            }
            let Moments { mean, covariance } = Moments::of(&draws.shortfalls);
            for (at, limit) in self.limits.iter().enumerate() {
                let spread = covariance[[at, at]].sqrt();
                if spread > 1e-13 * limit.scale {
                    let rise = (tuning::RISE * mean[at] / spread).min(tuning::LARGEST_RISE);
                    self.theta[limit.parameter] += limit.sign * rise / spread;
                }
            }
        }
        Err(Stop::IterationCap("search for finite coefficients"))
    }

    /// The log of the probability of the face.
    fn log_share(
        &mut self,
        chains: &mut Chains<'_>,
        side: Side,
        tolerance: f64,
    ) -> Result<Measured, Stop> {
        let mut effective_draws = 0.5 / tolerance.powi(2);
        loop {
            let draws = self.draw(chains, side, effective_draws)?;
            let share =
                Some(draws.share()).filter(|&share| share > 0.0).ok_or(Stop::PoorOverlap)?;
            let mcse = draws.shape.mcse(&draws.hits).unwrap_or(0.0) / share;
            if mcse <= tolerance {
                return Ok(Measured { value: share.ln(), mcse });
            }
            effective_draws *= tuning::MARGIN * (mcse / tolerance).powi(2);
        }
    }
}

impl Draws {
    fn share(&self) -> f64 {
        self.hits.iter().sum::<f64>() / self.hits.len() as f64
    }
}
