//! Looking for a second phase: a far region of the states that holds mass, and that chains seldom find.
//!
//! A phase's share of the mass is the time that a chain stays in it, over the time between visits. A fit runs
//! for thousands of autocorrelation times, so a phase that it never visits can matter only if a chain stays
//! there for tens of them. So chains start from the model's extreme states, and must come *home*: to where
//! the chains from the data are.

use mcmc_core::{Error, Stream};
use rayon::prelude::*;

use crate::numeric::matrix;
use crate::numeric::moments::Moments;
use crate::numeric::values::{median, sorted, sorted_quantile};
use crate::progress::Stage;
use crate::simulation::budget::Budget;
use crate::simulation::chains::Chains;
use crate::simulation::erased::State;
use crate::simulation::multicanonical::Span;
use crate::simulation::point::{Chain, Point};
use crate::simulation::problem::{Family, Problem};
use crate::simulation::scores::Scores;
use crate::status::{Warning, WarningCode};
use crate::stop::{Limit, Stop, second_phase};
use crate::tuning::{multicanonical, probe as tuning};

/// States far from the data, each with its description.
pub(crate) struct FarStates<'a> {
    problem: &'a Problem<'a>,
    pub(crate) states: Vec<(String, State<'a>)>,
    /// Their orders, and the data's.
    pub(crate) orders: Span,
    /// Whether multicanonical weights can span those.
    pub(crate) can_be_spanned: bool,
}

/// A sign of a second phase.
#[derive(Clone, Debug)]
pub(crate) struct Finding {
    /// The evidence: the starts of the chains that stayed away. Without any, this is a mere suspicion.
    pub(crate) strays: Vec<String>,
    /// Whether chains left the data by themselves, so that the orders are only as far as they got.
    pub(crate) is_open: bool,
    /// At home, and where the strays stayed.
    pub(crate) orders: Span,
}

impl<'a> FarStates<'a> {
    /// The model's extreme states.
    pub(crate) fn of(problem: &'a Problem<'a>) -> Self {
        Self::new(problem, problem.model.extreme_states())
    }

