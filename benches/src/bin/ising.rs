//! Our side of the lattice comparison: `ising SHAPE BETA SWEEPS [avx2|portable]` prints the updates per nanosecond
//! on a periodic grid. The shape is like `64x64x64`, or one side of a square.

use std::time::Instant;

use lattice_models::{Boundary, Grid, InstructionSet, Ising, Sampler};
use mcmc_core::model::Model;
use mcmc_core::{Chain, Stream};

const USAGE: &str = "usage: ising SHAPE BETA SWEEPS [avx2|portable]";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [shape, beta, sweeps, cap @ ..] = arguments.as_slice() else {
        return Err(USAGE.into());
    };
    match cap.first().map(String::as_str) {
        Some("avx2") => InstructionSet::Avx2.cap(),
        Some("portable") => InstructionSet::Portable.cap(),
        Some(_) => return Err(USAGE.into()),
        None => {}
    }
    let sides: Vec<usize> = shape.split('x').map(str::parse).collect::<Result<_, _>>()?;
    let grid = Grid::with_shape(if sides.len() == 1 { sides.repeat(2) } else { sides });
    let model = Ising::all_up(&grid.boundary(Boundary::Periodic).sites()?);
    let sweep = model.sweep(Sampler::Checkerboard, &[beta.parse()?])?;
    let mut chain = Chain::new(sweep, model.observed().clone(), Stream::new(1, 0));
    let started = Instant::now();
    let updates = chain.advance(sweeps.parse()?)?.proposed;
    println!("{}", updates as f64 / started.elapsed().as_nanos() as f64);
    Ok(())
}
