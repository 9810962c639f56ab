//! Which data an infinite offset rules out, and their likelihood, against exact enumeration.

use crate::common::{Outcome, Shape, network, team, trade};
use approx::assert_relative_eq;
use ergm_stats::terms::Side;
use ergm_stats::{Constraints, DyadValues, Ergm};
use mcmc_core::Stream;
use mcmc_core::model::Model;
use rand::RngExt;

type Ties = Vec<(usize, usize)>;

/// The dyad-independent terms come first.
const TERMS: [&str; 9] = [
    "nodematch('team')",
    "edgecov('signed')",
    "edgecov('positive')",
    "nodecov('year')",
    "cycle(4)",
    "isolates",
    "gwdsp(0.7, fixed=TRUE)",
    "dsp(1)",
    "twopath",
];

/// Random constraints, and whether they allow a network.
struct Rules {
    keeps_count: Option<usize>,
    degrees: Option<std::ops::RangeInclusive<usize>>,
    has_blocks: bool,
    /// With whether it is tied.
    held: Option<((usize, usize), bool)>,
}

impl Rules {
    fn allows(&self, shape: Shape, nodes: usize, ties: &Ties) -> bool {
        let degree = |node| {
            ties.iter()
                .filter(|tie| tie.0 == node || (shape != Shape::Directed && tie.1 == node))
                .count()
        };
        self.keeps_count.is_none_or(|count| ties.len() == count)
            && self
                .degrees
                .as_ref()
                .is_none_or(|range| (0..nodes).all(|node| range.contains(&degree(node))))
            && (!self.has_blocks || ties.iter().all(|&(i, j)| (i == 1) == (j == 1)))
            && self.held.is_none_or(|(dyad, tied)| ties.contains(&dyad) == tied)
    }

    fn constraints(&self) -> Constraints {
        let mut all = Constraints::new();
        if self.keeps_count.is_some() {
            all = all.tie_count();
        }
        if let Some(range) = &self.degrees {
            all = all.degrees(Side::Out, range.clone());
        }
        if self.has_blocks {
            all = all.blocks("apart");
        }
        match self.held {
            Some((dyad, true)) => all.present([dyad]),
            Some((dyad, false)) => all.absent([dyad]),
            None => all,
        }
    }
}

