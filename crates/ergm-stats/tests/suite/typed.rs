//! Typed terms against the recount of their spelling in a formula, with the bounds that they promise.

use std::sync::Arc;

use ergm_stats::Mode;
use ergm_stats::terms::*;
use ergm_stats::testing::check_term;

use crate::common::recount::every_term;
use crate::common::{Outcome, Shape};

fn check(shape: Shape, terms: Vec<(&str, Arc<dyn Term>)>) -> Outcome {
    let network =
        shape.network(14, shape.dyads(14).into_iter().filter(|(i, j)| (i * i + 3 * j) % 7 < 2))?;
    for (text, term) in terms {
        let recount = |own: &_| {
            every_term(shape, own)
                .into_iter()
                .filter(|own| own.0 == text)
                .flat_map(|own| own.1)
                .collect()
        };
        check_term(term, &network, recount, 1)?;
    }
    Ok(())
}

fn teams() -> Groups {
    Groups::new("team")
}

#[test]
fn undirected_terms_keep_their_promises() -> Outcome {
    let degrees = Degree::new([0, 2]).by(teams().levels(Levels::At(vec![2, 0])));
    let stars = KStar::new([2]).within(teams().levels(Levels::Except(vec![0])));
    check(
        Shape::Undirected,
        vec![
            ("degree(c(0, 2), by='team', levels=c(3, 1))", Arc::new(degrees)),
            ("kstar(2, attr='team', levels=-1)", Arc::new(stars)),
            ("triangle('team', diff=TRUE)", Arc::new(Triangle.within_each(teams()))),
            ("balance", Arc::new(Balance)),
            ("degcor", Arc::new(DegreeCorrelation)),
            ("mm(. ~ team)", Arc::new(MixingMatrix::new(None, teams()))),
            (
                "edgecov(trade):absdiff('size')",
                Arc::new(Interaction::new(EdgeCov::new("trade"), AbsDiff::new("size"))),
            ),
        ],
    )
}

#[test]
fn directed_terms_keep_their_promises() -> Outcome {
    let difference =
        Diff::new("year").power(3.0).reversed(true).sign_action(SignAction::NegativeOnly);
    check(
        Shape::Directed,
        vec![
            (
                "gwidegree(0.7, TRUE, 'team')",
                Arc::new(GwDegree::fixed(0.7).side(Side::In).by(teams())),
            ),
            ("ctriple('team', TRUE)", Arc::new(CyclicTriples.within_each(teams()))),
            ("asymmetric('team', diff=TRUE)", Arc::new(Asymmetric.within_each(teams()))),
            ("mutual(by='team')", Arc::new(Mutual::by(teams()))),
            ("balance", Arc::new(Balance)),
            ("dyadcov(trade)", Arc::new(DyadCov::new("trade"))),
            ("diff('year', 3, 'h-t', 'negonly')", Arc::new(difference)),
        ],
    )
}

#[test]
fn bipartite_terms_keep_their_promises() -> Outcome {
    let degrees = DegreeRange::new([(0, Some(2))]).side(Side::Mode(Mode::Second)).within(teams());
    check(
        Shape::Bipartite,
        vec![
            ("b2degrange(0, 2, 'team', TRUE)", Arc::new(degrees)),
            ("b2twostar('team')", Arc::new(TwoStarMix::new(Mode::Second, teams(), teams()))),
            ("b1mindegree(2)", Arc::new(MinDegree::new(Mode::First, [2]))),
        ],
    )
}
