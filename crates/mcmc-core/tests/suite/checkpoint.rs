//! A run that is saved and resumed is the same run.
#![cfg(feature = "serde")]

use std::ops::ControlFlow;

use mcmc_core::gradient::AsTarget;
use mcmc_core::kernel::{
    Blockwise, BoxedKernel, Cycle, DifferentialEvolution, Estimated, Hmc, Mala, Metric, Nuts,
    PseudoMarginal, Slice, Stretch,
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

use crate::continuous::skewed;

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
    let build = |seed| Runner::new(kernel.clone(), vec![start.clone(); 2], seed).spacing(2);
    assert_resumes_as_built(|seed| build(seed).warm_up(150)).and(assert_resumes_as_built(build))
}

fn assert_resumes_as_built<S, K>(build: impl Fn(u64) -> Runner<S, K>) -> Result<(), Error>
where
    S: Clone + Send + Serialize + DeserializeOwned,
    K: Kernel<S> + Clone + Send,
    Everything: Record<S>,
{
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
        assert_eq!(resumed.draws().len(), draws);
        // Saved again, it is in the present format.
        let migrated = resumed.checkpoint()?;
        resumed = crate::stored::runner()?;
        resumed.resume(&migrated)?;
        resumed.run(20)?;
        let gaps = &resumed.draws().view() - &straight.draws().view();
        assert!(gaps.iter().all(|gap| gap.abs() < 1e-9), "{gaps}");
    }
    Ok(())
}

#[test]
fn checkpoints_of_the_second_format_resume() -> Result<(), Error> {
    let stored: [(&[u8], usize); 2] = [
        (include_bytes!("../checkpoints/version-2-warming-up.ckpt"), 0),
        (include_bytes!("../checkpoints/version-2-sampling.ckpt"), 10),
    ];
    for (bytes, draws) in stored {
        let mut resumed = crate::stored::second_runner()?;
        resumed.resume(bytes)?;
        assert_eq!((resumed.draws().len(), &resumed.checkpoint()?[..]), (draws, bytes));
        resumed.run(20)?;
        assert!(resumed.has_settled() && resumed.draws().len() == 20);
    }
    Ok(())
}

#[test]
fn a_wrong_number_under_a_right_checksum_is_no_panic() -> Result<(), Error> {
    assert_no_panic(
        include_bytes!("../checkpoints/version-1-warming-up.ckpt"),
        crate::stored::runner,
        1,
    )?;
    assert_no_panic(
        include_bytes!("../checkpoints/version-2-sampling.ckpt"),
        crate::stored::second_runner,
        7,
    )
}

/// Spoils every byte, or those that far apart.
fn assert_no_panic<S: Clone + Send + DeserializeOwned>(
    stored: &[u8],
    build: impl Fn() -> Result<Runner<S, BoxedKernel<'static, S>>, Error>,
    spacing: usize,
) -> Result<(), Error>
where
    Everything: Record<S>,
{
    let mut refused = 0;
    for (at, byte) in
        (0..stored.len() - 4).step_by(spacing).flat_map(|at| [(at, 0x41), (at, 0x7f), (at, 0xff)])
    {
        let mut bytes = stored[..stored.len() - 4].to_vec();
        bytes[at] = byte;
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        let mut runner = build()?;
        refused += usize::from(runner.resume(&bytes).and_then(|()| runner.run(2)).is_err());
    }
    assert!(refused > 0);
    Ok(())
}

#[test]
fn gradient_kernels_slices_and_stretches_resume() -> Result<(), Error> {
    let plain = AsTarget::new(skewed);
    let cycle = Cycle::new((
        Nuts::new(skewed),
        Hmc::new(skewed).metric(Metric::Dense),
        Mala::new(skewed).block([1])?,
        Slice::new(plain.clone()),
    ));
    assert_resumes(cycle.clone(), [1.0; 3])?;
    let tempering =
        ParallelTempering::new::<[f64; 3]>(cycle, plain.clone(), Ladder::geometric(3, 0.3)?)?;
    assert_resumes(tempering.clone(), tempering.replicas([1.0; 3]))?;
    assert_resumes(
        Stretch::new(plain),
        (0..8).map(f64::from).map(|at| [at.sin(), at.cos(), at / 8.0]).collect::<Vec<_>>(),
    )
}

#[test]
fn a_state_that_would_not_read_back_is_refused() -> Result<(), Error> {
    #[derive(Clone, Serialize, serde::Deserialize)]
    #[serde(untagged)]
    enum Untagged {
        Count(u32),
    }
    let stay = mcmc_core::kernel::Gibbs::new(1, |_: &mut Untagged, _, _: &mut Stream| Ok(()));
    let mut runner = Runner::new(stay, [Untagged::Count(1)], 1)
        .record(|Untagged::Count(own), row| row.push(f64::from(*own)));
    runner.run(3)?;
    assert!(matches!(runner.checkpoint(), Err(Error::Checkpoint(_))));
    assert!(matches!(runner.verified_checkpoint_with(Clone::clone), Err(Error::Checkpoint(_))));
    Ok(())
}
