//! The runs that the stored checkpoints come from. They must not change.

use std::sync::mpsc;
use std::time::Duration;

use ergm_stats::{Ergm, Network};
use intractable::posterior::{
    Bayes, Bsamc, Checkpoint, DoubleMetropolis, Moller, Posterior, PosteriorMethod, Prior,
};
use lattice_models::{Grid, Ising};
use mcmc_core::model::Model;

type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

/// Between them they have every kind of piece that a checkpoint holds.
pub(crate) const RUNS: [&str; 6] =
    ["multistate", "bridged", "bsamc", "bsamc-grid", "dmh", "moller"];

/// The result of the run of that name, and its last checkpoint.
pub(crate) fn run(
    name: &str,
    earlier: Option<Checkpoint>,
    limit: Duration,
) -> Outcome<(Posterior, Checkpoint)> {
    let ties = [(0, 1), (0, 2), (1, 2), (2, 3), (3, 4), (4, 5), (3, 5), (5, 6), (7, 8)];
    let network = |nodes, formula| Ergm::parse(&Network::undirected(nodes, ties)?, formula);
    let spins = mcmc_core::ndarray::array![1, 1, -1, 1, 1, -1, 1, -1, -1];
    let lattice = Ising::new(&Grid::new(3, 3).sites()?, spins.view())?;
    let narrow = Bayes::default().prior(Prior::normal([-2.0, 0.3], [0.5, 0.2])?);
    match name {
        "multistate" => {
            finish(narrow, &network(10, "edges + gwesp(0.25, fixed=TRUE)")?, earlier, limit)
        }
        "bridged" => {
            let two_phases = Bayes::default().prior(Prior::normal([-3.5, 0.29], [0.1, 0.01])?);
            finish(two_phases, &network(14, "edges + kstar(2)")?, earlier, limit)
        }
        "bsamc" => finish(Bayes::new(Bsamc::default()), &lattice, earlier, limit),
        "bsamc-grid" => finish(Bayes::new(Bsamc::default().grid([])), &lattice, earlier, limit),
        "dmh" => finish(Bayes::new(DoubleMetropolis::default()), &lattice, earlier, limit),
        _ => finish(Bayes::new(Moller::default()), &lattice, earlier, limit),
    }
}

fn finish<M: Model, T: PosteriorMethod<M>>(
    bayes: Bayes<T>,
    model: &M,
    earlier: Option<Checkpoint>,
    limit: Duration,
) -> Outcome<(Posterior, Checkpoint)> {
    let (sender, saved) = mpsc::channel();
    let save = move |checkpoint: &Checkpoint| sender.send(checkpoint.clone());
    let bayes = bayes.seed(3).chains(2).precision(0.25).time_limit(limit).checkpoints(limit, save);
    let posterior = earlier.into_iter().fold(bayes, Bayes::resume).sample(model)?;
    Ok((posterior, saved.try_iter().last().ok_or("nothing was saved")?))
}
