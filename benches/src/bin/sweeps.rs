//! Our side of the sampler comparison: `sweeps FOLDER KIND FORMULA A,B SECONDS SEED OUT`.
//!
//! Runs one chain on the network in FOLDER for about that long, writes the statistics after every
//! sweep to OUT, and prints the time that the sweeps took.

use std::path::Path;
use std::time::{Duration, Instant};

use ergm_stats::{Ergm, GibbsSweep, NetworkState};
use intractable_io::{NetworkReader, Source, replace_file, write_draws};
use mcmc_core::Runner;
use mcmc_core::runner::Deadline;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [folder, kind, formula, theta, seconds, seed, out] = arguments.as_slice() else {
        return Err("usage: sweeps FOLDER directed|undirected FORMULA A,B SECONDS SEED OUT".into());
    };
    let file = |name| Source::open(Path::new(folder).join(name));
    let network = NetworkReader::default()
        .directed(kind == "directed")
        .nodes(file("nodes.csv")?)
        .read(&file("edges.csv")?)?
        .network;
    let model = Ergm::parse(&network, formula)?;
    let theta: Vec<f64> = theta.split(',').map(str::parse).collect::<Result<_, _>>()?;
    let mut runner =
        Runner::new(GibbsSweep::new(&model, &theta)?, [model.observed().clone()], seed.parse()?)
            .warm_up(0)
            .record(|state: &NetworkState, row| row.extend(state.statistics()));

    let started = Instant::now();
    runner.run_observed(
        usize::MAX,
        &mut Deadline::after(Duration::try_from_secs_f64(seconds.parse()?)?),
    )?;
    println!("{}", started.elapsed().as_secs_f64());
    Ok(replace_file(out, |out| write_draws(runner.draws(), out))?)
}
