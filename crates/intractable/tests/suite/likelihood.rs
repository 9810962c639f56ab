//! Maximum likelihood against exact answers.

use std::time::Duration;

use crate::common::{Exact, Outcome, assert_meets, small_network};
use approx::assert_abs_diff_eq;
use intractable::{Error, MaximumLikelihood, Mple, Samcmc, Simulation, Status};
use mcmc_core::model::Model;
use mcmc_core::runner::Cancellation;
use mcmc_core::{Step, Stream};
use rand::RngExt;

const DEPENDENT: &str = "edges + nodematch('team') + gwesp(0.5, fixed=TRUE)";

#[test]
fn independent_dyads_are_solved_exactly() -> Outcome {
    let model = small_network("edges + nodematch('team')")?;
    let exact = Exact::of_network(&model)?;
    let (estimate, se) = exact.mle().unwrap();
    let fit = MaximumLikelihood::default().log_likelihood(true).fit(&model)?;
    assert_eq!((fit.status, fit.sweeps), (Status::Converged, 0));
    assert_abs_diff_eq!(fit.estimate.as_slice().unwrap(), &estimate[..], epsilon = 1e-6);
    assert_abs_diff_eq!(fit.se().as_slice().unwrap(), &se[..], epsilon = 1e-6);
    let likelihood = fit.log_likelihood.unwrap();
    assert_abs_diff_eq!(likelihood.value, exact.log_likelihood(&estimate), epsilon = 1e-9);
    assert_abs_diff_eq!(
        likelihood.bic.unwrap(),
        2.0 * 15_f64.ln() - 2.0 * likelihood.value,
        epsilon = 1e-9
    );
    Ok(())
}

#[test]
fn the_pseudo_likelihood_estimate_solves_its_equations() -> Outcome {
    let model = small_network(DEPENDENT)?;
    let fit = Mple::default().fit(&model)?;
    let mut score = ndarray::Array1::<f64>::zeros(3);
    for (i, j) in (0..6).flat_map(|i| (0..i).map(move |j| (i, j))) {
        let change = ndarray::Array1::from(model.observed().change(i, j)?);
        let probability = 1.0 / (1.0 + (-change.dot(&fit.estimate)).exp());
        score.scaled_add(f64::from(model.observed().has_tie(i, j)) - probability, &change);
    }
    assert!(score.iter().all(|value| value.abs() < 1e-6), "{score}");
    assert_eq!(fit.warnings.len(), 1);
    Ok(())
}

#[test]
fn every_start_reaches_the_exact_estimate() -> Outcome {
    let model = small_network(DEPENDENT)?;
    let exact = Exact::of_network(&model)?.mle().unwrap();
    assert_meets(&MaximumLikelihood::default().fit(&model)?, &exact);
    assert_meets(&Samcmc::default().fit(&model)?, &exact);
    for start in [[-20.0, 0.0, 17.0], [-350.0, 0.0, 350.0], [40.0, 40.0, 40.0], [0.0; 3]] {
        assert_meets(&MaximumLikelihood::default().start(start).fit(&model)?, &exact);
        assert_meets(&Samcmc::default().start(start).fit(&model)?, &exact);
    }
    Ok(())
}

/// Counts with `g(y) = rate ^ y / y!`, and no abilities at all.
struct BarePoisson(Vec<f64>);

impl Model for BarePoisson {
    type State = Vec<f64>;

    fn parameter_names(&self) -> Vec<String> {
        vec!["rate".into()]
    }

    fn observed(&self) -> &Vec<f64> {
        &self.0
    }

    fn log_density(&self, counts: &Vec<f64>, theta: &[f64]) -> f64 {
        counts.iter().sum::<f64>() * theta[0].ln()
    }

    fn advance(
        &self,
        counts: &mut Vec<f64>,
        theta: &[f64],
        rng: &mut Stream,
    ) -> Result<Step, Error> {
        let poisson = rand_distr::Poisson::new(theta[0]).map_err(Error::other)?;
        counts.iter_mut().for_each(|count| *count = rng.sample(poisson));
        Ok(Step::ACCEPTED)
    }

    fn check_domain(&self, theta: &[f64]) -> Result<(), Error> {
        if theta[0] > 0.0 { Ok(()) } else { Err(Error::invalid("rate", "it must be positive")) }
    }

    fn safe_parameters(&self) -> Vec<f64> {
        vec![1.0]
    }
}

#[test]
fn the_smallest_model_can_be_fitted() -> Outcome {
    let model = BarePoisson([3.0, 9.0, 6.0, 7.0, 5.0].repeat(8));
    let exact = (vec![6.0], vec![f64::sqrt(6.0 / 40.0)]);
    assert_meets(&MaximumLikelihood::default().fit(&model)?, &exact);
    assert_meets(&Samcmc::default().fit(&model)?, &exact);
    Ok(())
}

#[test]
fn threads_do_not_change_the_result() -> Outcome {
    let model = small_network(DEPENDENT)?;
    let on = |threads| -> Outcome<_> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build()?;
        Ok(pool.install(|| MaximumLikelihood::default().seed(9).fit(&model))?.estimate)
    };
    assert_eq!(on(1)?, on(3)?);
    Ok(())
}

#[test]
fn a_stopped_run_is_not_converged() -> Outcome {
    let (model, cancellation) = (small_network(DEPENDENT)?, Cancellation::default());
    cancellation.cancel();
    let cancelled = MaximumLikelihood::default().cancellation(cancellation).fit(&model)?;
    let late =
        Samcmc::default().precision(1e-4).time_limit(Duration::from_millis(50)).fit(&model)?;
    for (fit, cause) in [(cancelled, "cancelled"), (late, "time limit")] {
        assert_eq!(fit.status, Status::NotConverged);
        assert!(fit.message.unwrap().contains(cause));
    }
    Ok(())
}

#[test]
fn bad_settings_are_typed_errors() -> Outcome {
    let (model, default) = (small_network(DEPENDENT)?, MaximumLikelihood::default);
    assert!(matches!(default().start([0.0]).fit(&model), Err(Error::Length { expected: 3, .. })));
    for estimator in
        [default().start([0.0, f64::NAN, 0.0]), default().precision(0.0), default().chains(0)]
    {
        assert!(matches!(estimator.fit(&model), Err(Error::Invalid { .. })));
    }
    Ok(())
}

#[test]
fn a_simulation_has_the_exact_moments() -> Outcome {
    let (model, theta) = (small_network(DEPENDENT)?, [-2.0, 0.5, 0.9]);
    let (gap, covariance) = Exact::of_network(&model)?.moments(&theta);
    let simulated = Simulation::default().draws(6002).run(&model, theta)?;
    assert_eq!(simulated.draws.len() * simulated.draws.chain_count(), 6002);
    for at in 0..3 {
        let (sd, size) = (covariance[(at, at)].sqrt(), simulated.ess_bulk()[at]);
        assert!(size > 3000.0);
        assert_abs_diff_eq!(
            simulated.mean()[at],
            simulated.observed[at] + gap[at],
            epsilon = 4.0 * sd / size.sqrt()
        );
    }
    Ok(())
}
