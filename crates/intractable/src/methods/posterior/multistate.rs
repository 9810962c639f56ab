//! The default for exponential families: one likelihood from draws all over the posterior.
//!
//! Chains run at parameters taken from the posterior so far, most of all where it is poorly covered.
//! Multistate reweighting joins their statistics into a likelihood, on which the posterior is sampled. Every
//! auxiliary draw then serves every step, where the exchange algorithm uses it once.

use mcmc_core::Stream;
use rand::RngExt;
use rand::distr::weighted::WeightedIndex;

use super::checkpoint::{Journal, Kept};
use super::evidence::centre_of;
use super::growing::{Assessment, Growing};
use super::task::{Location, Relative, Sampled, Task};
use crate::likelihood::importance::Likelihood;
use crate::numeric::matrix;
use crate::progress::Stage;
use crate::simulation::batch::{self, Batch, Component, Options};
use crate::simulation::chains::Chains;
use crate::simulation::guard::Guard;
use crate::simulation::mirror::Mirror;
use crate::simulation::plan::Plan;
use crate::simulation::point::Chain;
use crate::simulation::problem::{Family, Problem};
use crate::stop::Stop;
use crate::tuning::multistate as tuning;

pub(super) const NAME: &str = "multistate";
/// The label in a checkpoint of the draws of completed data.
const COMPLETIONS: &str = "multistate completions";

pub(super) fn suits(problem: &Problem<'_>) -> bool {
    problem.family != Family::Expanded
        && problem.dimension() <= tuning::MOST_PARAMETERS
        && problem.statistic_count() <= tuning::MOST_STATISTICS
}

pub(super) fn sample<'a>(
    task: &Task<'_>,
    (location, guard): (&Location, &Guard),
    (chains, journal): (&mut Chains<'a>, &mut Journal),
) -> Result<Sampled, Stop> {
    match draw_at(chains, guard, &location.centre, 0.0) {
        Err(cause) if !cause.is_departure() => return Err(cause),
        _ => {}
    }
    let starts = chains.members_mut().to_vec();
    let (mut states, mut made) =
        (States { location, guard, starts, components: Vec::new(), completions: Vec::new() }, 0.0);
    let growing = Growing { task, method: NAME, pieces: NAME };
    let outcome =
        growing.sample(&location.draws, (chains, journal), &mut |chains, journal, last| {
            let assessment = last.map(|(_, assessment)| assessment);
            let wanted =
                assessment.map_or(task.precision.powi(-2), |assessment| made * assessment.growth());
            made += wanted;
            states.grow((chains, journal), assessment, wanted)
        });
    let (mut sampled, likelihood) = outcome?;
    sampled.relative = sampled.draws_for_evidence(task).map(|draws| {
        Relative::reweighted(task, (&likelihood, &draws), centre_of(task, &draws), chains)
    });
    Ok(sampled)
}

struct States<'s, 'a> {
    location: &'s Location,
    guard: &'s Guard,
    /// Every component starts from these, so that it does not matter which came from a checkpoint.
    starts: Vec<Chain<'a>>,
    components: Vec<Component>,
    /// With missing data, one for each of those.
    completions: Vec<Component>,
}

