//! Random tiny models of each kind.

use mcmc_core::Stream;
use rand::RngExt;
use rand::seq::IndexedRandom;

use crate::oracle::Counted::{Degrees, DyadwisePartners, EdgewisePartners};
use crate::oracle::{Case, Constraint, Term};

const UNDIRECTED_TERMS: [Term; 10] = [
    Term::Triangle,
    Term::KStar(2),
    Term::KStar(3),
    Term::Degree(0),
    Term::Degree(2),
    Term::NodeMatch,
    Term::NodeCov,
    Term::Geometric(EdgewisePartners, 0.5),
    Term::Geometric(Degrees, 0.7),
    Term::Geometric(DyadwisePartners, 0.5),
];

const DIRECTED_TERMS: [Term; 8] = [
    Term::Mutual,
    Term::TransitiveTriples,
    Term::CyclicTriples,
    Term::OutTwoStars,
    Term::InTwoStars,
    Term::NodeMatch,
    Term::NodeCov,
    Term::Geometric(EdgewisePartners, 0.5),
];

/// One curved or directed model in so many has a node more, and a million states or two.
const LARGE_EVERY: u64 = 25;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Plain,
    Directed,
    Covariates,
    Offsets,
    Constraints,
    MissingDyads,
    Curved,
}

impl Kind {
    pub(super) const ALL: [Self; 7] = [
        Self::Plain,
        Self::Directed,
        Self::Covariates,
        Self::Offsets,
        Self::Constraints,
        Self::MissingDyads,
        Self::Curved,
    ];

    pub(super) fn case(self, seed: u64) -> Case {
        let rng = &mut Stream::new(seed, self as u64);
        let is_large = (seed + 1).is_multiple_of(LARGE_EVERY);
        let nodes = match self {
            Self::Directed if is_large => 5,
            Self::Directed => rng.random_range(3..=4),
            Self::Curved if is_large => 7,
            // On fewer nodes a decay is hardly ever determined.
            Self::Curved => *[5, 6, 6, 6].choose(rng).expect("there are sizes"),
            _ => rng.random_range(4..=6),
        };
        let mut case = plain(nodes, self == Self::Directed, rng);
        match self {
            Self::Plain | Self::Directed => {}
            Self::Covariates => add_scaled_covariate(&mut case, rng),
            Self::Offsets => add_offset(&mut case, rng),
            Self::Constraints => add_constraint(&mut case, rng),
            Self::MissingDyads => hide_dyads(&mut case, rng),
            Self::Curved => curve(&mut case, rng),
        }
        case
    }
}

fn pick<T: Copy, const N: usize>(options: [T; N], rng: &mut Stream) -> T {
    options[rng.random_range(0..N)]
}

/// Independent ties, and a model of `edges` and one or two more terms.
fn plain(nodes: usize, is_directed: bool, rng: &mut Stream) -> Case {
    let mut case = Case { is_directed, ..Case::undirected(nodes, &[], &[Term::Edges]) };
    let density = rng.random_range(0.15..0.8);
    case.ties = case.dyads().into_iter().filter(|_| rng.random_bool(density)).collect();
    case.ages.fill_with(|| f64::from(rng.random_range(-1..3)));
    let terms: &[Term] = if is_directed { &DIRECTED_TERMS } else { &UNDIRECTED_TERMS };
    let count = rng.random_range(1..=2);
    case.terms.extend(terms.sample(rng, count));
    case
}

/// A dyadic covariate on half of the dyads: of the ties alone, of the others alone, or of all. The first
/// two put the data at an end of its statistic.
fn draw_covariate(case: &mut Case, on_ties: Option<bool>, rng: &mut Stream) {
    case.unit = pick([1.0, 0.1, 1.0 / 3.0, 1e-9], rng);
    for dyad in case.dyads() {
        if on_ties.is_none_or(|tied| tied == case.ties.contains(&dyad)) && rng.random() {
            case.covariate.push((dyad, f64::from(rng.random_range(1..=7))));
        }
    }
}

fn add_scaled_covariate(case: &mut Case, rng: &mut Stream) {
    draw_covariate(case, pick([None, None, Some(false), Some(true)], rng), rng);
    case.terms.truncate(2);
    case.terms.push(Term::EdgeCov);
}

fn add_offset(case: &mut Case, rng: &mut Stream) {
    if rng.random_ratio(1, 3) {
        let on_ties = rng.random();
        draw_covariate(case, Some(on_ties), rng);
        case.offset = Some((Term::EdgeCov, if on_ties { 1.0 } else { -1.0 } * f64::INFINITY));
    } else {
        let term = pick([Term::Triangle, Term::Degree(0), Term::KStar(3), Term::NodeMatch], rng);
        let can_be_forbidden = case.observed(term) == [0.0];
        let value = if can_be_forbidden { f64::NEG_INFINITY } else { rng.random_range(-1.0..1.0) };
        case.terms.retain(|&other| other != term);
        case.offset = Some((term, value));
    }
}

fn add_constraint(case: &mut Case, rng: &mut Stream) {
    case.constraint = Some(match rng.random_range(0..3) {
        0 => {
            case.terms.remove(0);
            Constraint::Edges
        }
        1 => {
            let degree = |node| case.ties.iter().filter(|&&(i, j)| i == node || j == node).count();
            let mut degrees: Vec<usize> = (0..case.nodes).map(degree).collect();
            degrees.sort_unstable();
            let most = degrees[case.nodes - 1] + rng.random_range(0..=1);
            Constraint::Degrees(pick([0, degrees[0]], rng), most)
        }
        _ => {
            let split = rng.random_range(1..=2);
            case.ties.retain(|&(i, j)| (i < split) == (j < split));
            Constraint::Blocks(split)
        }
    });
}

/// Up to a third of the dyads.
fn hide_dyads(case: &mut Case, rng: &mut Stream) {
    let dyads = case.dyads();
    let count = rng.random_range(1..=dyads.len() / 3);
    case.missing = dyads.sample(rng, count).copied().collect();
    case.ties.retain(|tie| !case.missing.contains(tie));
}

fn curve(case: &mut Case, rng: &mut Stream) {
    case.terms = vec![Term::Edges];
    case.terms.extend(rng.random_ratio(1, 5).then_some(Term::NodeMatch));
    case.terms.push(Term::Curved(pick([EdgewisePartners, Degrees, DyadwisePartners], rng)));
}

/// Equal log densities at random parameters mean equal statistics, units and curves.
#[test]
fn the_oracle_and_the_model_mean_the_same_case() -> crate::common::Outcome {
    use mcmc_core::model::Model;

    for (kind, seed) in Kind::ALL.into_iter().flat_map(|kind| (0..200).map(move |at| (kind, at))) {
        let (case, mut rng) = (kind.case(seed), Stream::new(seed, 0));
        let model = case.model().map_err(|error| format!("{error}\n{case}"))?;
        let mut theta: Vec<f64> = model.parameter_names().iter().map(|_| rng.random()).collect();
        let terms = case.offset.iter().map(|(term, _)| term).chain(&case.terms);
        let counted = terms.enumerate().map(|(at, &term)| {
            let at_its_decay = match term {
                Term::Curved(counted) => Term::Geometric(counted, theta[at + 1]),
                _ => term,
            };
            theta[at] * case.observed(at_its_decay)[0]
        });
        let counted: f64 = counted.sum();
        theta.iter_mut().enumerate().for_each(|(at, value)| *value /= case.unit_of(at));
        let found = model.log_density(model.observed(), &theta);
        assert!((found - counted).abs() < 1e-9, "{found} for {counted}\n{case}");
    }
    Ok(())
}