#[test]
fn data_are_refused_exactly_if_an_allowed_network_is_better() -> Outcome {
    let (mut rng, mut outcomes) = (Stream::new(1, 0), [0; 2]);
    for case in 0..1800 {
        let (shape, nodes) = [
            (Shape::Undirected, 4),
            (Shape::Undirected, 5),
            (Shape::Directed, 3),
            (Shape::Bipartite, 5),
        ][rng.random_range(0..4)];
        let (dyads, term) = (shape.dyads(nodes), case % TERMS.len());
        let (sign, scale) =
            ([-1.0, 1.0][rng.random_range(0..2)], [1e-20, 0.1, 1e20][rng.random_range(0..3)]);
        let rules = Rules {
            keeps_count: rng.random_ratio(1, 3).then(|| rng.random_range(1..dyads.len())),
            degrees: rng
                .random_ratio(1, 3)
                .then(|| rng.random_range(0..2)..=rng.random_range(1..3)),
            has_blocks: rng.random_ratio(1, 5),
            held: rng.random_ratio(1, 4).then(|| (dyads[2], rng.random())),
        };
        let missing = if rules.keeps_count.is_none() && rng.random() { &dyads[3..5] } else { &[] };
        let with_ties = |ties: &Ties| {
            let list = |least: f64| {
                DyadValues::List(
                    dyads
                        .iter()
                        .map(|&(i, j)| (i, j, scale * (trade(i, j) - 1.0).max(least)))
                        .collect(),
                )
            };
            (shape.network(nodes, ties.clone())?)
                .with_attribute(
                    "apart",
                    (0..nodes).map(|node| f64::from(node == 1)).collect::<Vec<_>>(),
                )?
                .with_dyad_attribute("signed", list(-9.0))?
                .with_dyad_attribute("positive", list(0.0))
        };
        let subset = |code: usize| {
            (0..dyads.len()).filter(|bit| code >> bit & 1 == 1).map(|bit| dyads[bit]).collect()
        };
        let allowed: Vec<Ties> = (0..1 << dyads.len())
            .map(subset)
            .filter(|ties| rules.allows(shape, nodes, ties))
            .collect();
        let formula = format!("edgecov('trade') + offset({})", TERMS[term]).parse()?;
        // Some terms do not suit some shapes.
        let Ok(plain) = Ergm::new(&with_ties(&Vec::new())?, &formula) else { continue };
        let statistics =
            |ties: &Ties| plain.observed().with_ties(ties.clone()).unwrap().statistics();
        let values: Vec<f64> = allowed.iter().map(|ties| sign * statistics(ties)[1]).collect();
        let best = values.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let slack = 1e-9 * values.iter().fold(0.0_f64, |size, value| size.max(value.abs()));
        let face: Vec<&Ties> = (0..allowed.len())
            .filter(|&at| values[at] >= best - slack)
            .map(|at| &allowed[at])
            .collect();
        if face.is_empty() {
            continue;
        }
        let observe = |ties: &Ties| {
            ties.iter().copied().filter(|tie| !missing.contains(tie)).collect::<Ties>()
        };
        let data = observe(match rng.random() {
            true => face[rng.random_range(0..face.len())],
            false => &allowed[rng.random_range(0..allowed.len())],
        });
        if !rules.allows(shape, nodes, &data) {
            continue;
        }
        let is_possible = face.iter().any(|ties| observe(ties) == data);
        outcomes[usize::from(is_possible)] += 1;
        let theta = [0.3, sign * f64::INFINITY];
        let built =
            Ergm::builder(&with_ties(&data)?.with_missing(missing.iter().copied())?, &formula)
                .constraints(rules.constraints())
                .offsets([theta[1]])
                .build();
        assert_eq!(built.is_ok(), is_possible, "case {case}: {built:?}");
        let model = match built {
            Ok(model) => model,
            Err(error) => {
                assert!(error.to_string().starts_with("offset("), "{error}");
                continue;
            }
        };
        let mut state = model.observed().clone();
        for _ in 0..5 {
            model.advance(&mut state, &theta, &mut Stream::new(case as u64, 0))?;
            assert!(
                sign * state.statistics()[1] >= best - slack || !missing.is_empty(),
                "case {case}"
            );
        }
        if let Some((anchor, value)) = model.anchor(&theta).filter(|_| term < 4) {
            assert_eq!(anchor[1], theta[1]);
            let weight = |ties: &&Ties| (anchor[0] * statistics(ties)[0]).exp();
            let of_data: f64 = face.iter().filter(|ties| observe(ties) == data).map(weight).sum();
            let exact = (of_data / face.iter().map(weight).sum::<f64>()).ln();
            assert_relative_eq!(value, exact, epsilon = 1e-12);
        }
    }
    assert!(outcomes.iter().all(|&count| count > 200), "{outcomes:?}");
    Ok(())
}

#[test]
fn larger_data_are_judged_without_enumeration() -> Outcome {
    let ring: Ties = (0..30).map(|node| (node, (node + 1) % 30)).collect();
    let triangles: Ties = (0..30).map(|node| (node, node / 3 * 3 + (node + 1) % 3)).collect();
    let within: Ties = Shape::Undirected
        .dyads(30)
        .into_iter()
        .filter(|&(i, j)| team(i) == team(j))
        .step_by(4)
        .collect();
    let inf = f64::INFINITY;
    for (ties, term, offset, constraints, is_possible) in [
        (&ring, "nodematch('team')", inf, "edges", false),
        (&within, "nodematch('team')", inf, "edges", true),
        (&within, "nodematch('team')", inf, "", false),
        (&ring, "nodematch('team')", inf, "bd(minout=2, maxout=2)", false),
        (&ring, "edges", inf, "bd(maxout=2)", true),
        (&ring, "isolates", inf, "", false),
        (&ring, "kstar(2)", -inf, "edges", true),
        (&ring, "triangle", inf, "bd(maxout=2)", false),
        (&triangles, "triangle", inf, "bd(maxout=2)", true),
        (&triangles, "triangle", -inf, "edges", false),
    ] {
        let built = Ergm::builder(&network(30, ties.clone())?, &format!("offset({term})").parse()?)
            .constraints(constraints.parse()?)
            .offsets([offset])
            .build();
        assert_eq!(built.is_ok(), is_possible, "{term}, {constraints}: {built:?}");
    }
    Ok(())
}
