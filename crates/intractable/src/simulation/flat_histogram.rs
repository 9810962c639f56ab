//! Chains under [multicanonical weights](super::multicanonical): learning those, and drawing under them.
//!
//! The weights are learned by SAMC (Liang, Liu and Carroll 2007), at a gain that halves whenever every chain
//! has crossed the whole range (Wang and Landau 2001). They are then frozen.
//!
//! Chains take the model's local moves. A biased sweep could only refuse what the model's own odds propose, and on
//! Kapferer's network it needs ten times the sweeps.

use mcmc_core::kernel::accept;
use mcmc_core::samc::FlatHistogram;
use mcmc_core::{Adaptive, Error, Gain, Kernel, Step, Stream};

use super::batch::{Batch, write_row};
use super::chains::Chains;
use super::erased::{AnyMoves, State};
use super::multicanonical::{Coordinate, Multicanonical};
use super::plan::Plan;
use super::point::{Chain, Point};
use super::problem::Problem;
use crate::stop::Stop;
use crate::tuning::multicanonical as tuning;

/// A run in which each chain makes about that many round trips.
pub(crate) fn plan(bias: &Multicanonical, round_trips: f64) -> Plan {
    let spacing = (bias.round_trip / tuning::DRAWS_PER_TRIP).ceil();
    let sweeps = round_trips * bias.round_trip.max(tuning::DRAWS_PER_TRIP / 2.0);
    Plan { warm_up: tuning::WARM_UP, draws: (sweeps / spacing) as usize, spacing: spacing as usize }
}

/// Draws under frozen weights.
pub(crate) fn draw(
    chains: &mut Chains<'_>,
    bias: &Multicanonical,
    plan: Plan,
) -> Result<Batch, Stop> {
    let problem = chains.problem;
    let kernel = Frozen {
        walk: Walk::new(problem, bias, plan.spacing)?,
        point: Point::new(problem, &bias.theta, None)?,
    };
    let rows = chains.run_copies(kernel, plan, Batch::row_width(problem, 0))?;
    Ok(Batch::from_rows(problem, &bias.theta, Some(bias), plan.spacing, rows))
}

/// Plain SAMC: that many sweeps, with an update of this gain after every `batch` moves.
pub(crate) fn learn_with(
    chains: &mut Chains<'_>,
    bias: Multicanonical,
    (gain, batch): (Gain, usize),
    sweeps: usize,
) -> Result<Multicanonical, Stop> {
    let mut learners = Learner::for_each_chain(chains, &bias, (gain, batch), 1)?;
    chains.run(&mut learners, Plan::sweeps(sweeps), 0)?;
    Ok(Multicanonical { log_weights: mean_weights(&learners)?, ..bias })
}

/// Learns until a crossing hardly moves the weights. Both end bins must hold states. The first gain is 1 in
/// `batch` moves: the better the weights are already, the longer that should be.
pub(crate) fn learn(
    chains: &mut Chains<'_>,
    mut bias: Multicanonical,
    mut batch: usize,
) -> Result<Multicanonical, Stop> {
    let moves_per_sweep = chains.problem.abilities.moves_per_sweep.unwrap_or(1);
    // Every batch has the gain 1, so doubling the batch halves the gain of a move.
    let constant = Gain::new(1e18)?;
    loop {
        let spacing = (bias.round_trip / tuning::LOOKS_PER_TRIP).ceil() as usize;
        let mut learners = Learner::for_each_chain(chains, &bias, (constant, batch), spacing)?;
        let gain_per_sweep = moves_per_sweep as f64 / (batch * bias.bins.count) as f64;
        let mut sweeps = 0;
        while !learners.iter().all(Learner::has_crossed) {
            if sweeps as f64 * gain_per_sweep > tuning::MOST_GAIN_PER_BIN {
                return Err(Stop::IterationCap("search for weights under which chains cross"));
            }
            let draws = (sweeps / spacing / tuning::LOOKS_PER_TRIP as usize).max(1);
            let done = chains.run(&mut learners, Plan { warm_up: 0, draws, spacing }, 0)?;
            sweeps += done.shape.length * spacing;
        }
        bias.log_weights = mean_weights(&learners)?;
        bias.round_trip = (bias.round_trip / 2.0).max(sweeps as f64);
        if sweeps as f64 * gain_per_sweep <= tuning::LAST_GAIN_PER_BIN || batch >= 1 << 20 {
            return Ok(bias);
        }
        batch *= 2;
    }
}

/// Metropolis-Hastings by the model's local moves, under a bias.
#[derive(Clone)]
struct Walk<'a> {
    problem: &'a Problem<'a>,
    bias: &'a Multicanonical,
    sweeps: usize,
    moves: usize,
}

impl<'a> Walk<'a> {
    fn new(
        problem: &'a Problem<'a>,
        bias: &'a Multicanonical,
        sweeps: usize,
    ) -> Result<Self, Error> {
        let lacking = Error::Unsupported("flat-histogram sampling of a model without local moves");
        let moves = sweeps * problem.abilities.moves_per_sweep.ok_or(lacking)?;
        Ok(Self { problem, bias, sweeps, moves })
    }

