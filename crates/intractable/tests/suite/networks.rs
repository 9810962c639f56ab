//! Missing dyads, offsets and constraints, against exact enumeration.

use crate::common::tolerance::Tolerance;
use crate::common::{
    Exact, Outcome, assert_meets, assert_posterior_meets, small_network, weighted_moments,
};
use ergm_stats::{Ergm, Network, NetworkState};
use intractable::posterior::{Bayes, Bsamc, Mcmh, Prior};
use intractable::{Error, Fit, MaximumLikelihood, Mcmle, Samcmc, Ssa, Status};
use mcmc_core::model::ExponentialFamily;
use nalgebra::{DMatrix, DVector};

const CLUSTERED: &str = "edges + gwesp(0.5, fixed=TRUE)";

fn assert_likelihood(fit: &Fit, exact: f64) {
    assert!(
        fit.log_likelihood.is_some_and(|found| (found.value - exact).abs() <= 4.5 * 0.05),
        "{fit}\nexact: {exact}"
    );
}

/// Fisher scoring, from minus the gradient and the information at each parameter.
fn score(
    start: &[f64],
    moments: impl Fn(&[f64]) -> (DVector<f64>, DMatrix<f64>),
) -> Outcome<(Vec<f64>, Vec<f64>)> {
    let mut theta = DVector::from_row_slice(start);
    for _ in 0..2000 {
        let (gap, information) = moments(theta.as_slice());
        let inverse = information.try_inverse().ok_or("the information is singular")?;
        let step = &inverse * gap;
        if step.norm() < 1e-8 {
            return Ok((
                theta.as_slice().to_vec(),
                inverse.diagonal().iter().map(|variance| variance.sqrt()).collect(),
            ));
        }
        theta -= &step / (2.0 + step.norm());
    }
    Err("no maximum".into())
}

/// A model with four missing dyads, all networks, and those that agree with the data.
fn partly_observed() -> Outcome<(Ergm, Exact, Exact)> {
    let missing = [(0, 3), (2, 4), (3, 5), (1, 2)];
    let network = small_network("edges")?.observed().to_network().with_missing(missing)?;
    let model = Ergm::parse(&network, CLUSTERED)?;
    let agrees = |state: &NetworkState| {
        state.to_network().ties().filter(|tie| !missing.contains(tie)).eq(network.ties())
    };
    let (all, given) = (Exact::of_network(&model)?, Exact::of_networks_where(&model, agrees)?);
    Ok((model, all, given))
}

#[test]
fn missing_dyads_give_the_maximum_of_the_likelihood_of_the_rest() -> Outcome {
    let (model, all, given) = partly_observed()?;
    let exact = score(&[0.0; 2], |theta| {
        let (whole, part) = (all.moments(theta), given.moments(theta));
        (whole.0 - part.0, whole.1 - part.1)
    })?;
    let fit = MaximumLikelihood::default().log_likelihood(true).fit(&model)?;
    assert_likelihood(&fit, all.log_likelihood(&exact.0) - given.log_likelihood(&exact.0));
    for fit in [
        fit,
        Mcmle::default().fit(&model)?,
        Ssa::default().fit(&model)?,
        Samcmc::default().fit(&model)?,
    ] {
        assert_meets(&fit, &exact);
    }
    Ok(())
}

#[test]
fn missing_dyads_give_the_posterior_of_the_rest() -> Outcome {
    let (model, all, given) = partly_observed()?;
    let place = |cell: i32| f64::from(cell - 60) * 0.15;
    let exact = weighted_moments(
        (0..120 * 120).map(|cell| vec![place(cell / 120), place(cell % 120)]),
        |theta| {
            all.log_likelihood(theta)
                - given.log_likelihood(theta)
                - (theta[0].powi(2) + theta[1].powi(2)) / 8.0
        },
    );
    let prior = Prior::normal([0.0], [2.0])?;
    assert_posterior_meets(&Bayes::default().prior(prior.clone()).sample(&model)?, &exact);
    assert_posterior_meets(&Bayes::new(Mcmh::default()).prior(prior).sample(&model)?, &exact);
    assert!(matches!(Bayes::new(Bsamc::default()).sample(&model), Err(Error::Unsupported(_))));
    Ok(())
}

