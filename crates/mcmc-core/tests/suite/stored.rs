//! The run that the stored checkpoints come from. It must not change.

use mcmc_core::kernel::{Blockwise, BoxedKernel, Cycle};
use mcmc_core::proposal::{GammaWalk, RandomWalk};
use mcmc_core::samc::{FlatHistogram, Samc};
use mcmc_core::tempering::{Ladder, ParallelTempering, Replicas};
use mcmc_core::{Error, Gain, Kernel, MetropolisHastings, Runner, Step, Stream};

fn target(&[x, y]: &[f64; 2]) -> f64 {
    if x > 0.0 && y > 0.0 { -x - y - (x - y).powi(2) } else { f64::NEG_INFINITY }
}

/// A SAMC chain of its own beside the others, so that its weights are saved too.
#[derive(Clone)]
struct Beside<K>(K);

impl<S, K: Kernel<mcmc_core::samc::Weighted<[f64; 2]>>> Kernel<S> for Beside<K> {
    fn step(&mut self, _: &mut S, rng: &mut Stream) -> Result<Step, Error> {
        self.0.step(&mut mcmc_core::samc::Weighted::new([1.0, 1.0]), rng)
    }

    fn for_each_adaptive(&mut self, visit: &mut dyn FnMut(&mut dyn mcmc_core::Adaptive)) {
        self.0.for_each_adaptive(visit);
    }
}

type State = Replicas<[f64; 2]>;

/// With every kind of part that learns.
pub(crate) fn runner() -> Result<Runner<State, BoxedKernel<'static, State>>, Error> {
    let walk = MetropolisHastings::new(target, RandomWalk::default());
    let walks = Cycle::new((walk, Blockwise::each(target, 2, GammaWalk::new(1.0)?)));
    let tempering = ParallelTempering::new(walks, target, Ladder::geometric(3, 0.2)?)?;
    let starts = vec![tempering.replicas([1.0, 2.0]); 2];
    let histogram = FlatHistogram::new(3, Gain::new(20.0)?)?;
    let samc =
        Samc::new(target, RandomWalk::default(), |x: &[f64; 2]| x[0].min(2.0) as usize, histogram);
    Ok(Runner::new(BoxedKernel::new(Cycle::new((tempering, Beside(samc)))), starts, 1).warm_up(200))
}
