//! What a user needs to write a move: reading a state, and judging several toggles.

use ergm_stats::{DyadMoves, Ergm, GibbsSweep, NetworkState, Storage};
use mcmc_core::model::Model;
use mcmc_core::testing::{InvarianceTest, chi_square_p_value};
use mcmc_core::{Kernel, Stream};
use rand::RngExt;

use crate::common::enumeration::{all_states, code, dyads};
use crate::common::{Outcome, Shape, network};

const SHAPES: [Shape; 3] = [Shape::Undirected, Shape::Directed, Shape::Bipartite];

fn sorted<T: Ord>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut items: Vec<_> = items.collect();
    items.sort();
    items
}

#[test]
fn a_state_shows_the_ties_of_its_network() -> Outcome {
    let rng = &mut Stream::new(1, 0);
    for (shape, nodes) in
        SHAPES.into_iter().flat_map(|shape| [(shape, 20), (shape, 64), (shape, 70)])
    {
        let data = shape
            .network(nodes, shape.dyads(nodes).into_iter().filter(|_| rng.random_bool(0.1)))?;
        for storage in [Storage::BitRows, Storage::SortedLists] {
            // The attribute makes the engine renumber the nodes.
            let model = Ergm::builder(&data, &"edges + nodematch('team')".parse()?)
                .storage(storage)
                .build()?;
            let (state, ties) = (model.observed(), sorted(data.ties()));
            assert_eq!((state.node_count(), sorted(state.ties())), (nodes, ties.clone()));
            for node in 0..=nodes {
                let sent = sorted((0..nodes).filter(|&other| data.has_tie(node, other)));
                let received = sorted((0..nodes).filter(|&other| data.has_tie(other, node)));
                assert_eq!(
                    (state.out_degree(node), state.in_degree(node)),
                    (sent.len(), received.len())
                );
                assert_eq!(
                    (sorted(state.neighbours(node)), sorted(state.in_neighbours(node))),
                    (sent, received)
                );
                assert_eq!(
                    state.degree(node),
                    ties.iter().filter(|&&(i, j)| i == node || j == node).count()
                );
            }
            let mut counts = vec![0; ties.len()];
            (0..20_000).for_each(|_| {
                counts[ties.binary_search(&state.random_tie(rng).unwrap()).unwrap()] += 1
            });
            assert!(chi_square_p_value(&counts, &vec![1.0; ties.len()])? > 1e-4);
            assert_eq!(state.with_ties([])?.random_tie(rng), None);
        }
    }
    Ok(())
}

#[test]
fn a_move_is_scored_and_allowed_as_its_outcome_is() -> Outcome {
    let rng = &mut Stream::new(1, 0);
    for (shape, constraint) in
        SHAPES.into_iter().flat_map(|shape| ["edges", "degrees"].map(|own| (shape, own)))
    {
        let all = shape.dyads(5);
        let data = shape.network(5, all.iter().copied().step_by(2))?;
        let formula = "edges + nodematch('team') + cycle(4)".parse()?;
        let model = Ergm::builder(&data, &formula).constraints(constraint.parse()?).build()?;
        let kept = |state: &NetworkState| match constraint {
            "edges" => vec![(state.tie_count(), 0)],
            _ => (0..5).map(|node| (state.out_degree(node), state.in_degree(node))).collect(),
        };
        let (mut state, mut allowed) = (model.observed().clone(), 0);
        for _ in 0..3000 {
            let toggles = [(); 4].map(|()| all[rng.random_range(0..all.len())]);
            let mut moved = state.clone();
            toggles.iter().try_for_each(|&(i, j)| moved.toggle(i, j))?;
            let change: Vec<_> =
                moved.statistics().iter().zip(state.statistics()).map(|(a, b)| a - b).collect();
            assert_eq!(state.change_of_toggles(&toggles)?, change);
            assert_eq!(state.allows_toggles(&toggles), kept(&moved) == kept(&state));
            allowed += usize::from(state.allows_toggles(&toggles));
        }
        assert!(
            allowed > 0
                && !state.allows_toggle(all[0].0, all[0].1)
                && !state.allows_toggles(&[(1, 1), (1, 1)])
        );
        assert!(state.change_of_toggles(&[all[0], (0, 9)]).is_err());
        assert_eq!(state.to_network(), model.observed().to_network());
    }
    Ok(())
}

