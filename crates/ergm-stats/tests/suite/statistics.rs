//! Kept statistics and change statistics against a recount from the definitions.

use crate::common::recount::every_term;
use crate::common::{Outcome, Shape};
use ergm_stats::{Constraints, Ergm, Formula, Network, Storage};
use mcmc_core::Stream;
use mcmc_core::model::{ExponentialFamily, LogisticDesign, Model, PseudoLikelihood};
use mcmc_core::rand::RngExt;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const SHAPES: [Shape; 3] = [Shape::Undirected, Shape::Directed, Shape::Bipartite];
const STORAGES: [Storage; 2] = [Storage::BitRows, Storage::SortedLists];

/// Rounding errors are judged against `sizes`.
fn assert_close(found: &[f64], expected: &[f64], sizes: &[f64], names: &[String]) {
    assert_eq!(found.len(), expected.len());
    for (at, name) in names.iter().enumerate() {
        let (found, expected) = (found[at], expected[at]);
        assert!(
            (found - expected).abs() <= 1e-9 * (10.0 + sizes[at].abs()),
            "{name}: {found} for {expected}"
        );
    }
}

/// With returned ties and triangles, which independent ties would lack.
fn clustered(shape: Shape, nodes: usize, mean_degree: f64, rng: &mut Stream) -> Outcome<Network> {
    let chance = |(i, j): (usize, usize)| {
        mean_degree / 2.0 / nodes as f64 + if i / 8 == j / 8 { mean_degree / 12.0 } else { 0.0 }
    };
    let mut ties = shape.dyads(nodes);
    ties.retain(|&dyad| rng.random::<f64>() < chance(dyad));
    Ok(shape.network(nodes, ties)?)
}

fn recount(shape: Shape, network: &Network) -> Vec<f64> {
    every_term(shape, network).into_iter().flat_map(|(_, values)| values).collect()
}

fn check_toggles(shape: Shape, nodes: usize, mean_degree: f64, seed: u64) -> Outcome {
    let mut rng = Stream::new(seed, 0);
    let observed = clustered(shape, nodes, mean_degree, &mut rng)?;
    let terms: Vec<String> =
        every_term(shape, &observed).into_iter().map(|(term, _)| term).collect();
    let formula: Formula = terms.join(" + ").parse()?;
    let [first, second] =
        STORAGES.map(|storage| Ergm::builder(&observed, &formula).storage(storage).build());
    let (names, mut states) =
        (first.clone()?.statistic_names(), [first?.observed().clone(), second?.observed().clone()]);
    let (ties, dyads): (Vec<_>, _) = (observed.ties().collect(), shape.dyads(nodes));
    let mut before = recount(shape, &observed);
    assert!(states.iter().all(|state| state.to_network() == observed));
    for toggle in 0..6 {
        // A tie, the return of one, and any dyad.
        let tie = ties.get(rng.random_range(0..=ties.len())).filter(|_| toggle % 3 < 2);
        let (i, j) = tie.map_or(dyads[rng.random_range(0..dyads.len())], |&(i, j)| {
            if toggle % 3 == 0 { (i, j) } else { (j, i) }
        });
        let sign = if states[0].has_tie(i, j) { -1.0 } else { 1.0 };
        let changes = [states[0].change(i, j)?, states[1].change(i, j)?];
        states.iter_mut().try_for_each(|state| state.toggle(i, j))?;
        let after = recount(shape, &states[0].to_network());
        let difference: Vec<f64> = after.iter().zip(&before).map(|(a, b)| sign * (a - b)).collect();
        for (state, change) in states.iter().zip(changes) {
            assert_close(&state.statistics(), &after, &after, &names);
            assert_close(&change, &difference, &after, &names);
        }
        before = after;
    }
    Ok(())
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 3, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn toggles_keep_every_statistic(mean_degree in 0.5..7.0, seed: u64) {
        for (shape, nodes) in SHAPES.into_iter().flat_map(|shape| [12, 63, 64, 65, 129].map(|nodes| (shape, nodes))) {
            check_toggles(shape, nodes, mean_degree, seed).unwrap();
        }
    }
}

