//! The rows of the pseudo-likelihood, in a time that is not quadratic in the nodes.
//!
//! [Related](super::related) dyads are visited one by one. The others fall into *strata* by the
//! classes and degrees of their ends. Where those settle the change statistics, one row stands for a
//! stratum. Where they do not, a small network is visited whole, and a large one is sampled.

use mcmc_core::model::{Expansion, LogisticDesign, LogisticDesignBuilder};
use mcmc_core::{Error, Stream};
use rand::RngExt;

use super::change::NetChange;
use super::forms::{CUSTOM, DEGREES, DIRECT, DYADWISE, Forms};
use super::layout::Layout;
use super::view::View;
use crate::dyad::Dyad;
use crate::ranks::{pair, ranks, sorted};

/// Up to this many dyads are all visited, if there is no exact shortcut.
const MOST_VISITS: u64 = 1 << 22;
/// The size of the sample of unrelated dyads, and about that of the untied related ones.
const SAMPLE_SIZE: f64 = 400_000.0;

/// A logistic regression on the statistics that can change.
#[derive(Clone, Debug)]
pub(crate) struct Design {
    rows: LogisticDesign,
    /// The statistic of each column.
    pub(crate) columns: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Plan {
    VisitAll,
    Count,
    Sample,
}

impl Layout {
    fn plan(&self) -> Plan {
        let space = &self.space;
        let is_irregular = self.forms.has(DIRECT | CUSTOM | DYADWISE) || space.has_degree_limits();
        match (is_irregular, space.free_count() <= MOST_VISITS) {
            _ if space.listed.is_some() || !self.classes.knows_blocks => Plan::VisitAll,
            (false, _) => Plan::Count,
            (true, true) => Plan::VisitAll,
            (true, false) => Plan::Sample,
        }
    }

    /// Whether the pseudo-likelihood rests on a sample of the dyads. Even so, it is exact where only
    /// the tabulated covariates have coefficients.
    pub(crate) fn samples_dyads(&self) -> bool {
        self.plan() == Plan::Sample
    }
}

impl Design {
    pub(crate) fn new(graph: &dyn View) -> Result<Self, Error> {
        let layout = &**graph.layout();
        // One toggle cannot change the statistics of a curved term beyond the highest degree.
        let mut is_live = vec![true; layout.names.len()];
        for (bars, _) in layout.censuses.iter().flat_map(|census| &census.histograms) {
            bars.clone().skip(graph.max_degree() + 1).for_each(|at| is_live[at] = false);
        }
        let columns: Vec<usize> = (0..is_live.len()).filter(|&at| is_live[at]).collect();
        let mut column_of = vec![None; is_live.len()];
        columns.iter().enumerate().for_each(|(column, &at)| column_of[at] = Some(column));
        let mut writer = Writer {
            graph,
            layout,
            builder: LogisticDesign::builder(columns.len()),
            column_of,
            change: NetChange::new(layout),
            row: vec![0.0; columns.len()],
        };
        match layout.plan() {
            Plan::VisitAll => writer.visit_all()?,
            plan => writer.visit_strata(plan)?,
        }
        Ok(Self { rows: writer.builder.build(), columns })
    }

    pub(crate) fn row_count(&self) -> usize {
        self.rows.row_count()
    }

    /// At these coefficients of all the statistics, which must be finite.
    pub(crate) fn value(&self, coefficients: &[f64]) -> Result<f64, Error> {
        self.rows
            .log_likelihood(&self.columns.iter().map(|&at| coefficients[at]).collect::<Vec<_>>())
    }

    /// At these coefficients of all the statistics, with derivatives by those of the columns.
    pub(crate) fn expansion(&self, coefficients: &[f64]) -> Result<Expansion, Error> {
        let mut eta: Vec<f64> = self.columns.iter().map(|&at| coefficients[at]).collect();
        let expansion = self.rows.expansion(&eta)?;
        let is_finite = expansion.gradient.iter().all(|slope| slope.is_finite());
        if is_finite || !eta.iter().any(|value| value.is_infinite()) {
            return Ok(expansion);
        }
        // One infinite coefficient forces a tie that another forbids, so the data break one of them.
        eta.iter_mut().filter(|value| value.is_infinite()).for_each(|value| *value = 0.0);
        let finite = self.rows.expansion(&eta)?;
        Ok(Expansion::new(f64::NEG_INFINITY, finite.gradient, finite.information))
    }
}

struct Writer<'a> {
    graph: &'a dyn View,
    layout: &'a Layout,
    builder: LogisticDesignBuilder,
    /// For each statistic.
    column_of: Vec<Option<usize>>,
    change: NetChange,
    row: Vec<f64>,
}

