//! After its first few, a step allocates nothing, whether it adapts or not.

use mcmc_core::gradient::AsTarget;
use mcmc_core::kernel::*;
use mcmc_core::ndarray::{Array1, array};
use mcmc_core::proposal::*;
use mcmc_core::samc::{FlatHistogram, Samc, Weighted};
use mcmc_core::tempering::{Ladder, ParallelTempering};
use mcmc_core::{Chain, Error, Gain, Stream, Transform};

type Vector = Array1<f64>;

fn target(x: &Vector) -> f64 {
    x.iter().map(|&x| if x > 0.0 { 3.0 * x.ln() - x } else { f64::NEG_INFINITY }).sum()
}

fn allocations<S>(kernel: impl Kernel<S>, start: S, adapting: bool) -> Result<u64, Error> {
    let mut chain = Chain::new(kernel, start, Stream::new(1, 0));
    chain.set_adapting(true);
    chain.advance(30)?;
    chain.set_adapting(adapting);
    let mut outcome = Ok(Step::default());
    let counted = allocation_counter::measure(|| outcome = chain.advance(2000));
    assert!(outcome?.accepted > 0);
    Ok(counted.count_total)
}

#[test]
fn steps_do_not_allocate() -> Result<(), Error> {
    let start = array![1.0, 2.0, 3.0];
    let laplace = Laplace::fit(&target, &start)?;
    let origin = start.clone();
    let refitted = Conditional::new(|x: &Vector| x, |x| x, |x, _| target(x), laplace.clone())
        .refit(move |laplace, _| laplace.refit(&target, &origin));
    let cycle = Cycle::new((
        MetropolisHastings::new(target, RandomWalk::default()),
        Repeat::new(MetropolisHastings::new(target, LogScale::new(RandomWalk::uniform(1.0)?)), 2),
        Mixture::new(
            (
                MetropolisHastings::new(target, GammaWalk::new(1.0)?),
                MetropolisHastings::new(target, laplace),
            ),
            &[1.0, 1.0],
        )?,
        BoxedKernel::new(Blockwise::each(target, 3, RandomWalk::default())),
        MetropolisHastings::new(target, Transposition),
        MetropolisHastings::local(refitted),
    ));
    let histogram = FlatHistogram::new(5, Gain::new(50.0)?)?.smoothing(2.0)?;
    for adapting in [false, true] {
        assert_eq!(allocations(cycle.clone(), start.clone(), adapting)?, 0);
        let samc = Samc::new(
            target,
            RandomWalk::default(),
            |x: &Vector| x[0].min(4.0) as usize,
            histogram.clone(),
        );
        assert_eq!(
            allocations(samc.draws_per_update(4), Weighted::new(start.clone()), adapting)?,
            0
        );
        let estimate =
            PseudoMarginal::new(|x: &Vector, _: &mut Stream| Ok(target(x)), RandomWalk::default());
        assert_eq!(
            allocations(
                MetropolisHastings::local(estimate),
                Estimated::new(start.clone()),
                adapting
            )?,
            0
        );
        let population = (1..6).map(|scale| &start * f64::from(scale)).collect();
        assert_eq!(allocations(DifferentialEvolution::new(target), population, adapting)?, 0);
    }
    // A ladder allocates when it moves, a few dozen times in a warm-up of any length.
    let tempering = ParallelTempering::new(cycle, target, Ladder::geometric(3, 0.3)?)?;
    assert_eq!(allocations(tempering.clone(), tempering.replicas(start), false)?, 0);
    Ok(())
}

#[test]
fn steps_on_gradients_slices_and_transforms_do_not_allocate() -> Result<(), Error> {
    let gamma = |x: &[f64], gradient: &mut [f64]| {
        gradient.iter_mut().zip(x).for_each(|(slope, x)| *slope = 3.0 / x - 1.0);
        x.iter().map(|x| 3.0 * x.ln() - x).sum()
    };
    let free = Transform::new().positive(2).simplex(2)?.target(AsTarget::new(gamma));
    let cycle = Cycle::new((
        Nuts::new(free.clone()),
        Hmc::new(free.clone()).metric(Metric::Dense),
        Mala::new(free.clone()).block([0, 2])?,
        Slice::new(free.clone()),
    ));
    let walkers: Vec<_> = (0..8).map(f64::from).map(|at| [at.sin(), at.cos(), at / 8.0]).collect();
    for adapting in [false, true] {
        assert_eq!(allocations(cycle.clone(), [0.0; 3], adapting)?, 0);
        assert_eq!(allocations(Stretch::new(free.clone()), walkers.clone(), adapting)?, 0);
    }
    Ok(())
}
