//! Spins and colours against enumeration, and against Onsager's solution.

use approx::assert_relative_eq;
use lattice_models::*;
use mcmc_core::model::{
    BiasedKernel, ExactNormalizer, ExponentialFamily, LocalMoves, Model, PerfectSampler,
    PseudoLikelihood, QuadraticPotential,
};
use mcmc_core::testing::{InvarianceTest, chi_square_p_value};
use mcmc_core::{Kernel, MetropolisHastings, Stream};
use ndarray::{Array1, Array2, array};

pub(crate) type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

/// Some 300 tests are made, so each has this level.
pub(crate) const LEVEL: f64 = 1e-6;
pub(crate) const SAMPLERS: [Sampler; 5] = [
    Sampler::Automatic,
    Sampler::Gibbs,
    Sampler::Metropolis,
    Sampler::SwendsenWang,
    Sampler::Wolff,
];

/// Small sites with their numbers of pairs.
fn small_sites() -> Result<Vec<(Sites, u64)>, Error> {
    let torus = |rows, columns| Grid::new(rows, columns).boundary(Boundary::Periodic);
    let ring = array![[true, true, true], [true, false, true], [false, true, true]];
    Ok(vec![
        (Grid::new(2, 3).sites()?, 7),
        (Grid::new(1, 5).sites()?, 4),
        (torus(5, 1).sites()?, 5),
        (torus(2, 4).sites()?, 12),
        (torus(3, 3).sites()?, 18),
        (Grid::masked(ring.clone()).sites()?, 6),
        (Grid::masked(ring).boundary(Boundary::Periodic).sites()?, 10),
        (Grid::new(2, 3).neighbourhood(Neighbourhood::Eight).sites()?, 11),
        (Sites::graph(6, [(0, 1), (1, 2), (2, 0), (0, 3), (4, 0), (1, 0)])?, 5),
    ])
}

pub(crate) fn digits(sites: &Sites, colours: usize) -> impl Iterator<Item = Array1<u8>> {
    let count = sites.count() as u32;
    (0..colours.pow(count)).map(move |code| {
        (0..count).map(|site| (code / colours.pow(site) % colours) as u8).collect()
    })
}

pub(crate) fn spins(digits: Array1<u8>) -> Array1<i8> {
    digits.mapv(|digit| 2 * digit as i8 - 1)
}

pub(crate) fn code(spins: &Spins) -> usize {
    spins.values().iter().rev().fold(0, |code, &spin| 2 * code + usize::from(spin > 0))
}

pub(crate) fn over_pairs(sites: &Sites, value: impl Fn(usize, usize) -> f64) -> f64 {
    (0..sites.count())
        .flat_map(|a| sites.neighbours(a).map(move |b| (a, b)))
        .map(|(a, b)| value(a, b) / 2.0)
        .sum()
}

fn covariate(sites: &Sites) -> Array1<f64> {
    (0..sites.count()).map(|site| (site as f64).cos()).collect()
}

/// The autologistic log density from its definition. A middle coefficient is that of [`covariate`].
fn log_density(sites: &Sites, state: &Spins, theta: &[f64]) -> f64 {
    let spins = state.values().mapv(f64::from);
    let slope = if theta.len() == 3 { theta[1] } else { 0.0 };
    spins.dot(&(covariate(sites) * slope + theta[0]))
        + theta[theta.len() - 1] * over_pairs(sites, |a, b| spins[a] * spins[b])
}

type Case = (usize, Sites, Autologistic, Vec<f64>);

/// Each of the small sites with a positive coupling, a negative one, and a covariate.
fn spin_cases() -> Outcome<Vec<Case>> {
    let mut cases = Vec::new();
    for (index, (sites, pairs)) in small_sites()?.into_iter().enumerate() {
        assert_eq!(sites.pair_count(), pairs);
        let plain = Autologistic::all_up(&sites);
        let varying = plain.clone().with_covariate("x", covariate(&sites).view())?;
        let models = [
            (plain.clone(), vec![0.15, 0.42]),
            (plain, vec![-0.2, -0.3]),
            (varying, vec![0.1, 0.5, -0.25]),
        ];
        cases.extend(models.map(|(model, theta)| (index, sites.clone(), model, theta)));
    }
    Ok(cases)
}

