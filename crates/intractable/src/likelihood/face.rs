//! Infinite coefficients, which a path cannot start from.
//!
//! They confine a model to a *face*, on which their statistics have the data's values. With finite ones in
//! their place, the probability of the data is that on the face times the probability of the face. So they
//! are raised from 0 until draws often lie on it, and the share of those draws is measured. The units of a
//! statistic do not matter to that, and chains still cross the states that the face leaves out.

use mcmc_core::Draws;
use mcmc_core::diagnostics::{ess_mean, mcse_mean, mean, standard_deviation};
use mcmc_core::model::{ExponentialFamily, Model};

use super::log_likelihood::{Measured, Sweeps};
use super::screen::own_statistics;
use crate::sampling::{Ensemble, Halt, Plan};

/// The share of draws on the face at which the coefficients are high enough.
const OFTEN: f64 = 0.5;
const MOST_RISES: usize = 200;

struct Face<'a, M: Model + ?Sized> {
    model: &'a M,
    family: &'a dyn ExponentialFamily<State = M::State>,
    /// Each infinite parameter, its statistic and its sign.
    limits: Vec<(usize, usize, f64)>,
    theta: Vec<f64>,
    mixing_time: f64,
}

/// `theta` with finite coefficients, and the log-likelihood at `theta` less that there.
pub(super) fn leave<M, N>(
    model: &M,
    theta: Vec<f64>,
    ensemble: &mut Ensemble<'_, N>,
    tolerance: f64,
) -> Result<(Vec<f64>, Measured), Halt>
where
    M: Model + ?Sized,
    N: Model<State = M::State> + ?Sized,
{
    if theta.iter().all(|value| value.is_finite()) {
        return Ok((theta, Measured::ZERO));
    }
    let family = model.as_exponential_family().ok_or(Halt::Runaway)?;
    let infinite =
        own_statistics(family).into_iter().enumerate().filter(|&(at, _)| theta[at].is_infinite());
    let limits = infinite.map(|(at, statistic)| Some((at, statistic?, theta[at].signum())));
    let limits = limits.collect::<Option<_>>().ok_or(Halt::Runaway)?;
    let theta =
        theta.into_iter().map(|value| if value.is_finite() { value } else { 0.0 }).collect();
    let mut face = Face { model, family, limits, theta, mixing_time: 4.0 };
    face.raise(ensemble)?;
    let whole = face.log_share(ensemble, false, 0.8 * tolerance)?;
    let given = match model.as_partly_observed() {
        Some(_) => {
            ensemble.return_to_data();
            face.log_share(ensemble, true, 0.6 * tolerance)?
        }
        None => Measured::ZERO,
    };
    Ok((face.theta, given.less(whole)))
}

impl<M: Model + ?Sized> Face<'_, M> {
    /// Whether each draw is on the face, and then how far each statistic falls short of it.
    fn sample<N>(
        &mut self,
        ensemble: &mut Ensemble<'_, N>,
        is_conditional: bool,
        effective_draws: f64,
    ) -> Result<Draws, Halt>
    where
        N: Model<State = M::State> + ?Sized,
    {
        let plan =
            Plan::for_effective_draws(effective_draws, self.mixing_time, 4.0, ensemble.chains());
        let kernel = |_| Sweeps {
            model: self.model,
            theta: &self.theta,
            spacing: plan.spacing,
            is_conditional,
        };
        let (mut kernels, data): (Vec<_>, _) =
            ((0..ensemble.chains()).map(kernel).collect(), self.family.observed_statistics());
        let draws = ensemble.run(&mut kernels, plan, |walker, row| {
            let mut values = data.clone();
            self.family.statistics(&walker.state, &mut values);
            let gaps = || {
                self.limits.iter().map(|&(_, at, sign)| (sign * (data[at] - values[at]), data[at]))
            };
            row.push(gaps().all(|(gap, data)| gap <= 1e-12 * data.abs()).into());
            row.extend(gaps().map(|(gap, _)| gap));
        })?;
        let sweeps = (draws.chain_count() * draws.len() * plan.spacing) as f64;
        let slowest = draws.variables().filter_map(ess_mean).reduce(f64::min);
        self.mixing_time = slowest
            .map_or(self.mixing_time, |size| (sweeps / size).clamp(1.0, 4.0 * self.mixing_time));
        Ok(draws)
    }

    fn raise<N>(&mut self, ensemble: &mut Ensemble<'_, N>) -> Result<(), Halt>
    where
        N: Model<State = M::State> + ?Sized,
    {
        for _ in 0..MOST_RISES {
            let draws = self.sample(ensemble, false, 60.0)?;
            if draws.variable(0).and_then(mean) >= Some(OFTEN) {
                return Ok(());
            }
            for (&(at, _, sign), gaps) in self.limits.iter().zip(draws.variables().skip(1)) {
                // This takes a Poisson count down by a factor of about 2, and any other by 3 deviations at most.
                if let Some((mean, spread)) =
                    mean(gaps).zip(standard_deviation(gaps)).filter(|&(_, spread)| spread > 0.0)
                {
                    self.theta[at] += sign * (0.7 * mean / spread).min(3.0) / spread;
                }
            }
        }
        Err(Halt::Runaway)
    }

    /// The log of the probability of the face.
    fn log_share<N>(
        &mut self,
        ensemble: &mut Ensemble<'_, N>,
        is_conditional: bool,
        tolerance: f64,
    ) -> Result<Measured, Halt>
    where
        N: Model<State = M::State> + ?Sized,
    {
        let mut effective_draws = 0.5 / tolerance.powi(2);
        loop {
            let draws = self.sample(ensemble, is_conditional, effective_draws)?;
            let hits = draws.variable(0).ok_or(Halt::Exhausted)?;
            let share = mean(hits).filter(|&share| share > 0.0).ok_or(Halt::Runaway)?;
            let mcse = mcse_mean(hits).unwrap_or(0.0) / share;
            if mcse <= tolerance {
                return Ok(Measured { value: share.ln(), mcse });
            }
            effective_draws *= 1.3 * (mcse / tolerance).powi(2);
        }
    }
}
