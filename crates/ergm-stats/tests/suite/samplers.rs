//! The samplers against exact enumeration.

use crate::common::enumeration::{all_states, code, dyads};
use crate::common::{Outcome, Shape, network};
use ergm_stats::terms::{Definition, DyadCovariate, Term};
use ergm_stats::{Ergm, Error, Formula, GibbsSweep, Network, NetworkState, Storage, TieNoTie};
use mcmc_core::diagnostics::mcse_mean;
use mcmc_core::model::{ControlVariates, Model};
use mcmc_core::testing::{InvarianceTest, chi_square_p_value};
use mcmc_core::{Kernel, MetropolisHastings, Stream};
use ndarray::{Array2, ArrayView1, Axis};

/// Sparse enough to skip, dense enough not to, and with bounds that rise and fall in a row.
const MODELS: [(&str, &[f64]); 6] = [
    ("edges + gwesp(0.5, fixed=TRUE)", &[-2.0, 0.9]),
    ("edges + triangle", &[0.4, -0.5]),
    ("edges + kstar(2) + nodematch('team')", &[-3.0, 0.45, 0.8]),
    ("edges + gwdegree(0.3, fixed=TRUE) + degree(2)", &[-3.5, 0.9, 0.5]),
    ("edges + gwdsp(0.5, fixed=TRUE) + gwesp(0.2, fixed=TRUE)", &[-2.6, 0.3, 0.4]),
    ("edges + nodecov('size') + absdiff('year') + triangle", &[-1.5, 0.7, -0.4, 1.0]),
];

fn keeps(
    model: &Ergm,
    theta: &[f64],
    mut kernel: impl Kernel<NetworkState>,
    steps: usize,
) -> Outcome<bool> {
    let target = |state: &NetworkState| model.log_density(state, theta);
    let (test, dyads) = (InvarianceTest::default().steps(steps), dyads(model.observed()));
    Ok(test
        .run_by_key(&mut kernel, &target, all_states(model)?, |state| code(state, &dyads))?
        .passes())
}

#[test]
fn both_samplers_keep_the_exact_distribution_and_no_other() -> Outcome {
    for (formula, theta) in MODELS {
        let model = Ergm::parse(&network(5, [])?, formula)?;
        let mut nearby = theta.to_vec();
        nearby[0] += 0.1;
        for (at, is_right) in [(theta, true), (&nearby, false)] {
            assert_eq!(
                keeps(&model, theta, GibbsSweep::new(&model, at)?, 3)?,
                is_right,
                "{formula}"
            );
            let tie_no_tie = MetropolisHastings::local(TieNoTie::new(&model, at)?);
            assert_eq!(keeps(&model, theta, tie_no_tie, 25)?, is_right, "{formula}");
        }
    }
    Ok(())
}

#[test]
fn the_sweep_of_sorted_lists_keeps_it_too() -> Outcome {
    let models: [(&str, &[f64]); 4] = [
        MODELS[0],
        MODELS[5],
        ("edges + gwesp(0.5, fixed=TRUE) + gwdegree(0.5, fixed=TRUE)", &[-2.0, 0.9, 0.6]),
        ("edges + esp(0) + edgecov('trade')", &[-0.5, -0.7, 0.3]),
    ];
    for (formula, theta) in models {
        let model = Ergm::builder(&network(5, [])?, &formula.parse()?)
            .storage(Storage::SortedLists)
            .build()?;
        let nearby = [&[theta[0] + 0.1], &theta[1..]].concat();
        for (at, is_right) in [(theta, true), (&nearby, false)] {
            assert_eq!(
                keeps(&model, theta, GibbsSweep::new(&model, at)?, 3)?,
                is_right,
                "{formula}"
            );
        }
    }
    Ok(())
}

/// The mean of each statistic and each control variate over a long run, with its error.
fn long_run(model: &Ergm, theta: &[f64]) -> Outcome<Vec<(f64, f64)>> {
    const SWEEPS: usize = 8000;
    let (mut state, mut rng, mut values) =
        (model.observed().clone(), Stream::new(6, 0), Vec::new());
    (0..300).try_for_each(|_| model.advance(&mut state, theta, &mut rng).map(drop))?;
    for _ in 0..SWEEPS {
        let mut controls = vec![0.0; model.control_count()];
        model.advance_controlled(&mut state, theta, &mut rng, &mut controls)?;
        values.extend(state.statistics().into_iter().chain(controls));
    }
    let table = Array2::from_shape_vec((SWEEPS, values.len() / SWEEPS), values)?;
    let summary = |column: ArrayView1<'_, f64>| {
        let chain = column.insert_axis(Axis(0));
        (chain.sum() / SWEEPS as f64, mcse_mean(chain).unwrap_or(0.0))
    };
    Ok(table.columns().into_iter().map(summary).collect())
}

