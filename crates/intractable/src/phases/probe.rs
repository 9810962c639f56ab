//! Looking for a second phase, with chains from the extreme states.
//!
//! A phase's share of the mass is the time that a chain stays in it, over the time between visits. A
//! fit runs for thousands of mixing times, so a phase that it never visits can matter only if a chain
//! stays there for tens of them.

use mcmc_core::model::Model;
use mcmc_core::{Draws, Stream};
use ndarray::{Array1, ArrayView2, Axis};
use rayon::prelude::*;

use crate::sampling::{Bins, Coordinate, Ensemble, Flattened, Halt, Plan, Walker};
use crate::status::Verdict;
use crate::{Error, Stage, Warning, WarningCode};

/// A flat histogram takes a time that grows with the square of the range of the order.
const WIDEST_BRIDGE: f64 = 1300.0;
/// The mixing times within which a chain must come home.
const PATIENCE: f64 = 25.0;
/// A phase whose share has a log below this is dismissed.
const NEGLIGIBLE: f64 = -40.0;

const THE_DATA: &str = "the data";

/// A model's extreme states.
pub(crate) struct Extremes<S> {
    pub(crate) states: Vec<(String, S)>,
    /// Whether a flat histogram can span them.
    pub(crate) can_bridge: bool,
}

/// What the chains showed.
#[derive(Clone, Debug)]
pub(crate) struct Finding {
    /// The starts of those that did not come home.
    strays: Vec<String>,
    /// The lowest and the highest order, at home and where they stayed.
    orders: (f64, f64),
}

/// Where chains from the data stay.
struct Home {
    /// The range of each gap.
    gaps: Vec<(f64, f64)>,
    /// The quartiles of the order.
    order: (f64, f64),
}

impl Home {
    /// By quartiles, which a chain that leaves for another phase does not move.
    fn of(draws: &Draws) -> Self {
        let range = |values: ArrayView2<'_, f64>| {
            let mut sorted: Vec<f64> = values.iter().copied().collect();
            sorted.sort_by(f64::total_cmp);
            let [low, high] = [1, 3].map(|quarter| sorted[quarter * (sorted.len() - 1) / 4]);
            let spread = if high > low { high - low } else { 2.0 * values.std(0.0) };
            let margin = 2.0 * spread + 1e-9 * high.abs();
            (low, high, margin)
        };
        let mut ranges: Vec<_> = draws.variables().map(range).collect();
        let (low, high, _) = ranges.pop().unwrap_or_default();
        Self {
            gaps: ranges
                .into_iter()
                .map(|(low, high, margin)| (low - margin, high + margin))
                .collect(),
            order: (low, high),
        }
    }

    fn holds(&self, gap: &Array1<f64>, order: f64) -> bool {
        let mut ranges = self.gaps.iter().zip(gap).chain([(&self.order, &order)]);
        ranges.all(|(&(low, high), value)| (low..=high).contains(value))
    }
}

/// Whether chains went further from the data's order than steps of their size would within one phase.
fn has_left(orders: ArrayView2<'_, f64>, data: f64, mixing_time: f64) -> bool {
    const MOST_STEPS: f64 = 18.0;
    let mut steps: Vec<f64> = orders.diff(1, Axis(1)).into_iter().map(f64::abs).collect();
    steps.sort_by(f64::total_cmp);
    let step = steps.get(steps.len() / 2).map_or(1.0, |median| median.max(1.0));
    orders
        .iter()
        .any(|order| (order - data).abs() > MOST_STEPS * step * (mixing_time / 4.0).max(1.0).sqrt())
}

fn widen((low, high): (f64, f64), order: f64) -> (f64, f64) {
    (low.min(order), high.max(order))
}

impl<S: Clone + Send + Sync> Extremes<S> {
    pub(crate) fn of<M: Model<State = S> + ?Sized>(ensemble: &Ensemble<'_, M>) -> Self {
        let (problem, states) = (ensemble.problem, ensemble.problem.model.extreme_states());
        let mut extremes = Self { states, can_bridge: false };
        let (low, high) = extremes.everywhere(ensemble).orders;
        let is_small =
            |moves: usize| high - low <= WIDEST_BRIDGE && moves as f64 <= 2.0 * WIDEST_BRIDGE;
        extremes.can_bridge = problem.is_linear()
            && !problem.is_partly_observed()
            && high > low
            && problem
                .model
                .as_local_moves()
                .is_some_and(|moves| is_small(moves.moves_per_sweep()));
        extremes
    }

    pub(crate) fn descriptions(&self) -> Vec<String> {
        self.states.iter().map(|(words, _)| words.clone()).collect()
    }

    /// The finding for chains that ran away from the data, to any order.
    pub(crate) fn everywhere<M: Model<State = S> + ?Sized>(
        &self,
        ensemble: &Ensemble<'_, M>,
    ) -> Finding {
        let problem = ensemble.problem;
        let data = problem.order(problem.model.observed());
        let orders =
            self.states.iter().map(|(_, state)| problem.order(state)).fold((data, data), widen);
        Finding { strays: vec![THE_DATA.into()], orders }
    }

