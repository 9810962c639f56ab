//! A run that is saved and resumed is the same run.
#![cfg(feature = "serde")]

use std::ops::ControlFlow;

use mcmc_core::kernel::{
    Blockwise, BoxedKernel, Cycle, DifferentialEvolution, Estimated, PseudoMarginal,
};
use mcmc_core::ndarray::{Array1, array};
use mcmc_core::proposal::{Adaptation, GammaWalk, LogScale, RandomWalk};
use mcmc_core::rand::RngExt;
use mcmc_core::runner::{Everything, Progress, Record, Stop};
use mcmc_core::samc::{FlatHistogram, Samc, Weighted};
use mcmc_core::tempering::{Ladder, ParallelTempering};
use mcmc_core::{Error, Gain, Kernel, MetropolisHastings, Runner, Stream};
use serde::Serialize;
use serde::de::DeserializeOwned;

type Vector = Array1<f64>;

fn target(x: &Vector) -> f64 {
    if x.iter().all(|&x| x > 0.0) {
        -x[0] - x[1] - (x[0] - x[1]).powi(2)
    } else {
        f64::NEG_INFINITY
    }
}

fn everything_adaptive() -> Result<BoxedKernel<'static, Vector>, Error> {
    Ok(BoxedKernel::new(Cycle::new((
        MetropolisHastings::new(target, RandomWalk::default()),
        MetropolisHastings::new(
            target,
            LogScale::new(RandomWalk::default().adaptation(Adaptation::Variances)),
        ),
        Blockwise::each(target, 2, GammaWalk::new(1.0)?),
    ))))
}

/// Stops at every report, and carries on in a new runner with another seed.
fn assert_resumes<S, K>(kernel: K, start: S) -> Result<(), Error>
where
    S: Clone + Send + Serialize + DeserializeOwned,
    K: Kernel<S> + Clone + Send,
    Everything: Record<S>,
{
    let build =
        |seed| Runner::new(kernel.clone(), vec![start.clone(); 2], seed).warm_up(150).spacing(2);
    let (mut straight, mut broken) = (build(1), build(1));
    straight.run(60)?;
    while broken.run_observed(60, &mut |_: &Progress<'_>| ControlFlow::Break(()))? == Stop::Observer
    {
        let saved = broken.checkpoint()?;
        broken = build(2);
        broken.resume(&saved)?;
    }
    assert_eq!(broken.draws(), straight.draws());
    assert_eq!(broken.checkpoint()?, straight.checkpoint()?);
    Ok(())
}

#[test]
fn every_kernel_resumes_bit_for_bit() -> Result<(), Error> {
    let start = array![1.0, 2.0];
    assert_resumes(everything_adaptive()?, start.clone())?;
    let tempering =
        ParallelTempering::new(everything_adaptive()?, target, Ladder::geometric(4, 0.1)?)?;
    assert_resumes(tempering.clone(), tempering.replicas(start.clone()))?;
    let histogram = FlatHistogram::new(4, Gain::new(20.0)?)?.smoothing(2.0)?;
    let samc =
        Samc::new(target, RandomWalk::default(), |x: &Vector| x[0].min(3.0) as usize, histogram);
    assert_resumes(samc.draws_per_update(4), Weighted::new(start.clone()))?;
    let noisy = PseudoMarginal::new(
        |x: &Vector, rng: &mut Stream| Ok(target(x) + rng.random::<f64>()),
        RandomWalk::default(),
    );
    assert_resumes(MetropolisHastings::local(noisy), Estimated::new(start.clone()))?;
    assert_resumes(
        DifferentialEvolution::new(target),
        vec![start, array![0.5, 0.3], array![2.0, 1.0]],
    )
}

#[test]
fn a_damaged_or_foreign_checkpoint_is_refused_and_changes_nothing() -> Result<(), Error> {
    let build = |kernel, chains| Runner::new(kernel, vec![array![1.0, 2.0]; chains], 1).warm_up(50);
    let mut runner = build(everything_adaptive()?, 2);
    runner.run(5)?;
    let saved = runner.checkpoint()?;
    for at in 0..saved.len() {
        let mut flipped = saved.clone();
        flipped[at] ^= 1;
        assert!(matches!(runner.resume(&saved[..at]), Err(Error::Checkpoint(_))));
        assert!(matches!(runner.resume(&flipped), Err(Error::Checkpoint(_))));
    }
    let plain = BoxedKernel::new(MetropolisHastings::new(target, RandomWalk::default()));
    let scalar = MetropolisHastings::new(|x: &f64| -x * x, RandomWalk::default());
    let foreign = [
        build(everything_adaptive()?, 3).checkpoint()?,
        build(everything_adaptive()?, 2).spacing(2).checkpoint()?,
        build(plain, 2).checkpoint()?,
        Runner::new(scalar, [0.0; 2], 1).warm_up(50).checkpoint()?,
    ];
    for other in foreign {
        assert!(matches!(runner.resume(&other), Err(Error::Checkpoint(_))));
    }
    assert_eq!(runner.checkpoint()?, saved);
    Ok(())
}

#[test]
fn checkpoints_of_the_first_format_resume() -> Result<(), Error> {
    let mut straight = crate::stored::runner()?;
    straight.run(20)?;
    let stored: [(&[u8], usize); 2] = [
        (include_bytes!("../checkpoints/version-1-warming-up.ckpt"), 0),
        (include_bytes!("../checkpoints/version-1-sampling.ckpt"), 10),
    ];
    for (bytes, draws) in stored {
        let mut resumed = crate::stored::runner()?;
        resumed.resume(bytes)?;
        assert_eq!((resumed.draws().len(), &resumed.checkpoint()?[..]), (draws, bytes));
        resumed.run(20)?;
        let gaps = &resumed.draws().view() - &straight.draws().view();
        assert!(gaps.iter().all(|gap| gap.abs() < 1e-9), "{gaps}");
    }
    Ok(())
}

#[test]
fn a_wrong_number_under_a_right_checksum_is_no_panic() -> Result<(), Error> {
    let stored = include_bytes!("../checkpoints/version-1-warming-up.ckpt");
    let mut refused = 0;
    for (at, byte) in (0..stored.len() - 4).flat_map(|at| [(at, 0x41), (at, 0x7f), (at, 0xff)]) {
        let mut bytes = stored[..stored.len() - 4].to_vec();
        bytes[at] = byte;
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        let mut runner = crate::stored::runner()?;
        refused += usize::from(runner.resume(&bytes).and_then(|()| runner.run(2)).is_err());
    }
    assert!(refused > 0);
    Ok(())
}
