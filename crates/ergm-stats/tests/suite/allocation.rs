//! Sweeps allocate nothing once their buffers have grown.

use crate::common::{Outcome, Shape};
use ergm_stats::{Ergm, Storage};
use mcmc_core::Stream;
use mcmc_core::model::Model;

#[test]
fn a_sweep_allocates_nothing_in_the_steady_state() -> Outcome {
    let models: [(Shape, &str, &str, &[f64]); 5] = [
        (
            Shape::Undirected,
            "edges + gwesp(0.5) + nodematch('team')",
            "",
            &[-2.0, 0.3, 0.5, f64::NEG_INFINITY],
        ),
        (Shape::Undirected, "gwesp(0.5, fixed=TRUE) + threetrail", "edges", &[0.5, -0.01]),
        (Shape::Directed, "edges + mutual + gwesp(0.2, fixed=TRUE)", "", &[-2.5, 1.0, 0.4]),
        (
            Shape::Directed,
            "edges + twopath + triadcensus(8) + edgecov('trade')",
            "bd(maxout=4)",
            &[-2.0, -0.1, 0.1, 0.1],
        ),
        (Shape::Bipartite, "edges + gwb1dsp(0.5, fixed=TRUE)", "", &[-1.5, 0.05]),
    ];
    for ((shape, formula, constraints, theta), storage) in models
        .into_iter()
        .flat_map(|model| [(model, Storage::BitRows), (model, Storage::SortedLists)])
    {
        let network = shape.network(12, shape.dyads(12).into_iter().step_by(6))?;
        let model = Ergm::builder(&network, &formula.parse()?)
            .constraints(constraints.parse()?)
            .storage(storage)
            .build()?;
        let (mut state, mut rng) = (model.observed().clone(), Stream::new(1, 0));
        // The same draws twice over set no new record of degree or of ties.
        let mut replay = rng.clone();
        (0..200).try_for_each(|_| model.advance(&mut state, theta, &mut rng).map(drop))?;
        for (i, j) in shape.dyads(12) {
            if state.has_tie(i, j) != network.has_tie(i, j) {
                state.toggle(i, j)?;
            }
        }
        let counted = allocation_counter::measure(|| {
            (0..200).for_each(|_| _ = model.advance(&mut state, theta, &mut replay).unwrap())
        });
        assert_eq!(counted.count_total, 0, "{formula}, {storage:?}");
    }
    Ok(())
}
