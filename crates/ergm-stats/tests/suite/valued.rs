//! Networks of counts: their statistics, and the sampler against enumeration.

use std::collections::BTreeMap;

use approx::assert_relative_eq;
use ergm_stats::valued::{Reference, ValuedErgm, ValuedNetwork};
use ergm_stats::{Error, Network};
use mcmc_core::Stream;
use mcmc_core::model::Model;
use mcmc_core::testing::chi_square_p_value;

use crate::common::Outcome;

const COUNTS: [[u32; 6]; 6] = [
    [0, 4, 2, 1, 1, 1],
    [1, 0, 1, 2, 1, 2],
    [2, 2, 0, 4, 0, 1],
    [3, 0, 1, 0, 1, 0],
    [0, 0, 2, 2, 0, 3],
    [3, 0, 5, 0, 1, 0],
];

/// Without direction it has the upper triangle.
fn network(is_directed: bool) -> Outcome<ValuedNetwork> {
    let nodes = if is_directed { Network::directed(6, []) } else { Network::undirected(6, []) };
    let cells = (0..36).map(|cell| (cell / 6, cell % 6, COUNTS[cell / 6][cell % 6]));
    let cells = cells.filter(|&(i, j, _)| i < j || (is_directed && i != j));
    Ok(ValuedNetwork::new(&nodes?.with_attribute("x", vec![1.0, 2.0, 4.0, 4.0, 0.5, 3.0])?, cells)?)
}

/// Whether the network is directed, a term, and its name and value in R's ergm 4 with ergm.count.
const TERMS: [(bool, &str, &str, f64); 22] = [
    (true, "sum(pow=2)", "sum2", 122.0),
    (true, "mutual", "mutual.min", 10.0),
    (true, "transitiveweights('min', 'sum', 'min')", "transitiveweights.min.sum.min", 36.0),
    (
        true,
        "transitiveweights('geomean', 'max', 'geomean')",
        "transitiveweights.geomean.max.geomean",
        47.425_997_2,
    ),
    (
        true,
        "cyclicalweights('geomean', 'sum', 'min')",
        "cyclicalweights.geomean.sum.min",
        42.742_018_5,
    ),
    (true, "cyclicalweights", "cyclicalweights.min.max.min", 32.0),
    (true, "nodeocovar", "nodeocovar", 61.0),
    (true, "nodeicovar", "nodeicovar", 65.5),
    (true, "nodeocovar(TRUE)", "nodeocovar", -9.533_333_33),
    (true, "nodeicovar(transform='sqrt')", "nodeicovar", 31.643_283_6),
    (true, "nodecov('x')", "nodecov.sum.x", 233.5),
    (true, "nodecov('x', form='nonzero')", "nodecov.nonzero.x", 111.5),
    (true, "absdiff('x', pow=2)", "absdiff.sum2.x", 209.75),
    (true, "diff('x')", "diff.sum.t-h.x", -14.5),
    (true, "CMP", "CMP", 21.370_908_1),
    (true, "equalto(2, 1)", "equalto.2.pm.1", 20.0),
    (true, "ininterval(1, 3, open=c(FALSE, TRUE))", "ininterval[1,3)", 17.0),
    (false, "nodecovar", "nodecovar", 34.25),
    (false, "nodecovar(center=TRUE)", "nodecovar", -4.15),
    (false, "nodecovar(transform='sqrt')", "nodecovar", 18.409_163_9),
    (false, "transitiveweights", "transitiveweights.min.max.min", 13.0),
    (true, "ininterval", "ininterval(-Inf,Inf)", 30.0),
];

#[test]
fn the_terms_have_the_names_and_values_of_r() -> Outcome {
    for (is_directed, term, name, value) in TERMS {
        let model = ValuedErgm::parse(&network(is_directed)?, term, Reference::Poisson)?;
        assert_eq!(model.parameter_names(), [name]);
        assert_relative_eq!(model.observed().statistics()[0], value, max_relative = 1e-8);
    }
    Ok(())
}

