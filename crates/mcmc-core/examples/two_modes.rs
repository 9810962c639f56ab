//! A target with two distant modes. A plain chain never leaves the first; tempering weighs both.

use mcmc_core::diagnostics::Summary;
use mcmc_core::proposal::RandomWalk;
use mcmc_core::tempering::{Ladder, ParallelTempering, Replicas};
use mcmc_core::{Error, MetropolisHastings, Runner};

/// Unit Gaussians at (-15, -15) and (15, 15), the second with this share of the mass.
const SHARE: f64 = 0.7;
const START: [f64; 2] = [-15.0; 2];

fn log_density(x: &[f64; 2]) -> f64 {
    let near = |centre: f64, share: f64| {
        share.ln() - x.iter().map(|x| (x - centre).powi(2) / 2.0).sum::<f64>()
    };
    let (a, b) = (near(-15.0, 1.0 - SHARE), near(15.0, SHARE));
    a.max(b) + (-(a - b).abs()).exp().ln_1p()
}

/// How often each sampler is in the second mode.
fn sample() -> Result<[Summary; 2], Error> {
    let kernel = MetropolisHastings::new(log_density, RandomWalk::default());
    let mut plain = Runner::new(kernel.clone(), [START; 4], 1)
        .names(["plain"])
        .record(|x: &[f64; 2], row| row.push(f64::from(x[0] > 0.0)));
    plain.run(20_000)?;

    let tempering = ParallelTempering::new(kernel, log_density, Ladder::geometric(8, 0.002)?)?;
    let starts = vec![tempering.replicas(START); 4];
    let mut tempered = Runner::new(tempering, starts, 1)
        .warm_up(5000)
        .names(["tempered"])
        .record(|replicas: &Replicas<[f64; 2]>, row| row.push(f64::from(replicas.cold()[0] > 0.0)));
    tempered.run(60_000)?;
    Ok([plain.draws(), tempered.draws()].map(Summary::new))
}

fn main() -> Result<(), Error> {
    println!("The second mode holds {SHARE} of the mass.");
    sample()?.iter().for_each(|summary| println!("{summary}"));
    Ok(())
}

#[test]
fn only_tempering_finds_the_share() -> Result<(), Error> {
    let [plain, tempered] = sample()?.map(|mut summary| summary.variables.remove(0));
    assert_eq!(plain.mean, Some(0.0));
    let error = tempered.mcse_mean.unwrap();
    assert!(error < 0.01 && (tempered.mean.unwrap() - SHARE).abs() < 4.0 * error);
    Ok(())
}
