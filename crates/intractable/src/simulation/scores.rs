//! Draws of the scores alone, for stages that reweight nothing.

use mcmc_core::{Error, Kernel, Step, Stream};

use super::batch::Options;
use super::chains::Chains;
use super::guard::Guard;
use super::plan::Plan;
use super::point::{Chain, Point};
use super::table::Shape;
use crate::numeric::matrix::{self, Matrix};
use crate::stop::Stop;

pub(crate) struct Scores {
    pub(crate) shape: Shape,
    /// A row for each parameter.
    pub(crate) values: Matrix,
    /// The model's order parameter.
    pub(crate) orders: Vec<f64>,
    /// The sweeps between two draws.
    spacing: usize,
}

impl Scores {
    /// Draws from the model at `theta`.
    pub(crate) fn draw(
        chains: &mut Chains<'_>,
        theta: &[f64],
        plan: Plan,
        guard: Option<&Guard>,
    ) -> Result<Self, Stop> {
        Self::draw_with(chains, theta, plan, Options { guard, ..Options::default() })
    }

    pub(crate) fn draw_with(
        chains: &mut Chains<'_>,
        theta: &[f64],
        plan: Plan,
        Options { guard, hold, .. }: Options<'_>,
    ) -> Result<Self, Stop> {
        let point = Point::for_scores(chains.problem, theta, guard.map(|guard| &guard.metric))?
            .under(hold)?;
        let mut rows = chains.run_copies(
            Sweeps { point, count: plan.spacing, guard },
            plan,
            theta.len() + 1,
        )?;
        let values = rows.take(theta.len()).to_matrix();
        Ok(Self {
            shape: rows.shape,
            values,
            orders: rows.column(0).into_owned(),
            spacing: plan.spacing,
        })
    }

    /// The sweeps that make one effective draw of the slowest score, or 1 if none varies.
    pub(crate) fn autocorrelation_time(&self) -> f64 {
        let sizes = matrix::rows(&self.values).filter_map(|row| self.shape.effective_size(row));
        sizes.reduce(f64::min).map_or(1.0, |size| (self.shape.size() * self.spacing) as f64 / size)
    }
}

#[derive(Clone)]
struct Sweeps<'a> {
    point: Point<'a>,
    count: usize,
    guard: Option<&'a Guard>,
}

impl Kernel<Chain<'_>> for Sweeps<'_> {
    fn step(&mut self, chain: &mut Chain<'_>, rng: &mut Stream) -> Result<Step, Error> {
        let (report, score) = self.point.advance(chain, self.count, rng)?;
        self.guard.map_or(Ok(()), |guard| guard.check(score))?;
        chain.row.clear();
        chain.row.extend(score.iter().chain(&[chain.state.order()]));
        Ok(report)
    }
}
