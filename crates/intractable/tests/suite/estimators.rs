//! The named estimators and the log-likelihood, against exact answers.

use crate::common::{Exact, Outcome, assert_meets, small_lattice, small_network};
use intractable::{Error, MaximumLikelihood, Mcmle, PublishedSettings, Samcmc, Ssa};
use mcmc_core::model::Model;

const DEPENDENT: &str = "edges + nodematch('team') + gwesp(0.5, fixed=TRUE)";

fn assert_all_meet(model: &impl Model, exact: &Exact) -> Outcome {
    let truth = exact.mle().ok_or("no estimate")?;
    assert_meets(&MaximumLikelihood::default().fit(model)?, &truth);
    assert_meets(&Mcmle::default().fit(model)?, &truth);
    assert_meets(&Ssa::default().fit(model)?, &truth);
    assert_meets(&Samcmc::default().fit(model)?, &truth);
    Ok(())
}

#[test]
fn every_estimator_meets_the_exact_estimate_of_a_network() -> Outcome {
    let model = small_network(DEPENDENT)?;
    assert_all_meet(&model, &Exact::of_network(&model)?)
}

#[test]
fn every_estimator_meets_the_exact_estimate_of_a_lattice() -> Outcome {
    let model = small_lattice()?;
    assert_all_meet(&model, &Exact::of_lattice(&model))
}

#[test]
fn the_log_likelihood_has_the_error_that_it_reports() -> Outcome {
    const RUNS: u32 = 60;
    let model = small_network(DEPENDENT)?;
    let (exact, mut squares) = (Exact::of_network(&model)?, 0.0);
    for seed in 0..RUNS {
        let fit =
            MaximumLikelihood::default().seed(seed.into()).log_likelihood(true).fit(&model)?;
        let found = fit.log_likelihood.unwrap();
        assert!(found.mcse <= 0.05, "{fit}");
        squares +=
            ((found.value - exact.log_likelihood(&fit.estimate.to_vec())) / found.mcse).powi(2);
    }
    // The central 99.9 percent of a chi-square on 60 degrees of freedom.
    assert!((30.3..102.7).contains(&squares), "{squares}");
    Ok(())
}

#[test]
fn the_published_settings_report_their_truncations() -> Outcome {
    let model = small_network(DEPENDENT)?;
    let settings = PublishedSettings::default().iterations(100_000, 25_000);
    let fit = Samcmc::default().published(settings).start([-20.0, 0.0, 17.0]).fit(&model)?;
    assert_meets(&fit, &Exact::of_network(&model)?.mle().unwrap());
    let trajectory = fit.trajectory.unwrap();
    assert!(trajectory.truncations.len() >= 4);
    assert!(trajectory.averaged_from < trajectory.parameters.len());
    let unsound = Samcmc::default().published(PublishedSettings::default().gain(-1.0)).fit(&model);
    assert!(matches!(unsound, Err(Error::Invalid { .. })));
    Ok(())
}

#[test]
fn confidence_intervals_are_walds() -> Outcome {
    let fit = MaximumLikelihood::default().fit(&small_network("edges")?)?;
    let (estimate, se) = ((7.0_f64 / 8.0).ln(), (1.0_f64 / 7.0 + 1.0 / 8.0).sqrt());
    approx::assert_abs_diff_eq!(
        fit.confidence_intervals(0.95)?[[0, 1]],
        estimate + 1.959_964 * se,
        epsilon = 1e-5
    );
    assert!(fit.confidence_intervals(1.0).is_err());
    Ok(())
}
