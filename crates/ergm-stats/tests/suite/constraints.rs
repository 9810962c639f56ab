//! Constrained samplers and draws of missing dyads, against exact enumeration.

use crate::common::{Outcome, Shape, team};
use ergm_stats::terms::Side;
use ergm_stats::{Constraints, Ergm, Error, Mode, Network, NetworkState, TieNoTie};
use mcmc_core::model::{Model, PartlyObserved};
use mcmc_core::testing::chi_square_p_value;
use mcmc_core::{Kernel, MetropolisHastings, Stream};

type Ties<'a> = &'a [(usize, usize)];

struct Case {
    shape: Shape,
    nodes: usize,
    ties: Ties<'static>,
    constraints: Constraints,
    allows: fn(Ties<'_>) -> bool,
}

fn degrees(ties: Ties<'_>, nodes: usize, ends: [bool; 2]) -> impl Iterator<Item = usize> {
    (0..nodes).map(move |node| {
        ties.iter().filter(|tie| (ends[0] && tie.0 == node) || (ends[1] && tie.1 == node)).count()
    })
}

fn cases() -> Result<Vec<Case>, Error> {
    use Shape::{Bipartite, Directed, Undirected};
    let case =
        |shape, nodes, ties, constraints, allows| Case { shape, nodes, ties, constraints, allows };
    let ring: Ties<'_> = &[(0, 1), (1, 2), (2, 3), (3, 4), (0, 4)];
    let cycle: Ties<'_> = &[(0, 1), (1, 2), (2, 3), (3, 0)];
    let pairs: Ties<'_> = &[(0, 1), (2, 4), (3, 1), (5, 4)];
    Ok(vec![
        case(Undirected, 5, ring, "edges".parse()?, |ties| ties.len() == 5),
        case(Directed, 4, cycle, "edges".parse()?, |ties| ties.len() == 4),
        case(Bipartite, 6, pairs, "edges".parse()?, |ties| ties.len() == 4),
        case(Undirected, 5, ring, "bd(maxout=2)".parse()?, |ties| {
            degrees(ties, 5, [true; 2]).all(|d| d <= 2)
        }),
        case(Undirected, 5, ring, "bd(minout=2, maxout=2)".parse()?, |ties| {
            degrees(ties, 5, [true; 2]).all(|d| d == 2)
        }),
        case(Undirected, 5, ring, "edges + bd(minout=1, maxout=3)".parse()?, |ties| {
            ties.len() == 5 && degrees(ties, 5, [true; 2]).all(|d| (1..=3).contains(&d))
        }),
        case(Directed, 4, cycle, "bd(maxout=1, maxin=c(1, 2, 2, Inf))".parse()?, |ties| {
            degrees(ties, 4, [true, false]).all(|d| d <= 1)
                && degrees(ties, 4, [false, true]).zip([1, 2, 2, 3]).all(|(d, most)| d <= most)
        }),
        case(Directed, 4, cycle, "bd(minout=1, maxout=1)".parse()?, |ties| {
            degrees(ties, 4, [true, false]).all(|d| d == 1)
        }),
        // Only the reversal of a triangle joins these two networks.
        case(Directed, 3, &[(0, 1), (1, 2), (2, 0)], "bd(1, 1, 1, 1)".parse()?, |ties| {
            degrees(ties, 3, [true, false]).chain(degrees(ties, 3, [false, true])).all(|d| d == 1)
        }),
        case(
            Bipartite,
            6,
            pairs,
            Constraints::new().degrees(Side::Mode(Mode::First), 1..2),
            |ties| degrees(ties, 6, [true, false]).eq([1, 0, 1, 1, 0, 1]),
        ),
        case(
            Undirected,
            6,
            &[(0, 1), (0, 2), (0, 3), (1, 4), (2, 5), (1, 2)],
            "degrees".parse()?,
            |ties| degrees(ties, 6, [true; 2]).eq([3, 3, 3, 1, 1, 1]),
        ),
        case(Directed, 4, cycle, "degrees".parse()?, |ties| {
            degrees(ties, 4, [true, false]).chain(degrees(ties, 4, [false, true])).all(|d| d == 1)
        }),
        case(Directed, 4, &[(0, 1), (0, 2), (1, 2), (3, 0)], "odegrees".parse()?, |ties| {
            degrees(ties, 4, [true, false]).eq([2, 1, 0, 1])
        }),
        case(Directed, 4, &[(0, 1), (0, 2), (1, 2), (3, 0)], "idegrees".parse()?, |ties| {
            degrees(ties, 4, [false, true]).eq([1, 1, 2, 0])
        }),
        case(Bipartite, 6, pairs, "b2degrees".parse()?, |ties| {
            degrees(ties, 6, [false, true]).eq([0, 2, 0, 0, 2, 0])
        }),
        // The teams are a, c, c, b, b.
        case(Undirected, 5, ring, "blocks('team', levels2=diag(TRUE, 3))".parse()?, |ties| {
            ties.contains(&(1, 2)) && ties.contains(&(3, 4))
        }),
        case(
            Directed,
            4,
            cycle,
            "blocks('team', levels2='a.c') + blocks(~team == 'b', levels2=2)".parse()?,
            |ties| {
                ties.iter()
                    .copied()
                    .filter(|&(i, j)| i == 3 || (i == 0 && j < 3))
                    .eq([(0, 1), (3, 0)])
            },
        ),
        case(Undirected, 6, &[(1, 2)], "blockdiag('team')".parse()?, |ties| {
            ties.iter().all(|&(i, j)| team(i) == team(j))
        }),
        case(
            Undirected,
            5,
            ring,
            Constraints::new().present([(1, 0)]).absent([(1, 3), (2, 4)]),
            |ties| ties.contains(&(0, 1)) && !ties.contains(&(1, 3)) && !ties.contains(&(2, 4)),
        ),
        case(
            Directed,
            4,
            cycle,
            Constraints::new()
                .free_only([(0, 1), (0, 2), (1, 0), (2, 0), (3, 0)])
                .present([(3, 0)])
                .tie_count(),
            |ties| {
                ties.len() == 4
                    && ties.iter().copied().filter(|&(i, j)| i + j > 2).eq([(1, 2), (2, 3), (3, 0)])
            },
        ),
    ])
}

fn model(
    shape: Shape,
    network: &Network,
    constraints: Constraints,
) -> Result<(Ergm, [f64; 4]), Error> {
    let formula = match shape {
        Shape::Undirected => "edges + gwesp(0.5, fixed=TRUE) + kstar(2) + absdiff('year')",
        Shape::Directed => "edges + gwesp(0.5, fixed=TRUE) + mutual + edgecov('trade')",
        Shape::Bipartite => "edges + cycle(4) + b2star(2) + absdiff('year')",
    };
    Ok((
        Ergm::builder(network, &formula.parse()?).constraints(constraints).build()?,
        [-0.7, 0.6, -0.2, 0.3],
    ))
}

/// The p-value of the ends of runs from the data, as draws from the allowed networks at `theta`.
fn p_value(
    model: &Ergm,
    theta: &[f64],
    dyads: Ties<'_>,
    allows: impl Fn(Ties<'_>) -> bool,
    mut run: impl FnMut(&mut NetworkState, &mut Stream) -> Result<(), mcmc_core::Error>,
) -> Outcome<f64> {
    let ties_of = |code: usize| {
        (0..dyads.len())
            .filter(|bit| code >> bit & 1 == 1)
            .map(|bit| dyads[bit])
            .collect::<Vec<_>>()
    };
    let allowed: Vec<_> = (0..1 << dyads.len()).map(ties_of).filter(|ties| allows(ties)).collect();
    let weight = |ties: &Vec<_>| {
        Ok(model.log_density(&model.observed().with_ties(ties.clone())?, theta).exp())
    };
    let weights = allowed.iter().map(weight).collect::<Result<Vec<_>, Error>>()?;
    let (mut counts, mut rng) = (vec![0; allowed.len()], Stream::new(1, 0));
    for _ in 0..10_000 {
        let mut state = model.observed().clone();
        run(&mut state, &mut rng)?;
        let ties: Vec<_> = state.to_network().ties().collect();
        counts[allowed
            .iter()
            .position(|known| *known == ties)
            .ok_or("a network breaks the constraints")?] += 1;
    }
    Ok(chi_square_p_value(&counts, &weights)?)
}

#[test]
fn each_constraint_gives_the_exact_distribution_and_no_other() -> Outcome {
    for Case { shape, nodes, ties, constraints, allows } in cases()? {
        let (model, theta) =
            model(shape, &shape.network(nodes, ties.iter().copied())?, constraints.clone())?;
        let (dyads, wrong) = (shape.dyads(nodes), [theta[0], theta[1], theta[2], theta[3] + 0.3]);
        let sweeps = |at: [f64; 4]| {
            p_value(&model, &theta, &dyads, allows, |state, rng| {
                (0..25).try_for_each(|_| model.advance(state, &at, rng).map(drop))
            })
        };
        assert!(sweeps(theta)? > 1e-4, "{constraints:?}");
        assert!(sweeps(wrong)? < 1e-4, "{constraints:?}");
        if model.as_local_moves().is_some() {
            let mut kernel = MetropolisHastings::local(TieNoTie::new(&model, &theta)?);
            let toggles = |state: &mut _, rng: &mut _| {
                (0..500).try_for_each(|_| kernel.step(state, rng).map(drop))
            };
            assert!(p_value(&model, &theta, &dyads, allows, toggles)? > 1e-4, "{constraints:?}");
        }
    }
    Ok(())
}

#[test]
fn an_anchor_has_the_likelihood_that_enumeration_gives() -> Outcome {
    let mut anchors = 0;
    for Case { shape, nodes, ties, constraints, allows } in cases()? {
        let (model, theta) =
            model(shape, &shape.network(nodes, ties.iter().copied())?, constraints.clone())?;
        let Some((anchor, value)) = model.anchor(&theta) else { continue };
        let (dyads, mut sum) = (shape.dyads(nodes), 0.0);
        for code in 0..1_usize << dyads.len() {
            let ties: Vec<_> =
                (0..dyads.len()).filter(|bit| code >> bit & 1 == 1).map(|bit| dyads[bit]).collect();
            if allows(&ties) {
                sum += model.log_density(&model.observed().with_ties(ties)?, &anchor).exp();
            }
        }
        assert!(
            (model.log_density(model.observed(), &anchor) - sum.ln() - value).abs() < 1e-9,
            "{constraints:?}"
        );
        anchors += 1;
    }
    assert_eq!(anchors, 11);
    Ok(())
}

#[test]
fn missing_dyads_are_drawn_given_the_others() -> Outcome {
    let (shape, missing) = (Shape::Directed, [(0, 1), (0, 2), (0, 3), (2, 1)]);
    let network = shape.network(4, [(1, 0), (1, 2), (2, 3)])?.with_missing(missing)?;
    let (model, theta) = model(shape, &network, "bd(maxout=2)".parse()?)?;
    let allows = |ties: Ties<'_>| {
        ties.iter().copied().filter(|tie| !missing.contains(tie)).eq(network.ties())
            && degrees(ties, 4, [true, false]).all(|d| d <= 2)
    };
    let run = |state: &mut _, rng: &mut _| {
        (0..10).try_for_each(|_| model.advance_unobserved(state, &theta, rng).map(drop))
    };
    assert!(p_value(&model, &theta, &shape.dyads(4), allows, run)? > 1e-4);
    Ok(())
}

/// The end of a run with this coefficient of `edges`, and minus infinity for the second term.
fn forbidding(model: &Ergm, edges: f64) -> Outcome<NetworkState> {
    let (mut state, mut rng) = (model.observed().clone(), Stream::new(1, 0));
    (0..100).try_for_each(|_| {
        model.advance(&mut state, &[edges, f64::NEG_INFINITY], &mut rng).map(drop)
    })?;
    Ok(state)
}

#[test]
fn minus_infinity_forbids_under_a_constraint_and_at_a_high_count() -> Outcome {
    let triangle = Shape::Undirected.network(6, [(0, 1), (0, 2), (1, 2)])?;
    let bounded = Ergm::builder(&triangle, &"edges + triangle".parse()?)
        .constraints("bd(maxout=4)".parse()?)
        .build()?;
    assert_eq!(forbidding(&bounded, 0.0)?.statistics()[1], 0.0);
    // A chain that could not pass degree 66 would stay below 80 x 66 / 2 ties.
    let state =
        forbidding(&Ergm::parse(&Shape::Undirected.network(80, [])?, "edges + degree(66)")?, 4.0)?;
    assert!(state.tie_count() > 3000 && state.statistics()[1] == 0.0);
    Ok(())
}

#[test]
fn data_that_break_a_constraint_are_named() -> Outcome {
    let network = Shape::Directed
        .network(4, [(0, 1), (0, 2), (1, 0)])?
        .with_labels(["Ada", "Ben", "Cy", "Di"])?;
    let build = |formula: &str, constraints: &str, offsets: &[f64]| {
        Ergm::builder(&network, &formula.parse()?)
            .constraints(constraints.parse()?)
            .offsets(offsets)
            .build()
    };
    for (outcome, words) in [
        (
            build("edges", "bd(maxout=1)", &[]),
            "bd: the observed out-degree is out of bounds at Ada (2)",
        ),
        (build("edges", "bd(minin=1)", &[]), "in-degree is out of bounds at Di (0)"),
        (build("edges", "bd(maxout=c(1, 2))", &[]), "2 limits for 4 nodes"),
        (
            build("edges", "blockdiag('team')", &[]),
            "blockdiag: these ties join different values of `team`: from Ada to Ben",
        ),
        (
            build("edges", "fixedas(absent='trade')", &[]),
            "held absent, and present in the data: from Ada to Ben",
        ),
        (build("edges", "fixallbut('trad')", &[]), "did you mean `trade`?"),
        (build("edges", "blokdiag('team')", &[]), "did you mean `blockdiag`?"),
        (
            build("edges + offset(mutual)", "", &[f64::NEG_INFINITY]),
            "offset(mutual): a coefficient of -inf forbids these ties of the data: from Ada to Ben",
        ),
        (
            build("edges + offset(mutual)", "", &[1.0, 2.0]),
            "2 coefficients are given for 1 offsets",
        ),
    ] {
        let message = outcome.unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
    Ok(())
}
