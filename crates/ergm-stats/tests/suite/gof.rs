//! Goodness of fit against counts by hand and known distributions.

use crate::common::Outcome;
use ergm_stats::gof::{Assessment, GoodnessOfFit, Statistic};
use ergm_stats::{Ergm, Network};
use ndarray::array;

/// The first few observed counts, by their labels.
fn observed(assessment: &Assessment, name: &str, labels: &[&str]) -> Vec<f64> {
    let count = |label: &&str| {
        let comparison = assessment.comparison(name)?;
        Some(comparison.observed[comparison.labels.iter().position(|known| known == label)?])
    };
    labels.iter().map(|label| count(label).unwrap_or(0.0)).collect()
}

#[test]
fn the_observed_distributions_are_those_by_hand() -> Outcome {
    let ties = [(0, 1), (1, 2), (0, 2), (2, 3)];
    let assess = |network| {
        Outcome::Ok(GoodnessOfFit::default().at(&Ergm::parse(&network, "edges")?, [-1.0])?)
    };
    let undirected = assess(Network::undirected(5, ties)?)?;
    assert_eq!(observed(&undirected, "degree", &["0", "1", "2", "3"]), [1.0, 1.0, 2.0, 1.0]);
    assert_eq!(observed(&undirected, "espartners", &["0", "1"]), [1.0, 3.0]);
    assert_eq!(observed(&undirected, "distance", &["1", "2", "3", "Inf"]), [4.0, 2.0, 0.0, 4.0]);
    let directed = assess(Network::directed(5, ties)?)?;
    assert_eq!(observed(&directed, "idegree", &["0", "1", "2"]), [2.0, 2.0, 1.0]);
    assert_eq!(observed(&directed, "espartners", &["0", "1"]), [3.0, 1.0]);
    assert_eq!(observed(&directed, "distance", &["1", "2", "Inf"]), [4.0, 2.0, 14.0]);
    let bipartite = assess(Network::bipartite(2, 3, [(0, 2), (0, 3), (1, 3)])?)?;
    assert_eq!(observed(&bipartite, "b2degree", &["0", "1", "2"]), [1.0, 1.0, 1.0]);
    Ok(())
}

#[test]
fn independent_ties_have_their_binomial_summaries() -> Outcome {
    // 45 dyads at even odds: a mean of 22.5, a variance of 11.25, and P(18 or fewer) = 0.1163.
    let network =
        Network::undirected(10, crate::common::Shape::Undirected.dyads(10).into_iter().take(18))?;
    let assessment =
        GoodnessOfFit::default().draws(10_000).at(&Ergm::parse(&network, "edges")?, [0.0])?;
    let model = assessment.comparison("model").unwrap();
    assert!(assessment.is_complete && assessment.sampled_sources.is_none());
    approx::assert_abs_diff_eq!(model.amd()[0], 4.5, epsilon = 4.5 * 0.0336);
    approx::assert_abs_diff_eq!(model.rmse()[0], 31.5_f64.sqrt(), epsilon = 4.5 * 0.0304);
    approx::assert_abs_diff_eq!(model.p_values()[0], 0.2327, epsilon = 4.5 * 0.0064);
    assert_eq!([model.quantile(0.025)[0], model.quantile(0.975)[0]], [16.0, 29.0]);
    Ok(())
}

#[test]
fn posterior_draws_and_missing_dyads_are_averaged_over() -> Outcome {
    let network = Network::undirected(10, [(0, 1)])?.with_missing((2..10).map(|node| (0, node)))?;
    let draws = mcmc_core::Draws::new(
        vec!["lp".into(), "edges".into()],
        array![[[0.0, -50.0], [0.0, 50.0]], [[0.0, 50.0], [0.0, 50.0]]],
    )?;
    let assessment = GoodnessOfFit::default().over(&Ergm::parse(&network, "edges")?, &draws)?;
    let model = assessment.comparison("model").unwrap();
    assert_eq!([model.mean()[0], model.observed[0]], [0.75 * 45.0, 1.0 + 0.75 * 8.0]);
    Ok(())
}

#[test]
fn a_large_network_samples_the_sources_of_its_distances() -> Outcome {
    let nodes = 20_000;
    let ring =
        Network::undirected(nodes, (0..nodes).map(|node| (node, node / 5 * 5 + (node + 1) % 5)))?;
    let assessment =
        GoodnessOfFit::default().draws(4).at(&Ergm::parse(&ring, "edges")?, [-11.0])?;
    assert!(assessment.sampled_sources.is_some_and(|sources| sources < 1000));
    approx::assert_relative_eq!(
        &observed(&assessment, "distance", &["1", "2"])[..],
        &[20_000.0; 2][..],
        max_relative = 1e-12
    );
    Ok(())
}

#[test]
fn chosen_statistics_come_in_their_order_and_must_suit_the_network() -> Outcome {
    let ties = [(0, 1), (1, 2), (0, 2), (2, 3)];
    let gof = GoodnessOfFit::default().statistics([Statistic::TriadCensus, "dspartners".parse()?]);
    let undirected = gof.at(&Ergm::parse(&Network::undirected(5, ties)?, "edges")?, [-1.0])?;
    assert_eq!(
        undirected.comparisons.iter().map(|own| own.name).collect::<Vec<_>>(),
        ["triadcensus", "dspartners"]
    );
    assert_eq!(observed(&undirected, "triadcensus", &["0", "1", "2", "3"]), [2.0, 5.0, 2.0, 1.0]);
    assert_eq!(observed(&undirected, "dspartners", &["0", "1"]), [5.0, 5.0]);
    let model = Ergm::parse(&Network::directed(5, ties)?, "edges")?;
    let directed = gof.at(&model, [-1.0])?;
    assert_eq!(
        observed(&directed, "triadcensus", &["003", "012", "021C", "030T"]),
        [2.0, 5.0, 2.0, 1.0]
    );
    assert_eq!(observed(&directed, "dspartners", &["0", "1"]), [17.0, 3.0]);
    let refused = gof.statistics([Statistic::Degree]).at(&model, [-1.0]);
    assert!(refused.is_err_and(|error| error.to_string().contains("undirected")));
    Ok(())
}

/// A valid p-value is at most `a` with a chance of at most `a`. Set against the mean of the imputations, those of
/// the rare degrees were near 0 in nearly every network.
#[test]
fn with_missing_dyads_the_true_model_is_not_rejected() -> Outcome {
    use mcmc_core::rand::RngExt;
    let (dyads, mut rng) =
        (crate::common::Shape::Undirected.dyads(30), mcmc_core::Stream::new(1, 0));
    let mut p_values = Vec::new();
    for seed in 0..10 {
        let [ties, missing] = [0.3, 0.5].map(|chance| {
            dyads.iter().copied().filter(|_| rng.random_bool(chance)).collect::<Vec<_>>()
        });
        let model = Ergm::parse(&Network::undirected(30, ties)?.with_missing(missing)?, "edges")?;
        let gof = GoodnessOfFit::default().seed(seed).statistics([Statistic::Degree]);
        p_values.extend(gof.at(&model, [(0.3_f64 / 0.7).ln()])?.comparisons[0].p_values());
    }
    assert!(p_values.iter().filter(|&&p| p <= 0.05).count() * 20 <= p_values.len(), "{p_values:?}");
    Ok(())
}
