//! The pilot run: a start, and the scale on which chains move.

use mcmc_core::Error;

use crate::likelihood::exact::pseudo_likelihood;
use crate::likelihood::search::{Curvature, Region};
use crate::numeric::matrix::{self, Matrix};
use crate::numeric::metric::Metric;
use crate::numeric::newton::{End, Local};
use crate::numeric::values::worst;
use crate::simulation::chains::Chains;
use crate::simulation::guard::Guard;
use crate::simulation::mirror::Mirror;
use crate::simulation::plan::Plan;
use crate::simulation::problem::Problem;
use crate::simulation::scores::Scores;
use crate::simulation::table::Shape;
use crate::stop::Stop;
use crate::tuning::{guard, pilot};

#[derive(Clone, Debug)]
pub(crate) struct Pilot {
    /// The maximum pseudo-likelihood estimate, or the best stand-in for it.
    pub(crate) start: Vec<f64>,
    /// Its metric is a first guess at the [response](response) of one sweep. It ignores the shapes.
    pub(crate) guard: Guard,
    /// Whether rounds stop at the first hint of a second phase. A small model's may lie within the guard.
    pub(crate) is_wary: bool,
    /// The length beyond which a score is shortened before a step is taken on it.
    pub(super) longest_score: f64,
}

impl Pilot {
    pub(crate) fn wary(self) -> Self {
        Self { is_wary: true, ..self }
    }

    /// Sweeps at the safe parameter, and leaves the chains at the data.
    pub(crate) fn run(chains: &mut Chains<'_>) -> Result<Self, Stop> {
        let (problem, size) = (chains.problem, chains.problem.dimension());
        let guess = pseudo_likelihood_guess(problem)?;
        let measuring = pilot::SWEEPS + pilot::SWEEPS_PER_PARAMETER * size / chains.count();
        let plan = Plan::sweeps(if guess.is_some() { 1 } else { measuring });
        let scores = Scores::draw(chains, &problem.safe, plan, None)?;
        chains.return_to_data();
        let (start, response) = guess.unwrap_or_else(|| {
            (problem.safe.clone(), response(&scores.values, scores.shape, pilot::SWEEPS / 4))
        });
        let metric = Metric::holding(&response, &problem.shapes(), Metric::regularized)
            .ok_or(Stop::SingularCovariance)?;
        // How far the safe parameter's draws lie from the data is the scale of the problem.
        let draws = matrix::transposed(&scores.values);
        let scale = worst(matrix::rows(&draws).map(|score| metric.score_length(score)));
        let noise = (size as f64).sqrt() + 2.0;
        let to_mirror = Mirror::of(problem).map_or(0.0, |mirror| mirror.distance(&metric));
        let radius = (guard::NOISES * noise).max(guard::SCALES * scale.max(to_mirror));
        Ok(Self {
            start: problem.towards(&start, 1.0),
            guard: Guard { metric, radius },
            is_wary: false,
            longest_score: (pilot::LONGEST_NOISES * noise).max(pilot::LONGEST_SCALES * scale),
        })
    }
}

/// The maximum of the pseudo-likelihood with the shapes held, and its curvature. Without a maximum, a penalty
/// makes one. `None` if there is no pseudo-likelihood, or it is flat in some direction.
pub(crate) fn pseudo_likelihood_guess(
    problem: &Problem<'_>,
) -> Result<Option<(Vec<f64>, Matrix)>, Error> {
    let safe = &problem.safe;
    let Some(at_safe) = problem.pseudo_likelihood(safe)? else { return Ok(None) };
    let is_flat =
        Metric::holding(&at_safe.information, &problem.shapes(), Metric::strict).is_none();
    if is_flat && problem.is_linear_given_shapes() {
        return Ok(None);
    }
    let region = Region::new(problem, safe).holding_shapes().beyond_domain();
    let plain = |theta: &[f64], curvature| pseudo_likelihood(problem, theta, curvature);
    let Some(ascent) = region.ascend(&plain, safe)? else { return Ok(None) };
    if ascent.end == End::Maximum {
        return Ok(Some((ascent.theta, ascent.local.information)));
    }
    // With missing data the likelihood may level off where the pseudo-likelihood does, and still have a maximum.
    if problem.abilities.is_partly_observed {
        return Ok(Some((safe.clone(), at_safe.information)));
    }
    let stiffness = matrix::scaled(&matrix::diagonal(&at_safe.information), pilot::PENALTY);
    let penalize = |theta: &[f64], mut local: Local| {
        for (at, shift) in matrix::difference(theta, safe).into_iter().enumerate() {
            local.value -= stiffness[at] * shift * shift / 2.0;
            local.gradient[at] -= stiffness[at] * shift;
            local.information[[at, at]] += stiffness[at];
        }
        local
    };
    let penalized =
        |theta: &[f64], _| Ok(plain(theta, Curvature::Expected)?.map(|at| penalize(theta, at)));
    Ok(region.ascend(&penalized, safe)?.map(|ascent| (ascent.theta, ascent.local.information)))
}

/// The *response* of one sweep: half the mean square change of the scores in a sweep, from this one on. For a
/// reversible chain, that is how much a change of the coefficients moves the statistics in the next sweep.
pub(super) fn response(scores: &Matrix, shape: Shape, first: usize) -> Matrix {
    let (draws, mut sum) =
        (matrix::transposed(scores), matrix::filled(scores.nrows(), scores.nrows(), 0.0));
    let later: Vec<usize> = (0..shape.size()).filter(|draw| draw % shape.length > first).collect();
    for &draw in &later {
        let change = matrix::difference(matrix::row(&draws, draw), matrix::row(&draws, draw - 1));
        matrix::add_outer_product(&mut sum, &change, 0.5 / later.len() as f64);
    }
    sum
}
