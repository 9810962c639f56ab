//! The costly pieces of a run, into a checkpoint and back.

use mcmc_core::Draws;
use mcmc_core::model::Model;
use ndarray::Array3;

use super::format::{Piece, Table, Weights, refuse};
use crate::Stage;
use crate::posterior::grid::Points;
use crate::posterior::sampler::Job;
use crate::sampling::{Bins, Component, Coordinate, Ensemble, Flattened, Halt};

/// What a checkpoint keeps of a piece of work that is interrupted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::posterior) enum Kept {
    /// Nothing, so that the resumed run makes it whole.
    IfWhole,
    /// What there is.
    EvenInPart,
}

pub(in crate::posterior) trait Saved: Sized {
    fn save(&self) -> Piece;

    /// `None` if it cannot be of this run.
    fn restore<M: Model + ?Sized>(piece: &Piece, ensemble: &Ensemble<'_, M>) -> Option<Self>;
}

impl<M: Model + ?Sized> Job<'_, M> {
    /// The checkpoint's next piece with this label, or else the result of `work`, which joins it. Either way
    /// it takes the same random numbers from the run.
    pub(in crate::posterior) fn recall<T: Saved>(
        &mut self,
        label: &str,
        kept: Kept,
        work: impl FnOnce(&mut Self) -> Result<T, Halt>,
    ) -> Result<T, Halt> {
        let own = self.ensemble.rng.fork();
        match self.journal.next(label) {
            Some(Piece::Runaway) => return Err(Halt::Runaway),
            Some(piece) => {
                return Ok(T::restore(piece, &self.ensemble)
                    .ok_or_else(|| refuse("its draws do not fit this model"))?);
            }
            None => {}
        }
        let shared = std::mem::replace(&mut self.ensemble.rng, own);
        let outcome = work(self);
        self.ensemble.rng = shared;
        match &outcome {
            Ok(value) if kept == Kept::EvenInPart || !self.ensemble.budget.is_interrupted() => {
                self.journal.add(label, || value.save());
            }
            Err(Halt::Runaway) => self.journal.add(label, || Piece::Runaway),
            _ => {}
        }
        outcome
    }

    /// Chains that carry on from batch to batch have not moved while batches came from a checkpoint, so they
    /// first `warm_up`.
    pub(in crate::posterior) fn catch_up<T>(
        &mut self,
        warm_up: impl FnOnce(&mut Self) -> Result<T, Halt>,
    ) -> Result<(), Halt> {
        if self.journal.take_has_skipped() {
            self.ensemble.budget.begin(Stage::Starting, None);
            warm_up(self)?;
        }
        self.ensemble.budget.begin(Stage::Simulating, 0.0..1.0);
        Ok(())
    }
}

fn table(draws: &Draws) -> Table {
    draws.view().iter().copied().collect()
}

/// Each row holds the gaps of the statistics, and then a level.
fn draws<M: Model + ?Sized>(table: &Table, ensemble: &Ensemble<'_, M>) -> Option<Draws> {
    let width = ensemble.problem.model.as_exponential_family()?.statistic_names().len() + 1;
    let shape = (ensemble.chains(), table.len() / (ensemble.chains() * width), width);
    let values = Array3::from_shape_vec(shape, table.clone()).ok()?;
    let is_sound = !table.is_empty() && table.iter().all(|value| value.is_finite());
    Draws::new(vec![String::new(); width], values).ok().filter(|_| is_sound)
}

fn weights(flat: &Flattened) -> Weights {
    Weights {
        theta: flat.theta.to_vec(),
        are_of_order: flat.coordinate == Coordinate::Order,
        bins: (flat.bins.first, flat.bins.width),
        log_weights: flat.log_weights.clone(),
        round_trip: flat.round_trip,
    }
}

fn is_parameter<M: Model + ?Sized>(theta: &[f64], ensemble: &Ensemble<'_, M>) -> bool {
    theta.len() == ensemble.problem.dimension() && ensemble.problem.admits(theta.into())
}

fn flattened<M: Model + ?Sized>(saved: &Weights, ensemble: &Ensemble<'_, M>) -> Option<Flattened> {
    let Weights { theta, are_of_order, bins: (first, width), log_weights, round_trip } =
        saved.clone();
    let is_sound = is_parameter(&theta, ensemble)
        && !log_weights.is_empty()
        && log_weights.iter().chain([&first, &width]).all(|value| value.is_finite())
        && (1.0..1e12).contains(&round_trip);
    let coordinate = if are_of_order { Coordinate::Order } else { Coordinate::Energy };
    let plain =
        Flattened::new(theta.into(), coordinate, Bins { first, width, count: log_weights.len() });
    is_sound.then_some(Flattened { log_weights, round_trip, ..plain })
}

impl Saved for Component {
    fn save(&self) -> Piece {
        Piece::Component(
            self.natural.to_vec(),
            self.flattened.as_ref().map(weights),
            table(&self.draws),
        )
    }

    fn restore<M: Model + ?Sized>(piece: &Piece, ensemble: &Ensemble<'_, M>) -> Option<Self> {
        let Piece::Component(natural, weights, table) = piece else { return None };
        let draws =
            draws(table, ensemble).filter(|draws| draws.names().len() == natural.len() + 1)?;
        let flattened = match weights {
            Some(weights) => Some(flattened(weights, ensemble)?),
            None => None,
        };
        Some(Self { natural: natural.clone().into(), flattened, draws })
    }
}

/// Its walls are not kept.
impl Saved for Flattened {
    fn save(&self) -> Piece {
        Piece::Weights(weights(self))
    }

    fn restore<M: Model + ?Sized>(piece: &Piece, ensemble: &Ensemble<'_, M>) -> Option<Self> {
        if let Piece::Weights(weights) = piece { flattened(weights, ensemble) } else { None }
    }
}

impl Saved for Draws {
    fn save(&self) -> Piece {
        Piece::Batch(table(self))
    }

    fn restore<M: Model + ?Sized>(piece: &Piece, ensemble: &Ensemble<'_, M>) -> Option<Self> {
        if let Piece::Batch(table) = piece { draws(table, ensemble) } else { None }
    }
}

impl Saved for Points {
    fn save(&self) -> Piece {
        Piece::Grid(self.clone())
    }

    fn restore<M: Model + ?Sized>(piece: &Piece, ensemble: &Ensemble<'_, M>) -> Option<Self> {
        let Piece::Grid(points) = piece else { return None };
        let is_sound = |(theta, constant): &(Vec<f64>, f64)| {
            is_parameter(theta, ensemble) && constant.is_finite()
        };
        (!points.is_empty() && points.iter().all(is_sound)).then(|| points.clone())
    }
}