#[test]
fn moves_of_several_dyads_keep_the_model_with_their_hastings_ratio_alone() -> Outcome {
    let (model, theta) = (Ergm::parse(&network(5, [])?, "edges + triangle")?, [-0.6, 0.5]);
    let all = dyads(model.observed());
    for is_right in [true, false] {
        // Two dyads, always proposed if the first is empty, and otherwise half of the time.
        let mut kernel = DyadMoves::new(&model, &theta, |state, toggles, rng| {
            let first = rng.random_range(0..10);
            let (second, is_tied) =
                ((first + rng.random_range(1..10)) % 10, state.has_tie(all[first].0, all[first].1));
            if !is_tied || rng.random() {
                toggles.extend([all[first], all[second]]);
            }
            f64::from(is_right) * if is_tied { 2_f64.ln() } else { -(2_f64.ln()) }
        })?;
        let target = |state: &NetworkState| model.log_density(state, &theta);
        let outcome = InvarianceTest::default().run_by_key(
            &mut kernel,
            &target,
            all_states(&model)?,
            |state| code(state, &all),
        )?;
        assert_eq!(outcome.passes(), is_right);
    }
    Ok(())
}

#[test]
fn a_sweep_refuses_the_state_of_another_model() -> Result<(), mcmc_core::Error> {
    let model = |nodes, tie, formula| Ergm::parse(&network(nodes, [tie])?, formula);
    let mut sweep = GibbsSweep::new(&model(6, (0, 1), "edges + triangle")?, &[-1.0, 0.2])?;
    let mut step = |other: Ergm| sweep.step(&mut other.observed().clone(), &mut Stream::new(1, 0));
    assert!(
        step(model(6, (0, 1), "edges + kstar(2)")?).is_err()
            && step(model(7, (0, 1), "edges + triangle")?).is_err()
    );
    step(model(6, (2, 3), "edges + triangle")?).map(drop)
}

#[test]
fn coefficients_may_be_anything_that_dereferences_to_a_slice() -> Outcome {
    struct Own(Vec<f64>);
    impl std::ops::Deref for Own {
        type Target = Vec<f64>;
        fn deref(&self) -> &Vec<f64> {
            &self.0
        }
    }
    let model = Ergm::parse(&network(4, [])?, "edges")?;
    let as_pointer: fn(&Ergm, &[f64]) -> _ = GibbsSweep::new;
    // A generic argument would make `as_ref` ambiguous.
    let own = Own(vec![0.5]);
    let sweeps = [GibbsSweep::new(&model, &own)?, as_pointer(&model, &[0.5])?];
    assert!(GibbsSweep::new(&model, own.0.as_ref()).is_ok());
    assert_eq!(format!("{:?}", sweeps[0]), format!("{:?}", sweeps[1]));
    Ok(())
}

#[test]
fn the_log_odds_of_a_curved_model_take_its_parameters() -> Outcome {
    let model = Ergm::parse(&network(6, [(0, 1), (1, 2), (0, 3), (3, 2)])?, "edges + gwesp(0.5)")?;
    let (theta, state) = ([-1.0, 0.7, 0.4], model.observed());
    let mut tied = state.clone();
    tied.toggle(0, 2)?;
    let exact = model.log_density(&tied, &theta) - model.log_density(state, &theta);
    assert!((model.log_odds(state, &theta, 0, 2)? - exact).abs() < 1e-12);
    assert_eq!(
        [model.coefficients(&theta)?.len(), state.change(0, 2)?.len()],
        [state.statistic_names().len(); 2]
    );
    Ok(())
}
