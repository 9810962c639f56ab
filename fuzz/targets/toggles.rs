//! Any sequence of toggles, against a recount of every term from its definition.
#![no_main]

#[path = "../../crates/ergm-stats/tests/suite/common/mod.rs"]
#[allow(dead_code)]
mod common;

use std::sync::LazyLock;

use common::recount::every_term;
use common::{Outcome, Shape};
use ergm_stats::{Ergm, Network, Storage};

const NODES: usize = 13;

static MODELS: LazyLock<Vec<(Shape, Ergm)>> = LazyLock::new(|| {
    let shapes = [Shape::Undirected, Shape::Directed, Shape::Bipartite];
    let both = |shape| {
        [Storage::BitRows, Storage::SortedLists]
            .map(|storage| (shape, model(shape, storage).expect("it is valid")))
    };
    shapes.into_iter().flat_map(both).collect()
});

fn model(shape: Shape, storage: Storage) -> Outcome<Ergm> {
    let empty = shape.network(NODES, [])?;
    let terms: Vec<String> = every_term(shape, &empty).into_iter().map(|(term, _)| term).collect();
    Ok(Ergm::builder(&empty, &terms.join(" + ").parse()?).storage(storage).build()?)
}

fn assert_recount(shape: Shape, network: &Network, found: &[f64]) {
    let recount = every_term(shape, network)
        .into_iter()
        .flat_map(|(term, values)| values.into_iter().map(move |value| (term.clone(), value)));
    for ((term, expected), found) in recount.zip(found) {
        assert!(
            (found - expected).abs() < 1e-8 * (10.0 + expected.abs()),
            "{term}: {found} for {expected}"
        );
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((&choice, toggles)) = bytes.split_first() else { return };
    let (shape, model) = &MODELS[usize::from(choice) % MODELS.len()];
    let (mut state, dyads) = (model.observed().clone(), shape.dyads(NODES));
    let mut summed = state.statistics();
    for (i, j) in toggles.iter().take(400).map(|&byte| dyads[usize::from(byte) % dyads.len()]) {
        let sign = if state.has_tie(i, j) { -1.0 } else { 1.0 };
        let change = state.change(i, j).expect("it is a dyad");
        summed.iter_mut().zip(change).for_each(|(sum, change)| *sum += sign * change);
        state.toggle(i, j).expect("it is a dyad");
    }
    for found in [summed, state.statistics()] {
        assert_recount(*shape, &state.to_network(), &found);
    }
});
