//! Finding where a posterior lies, before any method samples it.
//!
//! The likelihood to second order at a parameter, times the prior, is cheap to sample. Its mean is the next
//! parameter: that is Newton's method, with the prior's support respected.

use mcmc_core::proposal::{Adaptation, RandomWalk};
use mcmc_core::{Chain, Error, MetropolisHastings, Stream};

use super::ceiling::Ceiling;
use super::task::{Location, Task, moments};
use crate::likelihood::exact::ExactLikelihood;
use crate::likelihood::search::Curvature;
use crate::likelihood::stored::Stored;
use crate::methods::stages::approach::approach;
use crate::methods::stages::optimum::exact_start;
use crate::methods::stages::pilot::Pilot;
use crate::numeric::matrix::{self, Matrix};
use crate::numeric::metric::Metric;
use crate::numeric::moments::Moments;
use crate::simulation::batch::{self, Options};
use crate::simulation::chains::Chains;
use crate::simulation::guard::Guard;
use crate::simulation::mirror::Mirror;
use crate::stop::Stop;
use crate::tuning::locate as tuning;

/// The likelihood around one parameter.
struct Gaussian {
    gradient: Vec<f64>,
    information: Metric,
    /// Whether it can be relied on. Draws may have been too few for their autocorrelation.
    is_measured: bool,
}

/// Chains that are frozen in one phase show no curvature, and would ask for a step of any length.
#[derive(Default)]
struct Safeguards<'a> {
    /// The fixed metric of a trust region.
    scale: Option<Metric>,
    ceiling: Option<Ceiling<'a>>,
    mirror: Option<Mirror>,
}

impl Safeguards<'_> {
    fn on_own_side(&self, theta: Vec<f64>) -> Vec<f64> {
        let mirror = self.mirror.as_ref().zip(self.scale.as_ref());
        mirror.and_then(|(mirror, scale)| mirror.retreat(&theta, scale)).unwrap_or(theta)
    }

    fn reach(&self, step: &[f64]) -> f64 {
        self.scale.as_ref().map_or(0.0, |scale| scale.step_length(step))
    }
}

/// Gives the [`Gaussian`] at a parameter, or `None` if that is too far from the data to have one.
type Expand<'e, 'a> = &'e mut dyn FnMut(&mut Chains<'a>, &[f64]) -> Result<Option<Gaussian>, Stop>;

/// On a likelihood that can be computed. Nothing is simulated.
pub(super) fn exactly(
    task: &Task<'_>,
    chains: &mut Chains<'_>,
    likelihood: &ExactLikelihood<'_>,
) -> Result<Location, Stop> {
    from(exact_start(task.problem, likelihood)?, task, chains, likelihood)
}

/// The same from this start.
pub(super) fn from(
    start: Vec<f64>,
    task: &Task<'_>,
    chains: &mut Chains<'_>,
    likelihood: &ExactLikelihood<'_>,
) -> Result<Location, Stop> {
    newton(task, chains, start, &Safeguards::default(), &mut |chains, theta| {
        if chains.budget.is_interrupted() {
            return Err(chains.budget.exhausted());
        }
        let local = likelihood.local(theta, Curvature::Expected)?.filter(|at| at.value.is_finite());
        Ok(local.and_then(|at| {
            Some(Gaussian {
                information: Metric::regularized(&at.information)?,
                gradient: at.gradient,
                is_measured: true,
            })
        }))
    })
}

/// By simulation, which also measures the autocorrelation time and sizes the divergence guard.
pub(super) fn by_simulation(
    task: &Task<'_>,
    chains: &mut Chains<'_>,
) -> Result<(Location, Guard), Stop> {
    let (problem, pilot) = (task.problem, Pilot::run(chains)?);
    let start = match approach(chains, &pilot, task.start) {
        Ok(start) => start,
        Err(stopped) if stopped.cause.is_setback() => problem.safe.clone(),
        Err(stopped) => return Err(stopped.cause),
    };
    let (mut guard, mut departures) = (pilot.guard, 0);
    let size = tuning::DRAWS + tuning::DRAWS_PER_PARAMETER * problem.dimension() as f64;
    let safeguards = Safeguards {
        scale: Some(guard.metric.clone()),
        ceiling: Ceiling::of(chains),
        mirror: Mirror::of(problem),
    };
    let location = newton(task, chains, start, &safeguards, &mut |chains, theta| {
        let stored = match batch::draw(
            chains,
            theta,
            chains.plan(size, tuning::WARM_UP),
            Options::guarded(&guard),
        ) {
            Ok(batch) => Stored::new(problem, batch),
            Err(cause) if cause.is_departure() => {
                // If retreating does not help, the guard itself is at fault.
                departures += 1;
                (departures % tuning::DEPARTURES_PER_WIDENING == 0).then(|| guard.widen());
                return Ok(None);
            }
            Err(cause) => return Err(cause),
        };
        departures = 0;
        guard.make_room_for(&stored.scores);
        let is_measured = stored.autocorrelation_time().is_none_or(|time| chains.learn_time(time));
        let sides = stored.batch.scores(problem);
        let covariances = sides.iter().map(|scores| Moments::of(scores).covariance);
        let net =
            covariances.reduce(|free, given| matrix::sum(&free, -1.0, &given)).unwrap_or_default();
        // A statistic that did not vary may yet: keep a little of the first guess at its variance.
        let information =
            Metric::regularized(&matrix::sum(&net, tuning::FIRST_GUESS, guard.metric.matrix()));
        let gradient = matrix::scaled(&stored.mean_score, -1.0);
        Ok(Some(Gaussian {
            gradient,
            information: information.ok_or(Stop::SingularCovariance)?,
            is_measured,
        }))
    })?;
    Ok((location, guard))
}