impl<'a> States<'_, 'a> {
    /// Adds that many effective draws. Where chains leave the data, they are drawn nearer to the centre.
    fn grow(
        &mut self,
        (chains, journal): (&mut Chains<'a>, &mut Journal),
        assessment: Option<&Assessment>,
        effective_draws: f64,
    ) -> Result<Likelihood<'a>, Stop> {
        let (mut reach, kept) =
            (if assessment.is_some() { 1.0 } else { tuning::FIRST_REACH }, self.components.len());
        if kept >= tuning::MOST_COMPONENTS {
            return Err(Stop::IterationCap("coverage of the posterior by simulated statistics"));
        }
        loop {
            let added = self.add((chains, journal), assessment, (reach, effective_draws));
            match added.and_then(|()| {
                Likelihood::of_components(chains.problem, &self.components, &self.completions)
            }) {
                Err(cause) if cause.is_setback() && reach / 2.0 > tuning::LEAST_REACH => {
                    self.components.truncate(kept);
                    self.completions.truncate(kept);
                }
                outcome => return outcome,
            }
            reach /= 2.0;
        }
    }

    /// Adds components at parameters whose distance from the centre is scaled by `reach`.
    fn add(
        &mut self,
        (chains, journal): (&mut Chains<'a>, &mut Journal),
        assessment: Option<&Assessment>,
        (reach, effective_draws): (f64, f64),
    ) -> Result<(), Stop> {
        let (problem, centre) = (chains.problem, &self.location.centre);
        let count = tuning::COMPONENTS + tuning::COMPONENTS_PER_PARAMETER * problem.dimension();
        for (turn, theta) in
            centres(self.location, assessment, count, &mut chains.rng).iter().enumerate()
        {
            let theta = problem
                .step_within(centre, &matrix::scaled(&matrix::difference(theta, centre), reach));
            let share = |turn: usize| turn as f64 / count as f64;
            chains.budget.begin(Stage::Simulating, share(turn)..share(turn + 1));
            let draw = |chains: &mut Chains<'a>| {
                chains.members.clone_from(&self.starts);
                draw_at(chains, self.guard, &theta, effective_draws / count as f64)
            };
            let mut completions = None;
            let free = journal.recall(chains, NAME, Kept::IfWhole, &mut |chains, _| {
                let batch = draw(chains)?;
                completions = batch.conditional;
                Ok(batch.free)
            })?;
            self.components.push(free);
            if problem.abilities.is_partly_observed {
                // A checkpoint may end between the two.
                let mut own = |chains: &mut Chains<'a>, _| match completions.take() {
                    Some(own) => Ok(own),
                    None => draw(chains)?.conditional.ok_or(Stop::PoorOverlap),
                };
                self.completions.push(journal.recall(
                    chains,
                    COMPLETIONS,
                    Kept::IfWhole,
                    &mut own,
                )?);
            }
        }
        Ok(())
    }
}

/// Parameters from the posterior so far, each as likely as the root of the noise there.
pub(super) fn centres(
    location: &Location,
    assessment: Option<&Assessment>,
    count: usize,
    rng: &mut Stream,
) -> Vec<Vec<f64>> {
    let choice = assessment.and_then(|at| {
        Some((
            WeightedIndex::new(at.coverage.iter().map(|(_, noise)| noise.sqrt())).ok()?,
            &at.coverage,
        ))
    });
    let centre = |turn: usize| match &choice {
        Some((choice, coverage)) => coverage[rng.sample(choice)].0.clone(),
        None if turn == 0 => location.centre.clone(),
        None => matrix::row(&location.draws, turn * location.draws.nrows() / count).to_vec(),
    };
    (0..count).map(centre).collect()
}

/// About that many effective draws of the statistics at `theta`. Those of a mirror phase alone would overlap no others, so
/// they are drawn where the data's phase shows too.
pub(super) fn draw_at(
    chains: &mut Chains<'_>,
    guard: &Guard,
    theta: &[f64],
    effective_draws: f64,
) -> Result<Batch, Stop> {
    let nearer = Mirror::of(chains.problem).and_then(|mirror| mirror.retreat(theta, &guard.metric));
    let time = chains.autocorrelation_time;
    let spacing = (time / tuning::DRAWS_PER_TIME).round().max(1.0);
    let draws = ((effective_draws * time / spacing) as usize)
        .div_ceil(chains.count())
        .max(tuning::LEAST_DRAWS);
    let plan = Plan {
        warm_up: (tuning::WARM_UP * time / spacing).ceil() as usize,
        draws,
        spacing: spacing as usize,
    };
    batch::draw(chains, nearer.as_deref().unwrap_or(theta), plan, Options::guarded(guard))
}
