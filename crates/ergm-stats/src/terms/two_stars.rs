//! The two-stars of a bipartite network, by the levels of their nodes.

use std::sync::Arc;

use super::groups::Membership;
use super::mixing::MOST_CELLS;
use super::similarity::Matching;
use super::{ChangeStatistics, Definition, Groups, Levels, Needs, Side, Surroundings, Term};
use crate::{Error, Mode, Network};

/// `b1nodematch(attr, diff, levels)`, `b2nodematch`: the number of two-paths whose ends are of that
/// mode and have the same level (Bomiriya, Kuvelkar, Hunter and Triebel 2023).
#[derive(Clone, Debug)]
pub struct ModeMatch {
    mode: Mode,
    matching: Matching,
}

impl ModeMatch {
    /// On this attribute of the nodes of this mode, with one statistic for all its levels.
    pub fn new(mode: Mode, attribute: impl Into<String>) -> Self {
        Self { mode, matching: Matching::new(attribute.into()) }
    }

    /// With `true`, one statistic for each level: `diff=TRUE`.
    #[must_use]
    pub fn by_level(mut self, by_level: bool) -> Self {
        self.matching.by_level = by_level;
        self
    }

    /// Counts matches at these levels only.
    #[must_use]
    pub fn levels(mut self, levels: Levels) -> Self {
        self.matching.levels = levels;
        self
    }
}

impl Term for ModeMatch {
    fn define(&self, network: &Network) -> Result<Definition, Error> {
        let term = format!("{}nodematch", Side::Mode(self.mode).tag());
        Needs::Bipartite.check(&term, network)?;
        let (names, codes, statistics) =
            self.matching.resolve(&term, &term, network, Some(self.mode))?;
        let paths =
            MatchingPaths { mode: self.mode, codes: codes.into(), statistics: statistics.into() };
        Ok(Definition::new(names).changes(paths).non_negative())
    }
}

#[derive(Clone, Debug)]
struct MatchingPaths {
    mode: Mode,
    codes: Arc<[u32]>,
    /// By level.
    statistics: Arc<[Option<usize>]>,
}

impl ChangeStatistics for MatchingPaths {
    fn change(&self, dyad: &Surroundings<'_>, add: &mut dyn FnMut(usize, f64)) {
        let (i, j) = dyad.ends();
        let (end, middle) = if self.mode == Mode::First { (i, j) } else { (j, i) };
        let level = self.codes[end];
        if let Some(statistic) = self.statistics[level as usize] {
            add(
                statistic,
                dyad.neighbours(middle).filter(|&other| self.codes[other] == level).count() as f64,
            );
        }
    }

    fn upper_bound(&self, coefficients: &[f64], highest_degree: usize) -> f64 {
        coefficients.iter().copied().fold(0.0, f64::max) * highest_degree as f64
    }
}

/// `b1twostar(b1attr, b2attr)`, `b2twostar`: the number of two-stars around the nodes of one mode, for each
/// level of the centre and each pair of levels of the ends.
#[derive(Clone, Debug)]
pub struct TwoStarMix {
    mode: Mode,
    centres: Groups,
    ends: Groups,
    kinds: Levels,
}

impl TwoStarMix {
    /// The centres are of this mode, and the ends of the other.
    pub fn new(mode: Mode, centres: Groups, ends: Groups) -> Self {
        Self { mode, centres, ends, kinds: Levels::All }
    }

    /// Counts these kinds of star only: `levels2`. The centre's level varies fastest.
    #[must_use]
    pub fn kinds(self, kinds: Levels) -> Self {
        Self { kinds, ..self }
    }
}

impl Term for TwoStarMix {
    fn define(&self, network: &Network) -> Result<Definition, Error> {
        let term = format!("{}twostar", Side::Mode(self.mode).tag());
        Needs::Bipartite.check(&term, network)?;
        let other = if self.mode == Mode::First { Mode::Second } else { Mode::First };
        let centres = self.centres.resolve(&term, network, Some(self.mode))?;
        let ends = self.ends.resolve(&term, network, Some(other))?;
        let count = centres.levels.len() as f64
            * (ends.levels.len() as f64 + 1.0)
            * ends.levels.len() as f64
            / 2.0;
        if count > MOST_CELLS as f64 {
            return Err(Error::term(term, format!("{count} kinds of star are too many")));
        }
        let mut kinds = Vec::new();
        for (later, b) in ends.levels.iter().enumerate() {
            for a in &ends.levels[..=later] {
                let name = |centre| format!("{}.{centre}.{}.{a}.{b}", centres.label, ends.label);
                kinds.extend(centres.levels.iter().map(name));
            }
        }
        let chosen = self.kinds.select(&term, &kinds)?;
        let definition = Definition::new(chosen.names(&term)).non_negative();
        let stars = Stars { mode: self.mode, centres, ends, statistics: chosen.statistics };
        Ok(definition.changes(Arc::new(stars)))
    }
}

#[derive(Debug)]
struct Stars {
    mode: Mode,
    centres: Membership,
    ends: Membership,
    /// By the kind of star.
    statistics: Vec<Option<usize>>,
}

impl ChangeStatistics for Arc<Stars> {
    fn change(&self, dyad: &Surroundings<'_>, add: &mut dyn FnMut(usize, f64)) {
        let (i, j) = dyad.ends();
        let (centre, end) = if self.mode == Mode::First { (i, j) } else { (j, i) };
        let (Some(level), Some(own)) = (self.centres.group(centre), self.ends.group(end)) else {
            return;
        };
        for other in dyad.neighbours(centre).filter_map(|other| self.ends.group(other)) {
            let (a, b) = (own.min(other), own.max(other));
            let kind = (b * (b + 1) / 2 + a) * self.centres.levels.len() + level;
            self.statistics[kind].into_iter().for_each(|at| add(at, 1.0));
        }
    }

    fn upper_bound(&self, coefficients: &[f64], highest_degree: usize) -> f64 {
        coefficients.iter().copied().fold(0.0, f64::max) * highest_degree as f64
    }
}
