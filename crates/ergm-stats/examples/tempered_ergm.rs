//! Parallel tempering of an ERGM with two phases, one nearly empty and one nearly complete.
//!
//! At inverse temperature `b` the model has the coefficients `b θ`, so a hot chain crosses freely.

use ergm_stats::{Ergm, GibbsSweep, Network, NetworkState};
use mcmc_core::Runner;
use mcmc_core::diagnostics::Summary;
use mcmc_core::model::Model;
use mcmc_core::tempering::{Ladder, ParallelTempering, Replicas};

type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

const NODES: usize = 7;
const THETA: [f64; 2] = [-6.5, 1.31];

fn model() -> Outcome<Ergm> {
    Ok(Ergm::parse(&Network::undirected(NODES, [])?, "edges + kstar(2)")?)
}

/// The number of ties under a plain chain, and under a tempered one.
fn sample(model: &Ergm) -> Outcome<[Summary; 2]> {
    let sweep = GibbsSweep::new(model, &THETA)?;
    let mut plain = Runner::new(sweep.clone(), vec![model.observed().clone(); 4], 1)
        .names(["plain"])
        .record(|state: &NetworkState, row| row.push(state.tie_count() as f64));
    plain.run(10_000)?;

    let log_density = |state: &NetworkState| model.log_density(state, &THETA);
    let tempering = ParallelTempering::new(sweep, log_density, Ladder::geometric(6, 0.1)?)?;
    let starts = vec![tempering.replicas(model.observed().clone()); 4];
    let mut tempered = Runner::new(tempering, starts, 1).names(["tempered"]).record(
        |replicas: &Replicas<NetworkState>, row| row.push(replicas.cold().tie_count() as f64),
    );
    tempered.run(10_000)?;
    Ok([plain.draws(), tempered.draws()].map(Summary::new))
}

fn main() -> Outcome<()> {
    sample(&model()?)?.iter().for_each(|summary| println!("{summary}"));
    Ok(())
}

#[test]
fn only_tempering_agrees_with_enumeration() -> Outcome<()> {
    let model = model()?;
    let dyads: Vec<_> = (0..NODES).flat_map(|i| (0..i).map(move |j| (i, j))).collect();
    let (mut state, mut total, mut ties) = (model.observed().clone(), 1.0, 0.0);
    // A Gray code visits every network, one toggle at a time.
    for count in 1..1_u32 << dyads.len() {
        let (i, j) = dyads[count.trailing_zeros() as usize];
        state.toggle(i, j)?;
        let weight = model.log_density(&state, &THETA).exp();
        (total, ties) = (total + weight, ties + weight * state.tie_count() as f64);
    }
    let [plain, tempered] = sample(&model)?.map(|mut summary| summary.variables.remove(0));
    let error = tempered.mcse_mean.unwrap();
    assert!(error < 0.3 && (tempered.mean.unwrap() - ties / total).abs() < 4.0 * error);
    assert!(ties / total - plain.mean.unwrap() > 10.0);
    Ok(())
}
