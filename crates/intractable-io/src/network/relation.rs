//! The ties of one relation as a file gives them.

use std::collections::BTreeSet;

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
struct Link {
    from: usize,
    to: usize,
    /// NaN for a missing dyad.
    weight: f64,
    direction: Direction,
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
    links: Vec<Link>,
    /// The rows that have a weight of 0.
    dropped: usize,
}

impl Relation {
    pub(super) fn named(name: &str) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    /// A cell of a matrix. A weight of 0 is no tie, and NaN a missing dyad.
    pub(super) fn add(&mut self, from: usize, to: usize, weight: f64, direction: Direction) {
        if weight != 0.0 {
            self.links.push(Link { from, to, weight, direction });
        }
    }

    /// A row of a list. Unlike a cell it looks like a tie, so the user is told if it is none.
    pub(super) fn add_row(&mut self, from: usize, to: usize, weight: f64, direction: Direction) {
        self.dropped += usize::from(weight == 0.0);
        self.add(from, to, weight, direction);
    }

    pub(super) fn is_empty(&self) -> bool {
        self.links.is_empty()
    }

    pub(super) fn renumber(&mut self, places: &[usize]) {
        self.links
            .iter_mut()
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

    fn is_symmetric(&self) -> bool {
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

    /// Takes these `codes` for missing dyads, and warns of the weights that drop a row or look like further codes.
    pub(super) fn judge_weights(&mut self, source: &Source, codes: &[f64]) {
        let coded = self.links.iter_mut().filter(|link| codes.contains(&link.weight));
        coded.for_each(|link| link.weight = f64::NAN);
        if self.dropped > 0 {
            let column =
                self.weight_column.as_ref().map_or("the weight".into(), |name| format!("`{name}`"));
            let message = format!(
                "left out {} where {column} is 0 or says no.",
                counted(self.dropped, "row")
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
        let has_zeros = self.dropped > 0 || self.has(Direction::AsMatrix);
        let others = weights().filter(|&weight| weight != 1.0);
        let codes: BTreeSet<i64> =
            others.map(|own| is_code(own).then_some(own as i64)).collect::<Option<_>>()?;
        (has_zeros && !codes.is_empty() && weights().any(|weight| weight == 1.0))
            .then(|| codes.iter().map(i64::to_string).collect())
    }

    /// The ties, with each node at its `place`, and with or without a direction if one is `wanted`. Among directed
    /// ties, an undirected one goes both ways.
    pub(super) fn ties(
        &self,
        is_two_mode: bool,
        wanted: Option<bool>,
        place: impl Fn(usize) -> usize,
    ) -> Result<Ties, &'static str> {
        let is_symmetric = self.is_symmetric();
        let is_directed = !is_two_mode && (self.has(Direction::Directed) || !is_symmetric);
        if wanted == Some(true) && !is_directed && self.has(Direction::Undirected) {
            return Err("the file says that its ties have no direction; leave out --directed");
        }
        let mut ties = Ties::new(wanted.unwrap_or(is_directed) && !is_two_mode);
        ties.may_have_direction = wanted.is_none() && !is_two_mode && self.has(Direction::Unstated);
        let is_mirrored = !ties.is_directed && !is_two_mode && is_symmetric;
        for &Link { from, to, weight, direction } in &self.links {
            if direction != Direction::AsMatrix || from <= to || !is_mirrored {
                ties.add(place(from), place(to), weight);
            }
            if direction == Direction::Undirected && ties.is_directed && from != to {
                ties.add(place(to), place(from), weight);
            }
        }
        if wanted == Some(false) {
            ties.prefer_ties_to_missing();
        }
        Ok(ties)
    }
}
