//! The costly pieces of a run, into a checkpoint and back.

use super::format::{self, Piece, Weights};
use crate::simulation::batch::Component;
use crate::simulation::chains::Chains;
use crate::simulation::multicanonical::{Bins, Coordinate, Multicanonical};
use crate::simulation::table::{Shape, Table};

pub(in crate::methods::posterior) trait Saved: Sized {
    fn save(&self) -> Piece;

    /// `None` if it cannot be of the run that has these chains.
    fn restore(piece: &Piece, chains: &Chains<'_>) -> Option<Self>;
}

/// Draws of the statistics, each with the log density of the distribution that they are from.
pub(in crate::methods::posterior) struct Batch {
    pub(in crate::methods::posterior) statistics: Table,
    pub(in crate::methods::posterior) levels: Table,
}

/// Parameters, each with the log of its constant.
pub(in crate::methods::posterior) struct Grid(
    pub(in crate::methods::posterior) Vec<(Vec<f64>, f64)>,
);

/// Each row holds the centred statistics, and then the level.
fn rows(statistics: &Table, levels: &Table) -> format::Table {
    let row = |draw| {
        (0..statistics.width())
            .map(move |at| statistics.value(draw, at))
            .chain([levels.value(draw, 0)])
    };
    (0..statistics.shape.size()).flat_map(row).collect()
}

fn from_rows(rows: &format::Table, chains: &Chains<'_>) -> Option<Batch> {
    let count = chains.problem.statistic_count();
    let shape =
        Shape { chains: chains.count(), length: rows.len() / (chains.count() * (count + 1)) };
    let is_sound = shape.length > 0
        && shape.size() * (count + 1) == rows.len()
        && rows.iter().all(|value| value.is_finite());
    let mut levels = is_sound.then(|| Table::from_rows(shape, rows))?;
    Some(Batch { statistics: levels.take(count), levels })
}

fn weights(bias: &Multicanonical) -> Weights {
    Weights {
        theta: bias.theta.clone(),
        are_of_order: bias.coordinate == Coordinate::Order,
        bins: (bias.bins.first, bias.bins.width),
        log_weights: bias.log_weights.clone(),
        round_trip: bias.round_trip,
    }
}

fn is_parameter(theta: &[f64], chains: &Chains<'_>) -> bool {
    theta.len() == chains.problem.dimension() && chains.problem.admits(theta)
}

fn from_weights(saved: &Weights, chains: &Chains<'_>) -> Option<Multicanonical> {
    let Weights { theta, are_of_order, bins: (first, width), log_weights, round_trip } =
        saved.clone();
    let is_sound = is_parameter(&theta, chains)
        && !log_weights.is_empty()
        && log_weights.iter().chain([&first, &width]).all(|value| value.is_finite())
        && (1.0..1e12).contains(&round_trip);
    let coordinate = if are_of_order { Coordinate::Order } else { Coordinate::Energy };
    let plain =
        Multicanonical::new(theta, coordinate, Bins { first, width, count: log_weights.len() });
    is_sound.then_some(Multicanonical { log_weights, round_trip, ..plain })
}

impl Saved for Component {
    fn save(&self) -> Piece {
        Piece::Component(
            self.natural.clone(),
            self.bias.as_ref().map(weights),
            rows(&self.statistics, &self.levels),
        )
    }

    fn restore(piece: &Piece, chains: &Chains<'_>) -> Option<Self> {
        let Piece::Component(natural, weights, rows) = piece else { return None };
        let Batch { statistics, levels } = from_rows(rows, chains)?;
        let bias = match weights {
            Some(weights) => Some(from_weights(weights, chains)?),
            None => None,
        };
        (natural.len() == statistics.width()).then(|| Self {
            natural: natural.clone(),
            bias,
            hold: None,
            statistics,
            levels,
        })
    }
}

/// Its walls are not kept.
impl Saved for Multicanonical {
    fn save(&self) -> Piece {
        Piece::Weights(weights(self))
    }

    fn restore(piece: &Piece, chains: &Chains<'_>) -> Option<Self> {
        if let Piece::Weights(weights) = piece { from_weights(weights, chains) } else { None }
    }
}

impl Saved for Batch {
    fn save(&self) -> Piece {
        Piece::Batch(rows(&self.statistics, &self.levels))
    }

    fn restore(piece: &Piece, chains: &Chains<'_>) -> Option<Self> {
        if let Piece::Batch(rows) = piece { from_rows(rows, chains) } else { None }
    }
}

impl Saved for Grid {
    fn save(&self) -> Piece {
        Piece::Grid(self.0.clone())
    }

    fn restore(piece: &Piece, chains: &Chains<'_>) -> Option<Self> {
        let Piece::Grid(points) = piece else { return None };
        let is_sound = |(theta, constant): &(Vec<f64>, f64)| {
            is_parameter(theta, chains) && constant.is_finite()
        };
        (!points.is_empty() && points.iter().all(is_sound)).then(|| Self(points.clone()))
    }
}