    fn level(&self, state: &State<'_>) -> f64 {
        match self.bias.coordinate {
            Coordinate::Order => state.order(),
            Coordinate::Energy => {
                let theta = self.problem.whole(&self.bias.theta);
                state.log_density(&theta) - self.problem.model.observed_log_density(&theta)
            }
        }
    }

    /// The state's moves, and its level.
    fn begin<'s>(&self, state: &'s mut State<'_>) -> Result<(Box<dyn AnyMoves + 's>, f64), Error> {
        let level = self.level(state);
        Ok((state.local_moves(&self.problem.whole(&self.bias.theta))?, level))
    }

    /// One move under these log weights of the bins. Returns whether it was accepted.
    #[inline]
    fn attempt(
        &self,
        moves: &mut dyn AnyMoves,
        level: &mut f64,
        log_weight: impl Fn(usize) -> f64,
        rng: &mut Stream,
    ) -> Result<bool, Error> {
        let (candidate, Multicanonical { bins, walls, .. }) = (moves.propose(rng)?, self.bias);
        let rise = match self.bias.coordinate {
            Coordinate::Order => candidate.change.order,
            Coordinate::Energy => candidate.log_density_ratio,
        };
        if candidate.log_density_ratio == f64::NEG_INFINITY || !walls.holds(*level + rise) {
            return Ok(false);
        }
        let lift = log_weight(bins.of(*level)) - log_weight(bins.of(*level + rise));
        let is_accepted =
            accept(candidate.log_density_ratio + candidate.log_hastings_ratio + lift, rng)?;
        if is_accepted {
            moves.commit(candidate.change);
            *level += rise;
        }
        Ok(is_accepted)
    }
}

#[derive(Clone)]
struct Frozen<'a> {
    walk: Walk<'a>,
    point: Point<'a>,
}

impl Kernel<Chain<'_>> for Frozen<'_> {
    fn step(&mut self, chain: &mut Chain<'_>, rng: &mut Stream) -> Result<Step, Error> {
        let (walk, mut report) = (&self.walk, Step::new(self.walk.moves as u64, 0));
        let (mut moves, mut level) = walk.begin(&mut chain.state)?;
        for _ in 0..walk.moves {
            let log_weight = |bin: usize| walk.bias.log_weights[bin];
            report.accepted += u64::from(walk.attempt(&mut *moves, &mut level, log_weight, rng)?);
        }
        drop(moves);
        report += self.point.sweep_completion(chain, walk.sweeps, rng)?;
        self.point.measure(chain)?;
        write_row(chain, &self.point, walk.level(&chain.state), &[]);
        Ok(report)
    }
}

#[derive(Clone)]
struct Learner<'a> {
    walk: Walk<'a>,
    histogram: FlatHistogram,
    /// The bin after each move since the last update.
    visits: Vec<usize>,
    batch: usize,
}

impl<'a> Learner<'a> {
    fn for_each_chain<'c: 'a>(
        chains: &Chains<'c>,
        bias: &'a Multicanonical,
        (gain, batch): (Gain, usize),
        sweeps: usize,
    ) -> Result<Vec<Self>, Error> {
        let mut histogram =
            FlatHistogram::new(bias.bins.count, gain)?.log_weights(&bias.log_weights)?;
        histogram.set_adapting(true);
        let walk = Walk::new(chains.problem, bias, sweeps)?;
        Ok(vec![Self { walk, histogram, visits: Vec::new(), batch }; chains.count()])
    }

    fn has_crossed(&self) -> bool {
        matches!(self.histogram.flatness().visits[..], [(1..), .., (1..)] | [(1..)])
    }
}

impl Kernel<Chain<'_>> for Learner<'_> {
    fn step(&mut self, chain: &mut Chain<'_>, rng: &mut Stream) -> Result<Step, Error> {
        let Self { walk, histogram, visits, batch } = self;
        let (mut moves, mut level) = walk.begin(&mut chain.state)?;
        let mut report = Step::new(walk.moves as u64, 0);
        for _ in 0..walk.moves {
            let log_weight = |bin| histogram.log_weight(bin).unwrap_or(f64::NAN);
            report.accepted += u64::from(walk.attempt(&mut *moves, &mut level, log_weight, rng)?);
            visits.push(walk.bias.bins.of(level));
            if visits.len() == *batch {
                histogram.update(visits)?;
                visits.clear();
            }
        }
        Ok(report)
    }
}

fn mean_weights(learners: &[Learner<'_>]) -> Result<Vec<f64>, Error> {
    let mut means = vec![0.0; learners.first().map_or(0, |learner| learner.histogram.regions())];
    for learner in learners {
        for (bin, mean) in means.iter_mut().enumerate() {
            *mean += learner.histogram.log_weight(bin)? / learners.len() as f64;
        }
    }
    Ok(means)
}