impl Writer<'_> {
    /// Counts the dyad that many times.
    fn write(&mut self, dyad: Dyad, may_share: bool, times: f64) -> Result<(), Error> {
        self.graph.add_change(dyad, may_share, &mut self.change);
        let (row, column_of) = (&mut self.row[..], &self.column_of[..]);
        row.fill(0.0);
        self.change.drain(self.layout, |at, value| {
            if let Some(column) = column_of[at] {
                row[column] = value;
            }
        });
        let tied = times * f64::from(dyad.tied);
        self.builder.add(&self.row, tied, times - tied)
    }

    /// Counts a dyad that was observed and may be toggled.
    fn visit(&mut self, i: usize, j: usize, times: f64) -> Result<(), Error> {
        let space = &self.layout.space;
        let counts = (!space.is_restricted() || self.graph.allows(i, j)) && !space.is_missing(i, j);
        if counts { self.write(self.graph.dyad(i, j), true, times) } else { Ok(()) }
    }

    fn visit_all(&mut self) -> Result<(), Error> {
        let (layout, space) = (self.layout, &self.layout.space);
        if let Some(listed) = &space.listed {
            return listed.iter().try_for_each(|&(i, j)| self.visit(i as usize, j as usize, 1.0));
        }
        let block = |&node: &usize| space.blocks.get(node).map_or(0, |&block| block.into());
        let nodes = sorted(&(0..layout.node_count()).collect::<Vec<_>>(), block);
        for members in nodes.chunk_by(|a, b| block(a) == block(b)) {
            for &i in members.iter().filter(|&&i| i < space.rows()) {
                let row = &members[members.partition_point(|&j| j < space.first_column(i))..];
                row.iter().filter(|&&j| j != i).try_for_each(|&j| self.visit(i, j, 1.0))?;
            }
        }
        Ok(())
    }

    fn visit_strata(&mut self, plan: Plan) -> Result<(), Error> {
        let (graph, layout) = (self.graph, self.layout);
        let by_degree = plan == Plan::Count && layout.forms.has(DEGREES);
        let mut strata = Strata::new(graph, by_degree);
        let (space, mut rng) = (&layout.space, Stream::new(0, 0));
        let paths: f64 =
            (0..layout.node_count()).map(|i| (graph.lookup().degree(i) as f64).powi(2)).sum();
        let share = if plan == Plan::Sample { (SAMPLE_SIZE / paths).min(1.0) } else { 1.0 };
        let counts = |i, j| i != j && space.is_free(i, j) && !space.is_missing(i, j);
        for &(i, j) in space.held.iter().chain(&space.missing) {
            strata.take(i as usize, j as usize, 1.0);
        }
        let mut outcome = Ok(());
        graph.for_each_related(&mut |i, j| {
            let chance = if share == 1.0 || graph.has_tie(i, j) { 1.0 } else { share };
            if outcome.is_ok() && counts(i, j) && (chance == 1.0 || rng.random_bool(chance)) {
                strata.take(i, j, 1.0 / chance);
                outcome = self.visit(i, j, 1.0 / chance);
            }
        });
        outcome?;
        for (tails, heads, dyads) in strata.iter() {
            if plan == Plan::Count {
                let (i, j) = (tails[0], heads[heads.len() - 1]);
                self.write(
                    Dyad { tied: false, returned: false, ..graph.dyad(i, j) },
                    false,
                    dyads,
                )?;
                continue;
            }
            let size = (SAMPLE_SIZE * dyads / space.proposals()).ceil() as usize;
            let mut pick = |nodes: &[usize]| nodes[rng.random_range(0..nodes.len())];
            let sample: Vec<(usize, usize)> = std::iter::repeat_with(|| (pick(tails), pick(heads)))
                .take(100 * size)
                .filter(|&(i, j)| counts(i, j) && !graph.is_related(i, j))
                .take(size)
                .collect();
            sample.iter().try_for_each(|&(i, j)| self.visit(i, j, dyads / sample.len() as f64))?;
        }
        Ok(())
    }
}

/// Groups of alike nodes, and the dyads between each two that have not been counted yet.
struct Strata<'a> {
    layout: &'a Layout,
    group_of: Vec<u32>,
    members: Vec<Vec<usize>>,
    counted: rustc_hash::FxHashMap<(u32, u32), f64>,
}

impl<'a> Strata<'a> {
    fn new(graph: &'a dyn View, by_degree: bool) -> Self {
        let (layout, ties) = (&**graph.layout(), graph.lookup());
        // A class and two degrees, each of which fits in 32 bits, are ranked in two steps.
        let degrees = |node: usize| {
            let out = if by_degree && layout.has_arcs() { ties.out_degree(node) } else { 0 };
            pair(if by_degree { ties.degree(node) as u32 } else { 0 }, out as u32)
        };
        let (mut keys, classes): (Vec<u64>, _) =
            ((0..layout.node_count()).map(degrees).collect(), &layout.classes.of_node);
        for (node, rank) in ranks(&keys).0.into_iter().enumerate() {
            keys[node] = pair(classes[node], rank);
        }
        let (group_of, groups) = ranks(&keys);
        let mut members = vec![Vec::new(); groups.len()];
        group_of.iter().enumerate().for_each(|(node, &group)| members[group as usize].push(node));
        Self { layout, group_of, members, counted: Default::default() }
    }

    /// Counts that many dyads of the stratum of this one.
    fn take(&mut self, i: usize, j: usize, dyads: f64) {
        let (a, b) = (self.group_of[i], self.group_of[j]);
        let key = if self.layout.has_arcs() { (a, b) } else { (a.min(b), a.max(b)) };
        *self.counted.entry(key).or_default() += dyads;
    }

    /// The tails, the heads and the remaining dyads of each stratum that has any.
    fn iter(&self) -> impl Iterator<Item = (&[usize], &[usize], f64)> {
        let (groups, classes, has_arcs) =
            (self.members.len(), &self.layout.classes, self.layout.has_arcs());
        let pairs = (0..groups)
            .flat_map(move |a| (if has_arcs { 0 } else { a }..groups).map(move |b| (a, b)));
        pairs.filter_map(move |(a, b)| {
            let (tails, heads) = (&self.members[a][..], &self.members[b][..]);
            let class = |nodes: &[usize]| classes.of_node[nodes[0]] as usize;
            let pairs = tails.len() as f64 * (heads.len() as f64 - f64::from(a == b));
            let all = if a == b && !has_arcs { pairs / 2.0 } else { pairs };
            let dyads = all - self.counted.get(&(a as u32, b as u32)).unwrap_or(&0.0);
            let is_open = classes.is_open[class(tails) * classes.count() + class(heads)];
            (is_open && dyads > 0.0).then_some((tails, heads, dyads))
        })
    }
}
