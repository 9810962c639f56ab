//! The runner: reproducibility, stopping, and what survives an error.

use std::ops::ControlFlow;

use mcmc_core::diagnostics::{ess_bulk, ess_mean, ess_tail};
use mcmc_core::ndarray::{Array2, Array3, s};
use mcmc_core::rand::RngExt;
use mcmc_core::rand_distr::StandardNormal;
use mcmc_core::runner::{Cancellation, Progress, Stop, Until};
use mcmc_core::{Chain, Draws, Error, Kernel, Runner, Step, Stream};

/// A first-order autoregression with this correlation.
#[derive(Clone)]
struct Autoregression(f64);

impl Kernel<f64> for Autoregression {
    fn step(&mut self, state: &mut f64, rng: &mut Stream) -> Result<Step, Error> {
        *state = self.0 * *state + rng.sample::<f64, _>(StandardNormal);
        Ok(Step::ACCEPTED)
    }
}

fn runner(correlation: f64) -> Runner<f64, Autoregression> {
    Runner::new(Autoregression(correlation), [0.0; 4], 5).warm_up(100)
}

#[test]
fn a_run_is_its_chains_after_warm_up_and_thinning() -> Result<(), Error> {
    let mut runner = runner(0.5).spacing(3);
    assert_eq!(runner.run(50)?, Stop::Draws);
    let chain = Chain::new(Autoregression(0.5), 0.0, Stream::new(5, 2));
    let by_hand: Vec<f64> = chain.skip(102).step_by(3).take(50).collect::<Result<_, _>>()?;
    assert_eq!(runner.draws().view().slice(s![2, .., 0]).to_vec(), by_hand);
    assert_eq!(runner.steps(), Step::new(600, 600));
    Ok(())
}

#[test]
fn threads_and_interruptions_change_nothing() {
    let goal = Until::effective_size(500.0, 100_000);
    let draws = |threads: usize, flow: ControlFlow<()>| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let mut runner = runner(0.9);
        while pool.install(|| runner.run_observed(goal, &mut |_: &Progress<'_>| flow)).unwrap()
            == Stop::Observer
        {}
        runner.into_parts().1
    };
    let plain = draws(1, ControlFlow::Continue(()));
    assert_eq!(plain, draws(3, ControlFlow::Continue(())));
    assert_eq!(plain, draws(2, ControlFlow::Break(())));
    let values = plain.variable(0).unwrap();
    assert!((500.0..1000.0).contains(&ess_bulk(values).unwrap().min(ess_tail(values).unwrap())));
}

#[test]
fn streamed_draws_are_the_kept_ones() -> Result<(), Error> {
    let (mut kept, mut streaming) = (runner(0.5), runner(0.5).keep_draws(false));
    let mut streamed = Draws::new(vec!["x[1]".into()], Array3::zeros((4, 0, 1)))?;
    kept.run(5000)?;
    streaming.run_observed(5000, &mut |progress: &Progress<'_>| {
        if !progress.new_draws.is_empty() {
            streamed.append(progress.new_draws).unwrap();
        }
        ControlFlow::Continue(())
    })?;
    assert!(streaming.draws().is_empty());
    assert_eq!(&streamed, kept.draws());
    Ok(())
}

#[test]
fn a_cancelled_run_stops() -> Result<(), Error> {
    let mut cancellation = Cancellation::default();
    cancellation.clone().cancel();
    assert_eq!(runner(0.5).run_observed(usize::MAX, &mut cancellation)?, Stop::Observer);
    Ok(())
}

#[test]
fn an_error_says_where_and_keeps_the_draws() {
    #[derive(Clone)]
    struct CountDown;
    impl Kernel<u32> for CountDown {
        fn step(&mut self, state: &mut u32, _: &mut Stream) -> Result<Step, Error> {
            *state = state.checked_sub(1).ok_or_else(|| Error::other("nothing left"))?;
            Ok(Step::ACCEPTED)
        }
    }
    let mut runner = Runner::new(CountDown, [900, 40, 50], 1).warm_up(10);
    assert_eq!(runner.run(100).unwrap_err().to_string(), "chain 1, step 40: nothing left");
    assert_eq!(runner.draws().len(), 30);
}

#[test]
fn bad_settings_are_errors() {
    assert!(runner(0.5).spacing(0).run(10).is_err());
    assert!(runner(0.5).names(["a", "b"]).run(10).is_err());
    assert!(runner(0.5).run(Until::effective_size(f64::NAN, 10)).is_err());
    assert!(Runner::new(Autoregression(0.5), [], 1).run(10).is_err());
    let ragged = |state: &f64, row: &mut Vec<f64>| row.extend(Some(state).filter(|x| **x >= 0.0));
    assert!(runner(0.5).record(ragged).run(100).is_err());
}

#[test]
fn the_effective_size_of_an_autoregression_is_known() -> Result<(), Error> {
    // The estimate's relative error is about sqrt(4 window / draws), at most 0.035 here.
    for correlation in [-0.5, 0.0, 0.9, 0.98] {
        let mut runner = runner(correlation);
        runner.run(250_000)?;
        let exact = 1e6 * (1.0 - correlation) / (1.0 + correlation);
        let values = runner.draws().variable(0).unwrap();
        approx::assert_relative_eq!(ess_mean(values).unwrap(), exact, max_relative = 0.12);
    }
    assert_eq!(ess_mean(Array2::ones((4, 100)).view()), None);
    Ok(())
}
