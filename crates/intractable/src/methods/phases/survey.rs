//! Whether some other phase holds enough mass to matter, in a model of any size.
//!
//! The model names nuclei, each with a lower bound on its mass. Most are dismissed on that bound and its headroom, or
//! proved to matter by it. From the others a chain runs. If it does not come home, its phase is weighed.

use mcmc_core::model::Nucleus;

use super::home::Home;
use super::mass::Mass;
use super::pulling::least_log_odds;
use super::trial::Trial;
use crate::degeneracy::OtherPhase;
use crate::numeric::matrix;
use crate::progress::Stage;
use crate::simulation::batch::Options;
use crate::simulation::chains::Chains;
use crate::simulation::erased::State;
use crate::simulation::multicanonical::Span;
use crate::simulation::point::{Chain, Point};
use crate::simulation::scores::Scores;
use crate::stop::Stop;
use crate::tuning::{probe, survey as tuning};

/// A phase that is not negligible.
#[derive(Clone, Debug)]
pub(crate) struct Weighed {
    pub(crate) phase: OtherPhase,
    /// Where it lies, if a state of it was seen.
    pub(crate) orders: Option<Span>,
}

#[derive(Default)]
pub(crate) struct Survey {
    pub(crate) found: Option<Weighed>,
    /// The nuclei, in words.
    pub(crate) checked_from: Vec<String>,
}

/// Where to look, and for what.
#[derive(Clone, Copy)]
pub(crate) struct Brief<'b> {
    pub(crate) theta: &'b [f64],
    /// How the chains draw at home.
    pub(crate) options: Options<'b>,
    pub(crate) precision: f64,
    /// The share of the usual work that a phase may take.
    pub(crate) diligence: f64,
    /// Whether a phase is accounted for already.
    pub(crate) is_known: &'b dyn Fn(&Weighed) -> bool,
}

impl<'b> Brief<'b> {
    pub(crate) fn new(theta: &'b [f64], precision: f64) -> Self {
        Self { theta, options: Options::default(), precision, diligence: 1.0, is_known: &|_| false }
    }
}

/// The nuclei, if their bounds alone show a phase that outweighs the one in which the chains are. No chain runs in
/// that phase.
pub(crate) fn plainly_outweighing<'a>(
    chains: &mut Chains<'a>,
    theta: &[f64],
) -> Result<Option<Vec<Nucleus<State<'a>>>>, Stop> {
    if !chains.problem.abilities.knows_phases {
        return Ok(None);
    }
    chains.budget.begin(Stage::Probing, None);
    let nuclei = nuclei(chains, theta, tuning::LEAST_EFFORT)?;
    let highest = nuclei.iter().map(|own| own.log_mass).fold(f64::NEG_INFINITY, f64::max);
    // The phase of the data weighs no less than the data.
    let data = chains.problem.model.observed_log_density(&chains.problem.whole_finite(theta));
    if highest <= data {
        return Ok(None);
    }
    let mut home = Mass::at_home(chains, theta)?;
    home.decide(chains, highest, tuning::SWEEPS_IF_PROVED * chains.budget.sweep_cost())?;
    Ok((highest > home.upper()).then_some(nuclei))
}

/// Looks from where the chains are, which must be at home.
pub(crate) fn survey(chains: &mut Chains<'_>, brief: Brief<'_>) -> Result<Survey, Stop> {
    chains.budget.begin(Stage::Probing, None);
    let effort = (tuning::EFFORT * chains.budget.sweeps() as f64).max(tuning::LEAST_EFFORT);
    let effort = effort.max(tuning::LEAST_WORK / chains.budget.sweep_cost());
    let nuclei = nuclei(chains, brief.theta, effort)?;
    survey_from(chains, brief, nuclei)
}

/// The same with nuclei that have been found already.
pub(crate) fn survey_from<'a>(
    chains: &mut Chains<'a>,
    brief: Brief<'_>,
    mut nuclei: Vec<Nucleus<State<'a>>>,
) -> Result<Survey, Stop> {
    let (problem, theta) = (chains.problem, brief.theta);
    let checked_from = nuclei.iter().map(|own| own.description.clone()).collect();
    if let Some(state) = chains.escaped.take() {
        nuclei.push(problem.nucleus("the data".into(), state, theta));
    }
    if nuclei.is_empty() {
        return Ok(Survey::default());
    }
    nuclei.sort_by(|a, b| b.log_mass.total_cmp(&a.log_mass));
    let mut plan = chains.plan(probe::HOME_DRAWS, probe::HOME_WARM_UP);
    plan.draws /= 3;
    let home = Home::of(problem, &Scores::draw_with(chains, theta, plan, brief.options)?);
    let mut surveyor = Surveyor {
        brief,
        home,
        home_mass: Mass::at_home(chains, theta)?,
        point: Point::for_scores(problem, theta, None)?,
        most_work: brief.diligence * chains.budget.work_for_a_side_task(),
        dismissed: Vec::new(),
    };
    for nucleus in nuclei {
        let found = surveyor.examine(chains, nucleus)?;
        if found.as_ref().is_some_and(|found| !(brief.is_known)(found)) {
            return Ok(Survey { found, checked_from });
        }
    }
    Ok(Survey { found: None, checked_from })
}

