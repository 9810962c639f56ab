//! The mean of normal data under a log-t prior: one target, one proposal, and a summary.

use mcmc_core::diagnostics::Summary;
use mcmc_core::proposal::RandomWalk;
use mcmc_core::runner::Until;
use mcmc_core::{Error, MetropolisHastings, Runner};

/// Each has variance 1.
const DATA: [f64; 6] = [1.9, 0.4, 2.6, 1.1, 1.7, 0.8];

/// Under the prior, the log of the mean has Student's t distribution with 4 degrees of freedom.
fn log_posterior(mean: &f64) -> f64 {
    if *mean <= 0.0 {
        return f64::NEG_INFINITY;
    }
    let log_prior = -mean.ln() - 2.5 * (mean.ln().powi(2) / 4.0).ln_1p();
    log_prior - DATA.iter().map(|y| (y - mean).powi(2) / 2.0).sum::<f64>()
}

fn sample() -> Result<Summary, Error> {
    let kernel = MetropolisHastings::new(log_posterior, RandomWalk::default());
    let mut runner = Runner::new(kernel, [0.1, 1.0, 3.0, 10.0], 1).names(["mean"]);
    runner.run(Until::effective_size(10_000.0, 1_000_000))?;
    Ok(Summary::new(runner.draws()))
}

fn main() -> Result<(), Error> {
    sample().map(|summary| println!("{summary}"))
}

#[test]
fn it_agrees_with_quadrature() -> Result<(), Error> {
    let grid = (-30_000..3000).map(|step| (f64::from(step) / 1000.0).exp());
    let moment =
        |power| grid.clone().map(|x| x.powi(power + 1) * log_posterior(&x).exp()).sum::<f64>();
    let row = sample()?.variables.remove(0);
    assert!((row.mean.unwrap() - moment(1) / moment(0)).abs() < 4.0 * row.mcse_mean.unwrap());
    Ok(())
}