    /// The finding for chains that ran away, with a first guess at the orders that matter.
    pub(crate) fn around_data<M: Model<State = S> + ?Sized>(
        &self,
        ensemble: &Ensemble<'_, M>,
    ) -> Finding {
        let (all, data) =
            (self.everywhere(ensemble), ensemble.problem.order(ensemble.problem.model.observed()));
        let reach = (3.0 * (all.orders.1 - all.orders.0).sqrt()).ceil();
        Finding {
            orders: ((data - reach).max(all.orders.0), (data + reach).min(all.orders.1)),
            ..all
        }
    }

    /// Runs chains at `theta` from the data and from each extreme state that is `chosen`.
    pub(crate) fn probe<M: Model<State = S> + ?Sized>(
        &self,
        ensemble: &mut Ensemble<'_, M>,
        theta: &Array1<f64>,
        mixing_time: f64,
        chosen: impl Fn(usize) -> bool,
    ) -> Result<Option<Finding>, Halt> {
        if self.states.is_empty() {
            return Ok(None);
        }
        ensemble.budget.begin(Stage::Probing, None);
        let problem = ensemble.problem;
        let mut plan = Plan::for_effective_draws(40.0, mixing_time, 2.0, ensemble.chains());
        if !self.can_bridge {
            // These draws then only show where home is, and not whether chains leave it.
            plan.draws /= 3;
        }
        let record = |walker: &Walker<S>, row: &mut Vec<f64>| {
            row.extend(&walker.gap);
            row.push(problem.order(&walker.state));
        };
        let draws = match ensemble.run_at(theta, plan, None, record) {
            Err(Halt::Runaway) => return Ok(Some(self.everywhere(ensemble))),
            outcome => outcome?,
        };
        let (home, data) = (Home::of(&draws), problem.order(problem.model.observed()));
        let orders =
            draws.variables().last().into_iter().flatten().copied().fold((data, data), widen);
        // Where a bridge can settle a doubt, several short trials raise it. Elsewhere one long one decides.
        let (trials, patience) = if self.can_bridge { (4, PATIENCE) } else { (1, 4.0 * PATIENCE) };
        let sweeps = (patience * (mixing_time + 1.0)) as usize;
        let has_left = self.can_bridge
            && draws
                .variables()
                .last()
                .is_some_and(|orders| orders.ncols() > 1 && has_left(orders, data, mixing_time));
        let mut finding =
            Finding { strays: has_left.then(|| THE_DATA.into()).into_iter().collect(), orders };
        for (_, (words, state)) in self.states.iter().enumerate().filter(|(at, _)| chosen(*at)) {
            let streams: Vec<Stream> = (0..trials).map(|_| ensemble.rng.fork()).collect();
            let trial = |rng| wander(ensemble, theta, state, &home, sweeps, rng);
            let ends = streams.into_par_iter().map(trial).collect::<Result<Vec<_>, Halt>>()?;
            ensemble.budget.spend(ends.iter().map(|end| end.sweeps).sum(), None);
            let stays: Vec<(f64, f64)> = ends.into_iter().filter_map(|end| end.stay).collect();
            if 2 * stays.len() >= trials {
                finding.strays.push(words.clone());
                finding.orders =
                    stays.into_iter().flat_map(<[f64; 2]>::from).fold(finding.orders, widen);
            }
        }
        Ok((!finding.strays.is_empty()).then_some(finding))
    }
}

struct End {
    sweeps: usize,
    /// The lowest and the highest order of a chain that stayed away.
    stay: Option<(f64, f64)>,
}

fn wander<M: Model + ?Sized>(
    ensemble: &Ensemble<'_, M>,
    theta: &Array1<f64>,
    start: &M::State,
    home: &Home,
    most_sweeps: usize,
    mut rng: Stream,
) -> Result<End, Halt> {
    let (problem, mut orders) = (ensemble.problem, (f64::INFINITY, f64::NEG_INFINITY));
    let completion = ensemble.walkers.first().and_then(|walker| walker.completion.clone());
    let mut walker = Walker {
        state: start.clone(),
        gap: theta.clone(),
        theta: theta.clone(),
        completion,
        controls: Vec::new(),
    };
    let mut point = problem.at(theta.view())?;
    for sweeps in 1..=most_sweeps {
        if ensemble.budget.is_interrupted() {
            return Err(Halt::Exhausted);
        }
        match point.walk(&mut walker, 1, None, &mut rng) {
            Err(Error::Limit(_)) => {
                return Ok(End { sweeps, stay: Some(widen(orders, problem.order(start))) });
            }
            outcome => outcome?,
        };
        if home.holds(&walker.gap, problem.order(&walker.state)) {
            return Ok(End { sweeps, stay: None });
        }
        if 2 * sweeps > most_sweeps {
            orders = widen(orders, problem.order(&walker.state));
        }
    }
    // By Jensen's inequality, a phase's log share is at most its mean gain over its complement.
    let log_density = |state: &M::State| problem.model.log_density(state, &theta.to_vec());
    let gain = problem
        .model
        .complement(&walker.state)
        .map(|opposite| log_density(&walker.state) - log_density(&opposite));
    Ok(End {
        sweeps: most_sweeps,
        stay: gain.is_none_or(|gain| gain > NEGLIGIBLE).then_some(orders),
    })
}