/// The model's own, or else its extreme states.
fn nuclei<'a>(
    chains: &mut Chains<'a>,
    theta: &[f64],
    effort: f64,
) -> Result<Vec<Nucleus<State<'a>>>, Stop> {
    let (problem, budget) = (chains.problem, &chains.budget);
    // The chains of a simulation may be far denser than the data.
    let effort = effort * chains.members.first().map_or(1.0, |own| own.state.sweep_cost().max(1.0));
    let own = problem.model.nuclei(
        &problem.whole(theta),
        effort,
        &|| budget.is_interrupted(),
        &mut chains.rng,
    )?;
    if budget.is_interrupted() {
        return Err(budget.exhausted());
    }
    let mut nuclei = own.unwrap_or_else(|| {
        let extremes = problem.model.extreme_states().into_iter();
        extremes.map(|(words, state)| problem.nucleus(words, state, theta)).collect()
    });
    for nucleus in &mut nuclei {
        if nucleus.state.as_ref().is_some_and(|state| !problem.is_possible(state)) {
            nucleus.log_mass = f64::NEG_INFINITY;
        }
    }
    Ok(nuclei)
}

struct Surveyor<'b, 'a> {
    brief: Brief<'b>,
    home: Home,
    home_mass: Mass<'a>,
    point: Point<'a>,
    /// For the chain from one nucleus, and again for each path.
    most_work: f64,
    /// The orders and the mean score of each phase that has been weighed and found negligible.
    dismissed: Vec<(Span, Vec<f64>)>,
}

/// A log odds, or a lower bound on it.
#[derive(Clone, Copy)]
enum Odds {
    Negligible,
    Measured(f64),
    AtLeast(f64),
    /// Neither bound decides. It holds the lower one.
    Undecided(f64),
}

