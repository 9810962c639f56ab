//! Fields, couplings of pairs, more dimensions and exchanges, against enumeration.

use approx::assert_relative_eq;
use lattice_models::*;
use mcmc_core::model::{ExactNormalizer, Model, PerfectSampler};
use mcmc_core::testing::{InvarianceTest, ModelCheck, chi_square_p_value};
use mcmc_core::{Kernel, Stream};
use ndarray::{Array1, Array2, Array3, array};

use crate::discrete::{LEVEL, Outcome, SAMPLERS, code, digits, over_pairs, spins};

fn glass(sites: &Sites) -> Result<Sites, Error> {
    sites.with_couplings(|a, b| 1.3 * ((3 * a + 7 * b) as f64).sin())
}

fn small_sites() -> Result<Vec<Sites>, Error> {
    let corner = Array3::from_shape_fn((2, 2, 2), |cell| cell != (1, 0, 1) && cell != (0, 0, 0));
    Ok(vec![
        Grid::with_mask(corner).sites()?,
        Grid::with_shape((2, 1, 3)).boundary(Boundary::Periodic).sites()?,
        glass(&Grid::new(2, 3).neighbourhood(Neighbourhood::Eight).sites()?)?,
        Grid::new(3, 2).sites()?.with_axis_couplings(&[0.3, 1.5])?,
    ])
}

fn coupling(sites: &Sites, a: usize, b: usize) -> f64 {
    sites.coupling(a, b).unwrap_or(f64::NAN)
}

/// The exchanges are tested on the same target, each of whose parts with fixed counts they keep.
fn assert_invariant<S: Clone, Key: Eq + std::hash::Hash>(
    kernel: impl Fn(Sampler) -> Result<Sweep<S>, mcmc_core::Error>,
    target: &impl Fn(&S) -> f64,
    (states, key): (&[S], impl Fn(&S) -> Key),
) -> Outcome {
    let test = InvarianceTest::default().replicates(20_000).steps(3);
    for sampler in SAMPLERS.into_iter().chain([Sampler::Checkerboard, Sampler::Kawasaki]) {
        let outcome = test.run_by_key(&mut kernel(sampler)?, target, states.to_vec(), &key)?;
        assert!(outcome.p_value > LEVEL && outcome.moved > 0.1, "{sampler:?}: {outcome:?}");
    }
    Ok(())
}

#[test]
fn spins_match_enumeration() -> Outcome {
    for sites in small_sites()? {
        let (model, theta) = (Autologistic::all_up(&sites), [0.2, 0.4]);
        let states: Vec<Spins> = digits(&sites, 2)
            .map(|own| model.state(spins(own).view()))
            .collect::<Result<_, _>>()?;
        let target = |state: &Spins| {
            let spins = state.values().mapv(f64::from);
            theta[0] * spins.sum()
                + theta[1] * over_pairs(&sites, |a, b| coupling(&sites, a, b) * spins[a] * spins[b])
        };
        assert_invariant(|sampler| model.sweep(sampler, &theta), &target, (&states, code))?;
        let weights: Vec<f64> = states.iter().map(|state| target(state).exp()).collect();
        assert_relative_eq!(
            model.log_normalizer(&theta)?,
            weights.iter().sum::<f64>().ln(),
            max_relative = 1e-12
        );
        let (mut counts, mut state, mut rng) =
            (vec![0; states.len()], states[0].clone(), Stream::new(1, 0));
        for _ in 0..10_000 {
            model.draw(&mut state, &theta, &mut rng)?;
            counts[code(&state)] += 1;
        }
        assert!(chi_square_p_value(&counts, &weights)? > LEVEL);
        ModelCheck::default().run_listed(&model, &theta, states)?;
    }
    Ok(())
}

#[test]
fn colours_in_a_field_match_enumeration() -> Outcome {
    // Past 8 colours, and at a coupling too large for tables, the sweep takes other paths.
    let path = Sites::graph(3, [(0, 1), (1, 2)])?;
    let heavy =
        Sites::graph(4, [(0, 1), (1, 2), (2, 3)])?.with_couplings(|a, _| [0.5, -2000.0, 1.0][a])?;
    let cases = small_sites()?.into_iter().map(|sites| (sites, 3)).chain([(path, 9), (heavy, 3)]);
    for (sites, count) in cases {
        let field = Array2::from_shape_fn((sites.count(), count), |(site, colour)| {
            ((site * 5 + colour * colour) as f64).cos()
        });
        let (model, theta) =
            (Potts::all_alike(&sites, count)?.with_field("h", field.view())?, [0.7, 0.8]);
        let states: Vec<Colours> =
            digits(&sites, count).map(|own| model.state(own.view())).collect::<Result<_, _>>()?;
        let target = |state: &Colours| {
            let own = state.values();
            let of_sites: f64 =
                own.iter().enumerate().map(|(site, &colour)| field[(site, colour.into())]).sum();
            theta[0] * of_sites
                + theta[1]
                    * over_pairs(&sites, |a, b| {
                        coupling(&sites, a, b) * f64::from(own[a] == own[b])
                    })
        };
        assert_invariant(
            |sampler| model.sweep(sampler, &theta),
            &target,
            (&states, Colours::values),
        )?;
        let total: f64 = states.iter().map(|state| target(state).exp()).sum();
        assert_relative_eq!(model.log_normalizer(&theta)?, total.ln(), max_relative = 1e-10);
        let (mut state, mut rng) = (states[1].clone(), Stream::new(1, 0));
        for sampler in SAMPLERS.into_iter().chain([Sampler::Kawasaki]) {
            model.sweep(sampler, &theta)?.step(&mut state, &mut rng)?;
            assert_eq!(
                model.log_density(&state, &theta),
                model.log_density(&model.state(state.values().view())?, &theta)
            );
            assert_relative_eq!(model.log_density(&state, &theta), target(&state), epsilon = 1e-9);
        }
    }
    Ok(())
}

