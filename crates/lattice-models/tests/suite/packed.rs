//! The bit-packed sweep in any dimension, against its twins.

use lattice_models::*;
use mcmc_core::model::{Model, PerfectSampler};
use mcmc_core::{Kernel, Stream};
use ndarray::{Array1, ArrayD, Dimension};

use crate::discrete::{Outcome, mean_interaction};

/// With seams, short sides, masks and several blocks.
fn grids() -> Result<Vec<Sites>, Error> {
    let shapes: [&[usize]; 7] = [
        &[700],
        &[70, 31],
        &[12, 10, 16],
        &[9, 2, 11],
        &[7, 9, 5],
        &[4, 6, 4, 8],
        &[3, 5, 1, 4, 6],
    ];
    let mut grids = Vec::new();
    for shape in shapes {
        let mask = ArrayD::from_shape_fn(shape, |cell| {
            cell.slice().iter().fold(3, |code, at| code * 7 + at * at) % 9 != 0
        });
        for grid in [Grid::with_shape(shape), Grid::with_mask(mask)] {
            grids.extend([grid.clone().sites()?, grid.boundary(Boundary::Periodic).sites()?]);
        }
    }
    Ok(grids)
}

#[test]
fn it_keeps_its_statistics_and_has_the_mean_of_single_sites() -> Outcome {
    for sites in grids()? {
        // Couplings of 1 change nothing, but keep the spins from being packed.
        let [packed, twin] = [&sites, &sites.with_couplings(|_, _| 1.0)?].map(Autologistic::all_up);
        let theta = [0.1, 0.12];
        let (mut state, mut rng) = (packed.observed().clone(), Stream::new(1, 0));
        for _ in 0..5 {
            packed.advance(&mut state, &theta, &mut rng)?;
            let counted = twin.state(state.values().view())?;
            assert_eq!(
                (state.magnetization(), state.interaction()),
                (counted.magnetization(), counted.interaction())
            );
        }
        let (mean, error) =
            mean_interaction(&packed, packed.sweep(Sampler::Checkerboard, &theta)?, 4000)?;
        let (other, other_error) =
            mean_interaction(&twin, twin.sweep(Sampler::Gibbs, &theta)?, 1000)?;
        assert!(
            (mean - other).abs() < 4.5 * error.hypot(other_error),
            "{:?}: {mean} and {other}",
            sites.dimensions()
        );
    }
    Ok(())
}

/// The cap is the process's, and other tests do not notice it if this one holds.
#[test]
fn every_instruction_set_gives_the_same_draws() -> Outcome {
    for sites in grids()? {
        let plain = Autologistic::all_up(&sites);
        let covariate = Array1::from_shape_fn(sites.count(), |site| (site as f64).sin());
        let varying = plain.clone().with_covariate("x", covariate.view())?;
        let run = |set: InstructionSet| -> Outcome<_> {
            set.cap();
            let (mut state, mut other, mut rng) =
                (plain.observed().clone(), varying.observed().clone(), Stream::new(2, 0));
            plain.draw(&mut state, &[0.1, -0.08], &mut rng)?;
            let step =
                plain.sweep(Sampler::Checkerboard, &[0.1, 0.3])?.step(&mut state, &mut rng)?;
            varying.advance(&mut other, &[0.0, 0.3, 0.1], &mut rng)?;
            Ok((
                state.values(),
                state.interaction(),
                step,
                varying.log_density(&other, &[0.0, 1.0, 0.0]),
            ))
        };
        let portable = run(InstructionSet::Portable)?;
        assert_eq!(portable, run(InstructionSet::Avx2)?);
        assert_eq!(portable, run(InstructionSet::Avx512)?);
    }
    Ok(())
}