/// Each sweep and each kind of census, in every size of bit rows.
#[test]
fn sweeps_keep_the_statistics_in_both_storages() -> Outcome {
    let models: [(Shape, &str, &[f64]); 9] = [
        (
            Shape::Undirected,
            "edges + dsp(1) + kstar(2, 'team') + transitiveties('team') + degcor",
            &[-4.0, -0.1, -0.1, 0.7, 3.0],
        ),
        (
            Shape::Undirected,
            "edges + gwesp(0.4, fixed=TRUE) + nodematch('team')",
            &[-5.0, 1.0, 1.0],
        ),
        (Shape::Undirected, "edges + gwdsp(1.5, fixed=TRUE) + triangle", &[-4.0, -0.1, 0.7]),
        (
            Shape::Undirected,
            "edges + gwdegree(0.7, fixed=TRUE) + nodecov('size')",
            &[-4.0, -0.5, 0.8],
        ),
        (Shape::Undirected, "edges + gwdegree(0.7) + gwesp(0.2)", &[-4.5, 0.5, 0.7, 1.0, 0.2]),
        (Shape::Directed, "edges + mutual + gwesp(0.2, fixed=TRUE)", &[-5.0, 2.0, 1.0]),
        (
            Shape::Directed,
            "edges + mutual + gwnsp(0.2, fixed=TRUE, type='RTP') + ctriple + esp(1, type='OSP')",
            &[-4.5, 3.0, -0.1, 0.3, 0.4],
        ),
        (
            Shape::Directed,
            "edges + twopath + gwidegree(1, fixed=TRUE) + triadcensus(8)",
            &[-4.0, -0.1, -1.0, 0.1],
        ),
        (
            Shape::Bipartite,
            "edges + gwb1dsp(0.5, fixed=TRUE) + b2star(2) + b2nodematch('team')",
            &[-3.0, 0.02, -0.1, 0.1],
        ),
    ];
    for (nodes, (shape, text, theta)) in
        [40, 130, 300].into_iter().flat_map(|nodes| models.map(|model| (nodes, model)))
    {
        let (empty, formula, mut drawn) =
            (shape.network(nodes, [])?, text.parse::<Formula>()?, Vec::new());
        for storage in STORAGES {
            let model = Ergm::builder(&empty, &formula).storage(storage).build()?;
            let (mut state, mut rng) = (model.observed().clone(), Stream::new(3, 0));
            (0..20).try_for_each(|_| model.advance(&mut state, theta, &mut rng).map(drop))?;
            let rebuilt = state.with_ties(state.to_network().ties())?.statistics();
            assert_close(&state.statistics(), &rebuilt, &rebuilt, &model.statistic_names());
            drawn.push(state.to_network());
        }
        assert!(drawn[0].tie_count() > 0);
        // They use their random numbers alike, unless one has a sweep of its own for the model.
        let is_plain = !text.contains("dsp") && !text.contains("nsp") && !text.contains("triad");
        let has_own_sweep = is_plain && (nodes <= 256 || text.ends_with("nodematch('team')"));
        assert!(drawn[0] == drawn[1] || has_own_sweep, "{text}");
    }
    Ok(())
}

#[test]
fn a_curved_term_is_the_fixed_one_at_each_decay() -> Outcome {
    let terms = [
        (Shape::Undirected, "gwdegree gwesp gwdsp gwnsp"),
        (Shape::Directed, "gwidegree gwodegree gwesp gwdsp gwnsp"),
        (Shape::Bipartite, "gwb1degree gwb2degree gwb1dsp gwb2dsp gwdsp"),
    ];
    for (shape, term) in
        terms.into_iter().flat_map(|(shape, terms)| terms.split(' ').map(move |term| (shape, term)))
    {
        let network = clustered(shape, 20, 9.0, &mut Stream::new(1, 0))?;
        let curved = Ergm::parse(&network, &format!("{term}(0.3)"))?;
        let fixed = |decay: f64| Ergm::parse(&network, &format!("{term}({decay}, fixed=TRUE)"));
        let statistic = |decay| fixed(decay).map(|model| model.observed().statistics()[0]);
        approx::assert_relative_eq!(
            curved.log_density(curved.observed(), &[2.0, 0.8]),
            2.0 * statistic(0.8)?,
            max_relative = 1e-12
        );
        let gradient = ndarray::Array1::from(curved.observed().statistics())
            .dot(&curved.curve().unwrap().jacobian(&[2.0, 0.8]));
        let slope = 2.0 * (statistic(0.8001)? - statistic(0.7999)?) / 0.0002;
        approx::assert_relative_eq!(
            &gradient.to_vec()[..],
            &[statistic(0.8)?, slope][..],
            max_relative = 1e-6
        );
        approx::assert_relative_eq!(
            curved.pseudo_likelihood(&[0.1, 0.8])?.value,
            fixed(0.8)?.pseudo_likelihood(&[0.1])?.value,
            max_relative = 1e-10
        );
    }
    Ok(())
}

