//! Our side of the lattice comparison: `ising SIDE BETA SWEEPS` prints the updates per nanosecond
//! on a periodic square grid.

use std::time::Instant;

use lattice_models::{Boundary, Grid, Ising, Sampler};
use mcmc_core::model::Model;
use mcmc_core::{Chain, Stream};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [side, beta, sweeps] = arguments.as_slice() else {
        return Err("usage: ising SIDE BETA SWEEPS".into());
    };
    let model = Ising::all_up(
        &Grid::new(side.parse()?, side.parse()?).boundary(Boundary::Periodic).sites()?,
    );
    let sweep = model.sweep(Sampler::Checkerboard, &[beta.parse()?])?;
    let mut chain = Chain::new(sweep, model.observed().clone(), Stream::new(1, 0));
    let started = Instant::now();
    let updates = chain.advance(sweeps.parse()?)?.proposed;
    println!("{}", updates as f64 / started.elapsed().as_nanos() as f64);
    Ok(())
}
