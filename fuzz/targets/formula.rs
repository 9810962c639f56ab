//! Formulas and constraints, and the models that they make.
#![no_main]

#[path = "../../crates/ergm-stats/tests/suite/common/mod.rs"]
#[allow(dead_code)]
mod common;

use common::Shape;
use ergm_stats::multi::{MultiErgm, Networks};
use ergm_stats::valued::{Reference, ValuedErgm, ValuedNetwork};
use ergm_stats::{Constraints, Ergm, Formula};

libfuzzer_sys::fuzz_target!(|text: &str| {
    other_families(text).expect("the data are valid");
    let (formula, constraints) = (text.parse::<Formula>(), text.parse::<Constraints>());
    if formula.is_err() && constraints.is_err() {
        return;
    }
    let formula = formula.or_else(|_| "edges".parse()).expect("it is a formula");
    for shape in [Shape::Undirected, Shape::Directed, Shape::Bipartite] {
        let network = shape.network(8, [(0, 1), (2, 1), (3, 4)]).expect("the ties are valid");
        let builder =
            Ergm::builder(&network, &formula).constraints(constraints.clone().unwrap_or_default());
        if let Ok(model) = builder.build() {
            let _ = (model.observed().statistics(), model.observed().change(0, 4));
        }
    }
});

fn other_families(text: &str) -> Result<(), Box<dyn std::error::Error>> {
    let shape = if text.len().is_multiple_of(2) { Shape::Directed } else { Shape::Undirected };
    let first = shape.network(5, [(0, 1), (2, 1), (3, 4)])?;
    let networks = [first.clone(), first.with_ties([(0, 1), (0, 2)])?, shape.network(4, [(1, 3)])?];
    for data in [Networks::series(networks.clone())?, Networks::sample(networks)?] {
        let _ = MultiErgm::parse(&data, text);
    }
    let counts = ValuedNetwork::new(&first, [(0, 1, 3), (1, 2, 1), (0, 2, 7)])?;
    let _ = ValuedErgm::parse(&counts, text, Reference::Poisson);
    Ok(())
}