impl<'a> Surveyor<'_, 'a> {
    fn examine(
        &mut self,
        chains: &mut Chains<'a>,
        nucleus: Nucleus<State<'a>>,
    ) -> Result<Option<Weighed>, Stop> {
        let (problem, theta) = (chains.problem, self.brief.theta);
        let score = match &nucleus.state {
            Some(state) => self.point.measure(&Chain::at(problem, state.clone()))?.to_vec(),
            None => problem.score_of(theta, &nucleus.statistics),
        };
        let threshold = self.home.negligible_below(&score, self.brief.precision);
        let sweep_work = nucleus
            .state
            .as_ref()
            .map_or(f64::INFINITY, |state| state.sweep_cost() * chains.budget.sweep_cost());
        // Sweeps at home may be far cheaper than those of a trial, and make it needless.
        for value in [nucleus.log_mass, nucleus.log_mass + nucleus.headroom - threshold] {
            self.home_mass.decide(
                chains,
                value,
                self.most_work.min(tuning::FIRST_SWEEPS as f64 * sweep_work),
            )?;
        }
        let is_hopeless = nucleus.log_mass + nucleus.headroom - self.home_mass.lower() < threshold;
        if is_hopeless {
            return Ok(None);
        }
        let bound = nucleus.log_mass - self.home_mass.upper();

        let sweeps = if bound > 0.0 { tuning::SWEEPS_IF_PROVED } else { tuning::SWEEPS_TO_WEIGH };
        let start = nucleus.state.clone().filter(|_| sweep_work * sweeps <= self.most_work);
        let Some(start) = start else { return self.by_bound(chains, nucleus, threshold) };
        let mut trial = Trial::new(problem, &self.point, start, chains.members.first());
        let odds = self.follow(chains, &mut trial, nucleus.log_mass);
        chains.budget.spend_aside(trial.sweeps(), trial.work);
        let (log_odds, is_lower_bound) = match odds? {
            Odds::Negligible if bound > 0.0 => return self.by_bound(chains, nucleus, 0.0),
            Odds::Negligible => return Ok(None),
            Odds::Measured(value) => (value, false),
            Odds::AtLeast(value) | Odds::Undecided(value) => (value, true),
        };
        let (description, statistics) =
            (trial.description(&nucleus.description), trial.statistics().into());
        let phase =
            OtherPhase { description, log_odds, is_lower_bound, statistics, constraint: None };
        Ok(Some(Weighed { phase, orders: Some(trial.orders()) }))
    }

    /// For a nucleus at which no chain can be afforded.
    fn by_bound(
        &mut self,
        chains: &mut Chains<'a>,
        nucleus: Nucleus<State<'a>>,
        threshold: f64,
    ) -> Result<Option<Weighed>, Stop> {
        let mass = &mut self.home_mass;
        mass.decide(chains, nucleus.log_mass - threshold, self.most_work)?;
        let log_odds = nucleus.log_mass - mass.overestimate();
        let description = nucleus.state.as_ref().and_then(|state| state.describe());
        let phase = OtherPhase {
            description: description.unwrap_or(nucleus.description),
            log_odds,
            is_lower_bound: true,
            statistics: nucleus.statistics.into(),
            constraint: None,
        };
        let orders = nucleus.state.map(|state| Span::of([state.order()]));
        Ok((log_odds >= threshold).then_some(Weighed { phase, orders }))
    }

    /// Runs the trial for as long as its phase could matter. `least` is a bound on the mass of that.
    fn follow(
        &mut self,
        chains: &mut Chains<'a>,
        trial: &mut Trial<'a>,
        least: f64,
    ) -> Result<Odds, Stop> {
        let (theta, time) = (self.brief.theta, chains.autocorrelation_time + 1.0);
        if !trial.run(
            &self.home,
            (tuning::FIRST_SWEEPS, self.most_work),
            &chains.budget,
            &mut chains.rng,
        )? {
            return Ok(Odds::Negligible);
        }
        let whole = chains.problem.whole_finite(theta);
        let least_at = |trial: &Trial<'_>| least.max(trial.chain.state.log_density(&whole));
        let proved = |own: &Self, trial: &Trial<'_>| {
            Some(least_at(trial) - own.home_mass.upper()).filter(|&bound| bound > 0.0)
        };
        if let Some(bound) = proved(self, trial) {
            return Ok(Odds::AtLeast(bound));
        }
        // A chain that is still moving away may be bound for something heavier.
        if trial.trend() <= probe::NEARING.recip() && !trial.is_stuck {
            let glance = Mass::new(chains, &trial.chain.state, theta, least_at(trial))?;
            if glance.upper() - self.home_mass.lower() < self.threshold(trial) {
                return Ok(Odds::Negligible);
            }
        }
        if !self.dismissed.is_empty() {
            let limits = (tuning::SWEEPS_TO_RECOGNIZE, self.most_work);
            if !trial.run(&self.home, limits, &chains.budget, &mut chains.rng)?
                || self.is_dismissed(trial)
            {
                return Ok(Odds::Negligible);
            }
        }
        let mut odds = Odds::Negligible;
        for patience in [probe::SHORT_PATIENCE, probe::PATIENCE] {
            let limits = ((patience * time) as usize, self.most_work);
            if !trial.run_patiently(&self.home, limits, &chains.budget, &mut chains.rng)? {
                return Ok(Odds::Negligible);
            }
            if let Some(bound) = proved(self, trial) {
                return Ok(Odds::AtLeast(bound));
            }
            // The rest of the time only confirms a phase that has been weighed.
            if matches!(odds, Odds::Negligible | Odds::Undecided(_)) {
                odds = self.weigh(chains, trial, least_at(trial))?;
            }
            if matches!(odds, Odds::Negligible) {
                self.dismissed.push((trial.orders(), trial.score()));
                break;
            }
        }
        Ok(odds)
    }

    /// Whether the trial has come to one of those phases, as chains from several nuclei often do.
    fn is_dismissed(&self, trial: &Trial<'_>) -> bool {
        let (own, home) = (trial.score(), &self.home);
        self.dismissed.iter().any(|(orders, score)| {
            trial.orders().within(*orders).width() >= 0.0
                && home.distance(&own, score)
                    < tuning::SAME_PHASE * home.distance(score, &home.mean)
        })
    }

    fn threshold(&self, trial: &Trial<'_>) -> f64 {
        self.home.negligible_below(&trial.score(), self.brief.precision)
    }

    /// Narrows the bounds on both masses until they decide.
    fn weigh(
        &mut self,
        chains: &mut Chains<'a>,
        trial: &Trial<'a>,
        least: f64,
    ) -> Result<Odds, Stop> {
        let (theta, threshold, most_work) =
            (self.brief.theta, self.threshold(trial), self.most_work);
        if trial.is_stuck {
            return Ok(Odds::Undecided(least - self.home_mass.upper()));
        }
        let (mut far, home) =
            (Mass::new(chains, &trial.chain.state, theta, least)?, &mut self.home_mass);
        loop {
            let lower = far.own_lower() - home.upper();
            if far.upper() - home.lower() < threshold {
                return Ok(Odds::Negligible);
            }
            if far.sure_lower() > home.upper() {
                return Ok(Odds::AtLeast(far.sure_lower() - home.upper()));
            }
            if lower >= threshold && !(far.is_resolved() && home.is_resolved()) {
                return Ok(Odds::AtLeast(lower));
            }
            match (far.prospect(most_work), home.prospect(most_work)) {
                (None, None) => break,
                (own, other) if own >= other => far.refine(chains)?,
                _ => home.refine(chains)?,
            }
        }
        Ok(match far.estimate().zip(home.estimate()) {
            Some((far, home)) if far - home < threshold => Odds::Negligible,
            Some((far, home)) => Odds::Measured(far - home),
            None if far.overestimate() - home.estimate().unwrap_or(home.lower()) < threshold
                || trial.is_outweighed_by_complement(theta) =>
            {
                Odds::Negligible
            }
            None => {
                let lower = far.estimate().unwrap_or(far.own_lower()) - home.overestimate();
                if lower >= threshold {
                    Odds::AtLeast(lower)
                } else {
                    let pulled =
                        least_log_odds(chains, (theta, &self.home), &trial.score(), most_work)?;
                    match lower.max(pulled).max(self.mirrored_odds(chains, trial)?) {
                        lower if lower >= threshold => Odds::AtLeast(lower),
                        lower => Odds::Undecided(lower),
                    }
                }
            }
        })
    }

    /// If the complement of home is the trial's phase, then by Jensen's inequality its log odds are at least the
    /// mean gain of taking it.
    fn mirrored_odds(&mut self, chains: &Chains<'a>, trial: &Trial<'a>) -> Result<f64, Stop> {
        let (problem, far, mut sum) = (chains.problem, trial.score(), 0.0);
        let (whole, threshold) = (problem.whole_finite(self.brief.theta), self.threshold(trial));
        for Chain { state, .. } in &chains.members {
            let Some(opposite) = problem.complement(state) else { return Ok(f64::NEG_INFINITY) };
            sum += opposite.log_density(&whole) - state.log_density(&whole);
            let own = self.point.measure(&Chain::at(problem, state.clone()))?.to_vec();
            let mirrored = self.point.measure(&Chain::at(problem, opposite))?;
            // Home, moved by the difference, must lie nearer to itself than to the phase.
            let moved = matrix::moved(&own, 1.0, &matrix::difference(mirrored, &far));
            if self.home.negligible_below(&moved, self.brief.precision) <= threshold {
                return Ok(f64::NEG_INFINITY);
            }
        }
        Ok(sum / chains.members.len() as f64)
    }
}

