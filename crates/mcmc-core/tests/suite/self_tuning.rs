//! Whole runs with nothing tuned by hand: warm-up, what a run reports, and what it refuses.

use std::sync::atomic::{AtomicU64, Ordering};

use mcmc_core::diagnostics::{Estimate, ess_bulk, function_of_means};
use mcmc_core::gradient::{AsTarget, WithGradient};
use mcmc_core::kernel::{BoxedKernel, Cycle, Hmc, Mala, Mixture, Nuts, Slice, Stretch};
use mcmc_core::proposal::RandomWalk;
use mcmc_core::tempering::{Ladder, ParallelTempering};
use mcmc_core::{Draws, Error, MetropolisHastings, OnSlice, Runner};

use crate::continuous::skewed;

/// Ten normals with scales from 0.001 to 1,000, each correlated with the last, far from the start.
fn unscaled(x: &[f64], gradient: &mut [f64]) -> f64 {
    let scale = |at: usize| 10_f64.powf(at as f64 / 1.5 - 3.0);
    let standard = |at: usize| x[at] / scale(at) - 10.0;
    gradient[0] = -standard(0) / scale(0);
    (1..10).fold(-standard(0).powi(2) / 2.0, |sum, at| {
        let gap = standard(at) - 0.8 * standard(at - 1);
        gradient[at] -= gap / 0.36 / scale(at);
        gradient[at - 1] += 0.8 * gap / 0.36 / scale(at - 1);
        sum - gap * gap / 0.72
    })
}

fn least_effective_size(draws: &Draws) -> f64 {
    draws.variables().map(|own| ess_bulk(own).unwrap_or(0.0)).fold(f64::INFINITY, f64::min)
}

#[test]
fn the_default_warm_up_lasts_until_the_kernel_has_learned() -> Result<(), Error> {
    let walk = MetropolisHastings::new(AsTarget::new(unscaled), RandomWalk::default());
    // Each with the effective draws of a step at its best tuning, of which it must reach half.
    let kernels: [(BoxedKernel<'_, [f64; 10]>, f64); 5] = [
        (BoxedKernel::new(walk.clone()), 0.03),
        (BoxedKernel::new(Nuts::new(unscaled)), 1.0),
        (BoxedKernel::new(Hmc::new(unscaled)), 0.7),
        (BoxedKernel::new(Mala::new(unscaled)), 0.2),
        (BoxedKernel::new(Slice::new(AsTarget::new(unscaled))), 0.08),
    ];
    for (at, (kernel, rate)) in kernels.into_iter().enumerate() {
        let mut runner = Runner::new(kernel, [[0.0; 10]; 4], 1);
        runner.run(5000)?;
        let size = least_effective_size(runner.draws());
        assert!(
            runner.has_settled() && size > 10_000.0 * rate,
            "kernel {at}: {size} after {}",
            runner.warm_up_length()
        );
        let mean = function_of_means(runner.draws(), |means| means[9]).unwrap();
        assert!((mean.value - 10_000.0).abs() < 4.0 * mean.mcse, "kernel {at}: {mean:?}");
    }
    let mut fixed = Runner::new(walk, [[0.0; 10]; 4], 1).warm_up(300);
    fixed.run(10)?;
    assert_eq!((fixed.warm_up_length(), fixed.has_settled()), (300, false));
    Ok(())
}

#[test]
fn warm_up_outlasts_the_climb_from_a_distant_start() -> Result<(), Error> {
    for distance in [1e2, 1e4, 1e6, 1e9] {
        let walk = MetropolisHastings::new(|x: &f64| -x * x / 2.0, RandomWalk::default());
        let mut runner = Runner::new(walk, [distance; 4], 1);
        runner.run(5000)?;
        assert!(
            runner.has_settled() && least_effective_size(runner.draws()) > 1000.0,
            "{distance}"
        );
    }
    Ok(())
}

#[test]
fn warm_up_ends_on_an_improper_target() -> Result<(), Error> {
    let mut runner =
        Runner::new(MetropolisHastings::new(|_: &f64| 0.0, RandomWalk::default()), [0.0], 1);
    runner.run(10)?;
    assert!(!runner.has_settled());
    Ok(())
}

#[test]
fn threads_change_nothing() -> Result<(), Error> {
    let run = |threads| {
        let cycle = Cycle::new((
            Nuts::new(skewed),
            Hmc::new(skewed),
            Mala::new(skewed),
            Slice::new(AsTarget::new(skewed)),
        ));
        let mut runner = Runner::new(cycle, [[1.0; 3]; 3], 1);
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| runner.run(100))
            .map(|_| (runner.warm_up_length(), runner.part_steps().to_vec(), runner.into_parts().1))
    };
    assert_eq!(run(1)?, run(3)?);
    Ok(())
}