#[test]
fn every_spin_sampler_keeps_the_exact_distribution_and_its_statistics() -> Outcome {
    for (index, sites, model, theta) in spin_cases()? {
        let states: Vec<Spins> = digits(&sites, 2)
            .map(|values| model.state(spins(values).view()))
            .collect::<Result<_, _>>()?;
        let target = |state: &Spins| log_density(&sites, state, &theta);
        let samplers = SAMPLERS.into_iter().chain([Sampler::Checkerboard]);
        let mut kernels: Vec<Box<dyn Kernel<Spins>>> =
            vec![Box::new(MetropolisHastings::local(model.local_moves(&theta)?))];
        for sampler in samplers {
            kernels.push(Box::new(model.sweep(sampler, &theta)?));
        }
        let test = InvarianceTest::default().replicates(20_000).steps(3);
        for (number, kernel) in kernels.iter_mut().enumerate() {
            let outcome = test.run_by_key(kernel, &target, states.clone(), code)?;
            assert!(
                outcome.p_value > LEVEL && outcome.moved > 0.2,
                "sites {index}, kernel {number}, {theta:?}: {outcome:?}"
            );
            let (mut state, mut rng) = (model.observed().clone(), Stream::new(1, 0));
            (0..50).try_for_each(|_| kernel.step(&mut state, &mut rng).map(drop))?;
            assert_relative_eq!(model.log_density(&state, &theta), target(&state), epsilon = 1e-10);
        }
        let wrong: Vec<f64> = theta.iter().map(|value| 1.25 * value).collect();
        assert!(
            test.run_by_key(&mut model.sweep(Sampler::Automatic, &wrong)?, &target, states, code)?
                .p_value
                < LEVEL
        );
    }
    Ok(())
}

#[test]
fn perfect_draws_and_constants_match_enumeration() -> Outcome {
    for (index, sites, model, theta) in spin_cases()? {
        let weight =
            |values| Ok(log_density(&sites, &model.state(spins(values).view())?, &theta).exp());
        let weights: Vec<f64> = digits(&sites, 2).map(weight).collect::<Result<_, Error>>()?;
        assert_relative_eq!(
            model.log_normalizer(&theta)?,
            weights.iter().sum::<f64>().ln(),
            max_relative = 1e-12
        );
        let (mut counts, mut state, mut rng) =
            (vec![0; weights.len()], model.observed().clone(), Stream::new(2, 0));
        for _ in 0..10_000 {
            model.draw(&mut state, &theta, &mut rng)?;
            counts[code(&state)] += 1;
        }
        assert_relative_eq!(
            model.log_density(&state, &theta),
            log_density(&sites, &state, &theta),
            epsilon = 1e-10
        );
        assert!(chi_square_p_value(&counts, &weights)? > LEVEL, "sites {index}, {theta:?}");
    }
    Ok(())
}

#[test]
fn every_potts_sampler_and_the_constant_match_enumeration() -> Outcome {
    for (sites, _) in small_sites()?.into_iter().filter(|(sites, _)| sites.count() <= 7) {
        let model = Potts::new(&sites, 3, Array1::zeros(sites.count()).view())?;
        let states: Vec<Colours> =
            digits(&sites, 3).map(|values| model.state(values.view())).collect::<Result<_, _>>()?;
        for beta in [1.1, -0.8] {
            let target = |state: &Colours| {
                let values = state.values();
                beta * over_pairs(&sites, |a, b| f64::from(values[a] == values[b]))
            };
            let total: f64 = states.iter().map(|state| target(state).exp()).sum();
            assert_relative_eq!(model.log_normalizer(&[beta])?, total.ln(), max_relative = 1e-12);
            for sampler in SAMPLERS {
                let test = InvarianceTest::default().replicates(20_000).steps(3);
                let key = |state: &Colours| (state.values(), state.agreements());
                let outcome = test.run_by_key(
                    &mut model.sweep(sampler, &[beta])?,
                    &target,
                    states.clone(),
                    key,
                )?;
                assert!(
                    outcome.p_value > LEVEL && outcome.moved > 0.2,
                    "{sampler:?} at {beta}: {outcome:?}"
                );
            }
        }
    }
    Ok(())
}