#[test]
fn constrained_fits_meet_the_exact_maximum() -> Outcome {
    let network = small_network("edges")?.observed().to_network();
    let build = |formula: &str, constraints: &str| {
        Ergm::builder(&network, &formula.parse()?).constraints(constraints.parse()?).build()
    };
    let model = build("nodematch('team') + gwesp(0.5, fixed=TRUE)", "edges")?;
    let exact = Exact::of_networks_where(&model, |state| state.tie_count() == 7)?;
    let (fit, truth) =
        (MaximumLikelihood::default().log_likelihood(true).fit(&model)?, exact.mle().unwrap());
    assert_meets(&fit, &truth);
    assert_likelihood(&fit, exact.log_likelihood(&truth.0));

    let model = build(CLUSTERED, "bd(minout=1, maxout=3)")?;
    let is_bounded = |state: &NetworkState| {
        (0..6).all(|i| (1..=3).contains(&(0..6).filter(|&j| state.has_tie(i, j)).count()))
    };
    assert_meets(
        &MaximumLikelihood::default().fit(&model)?,
        &Exact::of_networks_where(&model, is_bounded)?.mle().unwrap(),
    );
    Ok(())
}

/// A network large enough for control variates. Without an exact answer, the seeds must agree.
#[test]
fn the_monte_carlo_error_with_control_variates_is_the_real_one() -> Outcome {
    let triangles = (0..12)
        .flat_map(|at| [(3 * at, 3 * at + 1), (3 * at, 3 * at + 2), (3 * at + 1, 3 * at + 2)]);
    let model = Ergm::parse(
        &Network::undirected(120, triangles.chain((30..110).map(|at| (at, at + 7))))?,
        "edges + gwesp(0.2, fixed=TRUE)",
    )?;
    // The method that uses none, with a tenth of the variance.
    let reference = Samcmc::default().precision(0.008).fit(&model)?;
    let mut runs = Vec::new();
    for seed in 0..40 {
        let fit = MaximumLikelihood::default().seed(seed).fit(&model)?;
        assert_meets(&fit, &(reference.estimate.to_vec(), reference.se().to_vec()));
        runs.push((fit.estimate[1], fit.mcse[1]));
    }
    // All runs share the reference's error, so their spread is taken around their own mean.
    let (count, tolerance) = (runs.len() as f64, Tolerance::for_comparisons(2));
    let mean = runs.iter().map(|(estimate, _)| estimate).sum::<f64>() / count;
    let squares: f64 = runs.iter().map(|(estimate, mcse)| ((estimate - mean) / mcse).powi(2)).sum();
    let (spread, [least, most]) =
        ((squares / (count - 1.0)).sqrt(), tolerance.root_mean_square(runs.len() - 1));
    assert!((least..most).contains(&spread), "{spread}");
    let error = runs.iter().map(|(_, mcse)| mcse * mcse).sum::<f64>().sqrt() / count;
    let bias = (mean - reference.estimate[1]) / error.hypot(reference.mcse[1]);
    assert!(bias.abs() < tolerance.errors(), "{bias}");
    Ok(())
}

#[test]
fn the_likelihood_on_a_face_crosses_barriers_and_has_no_units() -> Outcome {
    let clique = Network::undirected(6, [(0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 3)])?;
    let tiny = clique.clone().with_attribute("x", vec![0.0, 0.0, 0.0, 0.0, 0.0, 1e-3])?;
    for model in [
        Ergm::parse(&clique, "edges + degree(2)")?,
        Ergm::parse(&tiny, "edges + kstar(2) + absdiff('x')")?,
    ] {
        let fit = MaximumLikelihood::default().log_likelihood(true).fit(&model)?;
        let face = Exact::of_network(&model)?.on_face(&fit.estimate.to_vec());
        assert_likelihood(&fit, face.log_likelihood(&face.mle().unwrap().0));
    }
    Ok(())
}

