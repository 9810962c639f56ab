//! The batches that a fit has stored.

use super::importance::Likelihood;
use super::stored::Stored;
use crate::simulation::problem::{Family, Problem};
use crate::stop::Stop;
use crate::tuning::rounds;

#[derive(Clone, Debug, Default)]
pub(crate) struct Pool {
    batches: Vec<Stored>,
}

impl Pool {
    pub(crate) fn clear(&mut self) {
        self.batches.clear();
    }

    pub(crate) fn batches(&self) -> &[Stored] {
        &self.batches
    }

    pub(crate) fn likelihood<'a>(&self, problem: &'a Problem<'a>) -> Result<Likelihood<'a>, Stop> {
        if self.batches.is_empty() {
            return Err(Stop::PoorOverlap);
        }
        Likelihood::of_batches(problem, &self.batches)
    }

    /// Adds a batch, and returns the likelihood of all. If it does not overlap the others, they go.
    pub(crate) fn push<'a>(
        &mut self,
        problem: &'a Problem<'a>,
        new: Stored,
    ) -> Result<Likelihood<'a>, Stop> {
        if problem.family == Family::Expanded {
            // A draw's Taylor polynomial holds only near the parameter at which it was made.
            self.batches.retain(|old| {
                efficiency(problem, old, &new.batch.theta) >= rounds::TAYLOR_EFFICIENCY
            });
        }
        let theta = new.batch.theta.clone();
        self.batches.push(new);
        let likelihood = self.likelihood(problem).or_else(|_| {
            self.batches.drain(..self.batches.len() - 1);
            self.likelihood(problem)
        })?;
        if self.batches.len() > rounds::MOST_BATCHES {
            let shares = likelihood.component_shares(&likelihood.at(&theta));
            let least = (0..shares.len() - 1).min_by(|&a, &b| shares[a].total_cmp(&shares[b]));
            self.batches.remove(least.unwrap_or(0));
        }
        Ok(likelihood)
    }

    /// Adds a batch only if it overlaps the others.
    pub(crate) fn join<'a>(
        &mut self,
        problem: &'a Problem<'a>,
        new: Stored,
    ) -> Result<Likelihood<'a>, Stop> {
        self.batches.push(new);
        self.likelihood(problem).inspect_err(|_| _ = self.batches.pop())
    }
}

/// The share of a batch's worth that it keeps when it is reweighted to `theta`.
fn efficiency(problem: &Problem<'_>, stored: &Stored, theta: &[f64]) -> f64 {
    let alone = Likelihood::of_batches(problem, std::slice::from_ref(stored));
    alone.map_or(0.0, |alone| alone.at(theta).kish_size() / stored.batch.shape().size() as f64)
}
