//! Gaussian fields whose estimate lies near the edge of the domain, against the exact likelihood.

use intractable::{Exact, Status};
use lattice_models::{Autonormal, Grid};
use mcmc_core::Stream;
use mcmc_core::model::{Model, PerfectSampler};
use ndarray::{Array2, array};

use crate::common::Outcome;
use crate::common::estimator::{Estimate, Estimator, require_status};
use crate::common::findings::{Findings, seeds};
use crate::common::tolerance::Tolerance;
use crate::oracle::Maximum;

fn exact_maximum(model: &Autonormal) -> Outcome<Maximum> {
    let fit = Exact::default().fit(model)?;
    assert_eq!(fit.status, Status::Converged, "{fit}");
    Ok(Maximum::interior(fit.estimate.to_vec(), fit.se().to_vec()))
}

fn assert_meet(
    model: &Autonormal,
    exact: &Maximum,
    estimators: &[Estimator],
    runs: u64,
) -> Outcome {
    let tolerance =
        Tolerance::for_comparisons((exact.theta.len() * estimators.len()) as u64 * runs);
    let mut findings = Findings::default();
    for estimator in estimators {
        for seed in seeds(runs) {
            let fit = estimator.fit(model, seed)?;
            let check = require_status(fit.status, Status::Converged)
                .and(Estimate::of(&fit).check(exact, tolerance));
            findings.note(
                format_args!("{estimator:?}, seed {seed}"),
                check,
                format_args!("{fit}\ntruth: {exact}"),
            );
        }
    }
    findings.assert_none();
    Ok(())
}

#[test]
fn the_default_fit_of_a_smooth_field_is_the_exact_one() -> Outcome {
    let ramp = array![
        [-1.0, 0.7, 1.5, 2.8, 4.7, 4.1, 6.5, 6.5],
        [0.7, 2.6, 2.7, 4.4, 5.0, 5.8, 6.7, 6.7],
        [1.4, 3.0, 4.1, 3.9, 6.6, 7.3, 7.0, 8.2],
        [3.3, 2.7, 4.4, 5.9, 6.8, 7.9, 9.2, 9.4],
        [3.6, 6.4, 4.9, 6.6, 8.0, 8.5, 10.8, 11.0],
        [5.5, 4.1, 7.8, 8.7, 8.4, 10.8, 11.1, 12.6],
        [7.2, 7.0, 7.2, 8.9, 9.0, 10.4, 11.4, 12.4],
        [7.8, 8.5, 8.3, 10.7, 9.8, 11.5, 12.8, 14.8],
    ];
    let model = Autonormal::new(&Grid::new(8, 8).sites()?, ramp.view())?;
    let exact = exact_maximum(&model)?;
    // From a dense log-determinant, maximized by another program.
    let known =
        Maximum::interior(vec![0.473_89, 0.472_835, -0.221_925, 1.434_35], exact.se.clone());
    Estimate { theta: exact.theta.clone(), se: exact.se.clone(), mcse: vec![0.0; 4] }
        .check(&known, Tolerance::for_comparisons(4))?;
    assert_meet(&model, &exact, &[Estimator::MaximumLikelihood], 1)
}

/// A draw at the estimate for Mercer and Hall's straw yields, where the couplings sum to 0.49 of 0.5.
fn assert_approximations_meet(runs: u64) -> Outcome {
    let sites = Grid::new(14, 14).sites()?;
    let blank = Autonormal::zero_mean(&sites, Array2::ones((14, 14)).view())?;
    let mut field = blank.observed().clone();
    blank.draw(&mut field, &[0.19, 0.38, -0.04, 0.36], &mut Stream::new(0, 0))?;
    let model = Autonormal::zero_mean(&sites, field.to_array().view())?;
    let exact = exact_maximum(&model)?;
    let beyond: Vec<f64> =
        exact.theta.iter().zip(&exact.se).map(|(value, se)| value + se).collect();
    assert!(model.check_domain(&beyond).is_err(), "the edge is over a standard error from {exact}");
    assert_meet(&model, &exact, &[Estimator::Ssa, Estimator::Samcmc], runs)
}

#[test]
fn stochastic_approximation_converges_near_the_edge_of_the_domain() -> Outcome {
    assert_approximations_meet(2)
}

#[test]
#[ignore = "takes a minute"]
fn long() -> Outcome {
    assert_approximations_meet(20)
}
