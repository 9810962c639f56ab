//! Who is tied to whom, by the levels of an attribute.

use super::covariates::Paired;
use super::similarity::Matching;
use super::{ChangeStatistics, Definition, Levels, Needs, Side, Surroundings, Term, lookup};
use crate::{Error, Mode, Network};

/// `nodemix(attr, levels, levels2=-1)`: for each pair of levels, the number of ties between them.
///
/// The pairs run down the columns of the mixing matrix, whose rows are the tails or the first mode.
/// An undirected network has its upper triangle.
#[derive(Clone, Debug)]
pub struct NodeMix {
    attributes: Vec<String>,
    levels: Levels,
    pairs: Levels,
}

impl NodeMix {
    const MOST_PAIRS: usize = 10_000;

    /// On this attribute, leaving out the first pair, which `edges` then stands for.
    pub fn new(attribute: impl Into<String>) -> Self {
        Self {
            attributes: vec![attribute.into()],
            levels: Levels::All,
            pairs: Levels::Except(vec![0]),
        }
    }

    /// Crosses the levels with those of a further attribute.
    #[must_use]
    pub fn and(mut self, attribute: impl Into<String>) -> Self {
        self.attributes.push(attribute.into());
        self
    }

    /// Pairs these levels only.
    #[must_use]
    pub fn levels(self, levels: Levels) -> Self {
        Self { levels, ..self }
    }

    /// Uses these of the pairs, which have names such as `F.M`: `levels2`.
    #[must_use]
    pub fn pairs(self, pairs: Levels) -> Self {
        Self { pairs, ..self }
    }
}

impl Term for NodeMix {
    fn define(&self, network: &Network) -> Result<Definition, Error> {
        // Each node's place among the chosen levels of its side, and the names of those.
        let side = |mode: Mode| {
            let mode = network.is_bipartite().then_some(mode);
            let factor = lookup::factor(network, "nodemix", &self.attributes, mode)?;
            let chosen = self.levels.select("nodemix", &factor.names)?;
            let place =
                |&code: &u32| chosen.statistics[code as usize].map_or(u32::MAX, |at| at as u32);
            Ok::<_, Error>((factor.codes.iter().map(place).collect::<Vec<_>>(), chosen.levels))
        };
        let ((mut codes, rows), (second, columns)) = (side(Mode::First)?, side(Mode::Second)?);
        network.members(Some(Mode::Second)).for_each(|node| codes[node] = second[node]);
        let (height, width) = (rows.len(), columns.len());
        if height * width > Self::MOST_PAIRS {
            return Err(Error::term(
                "nodemix",
                format!("{height} x {width} pairs of levels are too many"),
            ));
        }
        let is_symmetric = !network.is_directed() && !network.is_bipartite();
        let cells: Vec<(usize, usize)> = (0..width)
            .flat_map(|b| (0..if is_symmetric { b + 1 } else { height }).map(move |a| (a, b)))
            .collect();
        let names: Vec<String> =
            cells.iter().map(|&(a, b)| format!("{}.{}", rows[a], columns[b])).collect();
        let chosen = self.pairs.select("nodemix", &names)?;
        let mut statistics = vec![vec![None; width]; height];
        for (&(a, b), &statistic) in cells.iter().zip(&chosen.statistics) {
            statistics[a][b] = statistic;
            if is_symmetric {
                statistics[b][a] = statistic;
            }
        }
        let by_levels = move |a: usize, b: usize| Some(((*statistics.get(a)?.get(b)?)?, 1.0));
        let names = chosen.names(&format!("mix.{}", self.attributes.join(".")));
        Ok(Definition::new(names).covariate(Paired { codes, range: (0.0, 1.0), by_levels }))
    }
}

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
    codes: std::sync::Arc<[u32]>,
    /// By level.
    statistics: std::sync::Arc<[Option<usize>]>,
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