impl Finding {
    pub(crate) fn join(mut self, other: Self) -> Self {
        self.strays.retain(|start| !other.strays.contains(start));
        self.strays.extend_from_slice(&other.strays);
        self.including(&other)
    }

    /// Whether chains left the data by themselves, so that the range is only as far as they got.
    pub(crate) fn is_open(&self) -> bool {
        self.strays.iter().any(|start| start == THE_DATA)
    }

    /// With the range of `other` instead.
    pub(crate) fn within(self, other: &Self) -> Self {
        Self { orders: other.orders, ..self }
    }

    /// With the range of `other` too.
    pub(crate) fn including(self, other: &Self) -> Self {
        Self { orders: widen(widen(self.orders, other.orders.0), other.orders.1), ..self }
    }

    /// Whether every order that `other` saw is in or near this range.
    pub(crate) fn covers(&self, other: &Self) -> bool {
        let slack = (self.orders.1 - self.orders.0) / 4.0;
        other.orders.0 >= self.orders.0 - slack && other.orders.1 <= self.orders.1 + slack
    }

    /// Whether this range goes on past an end bin that holds too much mass for a mere tail.
    pub(crate) fn exceeds(&self, bins: &Bins, log_masses: &[f64]) -> bool {
        const HEAVY: f64 = 2.0;
        let peak = log_masses.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let rooms = [
            bins.first - self.orders.0,
            self.orders.1 - bins.centres().last().unwrap_or(bins.first),
        ];
        let mut ends = [log_masses.first(), log_masses.last()].into_iter().flatten().zip(rooms);
        ends.any(|(mass, room)| peak - mass < HEAVY && room > 2.0 * bins.width)
    }

    /// Stretches the range by half, within `limits`, at each end where these log masses of its bins have
    /// not faded. `None` if there is no such end.
    pub(crate) fn stretched(&self, log_masses: &[f64], limits: &Self) -> Option<Self> {
        const FADED: f64 = 5.0;
        let ((low, high), peak) = (self.orders, log_masses.iter().copied().reduce(f64::max)?);
        let stretch =
            |end: &f64| if peak - end < FADED { ((high - low) / 2.0).ceil() } else { 0.0 };
        let orders = (
            (low - stretch(log_masses.first()?)).max(limits.orders.0),
            (high + stretch(log_masses.last()?)).min(limits.orders.1),
        );
        (orders.0 < low || orders.1 > high).then(|| Self { orders, strays: self.strays.clone() })
    }

    /// Learns weights at `theta` that make the histogram of the order flat, between walls at the ends
    /// of the range.
    pub(crate) fn bridge<M: Model + ?Sized>(
        &self,
        ensemble: &mut Ensemble<'_, M>,
        theta: &Array1<f64>,
    ) -> Result<Flattened, Halt> {
        ensemble.budget.begin(Stage::Bridging, None);
        let (low, high) = self.orders;
        let bins = Bins::spanning(low, high, ((high - low) / 150.0).ceil().max(1.0));
        let mut flat = Flattened {
            walls: self.orders,
            ..Flattened::new(theta.clone(), Coordinate::Order, bins)
        };
        ensemble.return_to_data();
        match flat.learn(ensemble, 16) {
            Err(Halt::Exhausted) if !ensemble.budget.is_interrupted() => {
                Err(Halt::Decided(self.verdict(ensemble.problem.model.advice())))
            }
            outcome => outcome.map(|()| flat),
        }
    }

    fn evidence(&self) -> String {
        format!(
            "Chains started from {} end in a second phase, far from the data",
            self.strays.join(" or ")
        )
    }

    /// For a method that stays in the data's phase.
    pub(crate) fn warning(&self) -> Warning {
        let message = format!(
            "{}. Its share of the mass was not measured, and this result may ignore it. A model with \
             two phases describes the data poorly.",
            self.evidence()
        );
        Warning::new(WarningCode::SecondPhase, message)
    }

    pub(crate) fn verdict(&self, advice: Option<String>) -> Verdict {
        let message = format!(
            "The model is degenerate. {}, and the phases could not be bridged within the budget. Any \
             coefficients shown are a local solution, which ignores that phase.",
            self.evidence()
        );
        Verdict::degenerate(&message, advice)
    }
}
