//! The ties of one relation as a file gives them.

use std::collections::BTreeSet;
use std::num::NonZeroU32;

use super::ties::Ties;
use crate::warning::{counted, quoted};
use crate::{Source, Warning, WarningCode};

/// What a file says of a tie's direction.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Direction {
    Directed,
    Undirected,
    /// The reader's setting decides.
    #[default]
    Unstated,
    /// It is a cell of a matrix, which has directions unless it is symmetric.
    AsMatrix,
}

impl Direction {
    /// From a value that says whether a tie is directed. A blank leaves it `otherwise`.
    pub(super) fn parse(word: &str, otherwise: Self) -> Result<Self, String> {
        match word.to_lowercase().as_str() {
            "directed" | "true" | "1" => Ok(Self::Directed),
            "undirected" | "mutual" | "false" | "0" => Ok(Self::Undirected),
            "" => Ok(otherwise),
            _ => Err(format!("`{word}` is not a direction")),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Link {
    pub(super) from: usize,
    pub(super) to: usize,
    /// NaN for a missing dyad.
    pub(super) weight: f64,
    direction: Direction,
    line: Option<NonZeroU32>,
}

impl Link {
    pub(super) fn line(&self) -> Option<usize> {
        self.line.map(|line| line.get() as usize)
    }
}

#[derive(Debug, Default)]
pub(super) struct Relation {
    pub(super) name: String,
    /// The direction that holds if there are no ties.
    pub(super) declared: Direction,
    /// The columns that were used.
    pub(super) columns: Vec<String>,
    /// That of them which holds the weights.
    pub(super) weight_column: Option<String>,
    pub(super) warnings: Vec<Warning>,
    /// In a list of several networks, the line of each row, ascending, and the network that it names.
    pub(super) keys: Option<Vec<(usize, String)>>,
    pub(super) links: Vec<Link>,
    /// The rows that have a weight of 0.
    pub(super) dropped: Vec<Link>,
    /// That which is being read.
    line: Option<NonZeroU32>,
}

impl Relation {
    pub(super) fn named(name: &str) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    /// Says on which line the next ties stand.
    pub(super) fn on_line(&mut self, line: usize) -> &mut Self {
        self.line = line.try_into().ok().and_then(NonZeroU32::new);
        self
    }

    /// A cell of a matrix. A weight of 0 is no tie, and NaN a missing dyad.
    pub(super) fn add(&mut self, from: usize, to: usize, weight: f64, direction: Direction) {
        if weight != 0.0 {
            self.links.push(Link { from, to, weight, direction, line: self.line });
        }
    }

    /// A row of a list. Unlike a cell it looks like a tie, so the user is told if it is none.
    pub(super) fn add_row(&mut self, from: usize, to: usize, weight: f64, direction: Direction) {
        if weight == 0.0 {
            self.dropped.push(Link { from, to, weight, direction, line: self.line });
        }
        self.add(from, to, weight, direction);
    }

    pub(super) fn is_empty(&self) -> bool {
        self.links.is_empty()
    }

    pub(super) fn renumber(&mut self, places: &[usize]) {
        (self.links.iter_mut().chain(&mut self.dropped))
            .for_each(|link| (link.from, link.to) = (places[link.from], places[link.to]));
    }

    pub(super) fn is_declared_undirected(&self) -> bool {
        self.has(Direction::Undirected) && !self.has(Direction::Directed)
    }

    pub(super) fn forget_directions(&mut self) {
        self.declared = Direction::Unstated;
        self.links.iter_mut().for_each(|link| link.direction = Direction::Unstated);
    }

    fn has(&self, direction: Direction) -> bool {
        self.links.iter().any(|link| link.direction == direction)
            || (self.is_empty() && self.declared == direction)
    }

    /// Whether the cells of a matrix, if there are any, have one value for each pair.
    pub(super) fn is_symmetric(&self) -> bool {
        let sorted = |ends: fn(&Link) -> (usize, usize)| {
            let cells = self.links.iter().filter(|link| link.direction == Direction::AsMatrix);
            let bits = |link: &Link| (!link.weight.is_nan()).then(|| link.weight.to_bits());
            let mut cells: Vec<_> = cells.map(|link| (ends(link), bits(link))).collect();
            cells.sort_unstable();
            cells.dedup();
            cells
        };
        sorted(|link| (link.from, link.to)) == sorted(|link| (link.to, link.from))
    }

    /// Takes these `codes` for missing dyads.
    pub(super) fn mark_missing(&mut self, codes: &[f64]) {
        let coded = self.links.iter_mut().filter(|link| codes.contains(&link.weight));
        coded.for_each(|link| link.weight = f64::NAN);
    }

    /// Warns of the weights that drop a row or look like codes for missing dyads.
    pub(super) fn judge_weights(&mut self, source: &Source) {
        if !self.dropped.is_empty() {
            let column =
                self.weight_column.as_ref().map_or("the weight".into(), |name| format!("`{name}`"));
            let message = format!(
                "left out {} where {column} is 0 or says no.",
                counted(self.dropped.len(), "row")
            );
            self.warnings.push(source.warning(WarningCode::RowsDropped, message));
        }
        if let Some(codes) = self.survey_codes() {
            let message = format!(
                "besides 0 and 1, the ties have only the values {}, which were read as ties. If they are codes \
                 for dyads that were not observed, use --missing {}.",
                quoted(&codes),
                codes.join(",")
            );
            self.warnings.push(source.warning(WarningCode::SurveyCodes, message));
        }
    }

    /// The weights besides 0 and 1, if each is one that a survey would use for "not observed".
    fn survey_codes(&self) -> Option<Vec<String>> {
        let is_code = |weight: f64| {
            weight.fract() == 0.0
                && matches!(weight as i64, 6..=11 | 66 | 77 | 88 | 97..=99 | 999 | 9999 | -9..=-7 | -99 | -999 | -9999)
        };
        let weights =
            || self.links.iter().map(|link| link.weight).filter(|weight| !weight.is_nan());
        let has_zeros = !self.dropped.is_empty() || self.has(Direction::AsMatrix);
        let others = weights().filter(|&weight| weight != 1.0);
        let codes: BTreeSet<i64> =
            others.map(|own| is_code(own).then_some(own as i64)).collect::<Option<_>>()?;
        (has_zeros && !codes.is_empty() && weights().any(|weight| weight == 1.0))
            .then(|| codes.iter().map(i64::to_string).collect())
    }

    /// The links that stand for a dyad each, in a network that `is_directed` or not. Among directed ties, an undirected
    /// one goes both ways.
    pub(super) fn dyads(&self, is_two_mode: bool, is_directed: bool) -> impl Iterator<Item = Link> {
        let is_mirrored = !is_directed && !is_two_mode && self.is_symmetric();
        self.links.iter().flat_map(move |&link| {
            let Link { from, to, direction, .. } = link;
            let is_own = direction != Direction::AsMatrix || from <= to || !is_mirrored;
            let is_returned = direction == Direction::Undirected && is_directed && from != to;
            let back = Link { from: to, to: from, ..link };
            is_own.then_some(link).into_iter().chain(is_returned.then_some(back))
        })
    }

    /// The ties, with or without a direction if one is `wanted`.
    pub(super) fn ties(
        &self,
        is_two_mode: bool,
        wanted: Option<bool>,
    ) -> Result<Ties, &'static str> {
        let is_directed = !is_two_mode && (self.has(Direction::Directed) || !self.is_symmetric());
        if wanted == Some(true) && !is_directed && self.has(Direction::Undirected) {
            return Err("the file says that its ties have no direction; leave out --directed");
        }
        let mut ties = Ties::new(wanted.unwrap_or(is_directed) && !is_two_mode);
        ties.may_have_direction = wanted.is_none() && !is_two_mode && self.has(Direction::Unstated);
        for link in self.dyads(is_two_mode, ties.is_directed) {
            ties.add(link.from, link.to, link.weight);
        }
        if wanted == Some(false) {
            ties.prefer_ties_to_missing();
        }
        Ok(ties)
    }
}
