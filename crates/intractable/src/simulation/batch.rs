//! Draws of the statistics from one distribution.

use mcmc_core::{Error, Kernel, Step, Stream};

use super::chains::Chains;
use super::guard::Guard;
use super::hold::Hold;
use super::multicanonical::Multicanonical;
use super::plan::Plan;
use super::point::{Chain, Point};
use super::problem::Problem;
use super::table::{Shape, Table};
use crate::numeric::matrix::Matrix;
use crate::stop::Stop;

/// Draws, with all that is needed to reweight them.
#[derive(Clone, Debug)]
pub(crate) struct Component {
    /// The coefficients of the statistics under which they were made.
    pub(crate) natural: Vec<f64>,
    pub(crate) bias: Option<Multicanonical>,
    pub(crate) hold: Option<Hold>,
    /// Centred on the data's.
    pub(crate) statistics: Table,
    /// The coordinate of the bias, or else the order. It is one column.
    pub(crate) levels: Table,
}

impl Component {
    pub(crate) fn shape(&self) -> Shape {
        self.statistics.shape
    }

    pub(crate) fn append(&mut self, more: &Self) {
        self.statistics.append(&more.statistics);
        self.levels.append(&more.levels);
    }
}

/// All that one run of the chains recorded.
#[derive(Clone, Debug)]
pub(crate) struct Batch {
    pub(crate) theta: Vec<f64>,
    pub(crate) free: Component,
    /// With missing data, the draws of the completed data.
    pub(crate) conditional: Option<Component>,
    /// The sampler's control variates over each step. It has no columns unless they were asked for.
    pub(crate) controls: Table,
    /// The sweeps between two draws.
    pub(crate) spacing: usize,
}

impl Batch {
    /// The values in a row that [`write_row`] fills.
    pub(super) fn row_width(problem: &Problem<'_>, controls: usize) -> usize {
        let sides = 1 + usize::from(problem.abilities.is_partly_observed);
        sides * (problem.statistic_count() + 1) + controls
    }

    /// Names the columns of such rows.
    pub(super) fn from_rows(
        problem: &Problem<'_>,
        theta: &[f64],
        bias: Option<&Multicanonical>,
        spacing: usize,
        mut rows: Table,
    ) -> Self {
        let mut component = |bias: Option<&Multicanonical>| Component {
            natural: problem.natural(theta),
            bias: bias.cloned(),
            hold: None,
            statistics: rows.take(problem.statistic_count()),
            levels: rows.take(1),
        };
        let free = component(bias);
        let conditional = problem.abilities.is_partly_observed.then(|| component(None));
        Self { theta: theta.to_vec(), free, conditional, controls: rows, spacing }
    }

    pub(crate) fn shape(&self) -> Shape {
        self.free.shape()
    }

    /// Adds further draws from the same distribution.
    pub(crate) fn append(&mut self, more: &Self) {
        self.free.append(&more.free);
        self.conditional.iter_mut().zip(&more.conditional).for_each(|(own, more)| own.append(more));
        self.controls.append(&more.controls);
    }

    /// For the free draws and then any conditional ones, a row of scores for each parameter.
    pub(crate) fn scores(&self, problem: &Problem<'_>) -> Vec<Matrix> {
        let slopes =
            problem.slopes(&self.theta, &(0..problem.statistic_count()).collect::<Vec<_>>());
        let sides = std::iter::once(&self.free).chain(&self.conditional);
        sides.map(|side| side.statistics.project(&slopes)).collect()
    }
}

/// Records what `point` last measured, with the state's `level`.
pub(super) fn write_row(chain: &mut Chain<'_>, point: &Point<'_>, level: f64, controls: &[f64]) {
    chain.row.clone_from(&point.statistics);
    chain.row.push(level);
    if chain.completion.is_some() {
        chain.row.extend(point.completed.iter().chain(&[0.0]));
    }
    chain.row.extend_from_slice(controls);
}

/// How to draw without multicanonical weights.
#[derive(Clone, Copy, Default)]
pub(crate) struct Options<'a> {
    pub(crate) guard: Option<&'a Guard>,
    pub(crate) hold: Option<&'a Hold>,
    pub(crate) with_controls: bool,
}

impl<'a> Options<'a> {
    pub(crate) fn guarded(guard: &'a Guard) -> Self {
        Self { guard: Some(guard), ..Self::default() }
    }

    pub(crate) fn held(hold: &'a Hold) -> Self {
        Self { hold: Some(hold), ..Self::default() }
    }
}

/// Draws from the model at `theta`.
pub(crate) fn draw(
    chains: &mut Chains<'_>,
    theta: &[f64],
    plan: Plan,
    Options { guard, hold, with_controls }: Options<'_>,
) -> Result<Batch, Stop> {
    let problem = chains.problem;
    let controls = vec![0.0; if with_controls { problem.abilities.control_count } else { 0 }];
    let width = Batch::row_width(problem, controls.len());
    let point = Point::new(problem, theta, guard.map(|guard| &guard.metric))?.under(hold)?;
    let rows =
        chains.run_copies(Sweeps { point, count: plan.spacing, guard, controls }, plan, width)?;
    let mut batch = Batch::from_rows(problem, theta, None, plan.spacing, rows);
    batch.free.hold = hold.cloned();
    Ok(batch)
}

#[derive(Clone)]
struct Sweeps<'a> {
    point: Point<'a>,
    count: usize,
    guard: Option<&'a Guard>,
    controls: Vec<f64>,
}

impl Kernel<Chain<'_>> for Sweeps<'_> {
    fn step(&mut self, chain: &mut Chain<'_>, rng: &mut Stream) -> Result<Step, Error> {
        self.controls.fill(0.0);
        let report = self.point.sweep(chain, self.count, &mut self.controls, rng)?;
        let score = self.point.measure(chain)?;
        self.guard.map_or(Ok(()), |guard| guard.check(score))?;
        write_row(chain, &self.point, chain.state.order(), &self.controls);
        Ok(report)
    }
}
