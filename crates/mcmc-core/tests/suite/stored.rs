//! The runs that the stored checkpoints come from. They must not change.

use mcmc_core::gradient::AsTarget;
use mcmc_core::kernel::{Blockwise, BoxedKernel, Cycle, Metric, Nuts, Slice};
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

/// With the parts that the second format added, and the default warm-up.
pub(crate) fn second_runner() -> Result<Runner<State, BoxedKernel<'static, State>>, Error> {
    let normal = AsTarget::new(|x: &[f64], gradient: &mut [f64]| {
        gradient.copy_from_slice(&[x[1] - 2.0 * x[0], x[0] - x[1]]);
        (x[0] * gradient[0] + x[1] * gradient[1]) / 2.0
    });
    let walk = MetropolisHastings::new(normal.clone(), RandomWalk::default());
    let cycle = Cycle::new((
        Nuts::new(normal.clone()).metric(Metric::Dense),
        Slice::new(normal.clone()),
        walk,
    ));
    let tempering = ParallelTempering::new::<[f64; 2]>(cycle, normal, Ladder::geometric(2, 0.5)?)?;
    let start = tempering.replicas([1.0, 2.0]);
    Ok(Runner::new(BoxedKernel::new(tempering), [start], 1))
}
