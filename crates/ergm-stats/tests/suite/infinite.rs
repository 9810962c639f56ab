//! Infinite coefficients on statistics of any scale, against exact enumeration.

use crate::common::{Outcome, Shape, network, trade};
use approx::assert_relative_eq;
use ergm_stats::terms::{Count, Definition, Side, Term};
use ergm_stats::{
    DyadValues, Ergm, Error, Formula, GibbsSweep, Network, NetworkState, Storage, TieNoTie,
};
use mcmc_core::model::{ControlVariates, Model, PartlyObserved, PseudoLikelihood};
use mcmc_core::testing::{InvarianceTest, chi_square_p_value};
use mcmc_core::{MetropolisHastings, Stream};

const INF: f64 = f64::INFINITY;

/// Adds dyad attributes far from unit scale, and a node attribute whose values cancel up to rounding.
fn scaled(shape: Shape, nodes: usize, ties: &[(usize, usize)]) -> Result<Network, Error> {
    let list = |value: &dyn Fn(usize, usize) -> f64| {
        DyadValues::List(shape.dyads(nodes).into_iter().map(|(i, j)| (i, j, value(i, j))).collect())
    };
    let charge = |node| if node == 0 { 0.1 + 0.2 } else { -0.3 };
    (shape.network(nodes, ties.iter().copied())?)
        .with_dyad_attribute("tiny", list(&|i, j| 1e-30 * (trade(i, j) - 1.5).max(0.0)))?
        .with_dyad_attribute("huge", list(&|i, j| 1e30 * f64::from(i + j == 1)))?
        .with_attribute("charge", (0..nodes).map(charge).collect::<Vec<_>>())
}

/// The networks in which each statistic with an infinite coefficient is at its best.
fn face(
    model: &Ergm,
    theta: &[f64],
    dyads: &[(usize, usize)],
    keep: impl Fn(&NetworkState) -> bool,
) -> Outcome<Vec<NetworkState>> {
    let mut states = vec![model.observed().clone()];
    for &(i, j) in dyads {
        let mut toggled = states.clone();
        toggled.iter_mut().try_for_each(|state| state.toggle(i, j))?;
        states.extend(toggled);
    }
    states.retain(keep);
    for at in (0..theta.len()).filter(|&at| theta[at].is_infinite()) {
        let value = |state: &NetworkState| theta[at].signum() * state.statistics()[at];
        let best = states.iter().map(value).fold(-INF, f64::max);
        let size = states.iter().map(|state| value(state).abs()).fold(0.0, f64::max);
        states.retain(|state| value(state) >= best - 1e-9 * size);
    }
    Ok(states)
}

fn finite_density(state: &NetworkState, theta: &[f64]) -> f64 {
    let terms = theta.iter().zip(state.statistics()).filter(|term| term.0.is_finite());
    terms.map(|(coefficient, statistic)| coefficient * statistic).sum()
}

fn ties(state: &NetworkState) -> Vec<(usize, usize)> {
    state.to_network().ties().collect()
}

/// Whether runs from the data end on the face, with the law that the finite coefficients give it.
fn reaches(
    model: &Ergm,
    theta: &[f64],
    face: &[NetworkState],
    mut step: impl FnMut(&mut NetworkState, &mut Stream) -> Result<mcmc_core::Step, mcmc_core::Error>,
) -> Outcome<bool> {
    let keys: Vec<_> = face.iter().map(ties).collect();
    let weights: Vec<_> = face.iter().map(|state| finite_density(state, theta).exp()).collect();
    let (mut counts, mut rng) = (vec![0; face.len()], Stream::new(1, 0));
    for _ in 0..4000 {
        let mut state = model.observed().clone();
        (0..25).try_for_each(|_| step(&mut state, &mut rng).map(drop))?;
        let key = ties(&state);
        counts[keys.iter().position(|known| *known == key).ok_or("a network is forbidden")?] += 1;
    }
    Ok(chi_square_p_value(&counts, &weights)? > 1e-4)
}