/// Every method corrects the picture that it starts from, so the nearest one will do if none settles.
///
/// A step that may have lost much of the log posterior is taken back.
fn newton<'a>(
    task: &Task<'_>,
    chains: &mut Chains<'a>,
    mut theta: Vec<f64>,
    safeguards: &Safeguards<'_>,
    expand: Expand<'_, 'a>,
) -> Result<Location, Stop> {
    let (problem, mut inside) = (task.problem, inside_support(task, &theta)?);
    let (mut last_sound, mut nearest) = (problem.safe.clone(), None::<(f64, Location)>);
    let mut radius = tuning::FIRST_RADIUS;
    for _ in 0..tuning::MOST_STEPS {
        theta = safeguards.on_own_side(theta);
        let Some(Gaussian { gradient, information, is_measured }) = expand(chains, &theta)? else {
            theta = matrix::between(&theta, &last_sound, 0.5);
            continue;
        };
        let overshoot = most_loss(task, &last_sound, &theta, &gradient)
            / (tuning::LOSS_PER_PARAMETER * (theta.len() + 1) as f64);
        if nearest.is_some() && overshoot > 1.0 && overshoot.is_finite() {
            theta = matrix::between(&last_sound, &theta, overshoot.powf(-0.5).min(0.5));
            radius = tuning::FIRST_RADIUS;
            chains.return_to_data();
            continue;
        }
        let log_density = |at: &Vec<f64>| {
            let step = matrix::difference(at, &theta);
            task.log_prior(at) + matrix::dot(&step, &gradient)
                - information.step_length(&step).powi(2) / 2.0
        };
        let mut picture = |log_density: &dyn Fn(&Vec<f64>) -> f64| {
            explore(log_density, inside.clone(), &information, chains.rng.fork())
        };
        // The draws stay as the data's phase shows them, since their tails are where other phases are looked for.
        let draws = picture(&log_density)?;
        let capped = match &safeguards.ceiling {
            Some(ceiling) if ceiling.cuts(&draws) => {
                &picture(&|at| log_density(at) - ceiling.least_loss(at))?
            }
            _ => &draws,
        };
        let mean = Some(moments(capped).mean).filter(|mean| task.log_prior(mean).is_finite());
        inside = mean.unwrap_or_else(|| matrix::row(capped, capped.nrows() - 1).to_vec());
        let step = matrix::difference(&inside, &theta);
        let length = information.step_length(&step);
        let location = Location { centre: inside.clone(), draws, information };
        if is_measured
            && safeguards.reach(&step) <= radius
            && length <= tuning::SETTLED.0 + tuning::SETTLED.1 * (theta.len() as f64).sqrt()
        {
            return Ok(location);
        }
        if nearest.as_ref().is_none_or(|(least, _)| length < *least) {
            nearest = Some((length, location));
        }
        let share = (tuning::FULL_STEP / length).min(1.0).sqrt();
        let trusted = radius / safeguards.reach(&step);
        radius *= if trusted < share { 2.0 } else { 1.0 };
        let next = problem.step_within(&theta, &matrix::scaled(&step, share.min(trusted)));
        last_sound = std::mem::replace(&mut theta, next);
    }
    nearest.map(|(_, location)| location).ok_or(Stop::Divergence)
}

/// The most that the log posterior can have fallen on a step, if the log-likelihood is concave and has this
/// `gradient` at its end.
fn most_loss(task: &Task<'_>, from: &[f64], to: &[f64], gradient: &[f64]) -> f64 {
    task.log_prior(from) - task.log_prior(to) - matrix::dot(gradient, &matrix::difference(to, from))
}

/// A parameter with a positive prior density, as near to `theta` as is easily found.
pub(super) fn inside_support(task: &Task<'_>, theta: &[f64]) -> Result<Vec<f64>, Error> {
    let (safe, boxed) = (&task.problem.safe, task.prior.nearest(theta));
    let towards_safe = [0.0, 0.1, 0.5, 1.0].map(|share| matrix::between(&boxed, safe, share));
    let mut candidates = towards_safe
        .into_iter()
        .chain(task.start.map(<[f64]>::to_vec))
        .chain([task.prior.nearest(safe)]);
    candidates.find(|theta| task.log_prior(theta) != f64::NEG_INFINITY).ok_or_else(|| {
        Error::invalid("prior", "no parameter in its support was found; give a start")
    })
}

/// Some hundreds of effective draws from a cheap density, by a random walk.
pub(super) fn explore(
    log_density: &dyn Fn(&Vec<f64>) -> f64,
    start: Vec<f64>,
    information: &Metric,
    rng: Stream,
) -> Result<Matrix, Error> {
    let size = start.len();
    let walk = RandomWalk::with_covariance(information.inverse().view()).unwrap_or_default();
    // Learning a whole covariance takes too long in many dimensions, where the likelihood's must do.
    let walk =
        if size <= tuning::MOST_TO_LEARN { walk.adaptation(Adaptation::Covariance) } else { walk };
    let mut chain = Chain::new(MetropolisHastings::new(log_density, walk), start, rng);
    chain.set_adapting(true);
    chain.advance(tuning::WARM_UP_PER_PARAMETER * size)?;
    chain.set_adapting(false);
    let mut draws = matrix::filled(tuning::PICTURE_DRAWS, size, 0.0);
    for draw in 0..draws.nrows() {
        chain.advance(size * (1 + size / 12))?;
        matrix::row_mut(&mut draws, draw).copy_from_slice(chain.state());
    }
    Ok(draws)
}