#[test]
fn a_funnel_diverges() -> Result<(), Error> {
    let funnel = |x: &[f64], gradient: &mut [f64]| {
        let (precision, squares) = ((-x[0]).exp(), x[1..].iter().map(|x| x * x).sum::<f64>());
        gradient.iter_mut().zip(x).for_each(|(slope, x)| *slope = -x * precision);
        gradient[0] = -x[0] / 9.0 - 2.0 + squares * precision / 2.0;
        -x[0] * x[0] / 18.0 - 2.0 * x[0] - squares * precision / 2.0
    };
    let mut runner = Runner::new(Nuts::new(funnel), [[0.5; 5]; 4], 1);
    runner.run(3000)?;
    let reported = runner
        .chains()
        .iter()
        .filter_map(|chain| chain.kernel().report())
        .map(|own| own.divergences);
    assert!(runner.steps().divergent > 0 && reported.sum::<u64>() == runner.steps().divergent);
    Ok(())
}

#[test]
fn a_bad_gradient_is_a_typed_error_and_the_draws_stay() -> Result<(), Error> {
    let calls = AtomicU64::new(0);
    let (normal, is_late) =
        (|x: &[f64]| -x[0] * x[0] / 2.0, || calls.fetch_add(1, Ordering::Relaxed) > 2000);
    for late in [vec![f64::NAN], vec![0.0, 0.0]] {
        calls.store(0, Ordering::Relaxed);
        let target = WithGradient::new(
            normal,
            |x: &[f64]| if is_late() { late.clone() } else { vec![-x[0]] },
        );
        let mut runner = Runner::new(Nuts::new(target), [0.5], 1).warm_up(100);
        let error = runner.run(10_000).unwrap_err();
        assert!(
            matches!(
                (error.root(), late.len()),
                (Error::Undefined { .. }, 1) | (Error::Length { .. }, 2)
            ),
            "{error}"
        );
        assert!(runner.draws().len() > 100 && runner.draws().view().iter().all(|x| x.is_finite()));
    }
    let at_start =
        Runner::new(Mala::new(WithGradient::new(normal, |_: &[f64]| [f64::NAN])), [0.5], 1).run(1);
    assert!(matches!(at_start.unwrap_err().root(), Error::Undefined { .. }));
    Ok(())
}

#[test]
fn walkers_must_span_the_space() {
    let few = vec![[0.0, 0.0, 1.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]];
    let in_line = (0..8).map(|at| [f64::from(at) / 8.0; 3]).collect();
    for walkers in [vec![], few, in_line] {
        let outcome = Runner::new(Stretch::new(AsTarget::new(skewed)), [walkers], 1).run(1);
        assert!(matches!(outcome.unwrap_err().root(), Error::Invalid { .. }));
    }
}

