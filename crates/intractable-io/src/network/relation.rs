//! The ties of one relation as a file gives them.

use super::ties::Ties;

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
    links: Vec<Link>,
}

impl Relation {
    pub(super) fn named(name: &str) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    /// A weight of 0 is no tie, and NaN a missing dyad.
    pub(super) fn add(&mut self, from: usize, to: usize, weight: f64, direction: Direction) {
        if weight != 0.0 {
            self.links.push(Link { from, to, weight, direction });
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.links.is_empty()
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

    /// The ties, with each node at its `place`. Among directed ties, an undirected one goes both ways.
    pub(super) fn ties(
        &self,
        is_two_mode: bool,
        wants_direction: bool,
        place: impl Fn(usize) -> usize,
    ) -> Result<Ties, &'static str> {
        let is_directed = !is_two_mode && (self.has(Direction::Directed) || !self.is_symmetric());
        if wants_direction && !is_directed && self.has(Direction::Undirected) {
            return Err("the file says that its ties have no direction; leave out --directed");
        }
        let mut ties = Ties::new(is_directed || (wants_direction && !is_two_mode));
        let is_mirrored = !ties.is_directed && !is_two_mode;
        for &Link { from, to, weight, direction } in &self.links {
            if direction != Direction::AsMatrix || from <= to || !is_mirrored {
                ties.add(place(from), place(to), weight);
            }
            if direction == Direction::Undirected && ties.is_directed && from != to {
                ties.add(place(to), place(from), weight);
            }
        }
        Ok(ties)
    }
}