/// A stiff potential is tested site by site, and a gentle one on many sites at once.
#[test]
fn sweeps_under_a_potential_keep_the_biased_distribution() -> Outcome {
    fn check<M: Model + ExponentialFamily, Key: Eq + std::hash::Hash>(
        (model, theta): (&M, &[f64]),
        states: &[M::State],
        key: impl Fn(&M::State) -> Key,
    ) -> Outcome {
        for scale in [0.04, 0.4] {
            let entry = |(row, at): (usize, usize)| if row == at { scale } else { -scale / 3.0 };
            let factor = Array2::from_shape_fn((theta.len(), theta.len()), entry);
            let potential =
                QuadraticPotential::new(&vec![-0.2 / scale; theta.len()], factor.view())?;
            let target = |state: &M::State| {
                let mut statistics = vec![0.0; theta.len()];
                model.statistics(state, &mut statistics);
                model.log_density(state, theta) - potential.value(&statistics)
            };
            let test = InvarianceTest::default().replicates(20_000).steps(3);
            let mut kernel = BiasedKernel::new(model, theta, potential.clone())?;
            let outcome = test.run_by_key(&mut kernel, &target, states.to_vec(), &key)?;
            assert!(outcome.p_value > LEVEL && outcome.moved > 0.2, "{theta:?}: {outcome:?}");
        }
        Ok(())
    }
    for (_, sites, model, theta) in spin_cases()? {
        let states = digits(&sites, 2).map(|values| model.state(spins(values).view()));
        check((&model, &theta), &states.collect::<Result<Vec<_>, _>>()?, code)?;
    }
    let sites = Grid::new(2, 3).sites()?;
    let model = Potts::new(&sites, 3, Array1::zeros(6).view())?;
    let states = digits(&sites, 3).map(|values| model.state(values.view()));
    check((&model, &[0.9]), &states.collect::<Result<Vec<_>, _>>()?, Colours::values)
}

#[test]
fn two_colours_are_spins() -> Outcome {
    let sites = Grid::new(5, 7).sites()?;
    let colours =
        Array2::from_shape_fn((5, 7), |(row, column)| u8::from((row * row + column * 3) % 5 < 2));
    let potts = Potts::new(&sites, 2, colours.view())?.pseudo_likelihood(&[0.6])?;
    let ising = Ising::new(&sites, colours.mapv(|colour| 2 * colour as i8 - 1).view())?
        .pseudo_likelihood(&[0.3])?;
    assert_relative_eq!(potts.value, ising.value, max_relative = 1e-12);
    assert_relative_eq!(2.0 * potts.gradient[0], ising.gradient[0], max_relative = 1e-12);
    assert_relative_eq!(
        4.0 * potts.information[[0, 0]],
        ising.information[[0, 0]],
        max_relative = 1e-12
    );
    Ok(())
}

#[test]
fn the_pfaffian_agrees_with_the_transfer_matrix_on_any_shape() -> Outcome {
    let holes =
        Array2::from_shape_fn((9, 13), |(row, column)| (row * 7 + column * column) % 6 != 0);
    for grid in [Grid::new(1, 1), Grid::new(1, 9), Grid::new(40, 11), Grid::masked(holes)] {
        let sites = grid.sites()?;
        for beta in [0.0, 0.2, 0.44, -0.6, 3.0] {
            let by_transfer = Autologistic::all_up(&sites).log_normalizer(&[0.0, beta])?;
            assert_relative_eq!(
                Ising::all_up(&sites).log_normalizer(&[beta])?,
                by_transfer,
                max_relative = 1e-11
            );
        }
    }
    Ok(())
}

/// The mean of a statistic over sweeps, with its Monte Carlo error.
pub(crate) fn mean_interaction(
    model: &impl Model<State = Spins>,
    mut kernel: impl Kernel<Spins>,
    sweeps: usize,
) -> Outcome<(f64, f64)> {
    let (mut state, mut rng) = (model.observed().clone(), Stream::new(3, 0));
    let step = |_| kernel.step(&mut state, &mut rng).map(|_| state.interaction() as f64);
    let values = Array2::from_shape_vec(
        (1, sweeps),
        (0..sweeps + sweeps / 4).map(step).collect::<Result<Vec<_>, _>>()?.split_off(sweeps / 4),
    )?;
    Ok(values.mean().zip(mcmc_core::diagnostics::mcse_mean(values.view())).ok_or("no variation")?)
}

