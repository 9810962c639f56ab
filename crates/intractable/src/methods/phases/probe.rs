//! Looking for phases that differ in their order, which multicanonical sampling can span.
//!
//! [Trials](super::trial) start from the model's extreme states. No phase is weighed here.

use mcmc_core::Stream;
use rayon::prelude::*;

use super::home::Home;
use super::survey::unweighed;
use super::trial::Trial;
use crate::degeneracy::{Degeneracy, OtherPhase};
use crate::numeric::values::median;
use crate::progress::Stage;
use crate::simulation::batch::Options;
use crate::simulation::chains::Chains;
use crate::simulation::erased::State;
use crate::simulation::multicanonical::Span;
use crate::simulation::point::Point;
use crate::simulation::problem::{Family, Problem};
use crate::simulation::scores::Scores;
use crate::status::{Warning, WarningCode};
use crate::stop::Stop;
use crate::tuning::{multicanonical, probe as tuning};

/// States far from the data, each with its description.
pub(crate) struct FarStates<'a> {
    problem: &'a Problem<'a>,
    pub(crate) states: Vec<(String, State<'a>)>,
    /// Their orders, and the data's.
    pub(crate) orders: Span,
}

/// A sign of a second phase.
#[derive(Clone, Debug)]
pub(crate) struct Finding {
    /// Where a chain stayed away. Without that, this is a mere suspicion.
    pub(crate) evidence: Option<OtherPhase>,
    /// Whether chains left the data by themselves, so that the orders are only as far as they got.
    pub(crate) is_open: bool,
    /// At home, and where chains stayed away.
    pub(crate) orders: Span,
}

/// Whether the model has an order over which weights can be made flat.
pub(crate) fn has_order(problem: &Problem<'_>) -> bool {
    problem.family != Family::Expanded && problem.abilities.moves_per_sweep.is_some()
}

/// Whether it is so small that spanning all its states is the cheapest way to settle any doubt. Both phases of such
/// a model are short-lived.
pub(crate) fn is_tiny(problem: &Problem<'_>) -> bool {
    has_order(problem) && problem.abilities.moves_per_sweep <= Some(multicanonical::TINY)
}

impl<'a> FarStates<'a> {
    /// The model's extreme states.
    pub(crate) fn of(problem: &'a Problem<'a>) -> Self {
        Self::new(problem, problem.model.extreme_states())
    }

