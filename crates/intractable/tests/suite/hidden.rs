//! Hidden and ordered fields on strips, against their exact likelihoods.

use intractable::posterior::Bayes;
use intractable::{Exact, MaximumLikelihood, Status};
use lattice_models::{Autologistic, Classes, Grid, HiddenField, Noise, Potts, Sites};
use mcmc_core::model::{ExactNormalizer, Model};
use mcmc_core::rand::{Rng, RngExt};
use mcmc_core::rand_distr::{Exp1, StandardNormal};
use mcmc_core::{Error, Stream};
use nalgebra::{DMatrix, DVector};
use ndarray::{Array1, Array2};

use crate::common::{Outcome, assert_meets, assert_posterior_meets, weighted_moments};

/// The log density of a value in a class, at all the parameters.
type LogDensity<'a> = &'a dyn Fn(f64, usize, &[f64]) -> f64;

fn classes(sites: &Sites, count: usize, beta: f64, rng: &mut Stream) -> Outcome<Array1<u8>> {
    let model = Potts::all_alike(sites, count)?;
    let mut state = model.observed().clone();
    (0..200).try_for_each(|_| model.advance(&mut state, &[beta], rng).map(drop))?;
    Ok(state.values())
}

/// The constant of the classes in the field of the log densities, over that without.
fn log_likelihood(model: &HiddenField, log_density: LogDensity<'_>, theta: &[f64]) -> Outcome<f64> {
    let (values, count) = (model.observed().values(), model.class_count());
    let field = Array2::from_shape_fn((values.len(), count), |(site, class)| {
        log_density(values[site], class, theta)
    });
    let potts = Potts::all_alike(model.sites(), count)?.with_field("noise", field.view())?;
    Ok(potts.log_normalizer(&[1.0, theta[0]])? - potts.log_normalizer(&[0.0, theta[0]])?)
}

/// The maximum near `theta` with its standard errors, by Newton's method on differences.
fn maximum(
    height: &dyn Fn(&[f64]) -> Outcome<f64>,
    mut theta: Vec<f64>,
) -> Outcome<(Vec<f64>, Vec<f64>)> {
    const WIDTH: f64 = 1e-3;
    let (size, mut se) = (theta.len(), Vec::new());
    for _ in 0..3 {
        let moved = |steps: &[(usize, f64)]| {
            let mut to = theta.clone();
            steps.iter().for_each(|&(at, sign)| to[at] += sign * WIDTH);
            height(&to).unwrap_or(f64::NAN)
        };
        let slope = |a: usize, b: (usize, f64)| {
            (moved(&[(a, 1.0), b]) - moved(&[(a, -1.0), b])) / (2.0 * WIDTH)
        };
        let information = DMatrix::from_fn(size, size, |a, b| {
            (slope(a, (b, -1.0)) - slope(a, (b, 1.0))) / (2.0 * WIDTH)
        });
        let covariance = information.try_inverse().ok_or("no maximum")?;
        let step = &covariance * DVector::from_fn(size, |a, _| slope(a, (a, 0.0)));
        theta.iter_mut().zip(&step).for_each(|(value, step)| *value += step);
        se = covariance.diagonal().iter().map(|variance| variance.sqrt()).collect();
    }
    Ok((theta, se))
}

#[test]
fn three_classes_behind_normal_noise_meet_the_exact_maximum_and_likelihood() -> Outcome {
    let (sites, rng) = (Grid::new(4, 70).sites()?, &mut Stream::new(1, 0));
    let values = classes(&sites, 3, 0.8, rng)?
        .mapv(|class| 100.0 + 2.0 * f64::from(class) + 0.7 * rng.sample::<f64, _>(StandardNormal));
    let model = HiddenField::new(&sites, Classes::Potts(3), values.view())?;
    let normal = |value: f64, class: usize, theta: &[f64]| {
        -((value - theta[1 + class]) / theta[4]).powi(2) / 2.0
            - (theta[4] * std::f64::consts::TAU.sqrt()).ln()
    };
    let fit = MaximumLikelihood::default().log_likelihood(true).fit(&model)?;
    assert_meets(
        &fit,
        &maximum(&|theta| log_likelihood(&model, &normal, theta), fit.coefficients())?,
    );
    let (found, exact) = (
        fit.log_likelihood.ok_or("no likelihood")?,
        log_likelihood(&model, &normal, &fit.coefficients())?,
    );
    assert!((found.value - exact).abs() < 4.5 * found.mcse, "{found:?} for {exact}");
    Ok(())
}