#[test]
fn large_grids_have_onsagers_energy() -> Outcome {
    // The mean product of neighbours, from the arithmetic-geometric mean form of the elliptic integral.
    let onsager = |beta: f64| {
        let tanh = (2.0 * beta).tanh();
        let complement = 2.0 * tanh * tanh - 1.0;
        let agm = (0..30)
            .fold((1.0, complement.abs()), |(a, b): (f64, f64), _| ((a + b) / 2.0, (a * b).sqrt()))
            .0;
        (1.0 + complement / agm) / (2.0 * tanh)
    };
    let runs = SAMPLERS
        .map(|sampler| (sampler, 45, 44, if sampler == Sampler::Wolff { 40_000 } else { 1200 }));
    for (sampler, rows, columns, sweeps) in
        runs.into_iter().chain([(Sampler::Checkerboard, 300, 257, 1200)])
    {
        let sites = Grid::new(rows, columns).boundary(Boundary::Periodic).sites()?;
        let (model, pairs) = (Ising::all_up(&sites), sites.pair_count() as f64);
        for beta in [0.33, 0.55] {
            let sweeps = if beta > 0.5 { 1200 } else { sweeps };
            let (mean, error) = mean_interaction(&model, model.sweep(sampler, &[beta])?, sweeps)?;
            assert!(
                error < 0.003 * pairs && (mean - onsager(beta) * pairs).abs() < 4.5 * error,
                "{sampler:?} at {beta}"
            );
        }
    }
    Ok(())
}

#[test]
fn the_checkerboard_meets_the_exact_mean_across_many_blocks() -> Outcome {
    let map =
        Array2::from_shape_fn((64, 70), |(row, column)| (row * 5 + column * column) % 11 != 0);
    let model = Ising::all_up(&Grid::masked(map).sites()?);
    let exact = (model.log_normalizer(&[0.4001])? - model.log_normalizer(&[0.3999])?) / 0.0002;
    let (mean, error) =
        mean_interaction(&model, model.sweep(Sampler::Checkerboard, &[0.4])?, 40_000)?;
    assert!(error < 2.0 && (mean - exact).abs() < 4.5 * error, "{mean} for {exact}");
    Ok(())
}

#[test]
fn a_chain_takes_a_few_bits_a_site_and_its_sweeps_allocate_nothing() -> Outcome {
    let sites = Grid::new(1000, 1000).sites()?;
    let (mut chain, mut rng) = (None, Stream::new(4, 0));
    let built = allocation_counter::measure(|| {
        let model = Ising::all_up(&sites);
        let mut state = model.observed().clone();
        chain = model.advance(&mut state, &[0.3], &mut rng).ok().map(|_| (model, state));
    });
    let (model, mut state) = chain.ok_or("no sweep")?;
    assert!(built.bytes_max < 1_000_000 * 5 / 8);
    assert_eq!(
        allocation_counter::measure(|| drop(model.advance(&mut state, &[0.31], &mut rng)))
            .count_total,
        0
    );
    Ok(())
}

#[test]
fn bad_input_and_too_much_work_are_errors() -> Outcome {
    let sites = Grid::new(1, 3).sites()?;
    let third = Ising::new(&sites, array![[1, 0, -1]].view()).unwrap_err();
    assert_eq!(third.to_string(), "the spin is 0 at row 1, column 2, and must be -1 or 1");
    assert!(matches!(Ising::new(&sites, array![1, 1].view()), Err(Error::Shape { .. })));
    assert!(
        Autologistic::all_up(&sites)
            .with_covariate("x", array![0.0, f64::NAN, 0.0].view())
            .is_err()
    );
    assert!(
        Grid::new(0, 3).sites().is_err()
            && Grid::new(usize::MAX, 3).sites().is_err()
            && Sites::graph(2, [(1, 1)]).is_err()
    );

    let wide = Autologistic::all_up(&Grid::new(40, 40).sites()?).coupling_limit(64);
    assert!(wide.log_normalizer(&[0.1, 0.1]).unwrap_err().to_string().contains("too wide"));
    let (mut state, mut rng) = (wide.observed().clone(), Stream::new(5, 0));
    assert!(matches!(
        wide.draw(&mut state, &[0.0, 0.9], &mut rng),
        Err(mcmc_core::Error::Limit(_))
    ));
    assert!(
        wide.advance(&mut state, &[0.0, f64::NAN], &mut rng).is_err()
            && wide.advance(&mut state, &[], &mut rng).is_err()
    );
    assert_eq!(wide.observed_statistics(), [1600.0, 3120.0]);
    Ok(())
}

