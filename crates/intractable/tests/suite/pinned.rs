//! What a seed gives. These are not checks of correctness: they make a change of the draws a decision, which
//! the changelog must then state.

use ergm_stats::{Ergm, Network, Storage};
use intractable::posterior::{Bayes, Exchange};
use intractable::{MaximumLikelihood, Samcmc, Simulation};
use lattice_models::{Grid, Ising};
use mcmc_core::proposal::RandomWalk;
use mcmc_core::rand::Rng;
use mcmc_core::{MetropolisHastings, Runner, Stream};

use crate::common::{Outcome, small_lattice, small_network};

#[track_caller]
fn assert_pinned(found: impl IntoIterator<Item = f64>, pinned: &[f64]) {
    let found: Vec<f64> = found.into_iter().collect();
    approx::assert_relative_eq!(&found[..], pinned, epsilon = 1e-8, max_relative = 1e-8);
}

#[test]
fn streams_and_the_runner() -> Outcome {
    assert_eq!(
        [Stream::new(1, 2).next_u64(), Stream::new(1, 2).fork_fast().next_u64()],
        [16166618085559792950, 10102982006152635856]
    );
    let kernel =
        MetropolisHastings::new(|x: &[f64; 2]| -x[0].powi(2) - x[1].abs(), RandomWalk::default());
    let mut runner = Runner::new(kernel, [[0.0; 2]], 1);
    runner.run(100)?;
    assert_pinned(*runner.chains()[0].state(), &[0.550482519, 0.356566105]);
    Ok(())
}

#[test]
fn simulations() -> Outcome {
    let (empty, formula) =
        (Network::undirected(100, [])?, "edges + gwesp(0.25, fixed=TRUE)".parse()?);
    let mut means = Vec::new();
    for storage in [Storage::BitRows, Storage::SortedLists] {
        let model = Ergm::builder(&empty, &formula).storage(storage).build()?;
        means.extend(Simulation::default().seed(1).draws(8).run(&model, [-4.5, 1.0])?.mean());
    }
    let lattice = Ising::all_up(&Grid::new(70, 70).sites()?);
    means.extend(Simulation::default().seed(1).draws(8).run(&lattice, [0.3])?.mean());
    assert_pinned(means, &[70.0, 16.013249511, 75.0, 17.908968043, 3444.0]);
    Ok(())
}

#[test]
fn fits() -> Outcome {
    let model = small_network("edges + gwesp(0.5, fixed=TRUE)")?;
    let fits =
        [MaximumLikelihood::default().seed(1).fit(&model)?, Samcmc::default().seed(1).fit(&model)?];
    assert_pinned(
        fits.into_iter().flat_map(|fit| fit.estimate),
        &[-0.283991454, 0.083510774, -0.331518731, 0.113250278],
    );
    Ok(())
}

#[test]
fn posteriors() -> Outcome {
    let network = Bayes::default()
        .seed(1)
        .precision(0.1)
        .sample(&small_network("edges + gwesp(0.5, fixed=TRUE)")?)?;
    let lattice =
        Bayes::new(Exchange::default()).seed(1).precision(0.1).sample(&small_lattice()?)?;
    assert_pinned(
        network.mean().into_iter().chain(lattice.mean()),
        &[-0.329638197, 0.057761197, 0.153903965, 0.21687884],
    );
    Ok(())
}
