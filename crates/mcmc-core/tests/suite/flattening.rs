//! What tempering and SAMC learn, against exact masses and constants.

use approx::assert_abs_diff_eq;
use mcmc_core::kernel::Gibbs;
use mcmc_core::proposal::{Flip, RandomWalk};
use mcmc_core::samc::{FlatHistogram, Samc, Weighted};
use mcmc_core::tempering::{Ladder, ParallelTempering, Rebuilt};
use mcmc_core::{Error, Gain, MetropolisHastings, Runner};

/// The mean over chains is within 5 of its standard errors of `exact`, and those are below `error`.
/// With 16 chains, that fails by chance about once in 6000.
fn assert_unbiased(estimates: impl Iterator<Item = f64>, exact: f64, error: f64) {
    let estimates: mcmc_core::ndarray::Array1<f64> = estimates.collect();
    let standard_error = estimates.std(1.0) / (estimates.len() as f64).sqrt();
    assert!(standard_error < error, "{estimates}");
    assert_abs_diff_eq!(
        estimates.sum() / estimates.len() as f64,
        exact,
        epsilon = 5.0 * standard_error
    );
}

#[test]
fn the_ladder_evens_its_swap_rates_and_gives_the_marginal_likelihood() -> Result<(), Error> {
    let likelihood = |x: &f64| -(x - 3.0).powi(2) * 50.0;
    let kernel = Rebuilt::new(move |power| {
        Ok(MetropolisHastings::new(
            move |x: &f64| -x * x / 200.0 + power * likelihood(x),
            RandomWalk::default(),
        ))
    })?;
    let evenly: Vec<f64> = (0..8).rev().map(|rung| f64::from(rung) / 7.0).collect();
    let tempering = ParallelTempering::new(kernel, likelihood, Ladder::new(evenly)?)?;
    let starts = vec![tempering.replicas(0.0); 16];
    let mut runner = Runner::new(tempering, starts, 1).warm_up(10_000);
    runner.run(10_000)?;
    let reports = || runner.chains().iter().map(|chain| chain.kernel().report().unwrap());
    for report in reports() {
        let mean = report.swap_rates.iter().sum::<f64>() / 7.0;
        assert!(report.swap_rates.iter().all(|rate| (rate - mean).abs() < 0.1), "{report:?}");
        assert!(report.round_trips > 300, "{report:?}");
    }
    let exact = (0.01_f64 / 100.01).ln() / 2.0 - 4.5 / 100.01;
    assert_unbiased(reports().map(|report| report.log_normalizer_ratio), exact, 0.02);
    Ok(())
}

#[test]
fn bad_ladders_and_kernels_are_refused() -> Result<(), Error> {
    for rungs in [&[][..], &[1.0], &[0.9, 0.5], &[1.0, 1.0], &[1.0, -0.1], &[1.0, f64::NAN, 0.0]] {
        assert!(matches!(Ladder::new(rungs), Err(Error::Invalid { what: "ladder", .. })));
    }
    let gibbs = Gibbs::new(1, |_: &mut f64, _, _| Ok(()));
    let tempering = ParallelTempering::new(gibbs, |_: &f64| 0.0, Ladder::geometric(3, 0.1)?);
    assert!(matches!(tempering, Err(Error::Unsupported(_))));
    Ok(())
}

fn ones(bits: &[bool; 12]) -> usize {
    bits.iter().filter(|&&bit| bit).count()
}

/// Two phases, nearly all zeros and nearly all ones, with a valley of 15 between them.
fn log_density(ones: usize) -> f64 {
    0.6 * (ones as f64 - 5.95).powi(2)
}

#[test]
fn samc_finds_the_masses_with_every_option() -> Result<(), Error> {
    let ways = |k: usize| (0..k).map(|at| (12 - at) as f64 / (at + 1) as f64).product::<f64>();
    let masses: Vec<f64> = (0..=12).map(|k| ways(k) * log_density(k).exp()).collect();
    let total: f64 = masses.iter().sum();
    // The last two regions are empty.
    let plain = FlatHistogram::new(15, Gain::new(300.0)?)?;
    let uneven: Vec<f64> = (10..25).map(f64::from).collect();
    for (histogram, draws) in
        [(plain.clone(), 1), (plain.clone().shares(&uneven)?, 5), (plain.smoothing(3.0)?, 20)]
    {
        let samc =
            Samc::new(|bits: &[bool; 12]| log_density(ones(bits)), Flip::bits(), ones, histogram)
                .draws_per_update(draws);
        let mut runner = Runner::new(samc, vec![Weighted::new([false; 12]); 16], 2)
            .warm_up(1_500_000 / draws)
            .spacing(20 / draws)
            .record(|state: &Weighted<[bool; 12]>, row| {
                row.extend([f64::from(ones(state.value()) > 6), state.log_weight().exp()])
            });
        runner.run(10_000)?;
        let histograms = || runner.chains().iter().map(|chain| chain.kernel().histogram());
        for histogram in histograms() {
            let flatness = histogram.flatness();
            assert_eq!(flatness.empty, [13, 14]);
            assert!(flatness.largest_deviation < 0.5, "{flatness:?}");
        }
        assert_unbiased(histograms().map(|at| at.log_masses()[6]), (masses[6] / total).ln(), 0.03);
        let draws = runner.draws().view();
        let upper = draws
            .outer_iter()
            .map(|chain| chain.column(0).dot(&chain.column(1)) / chain.column(1).sum());
        assert_unbiased(upper, masses[7..].iter().sum::<f64>() / total, 0.01);
    }
    Ok(())
}