    pub(super) fn new(problem: &'a Problem<'a>, states: Vec<(String, State<'a>)>) -> Self {
        let orders = Span::of(
            states.iter().map(|(_, state)| state.order()).chain([problem.model.observed_order()]),
        );
        let is_small =
            |moves: usize| orders.width().max(moves as f64 / 2.0) <= multicanonical::WIDEST_SPAN;
        let can_be_spanned = problem.family != Family::Expanded
            && orders.width() > 0.0
            && problem.abilities.moves_per_sweep.is_some_and(is_small);
        Self { problem, states, orders, can_be_spanned }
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
        Finding { strays: Vec::new(), is_open: true, orders: self.orders }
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
        if !self.can_be_spanned {
            // These draws then only show where home is, and not whether chains leave it.
            plan.draws /= 3;
        }
        match Scores::draw(chains, theta, plan, None) {
            Ok(home) => self.probe_around(chains, (theta, &home), self.patience(), chosen),
            Err(Stop::ModelLimit(_)) => {
                Ok(Some(Finding { strays: vec!["the data".into()], ..self.suspicion() }))
            }
            Err(cause) => Err(cause),
        }
    }

    /// The autocorrelation times of a trial. Where multicanonical draws can settle a doubt, several short trials
    /// raise it. Elsewhere one long one decides.
    fn patience(&self) -> f64 {
        if self.can_be_spanned { tuning::SHORT_PATIENCE } else { tuning::PATIENCE }
    }

    /// The same, given the draws at home.
    pub(super) fn probe_around(
        &self,
        chains: &mut Chains<'a>,
        (theta, draws): (&[f64], &Scores),
        patience: f64,
        chosen: &dyn Fn(usize) -> bool,
    ) -> Result<Option<Finding>, Stop> {
        let (problem, time, data) =
            (self.problem, chains.autocorrelation_time, self.problem.model.observed_order());
        let mut finding = Finding {
            strays: Vec::new(),
            is_open: self.can_be_spanned && has_left(draws, data, time),
            orders: Span::of(draws.orders.iter().copied().chain([data])),
        };
        let count = if self.can_be_spanned { tuning::TRIALS } else { 1 };
        let sweeps = (patience * (time + 1.0)) as usize;
        let (home, point) = (Home::of(draws), Point::for_scores(problem, theta, None)?);
        for (_, (words, state)) in self.states.iter().enumerate().filter(|&(at, _)| chosen(at)) {
            let streams: Vec<Stream> = (0..count).map(|_| chains.rng.fork()).collect();
            let completion = chains.members.first().and_then(|chain| chain.completion.as_ref());
            let trial = Trial {
                problem,
                theta,
                point: &point,
                home: &home,
                budget: &chains.budget,
                sweeps,
            };
            let run = |rng| {
                trial.run(
                    Chain {
                        state: state.clone(),
                        completion: completion.cloned(),
                        row: Vec::new(),
                    },
                    rng,
                )
            };
            let ends: Vec<Result<End, Stop>> = streams.into_par_iter().map(run).collect();
            let ends: Vec<End> = ends.into_iter().collect::<Result<_, _>>()?;
            chains.budget.spend(ends.iter().map(|end| end.sweeps).sum(), None);
            let stays: Vec<Span> = ends.into_iter().filter_map(|end| end.stay).collect();
            if 2 * stays.len() >= count {
                finding.strays.push(words.clone());
                finding.orders = stays.into_iter().fold(finding.orders, Span::join);
            }
        }
        Ok((finding.is_open || finding.is_evidence()).then_some(finding))
    }
}

impl Finding {
    pub(crate) fn is_evidence(&self) -> bool {
        !self.strays.is_empty()
    }

    pub(crate) fn join(mut self, other: Self) -> Self {
        self.strays.retain(|start| !other.strays.contains(start));
        self.strays.extend(other.strays);
        Self {
            is_open: self.is_open || other.is_open,
            orders: self.orders.join(other.orders),
            ..self
        }
    }

    /// The cause to report for a run that stopped for `cause` without measuring the phase.
    pub(crate) fn explain(&self, cause: Stop) -> Stop {
        let is_out_of_ways = cause.is_setback() || matches!(cause, Stop::Exhausted(Limit::Work));
        if self.is_evidence() && is_out_of_ways {
            Stop::SecondPhase(self.strays.clone())
        } else {
            cause
        }
    }

    /// For a result that may ignore the phase.
    pub(crate) fn warning(&self) -> Option<Warning> {
        self.is_evidence().then(|| unmeasured_phase(&self.strays))
    }
}

/// The warning for a result that may ignore the phase in which chains from these starts stayed.
pub(crate) fn unmeasured_phase(strays: &[String]) -> Warning {
    let message = format!(
        "{}. Its share of the mass was not measured, and this result may ignore it. A model with two phases \
         describes the data poorly.",
        second_phase(strays)
    );
    Warning::new(WarningCode::SecondPhase, message)
}

/// Where the chains from the data stay: a range for each score, and then one for the order.
struct Home(Vec<Span>);

impl Home {
    /// By quartiles, which a chain that leaves for another phase does not move.
    fn of(draws: &Scores) -> Self {
        let quartiles = |values: &[f64]| {
            let values = sorted(values.to_vec());
            Span::of([0.25, 0.75].map(|share| sorted_quantile(&values, share)))
        };
        let covariance = Moments::of(&draws.values).covariance;
        let range = |(at, scores): (usize, &[f64])| {
            let middle = quartiles(scores);
            let spread = if middle.width() > 0.0 {
                middle.width()
            } else {
                2.0 * covariance[[at, at]].sqrt()
            };
            let margin = tuning::HOME_MARGIN * spread + 1e-9 * middle.high.abs();
            middle.stretched(margin, margin)
        };
        Self(
            matrix::rows(&draws.values)
                .enumerate()
                .map(range)
                .chain([quartiles(&draws.orders)])
                .collect(),
        )
    }

