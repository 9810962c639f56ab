//! The kernels and transforms of continuous targets keep them, where a broken twin does not.

use mcmc_core::gradient::{self, AsTarget};
use mcmc_core::kernel::{BoxedKernel, Cycle, Hmc, Mala, Metric, Nuts, Slice, Stretch};
use mcmc_core::rand::RngExt;
use mcmc_core::rand_distr::{Exp1, StandardNormal};
use mcmc_core::testing::InvarianceTest;
use mcmc_core::{Chain, Error, Kernel, Step, Stream, Transform};

pub(crate) type Point = [f64; 3];

/// The log of an exponential, a normal around it, and a wide normal: skewed, correlated and unscaled.
pub(crate) fn skewed(x: &[f64], gradient: &mut [f64]) -> f64 {
    let gap = x[1] - x[0];
    gradient.copy_from_slice(&[1.0 - x[0].exp() + 4.0 * gap, -4.0 * gap, -x[2] / 9.0]);
    x[0] - x[0].exp() - 2.0 * gap * gap - x[2] * x[2] / 18.0
}

fn draw(rng: &mut Stream) -> Point {
    let first = rng.sample::<f64, _>(Exp1).ln();
    let [a, b]: [f64; 2] = [(); 2].map(|()| rng.sample(StandardNormal));
    [first, first + a / 2.0, 3.0 * b]
}

fn summarize(x: &Point, row: &mut Vec<f64>) {
    row.extend([x[0], x[1] - x[0], x[2], skewed(x, &mut [0.0; 3])]);
}

fn keeps_the_target(kernel: &mut impl Kernel<Point>) -> Result<bool, Error> {
    Ok(InvarianceTest::default()
        .replicates(60_000)
        .steps(4)
        .run_on_draws(kernel, draw, summarize)?
        .passes())
}

fn warmed(
    kernel: impl Kernel<Point> + Clone + Send + 'static,
) -> Result<BoxedKernel<'static, Point>, Error> {
    let mut chain = Chain::new(BoxedKernel::new(kernel), [1.0; 3], Stream::new(1, 0));
    chain.set_adapting(true);
    chain.advance(600)?;
    chain.set_adapting(false);
    Ok(chain.into_parts().0)
}

/// With short and long steps, every metric, and blocks.
fn gradient_kernels(
    target: impl Fn(&[f64], &mut [f64]) -> f64 + Copy + Send + 'static,
) -> Result<Vec<BoxedKernel<'static, Point>>, Error> {
    Ok(vec![
        warmed(Nuts::new(target))?,
        warmed(Nuts::new(target).metric(Metric::Dense).target_acceptance(0.5)?)?,
        warmed(Nuts::new(target).metric(Metric::Unit).step_size(0.15)?.max_depth(4)?)?,
        warmed(Hmc::new(target).metric(Metric::Diagonal))?,
        warmed(Hmc::new(target).leapfrog_steps(3)?)?,
        warmed(Mala::new(target).metric(Metric::Dense))?,
        warmed(Cycle::new((Nuts::new(target).block([0, 2])?, Mala::new(target).block([1])?)))?,
    ])
}

#[test]
fn gradient_kernels_keep_their_target_even_on_a_wrong_gradient() -> Result<(), Error> {
    let misled = |x: &[f64], gradient: &mut [f64]| {
        let value = skewed(x, gradient);
        gradient[0] *= 0.8;
        value
    };
    assert!(
        gradient::check(&skewed, &[0.3, -1.0, 2.0]).is_ok()
            && gradient::check(&misled, &[0.3, -1.0, 2.0]).is_err()
    );
    for (at, mut kernel) in
        gradient_kernels(skewed)?.into_iter().chain(gradient_kernels(misled)?).enumerate()
    {
        assert!(keeps_the_target(&mut kernel)?, "kernel {at}");
    }
    Ok(())
}

#[test]
fn twins_that_weigh_by_a_wrong_energy_fail() -> Result<(), Error> {
    let twin = |x: &[f64], gradient: &mut [f64]| 0.9 * skewed(x, gradient);
    for (at, mut kernel) in gradient_kernels(twin)?.into_iter().enumerate() {
        assert!(!keeps_the_target(&mut kernel)?, "kernel {at}");
    }
    assert!(!keeps_the_target(&mut warmed(Slice::new(AsTarget::new(twin)))?)?);
    Ok(())
}

#[test]
fn slices_keep_their_target_at_any_width() -> Result<(), Error> {
    assert!(keeps_the_target(&mut Slice::new(AsTarget::new(skewed)))?);
    assert!(keeps_the_target(&mut warmed(Slice::new(AsTarget::new(skewed)))?)?);
    // Here the limit on stepping out binds.
    let (test, mut narrow) =
        (InvarianceTest::default().replicates(10_000), Slice::new(|x: &f64| -x * x / 5000.0));
    let draw = |rng: &mut Stream| 50.0 * rng.sample::<f64, _>(StandardNormal);
    assert!(test.run_on_draws(&mut narrow, draw, |&x, row| row.push(x))?.passes());
    Ok(())
}

