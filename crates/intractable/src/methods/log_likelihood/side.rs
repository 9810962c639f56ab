//! The two distributions of which the likelihood of partly observed data is a ratio.
//!
//! The probability of what was seen is that of any completion of it, over the probability of that completion
//! given what was seen.

use mcmc_core::{Error, Kernel, Step, Stream};

use crate::numeric::measured::Measured;
use crate::simulation::chains::Chains;
use crate::simulation::erased::{State, Update};
use crate::simulation::plan::Plan;
use crate::simulation::point::Chain;
use crate::simulation::table::Table;
use crate::stop::Stop;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Side {
    Free,
    /// Only what was not observed moves.
    Conditional,
}

/// Pushes what is recorded of a state.
pub(super) type Record<'r> = &'r (dyn Fn(&State<'_>, &mut Vec<f64>) + Sync);

impl Side {
    /// A log probability on the free side, less that on the conditional one if there are missing data.
    pub(super) fn net<'a>(
        chains: &mut Chains<'a>,
        tolerance: f64,
        measure: &mut dyn FnMut(&mut Chains<'a>, Self, f64) -> Result<Measured, Stop>,
    ) -> Result<Measured, Stop> {
        if !chains.problem.abilities.is_partly_observed {
            return measure(chains, Self::Free, tolerance);
        }
        // The squares of the two shares add up to 1.
        let free = measure(chains, Self::Free, 0.8 * tolerance)?;
        chains.return_to_data();
        // The free side may have used up the budget, and is of no use alone.
        chains.budget.renew();
        Ok(free - measure(chains, Self::Conditional, 0.6 * tolerance)?)
    }

    /// Draws at `theta`, and records `width` values of each draw.
    pub(super) fn draw(
        self,
        chains: &mut Chains<'_>,
        theta: &[f64],
        plan: Plan,
        (width, record): (usize, Record<'_>),
    ) -> Result<Table, Stop> {
        let whole = chains.problem.whole(theta);
        chains.problem.model.check_domain(&whole)?;
        chains.run_copies(
            Sweeps { side: self, whole: &whole, count: plan.spacing, record },
            plan,
            width,
        )
    }
}

#[derive(Clone)]
struct Sweeps<'a> {
    side: Side,
    whole: &'a [f64],
    count: usize,
    record: Record<'a>,
}

impl Kernel<Chain<'_>> for Sweeps<'_> {
    fn step(&mut self, chain: &mut Chain<'_>, rng: &mut Stream) -> Result<Step, Error> {
        let mut report = Step::default();
        for _ in 0..self.count {
            chain.check_alarm()?;
            let how = if self.side == Side::Free { Update::Sweep } else { Update::Unobserved };
            report += chain.state.update(how, self.whole, rng)?;
        }
        chain.row.clear();
        (self.record)(&chain.state, &mut chain.row);
        Ok(report)
    }
}
