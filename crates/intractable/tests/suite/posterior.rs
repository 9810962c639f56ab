//! Every posterior method against quadrature.

use std::time::Duration;

use crate::common::{
    Exact, Moments, Outcome, assert_posterior_meets, small_lattice, small_network,
};
use ergm_stats::Ergm;
use intractable::posterior::moves::ExchangeMove;
use intractable::posterior::{Bayes, Bsamc, DoubleMetropolis, Exchange, Mcmh, McmhVariant, Prior};
use intractable::{Error, Status, WarningCode};
use lattice_models::Autologistic;
use mcmc_core::diagnostics::Summary;
use mcmc_core::kernel::Cycle;
use mcmc_core::model::{ExponentialFamily, LocalMoves};
use mcmc_core::proposal::RandomWalk;
use mcmc_core::runner::Cancellation;
use mcmc_core::tempering::{Ladder, ParallelTempering};
use mcmc_core::{Gain, MetropolisHastings, Runner};

const VARIANTS: [McmhVariant; 5] = [
    McmhVariant::Recycled,
    McmhVariant::Fresh,
    McmhVariant::AtProposal,
    McmhVariant::Bridge,
    McmhVariant::Midpoint,
];

pub(crate) fn network() -> Outcome<(Ergm, Prior, Moments)> {
    let model = small_network("edges + gwesp(0.5, fixed=TRUE)")?;
    let log_prior = |theta: &[f64]| -(theta[0].powi(2) + theta[1].powi(2)) / 8.0;
    let exact = Exact::of_network(&model)?.posterior([-9.0; 2], [9.0; 2], log_prior);
    Ok((model, Prior::normal([0.0], [2.0])?, exact))
}

/// With the model's own prior.
pub(crate) fn lattice() -> Outcome<(Autologistic, Moments)> {
    let model = small_lattice()?;
    let exact = Exact::of_lattice(&model).posterior([-1.0, 0.0], [1.0, 1.0], |_| 0.0);
    Ok((model, exact))
}

fn assert_chain_methods_meet(
    model: &(impl ExponentialFamily + LocalMoves),
    prior: &Prior,
    exact: &Moments,
) -> Outcome {
    assert_posterior_meets(&Bayes::default().prior(prior.clone()).sample(model)?, exact);
    assert_posterior_meets(
        &Bayes::new(DoubleMetropolis::default()).prior(prior.clone()).sample(model)?,
        exact,
    );
    for variant in VARIANTS {
        assert_posterior_meets(
            &Bayes::new(Mcmh::new(variant)).prior(prior.clone()).sample(model)?,
            exact,
        );
    }
    for method in [Bsamc::default(), Bsamc::default().grid([])] {
        assert_posterior_meets(&Bayes::new(method).prior(prior.clone()).sample(model)?, exact);
    }
    Ok(())
}

#[test]
fn the_chain_methods_meet_the_posterior_of_a_network() -> Outcome {
    let (model, prior, exact) = network()?;
    assert_chain_methods_meet(&model, &prior, &exact)
}

#[test]
fn the_chain_methods_meet_the_posterior_of_a_lattice() -> Outcome {
    let (model, exact) = lattice()?;
    assert_chain_methods_meet(&model, &Prior::default(), &exact)
}

#[test]
fn a_posterior_that_ends_at_a_phase_transition_meets_enumeration() -> Outcome {
    let network = ergm_stats::Network::undirected(7, [(0, 1), (0, 2), (1, 2), (3, 4), (5, 6)])?;
    let model = Ergm::parse(&network, "edges + triangle")?;
    let log_prior = |theta: &[f64]| -(theta[0].powi(2) + theta[1].powi(2)) / 200.0;
    let exact = Exact::of_network(&model)?.posterior([-5.5, -12.0], [2.0, 3.0], log_prior);
    for seed in 0..6 {
        assert_posterior_meets(&Bayes::default().seed(seed).sample(&model)?, &exact);
    }
    Ok(())
}

/// Chains freeze at three disjoint triangles, and past the transition in the complete network.
#[test]
fn frozen_chains_do_not_lead_the_search_for_a_posterior_astray() -> Outcome {
    let ties = [(0, 1), (0, 2), (1, 2), (3, 4), (3, 5), (4, 5), (6, 7), (6, 8), (7, 8)];
    let network = ergm_stats::Network::undirected(12, ties)?;
    for formula in ["edges + gwesp(0.5, fixed=TRUE)", "edges + triangle"] {
        let model = Ergm::parse(&network, formula)?;
        let runs = (0..5)
            .map(|seed| Bayes::default().seed(seed).sample(&model))
            .collect::<Result<Vec<_>, _>>()?;
        for run in &runs {
            assert_eq!(run.status, Status::Converged, "{formula}");
            let error = run.mcse()[1].hypot(runs[0].mcse()[1]);
            assert!((run.mean()[1] - runs[0].mean()[1]).abs() <= 4.5 * error, "{formula}");
        }
    }
    Ok(())
}