#[test]
fn both_samplers_keep_the_law_on_the_allowed_networks() -> Outcome {
    use Shape::{Directed, Undirected};
    let cases: [(Shape, &str, &[f64]); 9] = [
        (Undirected, "edges + triangle + edgecov('tiny')", &[-2.0, 0.8, -INF]),
        (
            Undirected,
            "edges + triangle + edgecov('tiny') + edgecov('huge')",
            &[-2.0, 0.8, INF, -INF],
        ),
        (Undirected, "edges + triangle + nodecov('charge')", &[-2.0, 0.8, -INF]),
        (Undirected, "edges + triangle + nodematch('team')", &[-2.0, 0.8, INF]),
        (Undirected, "edges + gwdegree(0.5, fixed=TRUE) + triangle", &[-1.5, 0.5, -INF]),
        (Undirected, "edges + kstar(2) + degree(2)", &[-2.0, 0.3, -INF]),
        (Undirected, "edges + cycle(5) + gwnsp(0.7, fixed=TRUE)", &[-1.5, -INF, -INF]),
        (Directed, "edges + mutual + gwesp(0.5, fixed=TRUE)", &[-2.0, 1.0, -INF]),
        (Directed, "edges + asymmetric + edgecov('tiny')", &[-0.3, 0.4, INF]),
    ];
    for (shape, formula, theta) in cases {
        let nodes = if shape == Directed { 4 } else { 5 };
        for storage in [Storage::BitRows, Storage::SortedLists] {
            let model = Ergm::builder(&scaled(shape, nodes, &[])?, &formula.parse()?)
                .storage(storage)
                .build()?;
            let states = face(&model, theta, &shape.dyads(nodes), |_| true)?;
            let target = |state: &NetworkState| finite_density(state, theta);
            let test = InvarianceTest::default().replicates(20_000).steps(2);
            let sweeps = test.run_by_key(
                &mut GibbsSweep::new(&model, theta)?,
                &target,
                states.clone(),
                ties,
            )?;
            assert!(sweeps.passes(), "{formula}, {storage:?}: {sweeps:?}");
            let mut toggles = MetropolisHastings::local(TieNoTie::new(&model, theta)?);
            assert!(
                test.steps(10).run_by_key(&mut toggles, &target, states, ties)?.passes(),
                "{formula}"
            );
        }
    }
    Ok(())
}

#[test]
fn a_sweep_makes_the_forced_ties_and_removes_the_forbidden_ones() -> Outcome {
    let (shape, theta) = (Shape::Undirected, [-2.0, 0.8, INF, -INF]);
    let formula = "edges + triangle + edgecov('tiny') + edgecov('huge')".parse()?;
    for storage in [Storage::BitRows, Storage::SortedLists] {
        let model =
            Ergm::builder(&scaled(shape, 5, &[(0, 1)])?, &formula).storage(storage).build()?;
        let face = face(&model, &theta, &shape.dyads(5), |_| true)?;
        let mut controls = vec![0.0; model.control_count()];
        assert!(reaches(&model, &theta, &face, |state, rng| model.advance_controlled(
            state,
            &theta,
            rng,
            &mut controls
        ))?);
        assert!(controls.iter().all(|control| control.is_finite()));
    }
    Ok(())
}

#[test]
fn rewiring_and_missing_dyads_obey_them_too() -> Outcome {
    let (shape, dyads) = (Shape::Undirected, Shape::Undirected.dyads(5));
    let data = scaled(shape, 5, &[(0, 1), (1, 2), (2, 3), (3, 4), (0, 4)])?;
    // A forced tie may move to a dyad that is forced as much, and the finite terms then decide.
    for (term, limit) in [
        ("edgecov('tiny')", -INF),
        ("nodecov('charge')", -INF),
        ("nodefactor('team', levels=1)", INF),
    ] {
        let (formula, theta) = (format!("kstar(2) + {term}").parse()?, [0.5, limit]);
        let model = Ergm::builder(&data, &formula).constraints("edges".parse()?).build()?;
        let face = face(&model, &theta, &dyads, |state| state.tie_count() == 5)?;
        assert!(
            reaches(&model, &theta, &face, |state, rng| model.advance(state, &theta, rng))?,
            "{term}"
        );
    }
    let (missing, theta) = ([(0, 2), (0, 3), (1, 3), (1, 4), (2, 4)], [-0.5, 0.8, INF]);
    let model = Ergm::parse(&data.with_missing(missing)?, "edges + triangle + edgecov('tiny')")?;
    let face = face(&model, &theta, &missing, |_| true)?;
    assert!(
        reaches(&model, &theta, &face, |state, rng| model.advance_unobserved(state, &theta, rng))?
    );
    Ok(())
}

/// The nodes of degree 2, in small units.
#[derive(Debug)]
struct TinyDegree;

impl Term for TinyDegree {
    fn define(&self, _: &Network) -> Result<Definition, Error> {
        let value = |degree| 1e-20 * f64::from(degree == 2);
        Ok(Definition::new(["tiny"]).sum(0, Count::Degree(Side::Both), value))
    }
}