/// It does not say that it is an exponential family.
struct Speckle;

impl Noise for Speckle {
    fn parameter_names(&self, classes: usize) -> Vec<String> {
        (1..=classes).map(|class| format!("mean{class}")).collect()
    }

    fn check(&self, means: &[f64]) -> Result<(), Error> {
        (means[0] > 0.0 && means.is_sorted())
            .then_some(())
            .ok_or_else(|| Error::invalid("means", "they must be positive and ascend"))
    }

    fn log_density(&self, value: f64, class: usize, means: &[f64]) -> f64 {
        -value / means[class] - means[class].ln()
    }

    fn draw<R: Rng>(&self, class: usize, means: &[f64], rng: &mut R) -> f64 {
        means[class] * rng.sample::<f64, _>(Exp1)
    }

    fn estimate(&self, by_class: &[Vec<f64>]) -> Vec<f64> {
        by_class.iter().map(|values| values.iter().sum::<f64>() / values.len() as f64).collect()
    }
}

#[test]
fn a_users_noise_meets_the_exact_maximum() -> Outcome {
    let (sites, rng) = (Grid::new(5, 60).sites()?, &mut Stream::new(2, 0));
    let values =
        classes(&sites, 2, 0.7, rng)?.mapv(|class| Speckle.draw(class.into(), &[1.0, 20.0], rng));
    let model = HiddenField::with_noise(&sites, Classes::Potts(2), values.view(), Speckle)?;
    let speckle =
        |value: f64, class: usize, theta: &[f64]| Speckle.log_density(value, class, &theta[1..]);
    let fit = MaximumLikelihood::default().fit(&model)?;
    assert_meets(
        &fit,
        &maximum(&|theta| log_likelihood(&model, &speckle, theta), fit.coefficients())?,
    );
    Ok(())
}

fn ordered(side: usize, beta: f64) -> Outcome<Autologistic> {
    let sites = Grid::new(side, side).sites()?;
    let spins =
        classes(&sites, 2, 2.0 * beta, &mut Stream::new(3, 0))?.mapv(|class| 2 * class as i8 - 1);
    Ok(Autologistic::new(&sites, spins.view())?)
}

#[test]
fn an_ordered_field_is_fitted_across_its_mirror_phases() -> Outcome {
    let model = ordered(17, 0.55)?;
    let exact = Exact::default().fit(&model)?;
    for seed in 0..4 {
        let fit = MaximumLikelihood::default().seed(seed).fit(&model)?;
        assert!(fit.sweeps > 0 && exact.status == Status::Converged);
        assert_meets(&fit, &(exact.coefficients(), exact.se().to_vec()));
    }
    Ok(())
}

#[test]
fn so_is_its_posterior() -> Outcome {
    let model = ordered(11, 0.6)?;
    // The likelihood falls steeply where alpha changes its sign, so the grid is finest there.
    let alphas = (0..70).map(|row| ((f64::from(row) + 0.5) / 35.0 - 1.0).powi(3));
    let points = alphas
        .flat_map(|alpha| (0..25).map(move |column| vec![alpha, (f64::from(column) + 0.5) / 25.0]));
    let exact = weighted_moments(points, |theta| {
        let log_width = 2.0 / 3.0 * theta[0].abs().ln();
        model.log_density(model.observed(), theta) - model.log_normalizer(theta).unwrap_or(f64::NAN)
            + log_width
    });
    for seed in 0..3 {
        assert_posterior_meets(&Bayes::default().seed(seed).sample(&model)?, &exact);
    }
    Ok(())
}
