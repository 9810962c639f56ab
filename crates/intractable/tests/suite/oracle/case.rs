//! A tiny network with a model, which can be both built as an `Ergm` and enumerated.

use std::fmt;

use ergm_stats::{DyadValues, Ergm, Network};

use super::table::Tally;
use super::terms::Adjacency;
use super::{Likelihood, Term};
use crate::common::Outcome;

type Dyad = (usize, usize);

#[derive(Clone, Copy, Debug)]
pub(crate) enum Constraint {
    Edges,
    /// The least and the greatest degree.
    Degrees(usize, usize),
    /// The nodes below this one are one block, and the others a second.
    Blocks(usize),
}

#[derive(Clone)]
pub(crate) struct Case {
    pub(crate) nodes: usize,
    pub(crate) is_directed: bool,
    pub(crate) ties: Vec<Dyad>,
    /// None of them is among the ties.
    pub(crate) missing: Vec<Dyad>,
    /// A curved term comes last.
    pub(crate) terms: Vec<Term>,
    /// A term with its coefficient. It comes before the others.
    pub(crate) offset: Option<(Term, f64)>,
    pub(crate) constraint: Option<Constraint>,
    /// The node attribute `age`, in whole units.
    pub(crate) ages: Vec<f64>,
    /// The dyad attribute `x`, in whole units.
    pub(crate) covariate: Vec<(Dyad, f64)>,
    /// The model sees both attributes times this. The oracle does not, so no scale can mislead it.
    pub(crate) unit: f64,
}

impl Case {
    pub(crate) fn undirected(nodes: usize, ties: &[Dyad], terms: &[Term]) -> Self {
        Self {
            nodes,
            is_directed: false,
            ties: ties.to_vec(),
            missing: Vec::new(),
            terms: terms.to_vec(),
            offset: None,
            constraint: None,
            ages: vec![0.0; nodes],
            covariate: Vec::new(),
            unit: 1.0,
        }
    }

    pub(super) fn team(node: usize) -> &'static str {
        ["a", "b"][node % 2]
    }

    pub(crate) fn dyads(&self) -> Vec<Dyad> {
        let heads = |i| (0..self.nodes).filter(move |&j| j < i || (self.is_directed && j > i));
        (0..self.nodes).flat_map(|i| heads(i).map(move |j| (i, j))).collect()
    }

    fn all_terms(&self) -> impl Iterator<Item = Term> {
        self.offset.iter().map(|&(term, _)| term).chain(self.terms.iter().copied())
    }

    /// What to multiply the model's parameter by, to have the oracle's.
    pub(crate) fn unit_of(&self, parameter: usize) -> f64 {
        match self.all_terms().nth(parameter) {
            Some(Term::NodeCov | Term::EdgeCov) => self.unit,
            _ => 1.0,
        }
    }

    fn formula(&self) -> String {
        let offset = self.offset.map(|(term, _)| format!("offset({term})"));
        let terms = offset.into_iter().chain(self.terms.iter().map(Term::to_string));
        terms.collect::<Vec<_>>().join(" + ")
    }

    pub(crate) fn model(&self) -> Outcome<Ergm> {
        let (nodes, ties) = (self.nodes, self.ties.iter().copied());
        let network = match self.is_directed {
            true => Network::directed(nodes, ties)?,
            false => Network::undirected(nodes, ties)?,
        };
        let covariate = self.covariate.iter().map(|&((i, j), x)| (i, j, x * self.unit));
        let mut network = network
            .with_missing(self.missing.iter().copied())?
            .with_attribute("team", (0..nodes).map(Self::team).collect::<Vec<_>>())?
            .with_attribute("age", self.ages.iter().map(|age| age * self.unit).collect::<Vec<_>>())?
            .with_dyad_attribute("x", DyadValues::List(covariate.collect()))?;
        let constraints = match self.constraint {
            None => Default::default(),
            Some(Constraint::Edges) => "edges".parse()?,
            Some(Constraint::Degrees(least, most)) => {
                format!("bd(minout={least}, maxout={most})").parse()?
            }
            Some(Constraint::Blocks(split)) => {
                let blocks: Vec<f64> = (0..nodes).map(|node| f64::from(node < split)).collect();
                network = network.with_attribute("block", blocks)?;
                "blockdiag('block')".parse()?
            }
        };
        let formula = self.formula().parse()?;
        let builder = Ergm::builder(&network, &formula).constraints(constraints);
        Ok(match self.offset {
            Some((_, value)) => builder.offsets([value / self.unit_of(0)]).build()?,
            None => builder.build()?,
        })
    }

    fn adjacency(&self) -> Adjacency {
        let mut adjacency = Adjacency::default();
        self.ties.iter().for_each(|&tie| adjacency.toggle(tie, self.is_directed));
        adjacency
    }

    /// The statistics of the data, with missing dyads untied.
    pub(crate) fn observed(&self, term: Term) -> Vec<f64> {
        let mut statistics = Vec::new();
        term.count(self, &self.dyads(), &self.adjacency(), &mut statistics);
        statistics
    }

    fn allows(&self, ties: &Adjacency, tie_count: usize) -> bool {
        let rows = &ties.out[..self.nodes];
        match self.constraint {
            None => true,
            Some(Constraint::Edges) => tie_count == self.ties.len(),
            Some(Constraint::Degrees(least, most)) => {
                rows.iter().all(|row| (least..=most).contains(&(row.count_ones() as usize)))
            }
            Some(Constraint::Blocks(split)) => rows[..split].iter().all(|row| row >> split == 0),
        }
    }

    /// The networks that differ from the data only in `free`, visited by a Gray code.
    fn enumerate(&self, free: &[Dyad]) -> Tally {
        let (dyads, mut ties, mut tie_count) = (self.dyads(), self.adjacency(), self.ties.len());
        let (mut tally, mut statistics) = (Tally::default(), Vec::new());
        for step in 0..1_u32 << free.len() {
            if let Some(&dyad) = free.get(step.trailing_zeros() as usize) {
                ties.toggle(dyad, self.is_directed);
                tie_count = if ties.has(dyad) { tie_count + 1 } else { tie_count - 1 };
            }
            if self.allows(&ties, tie_count) {
                statistics.clear();
                self.all_terms().for_each(|term| term.count(self, &dyads, &ties, &mut statistics));
                tally.add(&statistics, tie_count);
            }
        }
        tally
    }

    /// The likelihood of every parameter, the offset too.
    pub(crate) fn likelihood(&self) -> Likelihood {
        let is_curved = matches!(self.terms.last(), Some(Term::Curved(_)));
        let [all, seen] = [&self.dyads(), &self.missing].map(|free| self.enumerate(free).finish());
        Likelihood::new(all, seen, if is_curved { self.nodes - 1 } else { 0 })
    }
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kind = if self.is_directed { "directed" } else { "undirected" };
        write!(f, "{}\n{} nodes, {kind}, ties {:?}", self.formula(), self.nodes, self.ties)?;
        if !self.missing.is_empty() {
            write!(f, "\nmissing {:?}", self.missing)?;
        }
        if let Some((_, value)) = self.offset {
            write!(f, "\noffset {value}")?;
        }
        if let Some(constraint) = self.constraint {
            write!(f, "\nconstraint {constraint:?}")?;
        }
        if self.all_terms().any(|term| term == Term::NodeCov) {
            write!(f, "\nage {:?} in units of {:e}", self.ages, self.unit)?;
        }
        if self.all_terms().any(|term| term == Term::EdgeCov) {
            write!(f, "\nx {:?} in units of {:e}", self.covariate, self.unit)?;
        }
        Ok(())
    }
}