#[test]
fn a_chain_keeps_the_statistics_that_a_recount_gives() -> Outcome {
    for (is_directed, term, ..) in TERMS {
        let (formula, reference) = (format!("nonzero + {term}"), Reference::Binomial(6));
        let model = ValuedErgm::parse(&network(is_directed)?, &formula, reference)?;
        let (mut state, mut rng) = (model.observed().clone(), Stream::new(1, 0));
        for _ in 0..30 {
            model.advance(&mut state, &[-3.0, 0.05], &mut rng)?;
            let recount = ValuedErgm::parse(&state.to_network(), &formula, reference)?;
            assert_relative_eq!(
                state.statistics(),
                recount.observed().statistics(),
                epsilon = 1e-8
            );
        }
    }
    Ok(())
}

#[test]
fn the_sampler_meets_enumeration() -> Outcome {
    let cases = [
        (false, Reference::Poisson, 14, "sum + nonzero + transitiveweights", [0.4, -1.0, 0.3]),
        (
            false,
            Reference::Geometric,
            24,
            "sum + nonzero + nodecovar(transform='sqrt')",
            [-1.2, 0.3, 0.2],
        ),
        (
            true,
            Reference::Binomial(2),
            2,
            "sum + mutual('product') + cyclicalweights",
            [-0.5, 0.4, -0.3],
        ),
        (
            true,
            Reference::DiscreteUniform(0, 2),
            2,
            "CMP + nodeocovar + transitiveweights('geomean', 'sum', 'geomean')",
            [-0.5, -0.3, 0.4],
        ),
    ];
    for (is_directed, reference, most, formula, theta) in cases {
        let nodes = if is_directed { Network::directed(3, []) } else { Network::undirected(3, []) };
        let model = ValuedErgm::parse(&ValuedNetwork::new(&nodes?, [])?, formula, reference)?;
        let dyads =
            &[(0, 1), (0, 2), (1, 2), (1, 0), (2, 0), (2, 1)][..if is_directed { 6 } else { 3 }];
        let (mut state, mut cells) = (model.observed().clone(), BTreeMap::new());
        for code in 0..u32::pow(most + 1, dyads.len() as u32) {
            for (at, &(i, j)) in (0..).zip(dyads) {
                state.set(i, j, code / (most + 1).pow(at) % (most + 1))?;
            }
            let counts: Vec<_> = state.to_network().counts().collect();
            cells.insert(counts, (0, model.log_density(&state, &theta).exp()));
        }
        let mut rng = Stream::new(1, 0);
        for _ in 0..30_000 {
            (0..12).try_for_each(|_| model.advance(&mut state, &theta, &mut rng).map(drop))?;
            let counts: Vec<_> = state.to_network().counts().collect();
            cells.get_mut(&counts).ok_or("a count is far in the tail")?.0 += 1;
        }
        let (seen, weights): (Vec<u64>, Vec<f64>) = cells.into_values().unzip();
        let p_value = chi_square_p_value(&seen, &weights)?;
        assert!(p_value > 1e-4, "{formula}: {p_value}");
    }
    Ok(())
}

#[test]
fn what_does_not_suit_counts_is_named() -> Outcome {
    let refusal = |formula: &str, reference| -> Outcome<Error> {
        Ok(ValuedErgm::parse(&network(false)?, formula, reference).err().ok_or(formula)?)
    };
    assert!(refusal("sum + triangle", Reference::Poisson)?.to_string().contains("triangle"));
    assert!(refusal("mutual", Reference::Poisson)?.to_string().contains("directed"));
    assert!(refusal("sum", Reference::Binomial(3))?.to_string().contains("3 trials"));
    assert!(matches!(refusal("sum", Reference::DiscreteUniform(1, 9))?, Error::Count { .. }));
    Ok(())
}