/// What little is known of the phase in which this trial has stayed, without weighing it.
pub(super) fn unweighed<'a>(
    chains: &mut Chains<'a>,
    theta: &[f64],
    trial: &Trial<'a>,
    start: &str,
) -> Result<OtherPhase, Stop> {
    let own = trial.chain.state.log_density(&chains.problem.whole_finite(theta));
    Ok(OtherPhase {
        description: trial.description(start),
        log_odds: own - Mass::at_home(chains, theta)?.upper(),
        is_lower_bound: true,
        statistics: trial.statistics().into(),
        constraint: None,
    })
}

/// A constraint under which chains at `theta` stay as they are, and no other phase matters.
pub(crate) fn remedy(chains: &mut Chains<'_>, theta: &[f64], precision: f64) -> Option<String> {
    let (typical, mut remedy) = (chains.members.first()?.state.clone(), None);
    typical.with_confined(&mut |words, model| {
        let Ok(problem) = chains.problem.of_model(model) else { return };
        let mut own =
            Chains::new(&problem, chains.count(), chains.budget.clone(), chains.rng.fork());
        own.autocorrelation_time = chains.autocorrelation_time;
        let outcome = survey(&mut own, Brief::new(theta, precision));
        remedy = outcome.is_ok_and(|survey| survey.found.is_none()).then_some(words);
        chains.budget = own.budget;
    });
    remedy
}