#[test]
fn the_abilities_of_colours_in_a_field_agree() -> Outcome {
    let sites = glass(&Grid::new(2, 3).sites()?)?;
    let field = Array3::from_shape_fn((2, 3, 3), |(row, column, colour)| {
        ((row + 2 * column * colour) as f64).sin()
    });
    let model = Potts::new(&sites, 3, array![[0, 1, 2], [2, 2, 0]].view())?
        .with_field("h", field.view())?;
    let states: Vec<Colours> =
        digits(&sites, 3).map(|own| model.state(own.view())).collect::<Result<_, _>>()?;
    ModelCheck::default().run_listed(&model, &[0.5, 0.6], states)?;
    Ok(())
}

#[test]
fn exchanges_keep_the_magnetization_and_a_wrong_one_fails() -> Outcome {
    let sites = Grid::new(2, 4).sites()?;
    let model = Ising::new(&sites, array![[1, 1, -1, -1], [1, -1, -1, -1]].view())?;
    let states =
        digits(&sites, 2).filter(|own| own.sum() == 3).map(|own| model.state(spins(own).view()));
    let states: Vec<Spins> = states.collect::<Result<_, _>>()?;
    let (test, target) =
        (InvarianceTest::default().replicates(20_000).steps(3), |state: &Spins| {
            0.5 * state.interaction() as f64
        });
    for (beta, is_right) in [(0.5, true), (0.4, false)] {
        let outcome = test.run_by_key(
            &mut model.sweep(Sampler::Kawasaki, &[beta])?,
            &target,
            states.clone(),
            code,
        )?;
        assert_eq!(outcome.p_value > LEVEL, is_right);
    }
    Ok(())
}

#[test]
fn arrays_of_any_dimension_go_in_and_out_and_single_sites_can_be_set() -> Outcome {
    let mask = Array3::from_shape_fn((2, 3, 4), |cell| cell != (0, 1, 2));
    let sites = Grid::with_mask(mask.clone()).sites()?;
    assert_eq!((sites.dimensions(), sites.count(), sites.pair_count()), (&[2, 3, 4][..], 23, 41));
    assert_eq!(
        (sites.site(&[1, 0, 0]), sites.site(&[0, 1, 2]), sites.site(&[0, 3, 0])),
        (Some(11), None, None)
    );
    assert_eq!((sites.coordinates(11), sites.coordinates(23)), (Some(vec![1, 0, 0]), None));
    assert_eq!(
        Grid::with_shape((3, 3, 3))
            .neighbourhood(Neighbourhood::Eight)
            .sites()?
            .neighbours(13)
            .count(),
        26
    );

    let mut cube = mask.mapv(i8::from);
    let model = Ising::new(&sites, cube.view())?;
    let mut state = model.observed().clone();
    state.set(11, -1)?;
    cube[(1, 0, 0)] = -1;
    assert_eq!((state.get(11), state.get(23), state.interaction()), (Some(-1), None, 41 - 2 * 3));
    assert_eq!(state.to_array_dyn(), cube.clone().into_dyn());
    assert!(state.set(23, 1).is_err() && state.set(0, 0).is_err());
    cube[(1, 2, 3)] = 5;
    assert!(Ising::new(&sites, cube.view()).unwrap_err().to_string().contains("cell [2, 3, 4]"));

    let mut colours = Potts::all_alike(&glass(&sites)?, 3)?.observed().clone();
    colours.set(11, 2)?;
    assert_eq!((colours.get(11), colours.agreements()), (Some(2), 38));
    assert!(colours.set(0, 3).is_err());
    Ok(())
}

#[test]
fn bad_couplings_fields_and_shapes_are_errors() -> Outcome {
    let (plane, cube) = (Grid::new(2, 3).sites()?, Grid::with_shape((2, 2, 2)).sites()?);
    assert!(
        plane.with_couplings(|_, _| f64::NAN).is_err()
            && plane.with_axis_couplings(&[1.0]).is_err()
    );
    assert!(Potts::all_alike(&plane, 3)?.with_field("h", Array2::zeros((6, 2)).view()).is_err());
    assert!(Ising::all_up(&glass(&plane)?).sweep(Sampler::Gibbs, &[f64::INFINITY]).is_err());
    assert!(Autonormal::new(&cube, Array1::zeros(8).view()).is_err());
    assert!(
        Grid::with_shape(Vec::new()).sites().is_err()
            && Grid::with_shape(vec![1 << 20; 4]).sites().is_err()
    );
    assert!(Grid::with_shape(vec![2; 7]).neighbourhood(Neighbourhood::Eight).sites().is_err());
    Ok(())
}
