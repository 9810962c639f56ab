//! Differential evolution across a population of chains (ter Braak 2006).

use num_traits::AsPrimitive;
use rand::RngExt;
use rand_distr::StandardNormal;

use super::{Candidate, Kernel, LocalMove, MetropolisHastings, Step};
use crate::elements::{self, Elements, Real, round};
use crate::target::{defined, occupied};
use crate::{Adaptive, Error, Stream, Target};

/// Moves each member of a population along the difference of two others.
///
/// The population takes the target's shape, so nothing needs tuning. One move in ten is by the whole
/// difference, which jumps between modes. The state is a `Vec` of members, each with the target as
/// its distribution; [`Draws::members_as_chains`](crate::Draws::members_as_chains) separates them.
/// Use at least twice as many members as dimensions, and start them apart.
#[derive(Clone)]
pub struct DifferentialEvolution<S, T> {
    kernel: MetropolisHastings<Member<S, T>>,
}

#[derive(Clone)]
struct Member<S, T> {
    target: T,
    jitter: f64,
    active: usize,
    /// Each member with its cached log density, which is evaluated again only if the member has changed.
    scored: Vec<(S, f64)>,
    candidate: Option<S>,
}

impl<S, T: Target<S>> DifferentialEvolution<S, T> {
    /// With a jitter of 1e-6.
    pub fn new(target: T) -> Self {
        let member =
            Member { target, jitter: 1e-6, active: 0, scored: Vec::new(), candidate: None };
        Self { kernel: MetropolisHastings::local(member) }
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
        self.kernel.local_move.jitter = jitter;
        Ok(self)
    }
}

impl<S: Elements<Element: Real> + Clone + PartialEq, T: Target<S>> Kernel<Vec<S>>
    for DifferentialEvolution<S, T>
{
    fn step(&mut self, population: &mut Vec<S>, rng: &mut Stream) -> Result<Step, Error> {
        let size = population.len();
        if size < 3 {
            return Err(Error::invalid("population", "it needs at least 3 members"));
        }
        let update = |member| {
            self.kernel.local_move.active = member;
            self.kernel.step(population, rng)
        };
        (0..size).map(update).sum()
    }

    pass_on_to!(kernel);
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
        let share =
            if rng.random_ratio(1, 10) { 1.0 } else { 2.38 / (2.0 * current.len() as f64).sqrt() };
        for (at, value) in moved.iter_mut().enumerate() {
            let noise = self.jitter * rng.sample::<f64, _>(StandardNormal);
            *value = round(current[at].as_() + share * (to[at].as_() - from[at].as_()) + noise);
        }
        let after =
            defined("the log density of the candidate", self.target.log_density(candidate))?;
        Ok(Candidate::new(after, after - *before))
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
