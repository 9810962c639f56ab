//! Series and samples of networks.

use std::collections::BTreeMap;

use ergm_stats::gof::GoodnessOfFit;
use ergm_stats::multi::{MultiErgm, Networks};
use ergm_stats::{Error, Network};
use mcmc_core::Stream;
use mcmc_core::model::{ExponentialFamily, Model};
use mcmc_core::testing::chi_square_p_value;

use crate::common::Outcome;

const ARCS: [(usize, usize); 6] = [(0, 1), (0, 2), (1, 0), (1, 2), (2, 0), (2, 1)];

/// Each bit of `code` is an arc.
fn triad(code: u32) -> Network {
    Network::directed(3, (0..).zip(ARCS).filter(|(bit, _)| code >> bit & 1 == 1).map(|own| own.1))
        .expect("the arcs are among three nodes")
}

#[test]
fn a_transition_is_drawn_from_its_enumerated_distribution() -> Outcome {
    for (formula, theta) in [
        ("Form(~edges + mutual) + Diss(~edges + twopath)", [-0.7, 0.9, -0.4, 0.5]),
        ("Cross(~mutual) + Change(~edges + ttriple) + Persist(~mutual)", [0.5, -0.6, 0.4, 0.7]),
        ("edges + ctriple + memory + delrecip", [-0.5, 0.6, 0.4, 0.8]),
    ] {
        let model_of =
            |next| MultiErgm::parse(&Networks::series([triad(0b00_1101), next])?, formula);
        let mut cells = BTreeMap::new();
        for next in (0..64).map(triad) {
            let statistics = model_of(next.clone())?.observed_statistics();
            let energy: f64 = statistics.iter().zip(theta).map(|(own, theta)| own * theta).sum();
            cells.insert(next.ties().collect::<Vec<_>>(), (0, energy.exp()));
        }
        let (model, mut rng) = (model_of(triad(0))?, Stream::new(1, 0));
        let mut state = model.observed().clone();
        for _ in 0..20_000 {
            (0..8).try_for_each(|_| model.advance(&mut state, &theta, &mut rng).map(drop))?;
            cells.entry(model.networks(&state)?[0].ties().collect()).and_modify(|cell| cell.0 += 1);
        }
        let (seen, weights): (Vec<u64>, Vec<f64>) = cells.into_values().unzip();
        let p_value = chi_square_p_value(&seen, &weights)?;
        assert!(p_value > 1e-4, "{formula}: {p_value}");
    }
    Ok(())
}

#[test]
fn a_transition_has_the_nodes_of_both_waves_and_the_dyads_that_were_seen_before() -> Outcome {
    let first = Network::undirected(4, [(0, 1), (2, 3)])?.with_labels(["a", "b", "c", "d"])?;
    let second =
        Network::undirected(4, [(0, 1), (1, 2), (2, 3)])?.with_labels(["e", "c", "b", "a"])?;
    let formula = "Form(~edges) + Persist(~edges)";
    let model = MultiErgm::parse(&Networks::series([first.clone(), second.clone()])?, formula)?;
    assert_eq!((model.observed_statistics(), model.observation_count()), (vec![2.0, 1.0], Some(3)));
    let model =
        MultiErgm::parse(&Networks::series([first.with_missing([(1, 2)])?, second])?, formula)?;
    assert_eq!(model.observation_count(), Some(2));
    assert_eq!(model.warnings().len(), 1);
    Ok(())
}

#[test]
fn a_linear_model_has_the_names_of_r() -> Outcome {
    let sample =
        Networks::sample([3, 4, 5].map(|nodes| Network::undirected(nodes, [(0, 1)]).unwrap()))?
            .with_attribute("kind", ["p", "q", "q"])?;
    let model = MultiErgm::parse(&sample, "N(~edges, lm=~kind + I(n <= 4))")?;
    assert_eq!(model.parameter_names(), ["N(1)~edges", "N(kindq)~edges", "N(I(n <= 4)TRUE)~edges"]);
    assert_eq!(model.observed_statistics(), [3.0, 2.0, 2.0]);
    assert!(MultiErgm::parse(&sample, "Form(~edges)").is_err());
    assert!(matches!(Networks::series([triad(1)]), Err(Error::Networks(_))));
    Ok(())
}

/// Dyads form at the rate 0.1 and persist at 0.7, so a quarter are tied in the long run.
#[test]
fn going_forward_follows_the_rates_of_the_model() -> Outcome {
    let empty = Network::undirected(200, [])?;
    let series = Networks::series([empty.with_ties([(0, 1)])?, empty])?;
    let model = MultiErgm::parse(&series, "Form(~edges) + Persist(~edges)")?;
    let theta = [0.1, 0.7].map(|rate: f64| (rate / (1.0 - rate)).ln());
    let waves = model.simulate_forward(theta, 8, &mut Stream::new(1, 0))?;
    for (step, wave) in (0..).zip(waves.networks()) {
        let (share, dyads) = (0.25 * (1.0 - 0.6_f64.powi(step)), 19_900.0);
        let gap = wave.tie_count() as f64 - share * dyads;
        assert!(gap.abs() <= 4.5 * (dyads * share * (1.0 - share)).sqrt(), "step {step}: {gap}");
    }
    Ok(())
}

#[test]
fn the_fit_of_each_wave_adds_up_to_the_pooled_one() -> Outcome {
    let series = Networks::series([0b00_1101, 0b10_1001, 0b11_0001].map(triad))?;
    let model = MultiErgm::parse(&series, "Form(~edges + mutual) + Persist(~edges)")?;
    let (gof, theta) = (GoodnessOfFit::default().seed(1).draws(20), [-0.5, 0.3, 0.4]);
    let (pooled, each) = (gof.of(&model, theta)?, gof.of_each(&model, theta)?);
    let last =
        |own: &ergm_stats::gof::Assessment| own.comparisons.last().unwrap().observed.to_vec();
    assert_eq!(last(&pooled), model.observed_statistics());
    let sums: Vec<f64> = last(&each[0]).iter().zip(last(&each[1])).map(|(a, b)| a + b).collect();
    assert_eq!((each.len(), sums), (2, last(&pooled)));
    Ok(())
}