#[test]
fn settings_and_priors_can_be_overridden() -> Outcome {
    let model = small_lattice()?;
    let log_prior = |theta: &[f64]| -4.0 * theta[0].abs() - 8.0 * theta[1].powi(2);
    let exact = Exact::of_lattice(&model).posterior([-2.0; 2], [2.0; 2], log_prior);
    let bsamc = Bsamc::default().partition(-6.0, 3.0, 12).stage_one(Gain::new(200.0)?, 3000);
    assert_posterior_meets(
        &Bayes::new(bsamc).prior(Prior::custom(log_prior)).start([0.1, 0.2]).sample(&model)?,
        &exact,
    );
    let dmh = Bayes::new(DoubleMetropolis::default().sweeps(20))
        .proposal_covariance(ndarray::Array2::eye(2) * 0.04);
    let posterior = dmh.prior(Prior::custom(log_prior)).sample(&model)?;
    assert_posterior_meets(&posterior, &exact);
    assert_eq!((posterior.auxiliary_sweeps, posterior.warnings.len()), (Some(20), 0));
    Ok(())
}

#[test]
fn a_short_auxiliary_chain_is_pointed_out() -> Outcome {
    let (model, prior, _) = network()?;
    let posterior =
        Bayes::new(DoubleMetropolis::default().sweeps(1)).prior(prior).sample(&model)?;
    assert!(posterior.warnings.iter().any(|warning| warning.code == WarningCode::AuxiliaryChain));
    Ok(())
}

#[test]
fn the_moves_compose_with_other_kernels() -> Outcome {
    let (model, exact) = lattice()?;
    let exchange = |scale| {
        Ok::<_, Error>(MetropolisHastings::local(ExchangeMove::perfect(
            &model,
            Prior::default(),
            RandomWalk::gaussian(scale)?,
        )))
    };
    let mut runner =
        Runner::new(Cycle::new((exchange(0.1)?, exchange(0.3)?)), vec![vec![0.0, 0.2]; 4], 1)
            .warm_up(200);
    runner.run(5000)?;
    for (row, (mean, _)) in Summary::new(runner.draws()).variables.iter().zip(exact) {
        assert!((row.mean.unwrap() - mean).abs() < 4.0 * row.mcse_mean.unwrap(), "{row:?}");
    }
    Ok(())
}

#[test]
fn the_moves_can_be_tempered() -> Outcome {
    let model = small_lattice()?;
    let log_prior = |theta: &[f64]| {
        if theta[1].abs() < 0.5 { -30.0 * (theta[0].abs() - 0.3).abs() } else { f64::NEG_INFINITY }
    };
    let exact = Exact::of_lattice(&model).posterior([-1.0, -0.5], [1.0, 0.5], log_prior);
    let exchange =
        ExchangeMove::double(&model, Prior::custom(log_prior), RandomWalk::gaussian(0.1)?, 10);
    let swap_by = |theta: &Vec<f64>| log_prior(theta);
    let tempering = ParallelTempering::new(
        MetropolisHastings::local(exchange),
        swap_by,
        Ladder::geometric(3, 0.05)?,
    )?;
    let starts = vec![tempering.replicas(vec![0.3, 0.0]); 4];
    let mut runner = Runner::new(tempering, starts, 1).warm_up(300);
    runner.run(5000)?;
    for (row, (mean, _)) in Summary::new(runner.draws()).variables.iter().zip(exact) {
        assert!((row.mean.unwrap() - mean).abs() < 4.0 * row.mcse_mean.unwrap(), "{row:?}");
    }
    Ok(())
}

#[test]
fn threads_do_not_change_the_draws() -> Outcome {
    let (model, prior, _) = network()?;
    let on = |threads| -> Outcome<_> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build()?;
        Ok(pool.install(|| Bayes::default().prior(prior.clone()).sample(&model))?.draws)
    };
    assert_eq!(on(1)?, on(3)?);
    Ok(())
}

#[test]
fn bad_input_is_an_error() -> Outcome {
    let model = small_lattice()?;
    let wrong_size = Bayes::default().prior(Prior::normal([0.0; 3], [1.0])?).sample(&model);
    assert!(matches!(wrong_size, Err(Error::Length { .. })));
    for outcome in [
        Bayes::default().start([0.0, -0.5]).sample(&model),
        Bayes::default().prior(Prior::custom(|_: &[f64]| f64::NEG_INFINITY)).sample(&model),
        Bayes::new(Mcmh::default().draws(0)).sample(&model),
        Bayes::new(DoubleMetropolis::default().sweeps(0)).sample(&model),
        Bayes::new(Bsamc::default().partition(1.0, 0.0, 5)).sample(&model),
    ] {
        assert!(matches!(outcome, Err(Error::Invalid { .. })), "{outcome:?}");
    }
    assert!(Bayes::default().prior(Prior::custom(|_: &[f64]| f64::NAN)).sample(&model).is_err());
    assert!(Prior::normal([0.0], [0.0]).is_err() && Prior::uniform([1.0], [1.0]).is_err());
    Ok(())
}

#[test]
fn a_stopped_run_returns_what_it_has() -> Outcome {
    let model = small_lattice()?;
    let endless = Bayes::new(Exchange::default()).precision(1e-4);
    let timed = endless.clone().time_limit(Duration::from_secs(2)).sample(&model)?;
    assert!(!timed.draws.is_empty() && timed.mean().iter().all(|mean| mean.is_finite()));
    assert_eq!(timed.status, Status::NotConverged);
    assert!(timed.message.unwrap().contains("time limit"));
    let cancellation = Cancellation::default();
    cancellation.cancel();
    assert_eq!(endless.cancellation(cancellation).sample(&model)?.status, Status::NotConverged);
    Ok(())
}
