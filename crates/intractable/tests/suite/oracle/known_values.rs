//! The oracle against values that were enumerated and maximized by other programs.

use approx::assert_abs_diff_eq;

use super::{Case, Counted, Shape, Term};

/// The known values have six decimals.
const ROUNDING: f64 = 1e-6;

#[test]
fn a_forbidding_covariate_leaves_the_likelihood_of_its_face() {
    let ties = [(1, 0), (2, 0), (2, 1), (3, 2), (4, 3), (3, 1), (5, 4)];
    let covariate = vec![((3, 0), 1.0), ((4, 0), 2.0), ((5, 0), 3.0), ((5, 1), 7.0), ((4, 2), 4.0)];
    let terms = [Term::Edges, Term::Triangle, Term::EdgeCov];
    let likelihood = Case { covariate, ..Case::undirected(6, &ties, &terms) }.likelihood();
    assert_eq!(likelihood.truth().highest().shape, Shape::AtInfinity);
    assert!(likelihood.given(&[None, None, Some(f64::INFINITY)]).is_none());
    let truth = likelihood.given(&[None, None, Some(f64::NEG_INFINITY)]).unwrap().truth();
    assert_abs_diff_eq!(truth.highest().theta[..], [0.416_746, 0.589_935], epsilon = ROUNDING);
    assert_abs_diff_eq!(truth.highest().log_likelihood, -6.025_492, epsilon = ROUNDING);
}

#[test]
fn the_profile_finds_the_highest_decay() {
    let ties = [
        (3, 5),
        (1, 4),
        (2, 3),
        (1, 6),
        (3, 6),
        (0, 4),
        (0, 5),
        (3, 4),
        (1, 5),
        (4, 5),
        (1, 3),
        (0, 3),
    ];
    let terms = [Term::Edges, Term::Curved(Counted::EdgewisePartners)];
    let truth = Case::undirected(7, &ties, &terms).likelihood().truth();
    // This one has four decimals.
    assert_abs_diff_eq!(truth.highest().log_likelihood, -13.6838, epsilon = 100.0 * ROUNDING);
}

#[test]
fn missing_dyads_that_are_independent_drop_out() {
    let case = Case::undirected(4, &[(1, 0), (2, 1), (3, 2)], &[Term::Edges]);
    let truth = Case { missing: vec![(3, 0)], ..case }.likelihood().truth();
    // Three ties among five dyads.
    assert_abs_diff_eq!(truth.highest().theta[0], 1.5_f64.ln(), epsilon = ROUNDING);
    assert_abs_diff_eq!(truth.highest().se[0], f64::sqrt(5.0 / 6.0), epsilon = ROUNDING);
    assert!(!truth.may_have_two_phases);
}
