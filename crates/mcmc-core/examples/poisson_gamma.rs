//! A Poisson-gamma hierarchy by Metropolis-within-Gibbs, with four proposals chosen at run time.
//!
//! `count[i] ~ Poisson(rate[i] time[i])`, `rate[i] ~ Gamma(A, scale)` and `scale ~ Gamma(C, D)`. The
//! rates have gamma conditionals. The scale has none of a known family.

use mcmc_core::diagnostics::Summary;
use mcmc_core::kernel::{BoxedKernel, Conditional, Cycle, Gibbs};
use mcmc_core::proposal::{GammaWalk, Laplace, LogScale, RandomWalk};
use mcmc_core::rand::RngExt;
use mcmc_core::rand_distr::Gamma;
use mcmc_core::{Error, MetropolisHastings, Proposal, Runner};

/// Counts and times.
const DATA: [(f64, f64); 6] =
    [(4.0, 9.0), (1.0, 1.5), (7.0, 6.0), (12.0, 12.0), (3.0, 0.5), (0.0, 3.0)];
const A: f64 = 1.8;
const C: f64 = 2.0;
const D: f64 = 1.0;

#[derive(Clone)]
struct State {
    rates: [f64; 6],
    scale: f64,
}

fn log_conditional(&scale: &f64, state: &State) -> f64 {
    if scale <= 0.0 {
        return f64::NEG_INFINITY;
    }
    (C - 1.0 - 6.0 * A) * scale.ln() - state.rates.iter().sum::<f64>() / scale - scale / D
}

fn move_scale<P>(proposal: P) -> Conditional<State, f64, impl Fn(&f64, &State) -> f64 + Clone, P> {
    Conditional::new(|state| &state.scale, |state| &mut state.scale, log_conditional, proposal)
}

fn boxed(proposal: impl Proposal<f64> + Clone + Send + 'static) -> BoxedKernel<'static, State> {
    BoxedKernel::new(MetropolisHastings::local(move_scale(proposal)))
}

fn sample() -> Result<Vec<(&'static str, Summary)>, Error> {
    let start = State { rates: [1.0; 6], scale: 1.0 };
    let draw_rates = Gibbs::new(DATA.len(), |state: &mut State, at, rng| {
        let (count, time) = DATA[at];
        state.rates[at] = rng
            .sample(Gamma::new(count + A, 1.0 / (time + 1.0 / state.scale)).map_err(Error::other)?);
        Ok(())
    });
    // The conditional moves with the rates, so its approximation is fitted again at every step.
    let laplace =
        Laplace::fit(&|scale: &f64| log_conditional(scale, &start), &1.0)?.heavy_tails(3.0)?;
    let laplace = move_scale(laplace).refit(|laplace, state| {
        laplace.refit(
            &|scale: &f64| log_conditional(scale, state),
            &(state.rates.iter().sum::<f64>() / (6.0 * A)),
        )
    });
    let choices = [
        ("random walk", boxed(RandomWalk::default())),
        ("gamma", boxed(GammaWalk::new(0.5)?)),
        ("log scale", boxed(LogScale::new(RandomWalk::default()))),
        ("Laplace", BoxedKernel::new(MetropolisHastings::local(laplace))),
    ];
    let run = |(name, move_scale)| {
        let mut runner =
            Runner::new(Cycle::new((draw_rates.clone(), move_scale)), vec![start.clone(); 4], 1)
                .names(["scale", "rate[1]"])
                .record(|state: &State, row| row.extend([state.scale, state.rates[0]]));
        runner.run(20_000)?;
        Ok((name, Summary::new(runner.draws())))
    };
    choices.into_iter().map(run).collect()
}

fn main() -> Result<(), Error> {
    sample()?.iter().for_each(|(name, summary)| println!("{name}\n{summary}\n"));
    Ok(())
}

#[test]
fn every_proposal_agrees_with_quadrature() -> Result<(), Error> {
    // With the rates integrated out, each count is negative binomial.
    let marginal = |scale: f64| {
        let counts = DATA
            .iter()
            .map(|(count, time)| count * scale.ln() - (count + A) * (time * scale).ln_1p());
        ((C - 1.0) * scale.ln() - scale / D + counts.sum::<f64>()).exp()
    };
    let grid = (1..40_000).map(|step| f64::from(step) / 1000.0);
    let integral = |value: fn(f64) -> f64| {
        grid.clone().map(|scale| value(scale) * marginal(scale)).sum::<f64>()
    };
    let exact =
        [integral(|scale| scale), integral(|scale| (DATA[0].0 + A) / (DATA[0].1 + 1.0 / scale))];
    for (name, summary) in sample()? {
        for (row, exact) in summary.variables.iter().zip(exact) {
            let error = row.mean.unwrap() - exact / integral(|_| 1.0);
            assert!(
                row.has_mixed() && error.abs() < 4.0 * row.mcse_mean.unwrap(),
                "{name}\n{summary}"
            );
        }
    }
    Ok(())
}
