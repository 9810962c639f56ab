//! Kept statistics and change statistics against a recount from the definitions.

mod common;

use common::{EVERY_TERM, dyads, network, recount};
use ergm_stats::{Ergm, Formula, Storage};
use mcmc_core::Stream;
use mcmc_core::model::Model;
use mcmc_core::rand::RngExt;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn assert_close(found: &[f64], expected: &[f64], names: &[String]) {
    assert_eq!(found.len(), expected.len());
    for ((found, expected), name) in found.iter().zip(expected).zip(names) {
        assert!(
            (found - expected).abs() <= 1e-7 * (1.0 + expected.abs()),
            "{name}: {found} for {expected}"
        );
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn toggles_keep_every_statistic(
        nodes in prop::sample::select(vec![4, 9, 63, 64, 65, 129, 257]),
        mean_degree in 0.0..14.0,
        storage in prop::sample::select(vec![Storage::BitRows, Storage::SortedLists]),
        seed: u64,
    ) {
        let mut rng = Stream::new(seed, 0);
        let ties: Vec<_> = dyads(nodes).filter(|_| rng.random::<f64>() * (nodes as f64) < mean_degree).collect();
        let observed = network(nodes, ties.iter().copied())?;
        let model = Ergm::builder(&observed, &EVERY_TERM.parse()?).storage(storage).build()?;
        let (names, mut state) = (model.parameter_names(), model.state().clone());
        prop_assert_eq!(&state.to_network(), &observed);
        let mut before = recount(&observed);
        for toggle in 0..8 {
            let i = rng.random_range(0..nodes);
            let fresh = (i, (i + rng.random_range(1..nodes)) % nodes);
            let (i, j) = ties.get(rng.random_range(0..=ties.len())).filter(|_| toggle % 2 == 0).copied().unwrap_or(fresh);
            let (change, sign) = (state.change(i, j)?, if state.has_tie(i, j) { -1.0 } else { 1.0 });
            state.toggle(i, j)?;
            let after = recount(&state.to_network());
            assert_close(&state.statistics(), &after, &names);
            let difference: Vec<f64> = after.iter().zip(&before).map(|(a, b)| sign * (a - b)).collect();
            assert_close(&change, &difference, &names);
            before = after;
        }
    }
}

/// Without a dyadwise term the cache holds the ties only, which is another path.
#[test]
fn sweeps_keep_the_statistics_and_draw_alike_in_both_storages()
-> Result<(), Box<dyn std::error::Error>> {
    let formulas: [(&str, &[f64], &[usize]); 3] = [
        ("edges + gwesp(0.4, fixed=TRUE) + nodematch('team')", &[-5.0, 1.0, 1.0], &[0, 9, 15]),
        ("edges + gwdsp(1.5, fixed=TRUE) + triangle", &[-4.0, -0.1, 0.7], &[0, 11, 4]),
        ("edges + gwdegree(0.7, fixed=TRUE) + nodecov('size')", &[-4.0, -0.5, 0.8], &[0, 8, 12]),
    ];
    for (nodes, (formula, theta, columns)) in
        [40, 130, 300].into_iter().flat_map(|n| formulas.map(|f| (n, f)))
    {
        let (empty, formula) = (network(nodes, [])?, formula.parse::<Formula>()?);
        let mut drawn = Vec::new();
        for storage in [Storage::BitRows, Storage::SortedLists] {
            let model = Ergm::builder(&empty, &formula).storage(storage).build()?;
            let (mut state, mut rng) = (model.state().clone(), Stream::new(3, 0));
            (0..20).try_for_each(|_| model.advance(&mut state, theta, &mut rng).map(drop))?;
            let all = recount(&state.to_network());
            let expected: Vec<f64> = columns.iter().map(|&column| all[column]).collect();
            assert_close(&state.statistics(), &expected, &model.parameter_names());
            drawn.push(state.to_network());
        }
        assert!(drawn[0].tie_count() > 0);
        assert_eq!(drawn[0], drawn[1]);
    }
    Ok(())
}