    /// How far outside the ranges a state is, in their widths. It is 0 at home.
    fn distance(&self, score: &[f64], order: f64) -> f64 {
        let excess = |(range, &value): (&Span, &f64)| {
            let width = if range.width() > 0.0 { range.width() } else { 1.0 };
            (range.low - value).max(value - range.high).max(0.0) / width
        };
        self.0.iter().zip(score.iter().chain(&[order])).map(excess).sum()
    }
}

/// Whether chains went further from the data's order than steps of their size would within one phase.
fn has_left(draws: &Scores, data: f64, autocorrelation_time: f64) -> bool {
    let pairs = draws.orders.chunks(draws.shape.length).flat_map(|chain| chain.windows(2));
    let step = median(pairs.map(|pair| (pair[1] - pair[0]).abs()).collect()).max(1.0);
    let reach = tuning::MOST_STEPS * step * (autocorrelation_time / 4.0).max(1.0).sqrt();
    draws.orders.iter().any(|order| (order - data).abs() > reach)
}

/// One chain's attempt to come home.
struct Trial<'t, 'a> {
    problem: &'a Problem<'a>,
    theta: &'t [f64],
    point: &'t Point<'a>,
    home: &'t Home,
    budget: &'t Budget,
    sweeps: usize,
}

struct End {
    sweeps: usize,
    /// The orders of a chain that stayed away.
    stay: Option<Span>,
}

impl Trial<'_, '_> {
    /// A chain that is still on its way when its time is up gets as long again, since it is in no phase.
    fn run(&self, mut chain: Chain<'_>, mut rng: Stream) -> Result<End, Stop> {
        let (mut point, mut path) = (self.point.clone(), Vec::new());
        let (mut allowed, start) = (self.sweeps.max(4), chain.state.order());
        while path.len() < allowed {
            if self.budget.is_interrupted() {
                return Err(self.budget.exhausted());
            }
            let distance = match point.advance(&mut chain, 1, &mut rng) {
                Ok((_, score)) => self.home.distance(score, chain.state.order()),
                Err(Error::Limit(_)) => {
                    return Ok(End { sweeps: path.len() + 1, stay: Some(Span::of([start])) });
                }
                Err(error) => return Err(error.into()),
            };
            path.push((distance, chain.state.order()));
            if distance == 0.0 {
                return Ok(End { sweeps: path.len(), stay: None });
            }
            if path.len() == allowed
                && allowed < tuning::MOST_EXTENSION * self.sweeps
                && is_nearing(&path)
            {
                allowed *= 2;
            }
        }
        let stay = Span::of(path[path.len() / 2..].iter().map(|&(_, order)| order));
        let has_mass = self.problem.is_possible(&chain.state) && !self.is_negligible(&chain.state);
        Ok(End { sweeps: path.len(), stay: has_mass.then_some(stay) })
    }

    /// By Jensen's inequality, a phase's log share is at most its mean gain over its complement.
    fn is_negligible(&self, state: &State<'_>) -> bool {
        let theta = self.problem.whole_finite(self.theta);
        let gain = |opposite: State<'_>| state.log_density(&theta) - opposite.log_density(&theta);
        self.problem.complement(state).is_some_and(|opposite| gain(opposite) <= tuning::NEGLIGIBLE)
    }
}

/// Whether the last quarter of these distances is clearly below the one before.
fn is_nearing(path: &[(f64, f64)]) -> bool {
    let mut quarters = path
        .rchunks(path.len() / 4)
        .map(|part| part.iter().map(|&(distance, _)| distance).sum::<f64>());
    quarters
        .next()
        .zip(quarters.next())
        .is_some_and(|(last, before)| last < tuning::NEARING * before)
}
