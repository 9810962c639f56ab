//! Moves of one member of a population by the others: differential evolution (ter Braak 2006), and the stretch
//! move (Goodman and Weare 2010).

use num_traits::AsPrimitive;
use rand::RngExt;
use rand_distr::StandardNormal;

use super::{Candidate, Kernel, LocalMove, MetropolisHastings, Step};
use crate::cholesky::Lower;
use crate::elements::{self, Elements, Real, round};
use crate::target::{OwnedState, defined, occupied};
use crate::{Adaptive, Error, Stream, Target};

/// Moves each member of a population along the difference of two others.
///
/// The population takes the target's shape, so nothing needs tuning. One move in ten is by the whole
/// difference, which jumps between modes. The state is a `Vec` of members, each with the target as
/// its distribution; [`Draws::members_as_chains`](crate::Draws::members_as_chains) separates them.
/// Use at least twice as many members as dimensions, and start them apart.
#[derive(Clone)]
pub struct DifferentialEvolution<S: ?Sized + OwnedState, T> {
    kernel: MetropolisHastings<Member<S, T>>,
}

/// Moves each walker of an ensemble along the line through another, as `emcee` does.
///
/// It needs no gradient and no tuning, and is as fast under any linear change of the coordinates. The state is a
/// `Vec` of walkers, as for [`DifferentialEvolution`]. They must be 2 more than the dimensions, and start apart;
/// twice the dimensions or more is usual. Past some tens of dimensions it mixes slowly.
///
/// ```
/// use mcmc_core::{Runner, kernel::Stretch};
///
/// let ridge = |x: &[f64; 2]| -(x[0] - x[1]).powi(2) * 1e4 - (x[0] + x[1]).powi(2);
/// let walkers: Vec<_> = (0..8).map(f64::from).map(|at| [at.sin(), at.cos()]).collect();
/// let mut runner = Runner::new(Stretch::new(ridge), [walkers], 1);
/// runner.run(1000)?;
/// assert_eq!(runner.draws().members_as_chains(8)?.chain_count(), 8);
/// # Ok::<(), mcmc_core::Error>(())
/// ```
#[derive(Clone)]
pub struct Stretch<S: ?Sized + OwnedState, T> {
    kernel: MetropolisHastings<Member<S, T>>,
    /// Whether the walkers have been seen to span the space. No move can change that.
    spans: bool,
}

#[derive(Clone, Copy)]
enum Move {
    /// With its jitter.
    Difference(f64),
    /// With its greatest factor.
    Stretch(f64),
}

#[derive(Clone)]
struct Member<S, T> {
    target: T,
    kind: Move,
    active: usize,
    /// Each member with its cached log density, which is evaluated again only if the member has changed.
    scored: Vec<(S, f64)>,
    candidate: Option<S>,
}

impl<S: ?Sized + OwnedState, T: Target<S>> DifferentialEvolution<S, T> {
    /// With a jitter of 1e-6.
    pub fn new(target: T) -> Self {
        Self { kernel: Member::kernel(target, Move::Difference(1e-6)) }
    }

    /// The standard deviation of the noise added to each move, which lets the population reach every
    /// state. Keep it far below the target's spread.
    ///
    /// # Errors
    /// Unless it is finite and at least 0.
    pub fn jitter(mut self, jitter: f64) -> Result<Self, Error> {
        if !(0.0..f64::INFINITY).contains(&jitter) {
            return Err(Error::invalid("jitter", format!("{jitter} is not finite and at least 0")));
        }
        self.kernel.local_move.kind = Move::Difference(jitter);
        Ok(self)
    }
}

impl<S: Elements<Element: Real> + Clone + PartialEq, T: Target<S>> Kernel<Vec<S>>
    for DifferentialEvolution<S, T>
{
    fn step(&mut self, population: &mut Vec<S>, rng: &mut Stream) -> Result<Step, Error> {
        if population.len() < 3 {
            return Err(Error::invalid("population", "it needs at least 3 members"));
        }
        Member::sweep(&mut self.kernel, population, rng)
    }

    pass_on_to!(kernel);
}

impl<S: ?Sized + OwnedState, T: Target<S>> Stretch<S, T> {
    /// With stretches by a factor of up to 2.
    pub fn new(target: T) -> Self {
        Self { kernel: Member::kernel(target, Move::Stretch(2.0)), spans: false }
    }

    /// The greatest factor of a stretch. A smaller one is accepted more often.
    ///
    /// # Errors
    /// Unless it is finite and above 1.
    pub fn factor(mut self, factor: f64) -> Result<Self, Error> {
        if !(factor.is_finite() && factor > 1.0) {
            return Err(Error::invalid("factor", format!("{factor} is not finite and above 1")));
        }
        self.kernel.local_move.kind = Move::Stretch(factor);
        Ok(self)
    }
}

