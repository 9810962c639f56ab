//! `check_term` on what terms promise.

use ergm_stats::terms::{
    ChangeStatistics, Cycle, Definition, DyadCovariate, NodeCov, Surroundings, Term, ThreeTrail,
    TriadCensus, node_levels, node_numbers,
};
use ergm_stats::testing::check_term;
use ergm_stats::{Ergm, Error, Formula, Network};

use crate::common::Outcome;

/// `weight` for each tie, put at the place `statistic`, with the bound that suits `claimed`.
#[derive(Clone, Copy, Debug)]
struct Weighted {
    weight: f64,
    claimed: f64,
    statistic: usize,
    is_covariate: bool,
}

impl Term for Weighted {
    fn define(&self, _: &Network) -> Result<Definition, Error> {
        let definition = Definition::new(["weighted"]).non_negative();
        Ok(if self.is_covariate { definition.covariate(*self) } else { definition.changes(*self) })
    }
}

impl ChangeStatistics for Weighted {
    fn change(&self, _: &Surroundings<'_>, add: &mut dyn FnMut(usize, f64)) {
        add(self.statistic, self.weight);
    }

    fn upper_bound(&self, coefficients: &[f64], _: usize) -> f64 {
        coefficients[0] * self.claimed
    }
}

impl DyadCovariate for Weighted {
    fn values(&self, _: usize, _: usize, add: &mut dyn FnMut(usize, f64)) {
        add(self.statistic, self.weight);
    }

    fn upper_bounds(&self, coefficients: &[f64], bounds: &mut [f64]) {
        bounds.fill(coefficients[0] * self.claimed);
    }
}

fn ring(is_directed: bool) -> Result<Network, Error> {
    let new = if is_directed { Network::directed } else { Network::undirected };
    new(12, (0..12).map(|node| (node, (node + 1) % 12)))?
        .with_attribute("age", (0..12).map(|node: usize| node * node % 7).collect::<Vec<_>>())
}

#[test]
fn broken_promises_are_found() -> Outcome {
    for is_covariate in [false, true] {
        for (weight, claimed, statistic, cause) in [
            (1.0, 1.0, 0, None),
            (1.0, 0.5, 0, Some("[2.0] its upper bound is 1")),
            (1.0, 2.0, 0, Some("[-2.0] its upper bound is -4")),
            (-1.0, -1.0, 0, Some("`non_negative`")),
            (1.0, 1.0, 1, Some("no statistic number 1")),
        ] {
            let term = Weighted { weight, claimed, statistic, is_covariate };
            let recount = |network: &Network| vec![weight * network.tie_count() as f64];
            let outcome =
                check_term(term, &ring(false)?, recount, 1).map_err(|error| error.to_string());
            match (&outcome, cause) {
                (Err(message), Some(cause)) => assert!(message.contains(cause), "{message}"),
                _ => assert!(outcome.is_ok() && cause.is_none(), "{term:?}: {outcome:?}"),
            }
        }
    }
    Ok(())
}

#[test]
fn built_in_terms_keep_theirs() -> Outcome {
    fn check(term: impl Term + Clone + 'static, network: &Network) -> Result<(), Error> {
        let formula = Formula::new().with(term.clone());
        let afresh = |network: &Network| {
            Ergm::new(network, &formula)
                .map(|model| model.observed().statistics())
                .unwrap_or_default()
        };
        check_term(term, network, afresh, 1)
    }
    for network in [ring(false)?, ring(true)?] {
        check(TriadCensus::default(), &network)?;
        check(ThreeTrail, &network)?;
        check(Cycle::new([4, 5]), &network)?;
        check(NodeCov::new("age"), &network)?;
    }
    Ok(())
}

#[test]
fn a_term_reads_attributes_as_the_built_in_ones_do() -> Outcome {
    let network = Network::undirected(3, [])?.with_attribute("team", ["b", "a", "b"])?;
    let network = network.with_attribute("age", [3.5, 1.0, 2.0])?;
    let teams = node_levels(&network, "own", "team")?;
    assert_eq!(teams.names, ["a", "b"]);
    assert_eq!(teams.of_node, [1, 0, 1]);
    assert_eq!(node_numbers(&network, "own", "age")?, [3.5, 1.0, 2.0]);
    assert!(
        node_numbers(&network, "own", "team")
            .is_err_and(|error| error.to_string().starts_with("own"))
    );
    Ok(())
}
