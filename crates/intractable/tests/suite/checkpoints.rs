//! Posterior runs that are stopped, saved and resumed.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::time::Duration;

use intractable::posterior::{
    Bayes, Bsamc, Checkpoint, DoubleMetropolis, Exchange, Mcmh, Moller, Posterior, PosteriorMethod,
    Prior,
};
use intractable::{Error, Progress, Stage, Status, WarningCode};
use mcmc_core::model::Model;
use mcmc_core::runner::Cancellation;

use crate::common::estimator::warns;
use crate::common::{Exact, Outcome, assert_posterior_meets, small_lattice, small_network};
use crate::stored;

const NEVER: Duration = Duration::from_secs(100_000);

/// Cancels each leg of a run after twice as many checkpoints as the leg before, and resumes from the bytes.
fn in_legs<M: Model, T: PosteriorMethod<M> + Clone>(
    bayes: &Bayes<T>,
    model: &M,
) -> Outcome<Posterior> {
    let mut next = bayes.clone();
    for leg in 1..=9 {
        let (cancellation, saves, (sender, saved)) =
            (Cancellation::default(), AtomicUsize::new(0), mpsc::channel());
        let switch = cancellation.clone();
        let save = move |checkpoint: &Checkpoint| {
            if saves.fetch_add(1, Ordering::Relaxed) == 1 << leg {
                switch.cancel();
            }
            sender.send(checkpoint.clone())
        };
        let posterior =
            next.cancellation(cancellation).checkpoints(Duration::ZERO, save).sample(model)?;
        if posterior.status == Status::Converged {
            assert!(leg > 1, "the run was never stopped");
            return Ok(posterior);
        }
        assert!(!posterior.draws.is_empty(), "{posterior}");
        let bytes = saved.try_iter().last().ok_or("nothing was saved")?.to_bytes()?;
        next = bayes.clone().resume(Checkpoint::from_bytes(&bytes)?);
    }
    Ok(next.sample(model)?)
}

fn assert_same_in_legs<M: Model, T: PosteriorMethod<M> + Clone>(
    bayes: Bayes<T>,
    model: &M,
    method: &str,
) -> Outcome {
    let (straight, resumed) = (bayes.sample(model)?, in_legs(&bayes, model)?);
    assert_eq!((resumed.method, resumed.mcse()), (method, straight.mcse()));
    assert!(resumed.draws == straight.draws, "{method}");
    Ok(())
}

#[test]
fn a_resumed_run_is_the_one_that_was_never_stopped() -> Outcome {
    let (network, lattice) = (small_network("edges + gwesp(0.5, fixed=TRUE)")?, small_lattice()?);
    let prior = Prior::normal([0.0], [0.5])?;
    assert_same_in_legs(Bayes::default().prior(prior), &network, "multistate")?;
    assert_same_in_legs(Bayes::default(), &small_network("edges")?, "exact")?;
    assert_same_in_legs(Bayes::new(DoubleMetropolis::default()), &network, "dmh")?;
    assert_same_in_legs(Bayes::new(Exchange::default()), &lattice, "exchange")?;
    assert_same_in_legs(Bayes::new(Moller::default()), &lattice, "moller")
}

#[test]
fn the_other_methods_resume_to_the_exact_posterior() -> Outcome {
    let model = small_lattice()?;
    let exact = Exact::of_lattice(&model).posterior([-1.0, 0.0], [1.0, 1.0], |_| 0.0);
    assert_posterior_meets(&in_legs(&Bayes::new(Mcmh::default()), &model)?, &exact);
    for method in [Bsamc::default(), Bsamc::default().grid([])] {
        assert_posterior_meets(&in_legs(&Bayes::new(method), &model)?, &exact);
    }
    Ok(())
}

