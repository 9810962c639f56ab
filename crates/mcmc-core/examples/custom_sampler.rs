//! A sampler composed from the traits: a kernel and a proposal of our own, mixed with a built-in one.

use mcmc_core::diagnostics::Summary;
use mcmc_core::kernel::{Cycle, Mixture};
use mcmc_core::proposal::RandomWalk;
use mcmc_core::rand::RngExt;
use mcmc_core::rand_distr::Exp1;
use mcmc_core::{Error, Kernel, MetropolisHastings, Proposal, Runner, Step, Stream, Target};

/// A double well, tilted to the right.
fn log_density(x: &f64) -> f64 {
    0.3 * x - (x * x - 4.0).powi(2)
}

/// Slice sampling with a shrinking window (Neal 2003).
#[derive(Clone)]
struct Slice<T> {
    target: T,
    width: f64,
}

impl<T: Target<f64>> Kernel<f64> for Slice<T> {
    fn step(&mut self, x: &mut f64, rng: &mut Stream) -> Result<Step, Error> {
        let level = self.target.log_density(x) - rng.sample::<f64, _>(Exp1);
        let mut low = *x - self.width * rng.random::<f64>();
        let mut high = low + self.width;
        loop {
            let candidate = low + (high - low) * rng.random::<f64>();
            if self.target.log_density(&candidate) >= level {
                *x = candidate;
                return Ok(Step::ACCEPTED);
            }
            *(if candidate < *x { &mut low } else { &mut high }) = candidate;
        }
    }
}

/// Jumps to the other well. It is its own reverse, so its log Hastings ratio is 0.
#[derive(Clone)]
struct Mirror;

impl Proposal<f64> for Mirror {
    fn propose(
        &mut self,
        current: &f64,
        candidate: &mut f64,
        _: &mut Stream,
    ) -> Result<f64, Error> {
        *candidate = -current;
        Ok(0.0)
    }
}

fn sample() -> Result<Summary, Error> {
    let slice = Slice { target: log_density, width: 1.0 };
    let within_a_well = Mixture::new(
        (slice, MetropolisHastings::new(log_density, RandomWalk::default())),
        &[3.0, 1.0],
    )?;
    let kernel = Cycle::new((within_a_well, MetropolisHastings::new(log_density, Mirror)));
    let mut runner = Runner::new(kernel, [-2.0; 4], 1);
    runner.run(20_000)?;
    Ok(Summary::new(runner.draws()))
}

fn main() -> Result<(), Error> {
    sample().map(|summary| println!("{summary}"))
}

#[test]
fn it_agrees_with_quadrature() -> Result<(), Error> {
    let grid = (-5000..5000).map(|step| f64::from(step) / 1000.0);
    let moment = |power| grid.clone().map(|x| x.powi(power) * log_density(&x).exp()).sum::<f64>();
    let row = sample()?.variables.remove(0);
    assert!((row.mean.unwrap() - moment(1) / moment(0)).abs() < 4.0 * row.mcse_mean.unwrap());
    Ok(())
}