/// With degrees on both sides of the length at which a list changes its form.
#[test]
fn both_storages_have_the_same_means_and_controls_of_mean_zero() -> Outcome {
    let models: [(Shape, &str, &[f64]); 6] = [
        (
            Shape::Undirected,
            "edges + nodematch('team') + gwesp(0.3, fixed=TRUE)",
            &[-3.9, 1.0, 0.9],
        ),
        (
            Shape::Undirected,
            "edges + gwdegree(0.8, fixed=TRUE) + gwesp(0.3, fixed=TRUE)",
            &[-3.3, -0.5, 0.7],
        ),
        (Shape::Undirected, "edges + nodecov('size') + triangle", &[-2.6, 0.4, 0.2]),
        (Shape::Directed, "edges + mutual + gwesp(0.2, fixed=TRUE)", &[-4.2, 1.5, 0.6]),
        (Shape::Directed, "edges + mutual + gwidegree(0.5, fixed=TRUE)", &[-3.5, 1.5, -0.5]),
        (Shape::Bipartite, "edges + gwb1dsp(0.5, fixed=TRUE)", &[-2.5, -0.05]),
    ];
    for (shape, formula, theta) in models {
        let (empty, parsed) = (shape.network(70, [])?, formula.parse()?);
        let [bits, lists] = [Storage::BitRows, Storage::SortedLists].map(|storage| {
            long_run(&Ergm::builder(&empty, &parsed).storage(storage).build()?, theta)
        });
        let (bits, lists) = (bits?, lists?);
        for (first, second) in bits.iter().zip(&lists).take(theta.len()) {
            assert!(
                (first.0 - second.0).abs() <= 4.5 * first.1.hypot(second.1),
                "{formula}: {first:?}, {second:?}"
            );
        }
        for (mean, error) in bits[theta.len()..].iter().chain(&lists[theta.len()..]) {
            assert!(mean.abs() <= 4.5 * error, "{formula}: {bits:?}, {lists:?}");
        }
        assert!(bits[theta.len()].1 > 0.0);
    }
    Ok(())
}

#[test]
fn both_samplers_reach_the_exact_distribution_from_the_empty_network() -> Outcome {
    let (formula, theta) = MODELS[0];
    let model = Ergm::parse(&network(5, [])?, formula)?;
    let weights: Vec<f64> =
        all_states(&model)?.iter().map(|state| model.log_density(state, theta).exp()).collect();
    let samplers: [(Box<dyn Kernel<NetworkState>>, usize); 2] = [
        (Box::new(GibbsSweep::new(&model, theta)?), 30),
        (Box::new(MetropolisHastings::local(TieNoTie::new(&model, theta)?)), 600),
    ];
    for (mut kernel, steps) in samplers {
        assert!(
            chi_square_p_value(&tally(&mut kernel, model.observed(), steps, 20_000)?, &weights)?
                > 1e-4
        );
    }
    Ok(())
}

/// Where independent runs from `start` end.
fn tally(
    kernel: &mut impl Kernel<NetworkState>,
    start: &NetworkState,
    steps: usize,
    runs: usize,
) -> Outcome<Vec<u64>> {
    let dyads = dyads(start);
    let (mut counts, mut rng) = (vec![0; 1 << dyads.len()], Stream::new(2, 0));
    for _ in 0..runs {
        let mut state = start.clone();
        (0..steps).try_for_each(|_| kernel.step(&mut state, &mut rng).map(drop))?;
        counts[code(&state, &dyads)] += 1;
    }
    Ok(counts)
}

/// A covariate that is evaluated dyad by dyad, and bounded node by node.
#[derive(Debug)]
struct Product;

impl DyadCovariate for Product {
    fn values(&self, i: usize, j: usize, add: &mut dyn FnMut(usize, f64)) {
        add(0, (i * j) as f64);
    }

    fn upper_bounds(&self, coefficients: &[f64], bounds: &mut [f64]) {
        let last = bounds.len() - 1;
        for (node, bound) in bounds.iter_mut().enumerate() {
            *bound = coefficients[0].max(0.0) * (node * last) as f64;
        }
    }
}

impl Term for Product {
    fn define(&self, _: &Network) -> Result<Definition, Error> {
        Ok(Definition::new(["product"]).covariate(Self))
    }
}

/// One sweep from the empty network and from `start`, against the product of the Gibbs updates.
fn assert_gibbs_law(empty: &Network, formula: &Formula, theta: &[f64], start: usize) -> Outcome {
    for (storage, start) in
        [(Storage::BitRows, start), (Storage::SortedLists, start), (Storage::Automatic, 0)]
    {
        let model = Ergm::builder(empty, formula).storage(storage).build()?;
        let states = all_states(&model)?;
        let density: Vec<f64> =
            states.iter().map(|state| model.log_density(state, theta).exp()).collect();
        let mut law = vec![0.0; states.len()];
        law[start] = 1.0;
        for bit in (0..states.len().ilog2()).map(|dyad| 1 << dyad) {
            let update = |to: usize| {
                (law[to] + law[to ^ bit]) * density[to] / (density[to] + density[to ^ bit])
            };
            law = (0..law.len()).map(update).collect();
        }
        let counts = tally(&mut GibbsSweep::new(&model, theta)?, &states[start], 1, 200_000)?;
        assert!(chi_square_p_value(&counts, &law)? > 1e-4, "{formula:?}");
    }
    Ok(())
}

