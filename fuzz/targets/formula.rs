//! Formulas and constraints, and the models that they make.
#![no_main]

#[path = "../../crates/ergm-stats/tests/suite/common/mod.rs"]
#[allow(dead_code)]
mod common;

use common::Shape;
use ergm_stats::{Constraints, Ergm, Formula};

libfuzzer_sys::fuzz_target!(|text: &str| {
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