#[test]
fn an_infinite_coefficient_fixes_spins_whatever_the_scale_of_its_covariate() -> Outcome {
    let (sites, theta) = (Grid::new(2, 3).sites()?, [0.2, f64::INFINITY, f64::NEG_INFINITY, 0.3]);
    let model = Autologistic::new(&sites, array![1, -1, 1, -1, -1, 1].view())?
        .with_covariate("tiny", array![1e-30, -3e-30, 0.0, 0.0, 0.0, 0.0].view())?
        .with_covariate("huge", array![0.0, 1e30, 0.0, 0.0, 1e-5, 0.0].view())?;
    let target = |state: &Spins| log_density(&sites, state, &[theta[0], theta[3]]);
    let mut allowed = Vec::new();
    for values in digits(&sites, 2).map(spins) {
        let state = model.state(values.view())?;
        let is_allowed = [values[0], values[1], values[4]] == [1, -1, -1];
        let expected = if is_allowed { target(&state) } else { f64::NEG_INFINITY };
        assert_relative_eq!(model.log_density(&state, &theta), expected, epsilon = 1e-12);
        allowed.extend(is_allowed.then_some(state));
    }
    let weights: Vec<f64> = allowed.iter().map(|state| target(state).exp()).collect();
    assert_relative_eq!(
        model.log_normalizer(&theta)?,
        weights.iter().sum::<f64>().ln(),
        epsilon = 1e-12
    );
    let test = InvarianceTest::default().replicates(20_000).steps(3);
    for sampler in SAMPLERS {
        let outcome =
            test.run_by_key(&mut model.sweep(sampler, &theta)?, &target, allowed.clone(), code)?;
        assert!(outcome.p_value > LEVEL, "{sampler:?}");
    }
    let (mut counts, mut state, mut rng) =
        (vec![0; allowed.len()], model.observed().clone(), Stream::new(1, 0));
    for _ in 0..5000 {
        model.draw(&mut state, &theta, &mut rng)?;
        counts
            [allowed.iter().position(|known| code(known) == code(&state)).ok_or("forbidden")?] += 1;
    }
    assert!(chi_square_p_value(&counts, &weights)? > LEVEL);

    let (anchor, value) = model.anchor(&theta).ok_or("no anchor")?;
    assert_eq!(anchor[1..3], theta[1..3]);
    assert_relative_eq!(
        value,
        model.log_density(model.observed(), &anchor) - model.log_normalizer(&anchor)?,
        epsilon = 1e-12
    );
    let both_ways = [0.2, f64::INFINITY, f64::INFINITY, 0.3];
    let expansion = model.pseudo_likelihood(&both_ways)?;
    assert!(expansion.value == f64::NEG_INFINITY && expansion.gradient[0].is_finite());
    assert!(model.log_normalizer(&both_ways).is_err());
    Ok(())
}

#[test]
fn an_infinite_coupling_counts_the_states_that_it_allows() -> Outcome {
    let (sites, inf) = (Grid::new(2, 2).sites()?, f64::INFINITY);
    let potts = Potts::new(&sites, 3, array![0, 0, 0, 0].view())?;
    assert_eq!(potts.log_density(potts.observed(), &[inf]), 0.0);
    assert_eq!(potts.pseudo_likelihood(&[-inf])?.value, -inf);
    for (beta, colourings) in [(inf, 3.0_f64), (-inf, 18.0)] {
        assert_relative_eq!(potts.log_normalizer(&[beta])?, colourings.ln(), epsilon = 1e-12);
        assert_relative_eq!(
            Ising::all_up(&sites).log_normalizer(&[beta])?,
            2.0_f64.ln(),
            epsilon = 1e-12
        );
    }
    assert_eq!(Autologistic::all_up(&sites).anchor(&[inf, 0.3]), Some((vec![inf, 0.0], 0.0)));
    Ok(())
}

#[test]
fn a_covariate_has_one_value_for_one_state() -> Outcome {
    let sites = Grid::new(7, 9).sites()?;
    let model = Autologistic::all_up(&sites).with_covariate("x", covariate(&sites).view())?;
    let (mut state, mut rng) = (model.observed().clone(), Stream::new(1, 0));
    for _ in 0..200 {
        model.advance(&mut state, &[0.0, 0.1, 0.1], &mut rng)?;
        let [kept, fresh] = [&state, &model.state(state.values().view())?]
            .map(|state| model.log_density(state, &[0.0, 1.0, 0.0]));
        assert_eq!(kept, fresh);
    }
    Ok(())
}