#[test]
fn each_part_has_its_acceptance_rate() -> Result<(), Error> {
    let walk = |scale| {
        Ok::<_, Error>(MetropolisHastings::new(
            OnSlice(|x: &[f64]| -x[0] * x[0] / 2.0),
            RandomWalk::gaussian(scale)?,
        ))
    };
    let kernel = Cycle::new((walk(1.0)?, Mixture::new((walk(2.0)?, walk(8.0)?), &[1.0, 1.0])?));
    let mut runner = Runner::new(kernel, vec![vec![0.0]; 2], 1).warm_up(0).names(["x"]);
    runner.run(40_000)?;
    let paths: Vec<_> = runner.part_steps().iter().map(|part| &part.path[..]).collect();
    assert_eq!(paths, [&[0][..], &[1], &[1, 0], &[1, 1]]);
    assert_eq!(runner.part_steps()[0].steps.proposed, 80_000);
    for (at, scale) in [(0, 1.0), (2, 2.0), (3, 8.0)] {
        let (steps, exact) =
            (runner.part_steps()[at].steps, std::f64::consts::FRAC_2_PI * f64::atan(2.0 / scale));
        assert!((steps.accepted as f64 / steps.proposed as f64 - exact).abs() < 0.01, "{steps:?}");
    }
    assert_eq!(
        (runner.draws().named("x"), runner.draws().named("y")),
        (runner.draws().variable(0), None)
    );
    Ok(())
}

/// Over 60 seeds, the root mean square of a standard normal is within 0.3 of 1 all but once in a thousand times.
fn assert_calibrated(
    exact: f64,
    estimate: impl Fn(u64) -> Result<Estimate, Error>,
) -> Result<(), Error> {
    let squares =
        (0..60).map(|seed| estimate(seed).map(|own| ((own.value - exact) / own.mcse).powi(2)));
    let spread = (squares.sum::<Result<f64, Error>>()? / 60.0).sqrt();
    assert!((spread - 1.0).abs() < 0.3, "{spread}");
    Ok(())
}

#[test]
fn a_function_of_means_has_its_error() -> Result<(), Error> {
    assert_calibrated(0.0, |seed| {
        let walk = MetropolisHastings::new(|m: &f64| -m * m / 2.0, RandomWalk::default());
        let mut runner = Runner::new(walk, [0.0; 4], seed)
            .record(|m: &f64, row| row.extend([m.powi(2), m.powi(4)]));
        runner.run(5000)?;
        Ok(function_of_means(runner.draws(), |m| 1.0 - m[1] / (3.0 * m[0] * m[0])).unwrap())
    })
}

#[test]
fn the_pooled_evidence_has_its_error() -> Result<(), Error> {
    let normal = |mean: f64, variance: f64| {
        AsTarget::new(move |x: &[f64], gradient: &mut [f64]| {
            gradient[0] = (mean - x[0]) / variance;
            (x[0] - mean) * gradient[0] / 2.0
        })
    };
    assert_calibrated(-2.0 / 9.1 + (0.1_f64 / 9.1).ln() / 2.0, |seed| {
        let ladder = Ladder::geometric(5, 0.0)?;
        let tempering =
            ParallelTempering::bayesian(normal(0.0, 9.0), normal(2.0, 0.1), ladder, |target| {
                Ok(Nuts::new(target))
            })?;
        let starts = vec![tempering.replicas(0.0); 3];
        let mut runner = Runner::new(tempering, starts, seed);
        runner.run(1000)?;
        runner.log_normalizer_ratio()
    })
}

#[test]
fn a_ladder_to_zero_on_an_improper_target_is_an_error() -> Result<(), Error> {
    let target = |x: &f64| -x * x / 2.0;
    let kernels = [
        BoxedKernel::new(MetropolisHastings::new(target, RandomWalk::default())),
        BoxedKernel::new(Slice::new(target)),
        BoxedKernel::new(Nuts::new(WithGradient::new(
            |x: &[f64]| -x[0] * x[0] / 2.0,
            |x: &[f64]| [-x[0]],
        ))),
    ];
    for kernel in kernels {
        let tempering = ParallelTempering::new(kernel, target, Ladder::geometric(5, 0.0)?)?;
        let starts = [tempering.replicas(0.0)];
        let mut runner = Runner::new(tempering, starts, 1);
        let error = runner.run(1000).and_then(|_| runner.log_normalizer_ratio()).unwrap_err();
        assert!(error.to_string().contains("improper"), "{error}");
    }
    Ok(())
}