#[test]
fn missing_dyads_give_no_infinite_coefficient_that_they_could_refute() -> Outcome {
    let star = Network::undirected(5, [(0, 1)])?.with_missing([(0, 2), (0, 3), (0, 4)])?;
    assert_eq!(Ergm::parse(&star, "degree(2)")?.bounds(), [f64::NEG_INFINITY..=f64::INFINITY]);
    let unseen = Network::undirected(3, [])?.with_missing([(0, 1), (0, 2), (1, 2)])?;
    assert_eq!(
        MaximumLikelihood::default().fit(&Ergm::parse(&unseen, "edges")?)?.status,
        Status::Collinear
    );
    Ok(())
}

#[test]
fn offsets_are_held_and_minus_infinity_forbids() -> Outcome {
    let network = small_network("edges")?.observed().to_network();
    let formula = format!("{CLUSTERED} + offset(degree(0)) + offset(kstar(2))").parse()?;
    let model = Ergm::builder(&network, &formula).offsets([f64::NEG_INFINITY, -0.1]).build()?;
    let family = Exact::of_network(&model)?.on_face(&[0.0, 0.0, f64::NEG_INFINITY, 0.0]);
    let (estimate, se) = score(&[0.0; 2], |theta| {
        let (gap, covariance) = family.moments(&[theta[0], theta[1], -0.1]);
        (gap.remove_row(2), covariance.remove_row(2).remove_column(2))
    })?;
    let fit = MaximumLikelihood::default().log_likelihood(true).fit(&model)?;
    assert!(
        (0..2).all(|at| (fit.estimate[at] - estimate[at]).abs() <= 4.5 * 0.025 * se[at]),
        "{fit}"
    );
    assert_eq!([fit.estimate[2], fit.estimate[3]], [f64::NEG_INFINITY, -0.1]);
    assert_likelihood(&fit, family.log_likelihood(&[estimate[0], estimate[1], -0.1]));
    let unset = MaximumLikelihood::default().fit(&Ergm::new(&network, &formula)?);
    assert!(unset.unwrap_err().to_string().contains("offset(degree0) is not given"));
    Ok(())
}

#[test]
fn independent_dyads_are_fitted_exactly_where_the_pseudo_likelihood_samples_them() -> Outcome {
    use rand::RngExt;

    let (nodes, rng) = (3000, &mut mcmc_core::Stream::new(1, 0));
    let ages: Vec<f64> = (0..nodes).map(|_| rng.random()).collect();
    let dyads = || (0..nodes).flat_map(|i| (0..i).map(move |j| (i, j)));
    let row = |(i, j): (usize, usize)| {
        nalgebra::Vector3::new(1.0, (ages[i] - ages[j]).abs(), ages[i] + ages[j])
    };
    let ties: Vec<_> = dyads().filter(|&own| rng.random_bool((-5.0 - row(own)[1]).exp())).collect();
    let network = Network::undirected(nodes, ties.clone())?.with_attribute("age", ages.clone())?;
    let model = Ergm::parse(&network, "edges + absdiff('age') + nodecov('age')")?;
    let fit = MaximumLikelihood::default().log_likelihood(true).fit(&model)?;
    assert_eq!(
        (fit.status, fit.sweeps, &fit.warnings),
        (Status::Converged, 0, &Vec::new()),
        "{fit}"
    );

    let theta = nalgebra::Vector3::from_iterator(fit.estimate.iter().copied());
    let mut score: nalgebra::Vector3<f64> = ties.iter().map(|&tie| row(tie)).sum();
    let (mut value, mut information) = (score.dot(&theta), nalgebra::Matrix3::zeros());
    for own in dyads().map(row) {
        let odds = own.dot(&theta).exp();
        value -= odds.ln_1p();
        score -= odds / (1.0 + odds) * own;
        information += odds / (1.0 + odds).powi(2) * own * own.transpose();
    }
    let covariance = information.try_inverse().ok_or("the information is singular")?;
    // The sample's third derivatives are off by about 1e-5 of the information, over a step of a standard error.
    assert!(score.dot(&(covariance * score)).sqrt() < 1e-4, "{score}");
    assert!((0..3).all(|at| (fit.se()[at] / covariance[(at, at)].sqrt() - 1.0).abs() < 1e-4));
    assert!((fit.log_likelihood.ok_or("no log-likelihood")?.value - value).abs() < 1e-5);
    Ok(())
}