#[test]
fn the_pseudo_likelihood_counts_each_free_observed_dyad_once() -> Outcome {
    let models = [
        (Shape::Undirected, "edges + nodematch('year') + gwesp(0.4, fixed=TRUE) + kstar(2)"),
        (Shape::Directed, "edges + mutual + ttriple + idegree(1) + isolates + nodeocov('year')"),
        (Shape::Directed, "edges + ctriple + ostar(2)"),
        (Shape::Directed, "edges + twopath + absdiff('size')"),
        (Shape::Bipartite, "edges + b1star(2) + b2factor('year')"),
    ];
    for (shape, formula) in models {
        let (dyads, whole) = (shape.dyads(70), clustered(shape, 70, 5.0, &mut Stream::new(2, 0))?);
        let same_team = |&(i, j): &(usize, usize)| crate::common::team(i) == crate::common::team(j);
        let (missing, held): (Vec<_>, Vec<_>) = (
            dyads.iter().copied().step_by(7).collect(),
            dyads.iter().copied().step_by(5).collect(),
        );
        let network =
            whole.with_ties(whole.ties().filter(same_team))?.with_missing(missing.clone())?;
        let (present, absent): (Vec<_>, Vec<_>) =
            held.iter().partition(|&&(i, j)| network.has_tie(i, j));
        let constraints = Constraints::new().blocks("team").present(present).absent(absent);
        let model = Ergm::builder(&network, &formula.parse()?).constraints(constraints).build()?;
        let counted: Vec<_> = dyads
            .into_iter()
            .filter(|dyad| same_team(dyad) && !missing.contains(dyad) && !held.contains(dyad))
            .collect();
        let theta: Vec<f64> =
            (0..model.parameter_names().len()).map(|at| 0.1 * at as f64 - 0.25).collect();
        let (mut rows, mut log_probability) = (LogisticDesign::builder(theta.len()), 0.0);
        for &(i, j) in &counted {
            let (tied, chance) =
                (f64::from(network.has_tie(i, j)), model.tie_probability(&theta, i, j)?);
            rows.add(&model.observed().change(i, j)?, tied, 1.0 - tied)?;
            log_probability += (1.0 - tied - chance).abs().ln();
        }
        let (found, expected) = (model.pseudo_likelihood(&theta)?, rows.build().expansion(&theta)?);
        approx::assert_relative_eq!(found.value, expected.value, max_relative = 1e-10);
        approx::assert_relative_eq!(found.value, log_probability, max_relative = 1e-10);
        approx::assert_relative_eq!(
            &found.gradient.to_vec()[..],
            &expected.gradient.to_vec()[..],
            max_relative = 1e-9
        );
        assert_eq!(model.observation_count(), Some(counted.len() as u64));
    }
    Ok(())
}

#[test]
fn a_large_network_with_a_continuous_covariate_samples_its_dyads_and_says_so() -> Outcome {
    let (nodes, theta) = (3000, [-7.0, 0.5]);
    let network = crate::common::network(nodes, (1..nodes).map(|node| (node / 2, node)))?;
    let model = Ergm::parse(&network, "edges + nodecov('size')")?;
    assert!(model.approximation().is_some() && !model.is_likelihood());
    let loss = |(i, j): (usize, usize)| {
        (theta[0] + theta[1] * (crate::common::size(i) + crate::common::size(j))).exp().ln_1p()
    };
    let exact = model.log_density(model.observed(), &theta)
        - Shape::Undirected.dyads(nodes).into_iter().map(loss).sum::<f64>();
    // The untied dyads add about 4,600, in terms that vary by half their mean; 400,000 are sampled.
    approx::assert_abs_diff_eq!(
        model.pseudo_likelihood(&theta)?.value,
        exact,
        epsilon = 4.5 * 4600.0 * 0.5 / 632.0
    );
    let (anchor, value) = model.anchor(&theta).unwrap();
    let plain = Ergm::parse(&network, "edges")?.pseudo_likelihood(&anchor[..1])?.value;
    approx::assert_relative_eq!(value, plain, max_relative = 1e-9);
    Ok(())
}