    pub(crate) fn new(problem: &'a Problem<'a>, states: Vec<(String, State<'a>)>) -> Self {
        let orders = states.iter().map(|(_, state)| state.order());
        Self { problem, orders: Span::of(orders.chain([problem.model.observed_order()])), states }
    }

    /// Whether multicanonical sampling over these orders is affordable.
    pub(crate) fn can_span(&self, chains: &Chains<'_>, orders: Span) -> bool {
        // The order takes a random walk, by about 1 with each update that is accepted.
        let round_trip = orders.width().powi(2) / chains.budget.acceptance();
        has_order(self.problem)
            && self.orders.width() > 0.0
            && (is_tiny(self.problem)
                || multicanonical::ROUND_TRIPS * round_trip
                    <= chains.budget.work_of(multicanonical::SHARE))
    }

    pub(crate) fn descriptions(&self) -> Vec<String> {
        self.states.iter().map(|(words, _)| words.clone()).collect()
    }

    /// A first guess at the orders that matter.
    pub(crate) fn around_data(&self) -> Span {
        let reach = (multicanonical::FIRST_REACH * self.orders.width().sqrt()).ceil();
        Span::of([self.problem.model.observed_order()]).stretched(reach, reach).within(self.orders)
    }

    /// The finding for chains that left the data, for a reason that is not yet known.
    pub(crate) fn suspicion(&self) -> Finding {
        Finding { evidence: None, is_open: true, orders: self.orders }
    }

    /// Runs chains at `theta` from where they are, and from each of these states that is `chosen`.
    pub(crate) fn probe(
        &self,
        chains: &mut Chains<'a>,
        theta: &[f64],
        chosen: &dyn Fn(usize) -> bool,
    ) -> Result<Option<Finding>, Stop> {
        if self.states.is_empty() {
            return Ok(None);
        }
        chains.budget.begin(Stage::Probing, None);
        let mut plan = chains.plan(tuning::HOME_DRAWS, tuning::HOME_WARM_UP);
        // Where multicanonical draws can settle a doubt, several short trials raise it. Elsewhere one long one decides.
        let is_spannable = self.can_span(chains, self.orders);
        let patience = if is_spannable { tuning::SHORT_PATIENCE } else { tuning::PATIENCE };
        plan.draws /= if is_spannable { 1 } else { 3 };
        match Scores::draw_with(chains, theta, plan, Options::default()) {
            Ok(home) => self.probe_around(chains, (theta, &home), patience, chosen),
            Err(Stop::ModelLimit(_)) => Ok(Some(self.suspicion())),
            Err(cause) => Err(cause),
        }
    }

    /// The same, given the draws at home and the autocorrelation times of a trial.
    pub(crate) fn probe_around(
        &self,
        chains: &mut Chains<'a>,
        (theta, draws): (&[f64], &Scores),
        patience: f64,
        chosen: &dyn Fn(usize) -> bool,
    ) -> Result<Option<Finding>, Stop> {
        let (problem, time) = (self.problem, chains.autocorrelation_time);
        let (data, is_spannable) =
            (problem.model.observed_order(), self.can_span(chains, self.orders));
        let mut finding = Finding {
            evidence: None,
            is_open: is_spannable && has_left(draws, data, time),
            orders: Span::of(draws.orders.iter().copied().chain([data])),
        };
        let count = if is_spannable { tuning::TRIALS } else { 1 };
        let limits = ((patience * (time + 1.0)) as usize, chains.budget.work_for_a_side_task());
        let (home, point) = (Home::of(problem, draws), Point::for_scores(problem, theta, None)?);
        for (_, (words, state)) in self.states.iter().enumerate().filter(|&(at, _)| chosen(at)) {
            let streams: Vec<Stream> = (0..count).map(|_| chains.rng.fork()).collect();
            let (first, budget) = (
                Trial::new(problem, &point, state.clone(), chains.members.first()),
                &chains.budget,
            );
            let run = |mut rng: Stream| {
                let mut trial = first.clone();
                let stays = trial.run_patiently(&home, limits, budget, &mut rng)?;
                Ok((stays && !trial.is_outweighed_by_complement(theta), trial))
            };
            let ends: Vec<Result<(bool, Trial<'a>), Stop>> =
                streams.into_par_iter().map(run).collect();
            let mut ends: Vec<(bool, Trial<'a>)> = ends.into_iter().collect::<Result<_, _>>()?;
            ends.iter()
                .for_each(|(_, trial)| chains.budget.spend_aside(trial.sweeps(), trial.work));
            ends.retain(|(stays, _)| *stays);
            if 2 * ends.len() >= count {
                let evidence = Some(unweighed(chains, theta, &ends[0].1, words)?);
                let orders =
                    ends.iter().map(|(_, trial)| trial.orders()).fold(Span::EMPTY, Span::join);
                finding = finding.join(Finding { evidence, is_open: false, orders });
            }
        }
        Ok((finding.is_open || finding.is_evidence()).then_some(finding))
    }
}

impl Finding {
    pub(crate) fn is_evidence(&self) -> bool {
        self.evidence.is_some()
    }

    /// With the stronger evidence of the two.
    pub(crate) fn join(self, other: Self) -> Self {
        let all = self.evidence.into_iter().chain(other.evidence);
        Self {
            evidence: all.max_by(|a, b| a.log_odds.total_cmp(&b.log_odds)),
            is_open: self.is_open || other.is_open,
            orders: self.orders.join(other.orders),
        }
    }

    /// The cause to report for a run that stopped for `cause` without measuring the phase.
    pub(crate) fn explain(&self, cause: Stop) -> Stop {
        match self.evidence.clone().filter(|_| cause.is_out_of_ways()) {
            Some(phase) => Degeneracy::OtherPhase(phase).into(),
            None => cause,
        }
    }

    pub(crate) fn warning(&self) -> Option<Warning> {
        self.evidence.as_ref().map(ignored_phase)
    }
}

/// The warning for a result that may ignore this phase.
pub(crate) fn ignored_phase(phase: &OtherPhase) -> Warning {
    let message = format!(
        "{phase} This result may ignore it. A model with two phases describes the data poorly."
    );
    Warning::new(WarningCode::SecondPhase, message)
}

/// Whether chains went further from the data's order than steps of their size would within one phase.
fn has_left(draws: &Scores, data: f64, autocorrelation_time: f64) -> bool {
    let pairs = draws.orders.chunks(draws.shape.length).flat_map(|chain| chain.windows(2));
    let step = median(pairs.map(|pair| (pair[1] - pair[0]).abs()).collect()).max(1.0);
    let reach = tuning::MOST_STEPS * step * (autocorrelation_time / 4.0).max(1.0).sqrt();
    draws.orders.iter().any(|order| (order - data).abs() > reach)
}