#[test]
fn a_chain_crosses_networks_that_are_forbidden() -> Outcome {
    let (formula, theta) = ("edges".parse::<Formula>()?.with(TinyDegree), [0.2, -INF]);
    let model = Ergm::new(&network(4, [])?, &formula)?;
    let allowed = face(&model, &theta, &Shape::Undirected.dyads(4), |_| true)?;
    assert!(reaches(&model, &theta, &allowed, |state, rng| model.advance(state, &theta, rng))?);

    // No toggle leads from one perfect matching to another.
    let (formula, theta) = ("absdiff('year') + offset(edges)".parse()?, [0.4, INF]);
    let model = Ergm::builder(&network(4, [(0, 1), (2, 3)])?, &formula)
        .constraints("bd(maxout=1)".parse()?)
        .offsets([INF])
        .build()?;
    let matchings = [[(0, 1), (2, 3)], [(0, 2), (1, 3)], [(0, 3), (1, 2)]];
    let allowed = matchings.map(|ties| model.observed().with_ties(ties).unwrap());
    assert!(reaches(&model, &theta, &allowed, |state, rng| model.advance(state, &theta, rng))?);
    Ok(())
}

#[test]
fn conditional_probabilities_are_exact_beside_them() -> Outcome {
    let data = scaled(Shape::Undirected, 5, &[(1, 2), (1, 4), (2, 3), (2, 4), (3, 4), (1, 3)])?;
    let model = Ergm::parse(&data, "edges + nodecov('charge') + edgecov('tiny')")?;
    let chance = 1.0 / (1.0 + 0.7_f64.exp());
    let probabilities = model.tie_probabilities([-0.7, -INF, 0.0])?;
    assert_eq!([probabilities[[0, 1]], probabilities[[1, 2]]], [chance, 1.0]);
    assert_eq!(model.tie_probability([-0.7, 0.0, -INF], 0, 2)?, 0.0);
    // Only the four dyads of node 0 are left to chance.
    let expansion = model.pseudo_likelihood(&[-0.7, -INF, 0.0])?;
    assert_relative_eq!(expansion.value, 4.0 * (1.0 - chance).ln(), epsilon = 1e-14);
    assert_relative_eq!(expansion.gradient[0], -4.0 * chance, epsilon = 1e-14);
    let conflict = model.pseudo_likelihood(&[-0.7, -INF, -INF])?;
    assert_eq!(conflict.value, -INF);
    assert!(conflict.gradient.iter().chain(&conflict.information).all(|value| value.is_finite()));
    Ok(())
}

#[test]
fn a_large_network_is_still_swept_sparsely_and_has_an_exact_anchor() -> Outcome {
    let (nodes, pairs) = (3000, DyadValues::List(vec![(0, 1, 1e-9), (5, 7, 2e-9)]));
    let data = network(nodes, [(0, 1), (5, 7), (2, 3)])?.with_dyad_attribute("few", pairs)?;
    for (term, limit) in [
        ("nodematch('team')", -INF),
        ("nodematch('size')", -INF),
        ("edgecov('few')", -INF),
        ("edgecov('few')", INF),
        ("kstar(3)", -INF),
        ("cycle(5)", -INF),
    ] {
        let model = Ergm::parse(&data, &format!("edges + gwesp(0.5, fixed=TRUE) + {term}"))?;
        let (mut state, mut rng) = (model.observed().clone(), Stream::new(4, 0));
        for _ in 0..5 {
            // Up to four rows are swept in full, of a total of 4.5 million dyads.
            assert!(
                model.advance(&mut state, &[-9.0, 0.5, limit], &mut rng)?.proposed < 30_000,
                "{term}"
            );
        }
        assert_eq!(state.statistics()[2], if limit > 0.0 { 1e-9 + 2e-9 } else { 0.0 }, "{term}");
    }
    let model = Ergm::parse(&data, "edges + edgecov('few')")?;
    let (anchor, value) = model.anchor(&[-9.0, INF]).ok_or("no anchor")?;
    assert_eq!(anchor[1], INF);
    let by_chance = (nodes * (nodes - 1) / 2 - 2) as f64;
    // Each of the terms adds a rounding error.
    assert_relative_eq!(
        value,
        anchor[0] - by_chance * anchor[0].exp().ln_1p(),
        max_relative = by_chance * f64::EPSILON
    );
    Ok(())
}

#[test]
fn a_covariate_has_one_value_for_one_network() -> Outcome {
    let dyads = Shape::Undirected.dyads(9);
    let values = dyads.iter().map(|&(i, j)| (i, j, 0.1 * 1e7_f64.powf(trade(i, j)))).collect();
    let data = network(9, [])?.with_dyad_attribute("x", DyadValues::List(values))?;
    let model = Ergm::parse(&data, "edgecov('x') + nodecov('size')")?;
    let (mut state, mut rng) = (model.observed().clone(), Stream::new(1, 0));
    for _ in 0..200 {
        model.advance(&mut state, &[0.0, 0.0], &mut rng)?;
        assert_eq!(state.statistics(), state.with_ties(ties(&state))?.statistics());
    }
    ties(&state).into_iter().try_for_each(|(i, j)| state.toggle(i, j))?;
    assert_eq!(state.statistics(), [0.0, 0.0]);
    Ok(())
}
