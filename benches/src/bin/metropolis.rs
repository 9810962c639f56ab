//! Our side of the random-walk comparison: `metropolis DIMENSIONS DRAWS SEED OUT`.
//!
//! Runs one self-tuning chain on a standard normal, writes its draws to OUT as little-endian doubles,
//! and prints the time that it took, warm-up included.

use std::time::Instant;

use mcmc_core::proposal::RandomWalk;
use mcmc_core::{MetropolisHastings, Runner};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [dimensions, draws, seed, out] = arguments.as_slice() else {
        return Err("usage: metropolis DIMENSIONS DRAWS SEED OUT".into());
    };
    let target = |x: &Vec<f64>| -x.iter().map(|x| x * x).sum::<f64>() / 2.0;
    let kernel = MetropolisHastings::new(target, RandomWalk::default());
    let started = Instant::now();
    let mut runner =
        Runner::new(kernel, [vec![0.0; dimensions.parse()?]], seed.parse()?).warm_up(10_000);
    runner.run(draws.parse::<usize>()?)?;
    println!("{}", started.elapsed().as_secs_f64());
    let bytes: Vec<u8> =
        runner.draws().view().iter().flat_map(|value| value.to_le_bytes()).collect();
    Ok(std::fs::write(out, bytes)?)
}