#[test]
fn skipping_has_the_law_of_a_full_gibbs_sweep() -> Outcome {
    // Nodes are swept class by class, so these classes leave them in their own order.
    let empty = Network::undirected(6, [])?.with_attribute("team", vec![1, 1, 2, 3, 3, 3])?;
    let custom: (&str, &[f64]) = ("edges + threetrail + triadcensus(2)", &[-3.0, 0.02, 0.1]);
    for (formula, theta) in MODELS[..5].iter().chain([&custom]) {
        let formula = formula.parse::<Formula>()?.with(Product);
        assert_gibbs_law(&empty, &formula, &[*theta, &[0.04]].concat(), 0b100_001_000_100_011)?;
    }
    Ok(())
}

#[test]
fn directed_and_bipartite_skipping_have_that_law_too() -> Outcome {
    let directed: [(&str, &[f64]); 9] = [
        (
            "edges + mutual + gwidegree(0.5, fixed=TRUE) + gwesp(0.5, fixed=TRUE) + gwdsp(0.5, fixed=TRUE) + ctriple",
            &[-2.0, 1.0, 0.8, 0.9, -0.3, 0.4],
        ),
        ("edges + mutual + gwesp(0.5, fixed=TRUE)", &[-2.0, 1.5, 0.9]),
        ("edges + ctriple + istar(2)", &[-2.5, 2.0, 0.4]),
        (
            "edges + gwesp(1, fixed=TRUE, type='OSP') + esp(0, type='ISP') + ostar(2)",
            &[-2.5, 0.8, 0.3, 0.4],
        ),
        ("edges + mutual + esp(1, type='RTP') + dsp(1, type='RTP')", &[-1.7, 2.5, 1.0, 0.3]),
        ("edges + twopath + isolates", &[-2.2, 0.3, 0.5]),
        ("edges + gwdsp(1, fixed=TRUE, type='OSP') + dsp(1, type='ISP')", &[-2.5, 0.15, 0.2]),
        ("edges + triadcensus(c(3, 6, 9))", &[-2.5, 0.2, 0.3, 2.0]),
        ("edges + edgecov('trade') + asymmetric", &[-1.5, 0.3, -0.8]),
    ];
    for (formula, theta) in directed {
        assert_gibbs_law(
            &Shape::Directed.network(4, [])?,
            &formula.parse()?,
            theta,
            0b101_011_010_001,
        )?;
    }
    let formula = "edges + b1star(2) + gwb2degree(1, fixed=TRUE) + cycle(4)".parse()?;
    assert_gibbs_law(
        &Shape::Bipartite.network(7, [])?,
        &formula,
        &[-2.8, 0.4, 0.5, 0.1],
        0b01_10_11_00_01,
    )
}

#[test]
fn a_sparse_sweep_costs_its_ties_and_has_their_exact_mean() -> Outcome {
    let (nodes, sweeps) = (3000, 200);
    let model = Ergm::parse(&network(nodes, [])?, "edges + nodematch('team')")?;
    let (mut state, mut rng, mut total) = (model.observed().clone(), Stream::new(4, 0), [0.0; 2]);
    for _ in 0..sweeps {
        assert!(model.advance(&mut state, &[-9.0, 2.0], &mut rng)?.proposed < 10_000);
        let statistics = state.statistics();
        total = [total[0] + statistics[0] - statistics[1], total[1] + statistics[1]];
    }
    for (total, dyads, log_odds) in [(total[0], 3e6, -9.0_f64), (total[1], 1_498_500.0, -7.0)] {
        let expected = f64::from(sweeps) * dyads / (1.0 + (-log_odds).exp());
        assert!((total - expected).abs() < 4.0 * expected.sqrt(), "{total} for {expected}");
    }
    Ok(())
}

#[test]
fn extreme_coefficients_fill_or_empty_the_network() -> Outcome {
    let model = Ergm::parse(&network(20, [(0, 1)])?, "edges + gwesp(0.5, fixed=TRUE) + kstar(2)")?;
    let (mut state, mut rng) = (model.observed().clone(), Stream::new(5, 0));
    let cases = [
        ([900.0, 0.0, 0.0], 190),
        ([-900.0, 5.0, 0.0], 0),
        ([f64::INFINITY, 0.0, 1.0], 190),
        ([f64::NEG_INFINITY, 0.0, 900.0], 0),
    ];
    for (theta, ties) in cases {
        model.advance(&mut state, &theta, &mut rng)?;
        assert_eq!(state.tie_count(), ties);
    }
    assert!(model.advance(&mut state, &[0.0, f64::NAN, 0.0], &mut rng).is_err());
    assert!(model.advance(&mut state, &[0.0], &mut rng).is_err());
    Ok(())
}