impl<S: Elements<Element: Real> + Clone + PartialEq, T: Target<S>> Kernel<Vec<S>>
    for Stretch<S, T>
{
    fn step(&mut self, walkers: &mut Vec<S>, rng: &mut Stream) -> Result<Step, Error> {
        let dimension =
            walkers.first().map_or(Ok(1), |first| elements::read(first).map(<[_]>::len))?;
        // With one fewer they form a simplex, which no stretch can turn inside out.
        if walkers.len() < dimension + 2 {
            let reason = format!(
                "{dimension} dimensions need at least {} walkers, not {}",
                dimension + 2,
                walkers.len()
            );
            return Err(Error::invalid("walkers", reason));
        }
        if !self.spans {
            let rows = walkers
                .iter()
                .map(|own| Ok(elements::read(own)?.iter().map(|x| x.as_()).collect()));
            check_span(&rows.collect::<Result<Vec<_>, Error>>()?, dimension)?;
            self.spans = true;
        }
        Member::sweep(&mut self.kernel, walkers, rng)
    }

    pass_on_to!(kernel);
}

/// Walkers that start in one plane would stay there.
fn check_span(walkers: &[Vec<f64>], dimension: usize) -> Result<(), Error> {
    walkers
        .iter()
        .try_for_each(|own| Error::check_length("coordinates in a member", dimension, own.len()))?;
    let product = |a: usize, b: usize| {
        walkers.iter().map(|own| (own[a] - walkers[0][a]) * (own[b] - walkers[0][b])).sum()
    };
    let spans = Lower::identity(dimension).factorize(product);
    spans
        .then_some(())
        .ok_or_else(|| Error::invalid("walkers", "they must start apart in every direction"))
}

impl<S, T> Member<S, T> {
    fn kernel(target: T, kind: Move) -> MetropolisHastings<Self> {
        MetropolisHastings::local(Self {
            target,
            kind,
            active: 0,
            scored: Vec::new(),
            candidate: None,
        })
    }

    fn sweep(
        kernel: &mut MetropolisHastings<Self>,
        population: &mut Vec<S>,
        rng: &mut Stream,
    ) -> Result<Step, Error>
    where
        Self: LocalMove<Vec<S>>,
    {
        let size = population.len();
        let update = |member| {
            kernel.local_move.active = member;
            kernel.step(population, rng)
        };
        (0..size).map(update).sum()
    }
}

impl<S: Elements<Element: Real> + Clone + PartialEq, T: Target<S>> LocalMove<Vec<S>>
    for Member<S, T>
{
    /// The log density of the candidate.
    type Change = f64;

    fn propose(&mut self, population: &Vec<S>, rng: &mut Stream) -> Result<Candidate<f64>, Error> {
        let (size, member) = (population.len(), &population[self.active]);
        self.scored.resize_with(size, || (member.clone(), f64::NAN));
        let (known, before) = &mut self.scored[self.active];
        if before.is_nan() || known != member {
            *before = occupied(self.target.log_density(member))?;
            known.clone_from(member);
        }
        let (first, gap) = (rng.random_range(0..size - 1), rng.random_range(1..size - 1));
        let [from, to] = [first, (first + gap) % (size - 1)]
            .map(|other| elements::read(&population[(self.active + 1 + other) % size]));
        let (from, to) = (from?, to?);
        let candidate = self.candidate.get_or_insert_with(|| member.clone());
        let (current, moved) = elements::pair(member, candidate)?;
        [from, to].iter().try_for_each(|other| {
            Error::check_length("coordinates in a member", current.len(), other.len())
        })?;
        let dimension = current.len() as f64;
        let (share, from, jitter, log_hastings_ratio) = match self.kind {
            Move::Difference(jitter) if rng.random_ratio(1, 10) => (1.0, from, jitter, 0.0),
            Move::Difference(jitter) => (2.38 / (2.0 * dimension).sqrt(), from, jitter, 0.0),
            Move::Stretch(most) => {
                // Its density falls as one over the root, which makes a factor as likely as its inverse.
                let factor = (1.0 + (most - 1.0) * rng.random::<f64>()).powi(2) / most;
                (1.0 - factor, current, 0.0, (dimension - 1.0) * factor.ln())
            }
        };
        for (at, value) in moved.iter_mut().enumerate() {
            let is_noisy = matches!(self.kind, Move::Difference(_));
            let noise = if is_noisy { jitter * rng.sample::<f64, _>(StandardNormal) } else { 0.0 };
            *value = round(current[at].as_() + share * (to[at].as_() - from[at].as_()) + noise);
        }
        let after =
            defined("the log density of the candidate", self.target.log_density(candidate))?;
        Ok(Candidate::new(after, after - *before).with_log_hastings_ratio(log_hastings_ratio))
    }

    fn commit(&mut self, population: &mut Vec<S>, log_density: f64) {
        if let Some(candidate) = &mut self.candidate {
            population[self.active].clone_from(candidate);
            let (known, known_density) = &mut self.scored[self.active];
            std::mem::swap(known, candidate);
            *known_density = log_density;
        }
    }
}

opaque_debug!(DifferentialEvolution<S, T>);
opaque_debug!(Stretch<S, T>);