#[test]
fn checkpoints_of_the_first_format_resume_with_nothing_lost() -> Outcome {
    for name in stored::RUNS {
        let path =
            format!("{}/tests/checkpoints/version-1-{name}.ckpt", env!("CARGO_MANIFEST_DIR"));
        let bytes = std::fs::read(path)?;
        let (resumed, again) = stored::run(name, Some(Checkpoint::from_bytes(&bytes)?), NEVER)?;
        assert_eq!(resumed.status, Status::Converged);
        assert_eq!(warns(&resumed.warnings, "second_phase"), name == "bridged", "{resumed}");
        // The stored runs had ended, so anything that is made anew was not found. The runner's checkpoint
        // inside is saved in its second format, which has 7 bytes more for 2 chains, and 16 for each one's walk.
        let growth = again.to_bytes()?.len().checked_sub(bytes.len());
        assert!(matches!(growth, Some(7 | 39)), "{name}: {growth:?}");
        let straight = stored::run(name, None, NEVER)?.0;
        let gaps = (resumed.mean() - straight.mean())
            / (resumed.mcse().pow2() + straight.mcse().pow2()).sqrt();
        assert!(gaps.iter().all(|gap| gap.abs() < 4.0), "{name}: {gaps}");
    }
    Ok(())
}

#[test]
fn a_damaged_checkpoint_or_one_of_another_run_is_refused() -> Outcome {
    let (model, (sender, saved)) = (small_network("edges + triangle")?, mpsc::channel());
    let bayes = Bayes::new(DoubleMetropolis::default()).precision(0.5).seed(5);
    let save = move |checkpoint: &Checkpoint| sender.send(checkpoint.clone());
    bayes.clone().checkpoints(NEVER, save).sample(&model)?;
    let checkpoint = saved.recv()?;
    let bytes = checkpoint.to_bytes()?;
    for at in 0..bytes.len() {
        let mut flipped = bytes.clone();
        flipped[at] ^= 1;
        assert!(
            [&flipped, &bytes[..at]].iter().all(|bytes| Checkpoint::from_bytes(bytes).is_err())
        );
    }
    let resumed = || bayes.clone().resume(checkpoint.clone());
    let network = model.observed().to_network();
    let other_data =
        ergm_stats::Ergm::parse(&network.with_ties(network.ties().skip(1))?, "edges + triangle")?;
    let short = Bayes::new(DoubleMetropolis::default().sweeps(1));
    for (outcome, cause) in [
        (resumed().sample(&small_network("edges")?), "its parameters are edges, triangle"),
        (resumed().sample(&other_data), "other data"),
        (resumed().prior(Prior::normal([0.0], [9.0])?).sample(&model), "another prior"),
        (resumed().seed(6).sample(&model), "its seed is 5"),
        (resumed().chains(2).sample(&model), "4 chains"),
        (Bayes::default().resume(checkpoint.clone()).sample(&model), "its method is dmh"),
        (short.resume(checkpoint.clone()).sample(&model), "auxiliary"),
    ] {
        assert!(
            matches!(&outcome, Err(Error::Checkpoint(reason)) if reason.contains(cause)),
            "{outcome:?}"
        );
    }
    Ok(())
}

#[test]
fn only_a_first_save_that_fails_ends_the_run() -> Outcome {
    let model = small_network("edges")?;
    let failing_from = |first: usize| {
        let saves = AtomicUsize::new(0);
        let save = move |_: &Checkpoint| {
            if saves.fetch_add(1, Ordering::Relaxed) < first {
                Ok(())
            } else {
                Err("the disk is full")
            }
        };
        Bayes::default().checkpoints(Duration::ZERO, save).sample(&model)
    };
    assert!(failing_from(0).is_err());
    let posterior = failing_from(1)?;
    assert_eq!(
        (posterior.status, posterior.warnings[0].code),
        (Status::Converged, WarningCode::CheckpointFailed)
    );
    Ok(())
}

#[test]
fn a_run_that_is_stopped_before_its_method_gives_an_approximation_with_no_error() -> Outcome {
    let cancellation = Cancellation::default();
    let switch = cancellation.clone();
    let listener = move |progress: &Progress| {
        assert!(progress.share.is_none_or(|share| (0.0..=1.0).contains(&share)));
        if progress.stage == Stage::Sampling {
            switch.cancel();
        }
    };
    let bayes = Bayes::new(Exchange::default()).cancellation(cancellation).on_progress(listener);
    let posterior = bayes.sample(&small_lattice()?)?;
    assert_eq!((posterior.status, posterior.method), (Status::NotConverged, "approximation"));
    assert!(posterior.mean()[0].is_finite() && posterior.mcse()[0].is_nan());
    Ok(())
}