#[test]
fn a_tempered_kernel_keeps_the_power_of_its_target() -> Result<(), Error> {
    let squared = |x: &[f64], gradient: &mut [f64]| {
        let value = skewed(x, gradient);
        gradient.iter_mut().for_each(|slope| *slope *= 2.0);
        2.0 * value
    };
    for mut kernel in gradient_kernels(squared)?
        .into_iter()
        .step_by(3)
        .chain([warmed(Slice::new(AsTarget::new(squared)))?])
    {
        kernel.set_inverse_temperature(0.5)?;
        assert!(keeps_the_target(&mut kernel)?);
    }
    Ok(())
}

/// The stretch move without its factor for the dimension.
struct FlatStretch;

impl Kernel<Vec<Point>> for FlatStretch {
    fn step(&mut self, walkers: &mut Vec<Point>, rng: &mut Stream) -> Result<Step, Error> {
        let other = walkers[rng.random_range(1..walkers.len())];
        let factor = (1.0 + rng.random::<f64>()).powi(2) / 2.0;
        let moved: Point =
            std::array::from_fn(|at| other[at] + factor * (walkers[0][at] - other[at]));
        if rng.random::<f64>().ln()
            < skewed(&moved, &mut [0.0; 3]) - skewed(&walkers[0], &mut [0.0; 3])
        {
            walkers[0] = moved;
        }
        Ok(Step::ACCEPTED)
    }
}

#[test]
fn stretches_keep_their_target() -> Result<(), Error> {
    let test = InvarianceTest::default().replicates(30_000);
    let draw = |rng: &mut Stream| (0..6).map(|_| draw(rng)).collect::<Vec<_>>();
    let first = |walkers: &Vec<Point>, row: &mut Vec<f64>| summarize(&walkers[0], row);
    assert!(test.run_on_draws(&mut Stretch::new(AsTarget::new(skewed)), draw, first)?.passes());
    assert!(!test.run_on_draws(&mut FlatStretch, draw, first)?.passes());
    Ok(())
}

#[test]
fn transforms_have_their_jacobians() -> Result<(), Error> {
    let transform = Transform::new()
        .positive(1)
        .between(1, -1.0, 3.0)?
        .between(1, f64::NEG_INFINITY, 2.0)?
        .simplex(3)?
        .real(1);
    // Exponential, triangular, reflected exponential, Dirichlet(2, 1, 1) and normal.
    let density = |x: &[f64], gradient: &mut [f64]| {
        gradient.copy_from_slice(&[-1.0, 1.0 / (x[1] + 1.0), 1.0, 1.0 / x[3], 0.0, 0.0, -x[6]]);
        -x[0] + (x[1] + 1.0).ln() + x[2] + x[3].ln() - x[6] * x[6] / 2.0
    };
    let draw = |rng: &mut Stream| {
        let e: [f64; 6] = [(); 6].map(|()| rng.sample(Exp1));
        let total: f64 = e[2..].iter().sum();
        let triangular = 4.0 * rng.random::<f64>().sqrt() - 1.0;
        let parameters = [
            e[0],
            triangular,
            2.0 - e[1],
            (e[2] + e[3]) / total,
            e[4] / total,
            e[5] / total,
            rng.sample(StandardNormal),
        ];
        transform.unconstrain(&parameters).unwrap()
    };
    let (test, all) = (
        InvarianceTest::default().replicates(20_000).steps(3),
        |x: &Vec<f64>, row: &mut Vec<f64>| row.extend(x),
    );
    gradient::check(&transform.target(density), &draw(&mut Stream::new(1, 0)))?;
    assert!(test.run_on_draws(&mut Nuts::new(transform.target(density)), draw, all)?.passes());
    assert!(
        test.run_on_draws(&mut Slice::new(transform.target(AsTarget::new(density))), draw, all)?
            .passes()
    );
    let without_jacobian = |free: &Vec<f64>| {
        let mut parameters = [0.0; 7];
        transform
            .constrain(free, &mut parameters)
            .map_or(f64::NAN, |_| density(&parameters, &mut [0.0; 7]))
    };
    assert!(!test.run_on_draws(&mut Slice::new(without_jacobian), draw, all)?.passes());
    Ok(())
}

#[test]
fn a_start_outside_a_transform_is_an_error() -> Result<(), Error> {
    let transform = Transform::new().positive(1).simplex(2)?;
    for start in [[0.0, 0.5, 0.5], [f64::NAN, 0.5, 0.5], [1.0, 0.5, 0.6], [1.0, 1.5, -0.5]] {
        assert!(matches!(transform.unconstrain(&start), Err(Error::Invalid { .. })), "{start:?}");
    }
    assert!(matches!(transform.unconstrain(&[1.0]), Err(Error::Length { .. })));
    assert!(Transform::new().between(1, 1.0, 1.0).is_err() && Transform::new().simplex(1).is_err());
    Ok(())
}
