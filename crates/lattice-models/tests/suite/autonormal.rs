//! The autonormal model against its dense precision matrix.

use approx::assert_relative_eq;
use lattice_models::{Autonormal, Boundary, Field, Grid};
use mcmc_core::diagnostics::mcse_mean;
use mcmc_core::model::{
    BiasedKernel, ExactNormalizer, ExponentialFamily, LocalMoves, Model, ModelKernel,
    PerfectSampler, QuadraticPotential,
};
use mcmc_core::{Error, Kernel, MetropolisHastings, Step, Stream};
use nalgebra::{DMatrix, DVector};
use ndarray::{Array1, Array2};

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

const THETA: [f64; 4] = [0.25, -0.12, 0.05, 1.7];

/// Models of zeros, each with its precision matrix from the definition.
fn cases() -> Outcome<Vec<(Autonormal, DMatrix<f64>)>> {
    let shapes = [(3, 4, false), (1, 5, false), (3, 4, true), (2, 5, true)];
    let case = |((rows, columns, wraps), has_hole): ((usize, usize, bool), bool)| {
        let mask = Array2::from_shape_fn((rows, columns), |cell| !has_hole || cell != (0, 2));
        let cells: Vec<_> =
            mask.indexed_iter().filter(|(_, inside)| **inside).map(|(cell, _)| cell).collect();
        let gap = |a: usize, b: usize, length: usize| {
            if wraps { a.abs_diff(b).min(length - a.abs_diff(b)) } else { a.abs_diff(b) }
        };
        let precision = DMatrix::from_fn(cells.len(), cells.len(), |a, b| {
            match (gap(cells[a].0, cells[b].0, rows), gap(cells[a].1, cells[b].1, columns)) {
                (0, 0) => 1.0,
                (0, 1) => -THETA[0],
                (1, 0) => -THETA[1],
                (1, 1) => -THETA[2],
                _ => 0.0,
            }
        });
        let sites = Grid::masked(mask)
            .boundary(if wraps { Boundary::Periodic } else { Boundary::Free })
            .sites()?;
        Ok((
            Autonormal::zero_mean(&sites, Array1::zeros(cells.len()).view())?,
            precision / THETA[3],
        ))
    };
    shapes.into_iter().flat_map(|shape| [(shape, false), (shape, true)]).map(case).collect()
}

struct Direct<'a>(&'a Autonormal);

impl Kernel<Field> for Direct<'_> {
    fn step(&mut self, state: &mut Field, rng: &mut Stream) -> Result<Step, Error> {
        self.0.draw(state, &THETA, rng)
    }
}

#[test]
fn every_sampler_has_the_exact_covariance_and_density() -> Outcome {
    for (model, precision) in cases()? {
        let size = precision.nrows();
        let exact = (size as f64 * std::f64::consts::TAU.ln() - precision.determinant().ln()) / 2.0;
        assert_relative_eq!(model.log_normalizer(&THETA)?, exact, max_relative = 1e-12);
        let covariance = precision.clone().try_inverse().ok_or("singular")?;
        let moves = MetropolisHastings::local(model.local_moves(&THETA)?);
        let kernels: [Box<dyn Kernel<Field>>; 4] = [
            Box::new(Direct(&model)),
            Box::new(model.gibbs(&THETA)?),
            Box::new(ModelKernel::new(&model, &THETA)?),
            Box::new(mcmc_core::kernel::Repeat::new(moves, size)),
        ];
        for mut kernel in kernels {
            let (mut state, mut rng) = (model.observed().clone(), Stream::new(1, 0));
            let mut draws = Array2::zeros((20_000, size));
            for mut draw in draws.rows_mut() {
                kernel.step(&mut state, &mut rng)?;
                draw.assign(&state.values());
            }
            let last = DVector::from_vec(state.values().to_vec());
            assert_relative_eq!(
                model.log_density(&state, &THETA),
                -last.dot(&(&precision * &last)) / 2.0,
                max_relative = 1e-8
            );
            for (a, b) in (0..size).flat_map(|a| (0..=a).map(move |b| (a, b))) {
                let products = (&draws.column(a) * &draws.column(b)).insert_axis(ndarray::Axis(0));
                // Some 1700 comparisons, so 5 standard errors.
                assert!(
                    (products.mean().unwrap() - covariance[(a, b)]).abs()
                        < 5.0 * mcse_mean(products.view()).unwrap()
                );
            }
        }
    }
    Ok(())
}

/// Perfect draws, weighted by the potential, give the means that a chain under it must have.
#[test]
fn a_sweep_under_a_potential_has_the_means_of_reweighted_draws() -> Outcome {
    const DRAWS: usize = 40_000;
    for (model, _) in cases()?.into_iter().step_by(3) {
        let (mut state, mut rng) = (model.observed().clone(), Stream::new(2, 0));
        let mut run = |kernel: &mut dyn Kernel<Field>| -> Outcome<Array2<f64>> {
            let mut draws = Array2::zeros((DRAWS, THETA.len()));
            for mut draw in draws.rows_mut() {
                kernel.step(&mut state, &mut rng)?;
                model.statistics(&state, draw.as_slice_mut().ok_or("not contiguous")?);
            }
            Ok(draws)
        };
        let factor = Array2::eye(THETA.len()) * 0.15;
        let potential = QuadraticPotential::new(&[1.0; 4], factor.view())?;
        let free = run(&mut Direct(&model))?;
        let held = run(&mut BiasedKernel::new(&model, &THETA, potential.clone())?)?;
        let weights =
            free.map_axis(ndarray::Axis(1), |own| (-potential.value(&own.to_vec())).exp());
        let weights = &weights / weights.sum();
        for (free, held) in free.columns().into_iter().zip(held.columns()) {
            let mean = free.dot(&weights);
            let variance = ((&free - mean) * &weights).pow2().sum();
            let error = mcse_mean(held.insert_axis(ndarray::Axis(0))).unwrap_or(0.0);
            let gap = held.sum() / DRAWS as f64 - mean;
            assert!(gap.abs() <= 4.5 * (variance + error * error).sqrt(), "{gap}, {error}");
        }
    }
    Ok(())
}

#[test]
fn the_domain_is_every_positive_definite_matrix() -> Outcome {
    for (model, precision) in cases()? {
        // The couplings times `limit` make the matrix singular.
        let limit = 1.0 / (1.0 - THETA[3] * precision.symmetric_eigenvalues().min());
        let scaled = |by: f64| [by * THETA[0], by * THETA[1], by * THETA[2], 1.0];
        assert!(model.check_domain(&scaled(0.999 * limit)).is_ok());
        assert!(
            model
                .check_domain(&scaled(1.001 * limit))
                .unwrap_err()
                .to_string()
                .contains("not positive definite")
        );
        assert!(model.check_domain(&[0.0, 0.0, 0.0, -1.0]).is_err());
    }
    Ok(())
}
