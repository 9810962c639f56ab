//! `Nuts` beside nuts-rs, each with its defaults on one thread. It prints a table of docs/performance.md.
//!
//! `cargo run --release --manifest-path benches/nuts/Cargo.toml`

mod targets;

use std::collections::HashMap;
use std::error::Error;
use std::time::Instant;

use mcmc_core::diagnostics::ess_bulk;
use mcmc_core::kernel::{Metric, Nuts};
use mcmc_core::ndarray::Array3;
use mcmc_core::rand::RngExt;
use mcmc_core::{Runner, Stream};
use nuts_rs::rand::SeedableRng;
use nuts_rs::{
    Chain, CpuLogpFunc, CpuMath, CpuMathError, DiagNutsSettings, HasDims, LogpError,
    LowRankNutsSettings, Settings,
};
use targets::Problem;

const CHAINS: usize = 4;
const DRAWS: usize = 1000;
const SEEDS: u64 = 9;

/// The draws by variable, chain and step, and the seconds that they and their warm-up took.
type Outcome = Result<(Array3<f64>, f64), Box<dyn Error>>;

fn starts(problem: &Problem, seed: u64) -> [Vec<f64>; CHAINS] {
    let mut rng = Stream::new(seed, 99);
    [(); CHAINS].map(|()| (0..problem.dimension).map(|_| rng.random_range(-2.0..2.0)).collect())
}

fn ours(problem: &Problem, metric: Metric, seed: u64) -> Outcome {
    let (starts, clock) = (starts(problem, seed), Instant::now());
    let mut runner = Runner::new(Nuts::new(&*problem.target).metric(metric), starts, seed);
    runner.run(DRAWS)?;
    let seconds = clock.elapsed().as_secs_f64();
    let mut draws = Array3::zeros((problem.dimension, CHAINS, DRAWS));
    draws
        .outer_iter_mut()
        .zip(runner.draws().variables())
        .for_each(|(mut into, own)| into.assign(&own));
    Ok((draws, seconds))
}

fn theirs(problem: &Problem, settings: &impl Settings, seed: u64) -> Outcome {
    let (starts, mut rng) =
        (starts(problem, seed), nuts_rs::rand::rngs::StdRng::seed_from_u64(seed));
    let (mut kept, clock) = (Vec::new(), Instant::now());
    for (start, id) in starts.iter().zip(0..) {
        let mut chain = settings.new_chain(id, CpuMath::new(Peer(problem)), &mut rng)?;
        chain.set_position(start)?;
        (0..settings.hint_num_tune()).try_for_each(|_| chain.draw().map(drop))?;
        (0..DRAWS).try_for_each(|_| chain.draw().map(|(draw, _)| kept.extend_from_slice(&draw)))?;
    }
    let seconds = clock.elapsed().as_secs_f64();
    Ok((
        Array3::from_shape_vec((CHAINS, DRAWS, problem.dimension), kept)?.permuted_axes([2, 0, 1]),
        seconds,
    ))
}

struct Peer<'a>(&'a Problem);

#[derive(Debug, thiserror::Error)]
enum Never {}

impl LogpError for Never {
    fn is_recoverable(&self) -> bool {
        match *self {}
    }
}

impl HasDims for Peer<'_> {
    fn dim_sizes(&self) -> HashMap<String, u64> {
        ["unconstrained_parameter", "dim"].map(|name| (name.into(), self.0.dimension as u64)).into()
    }
}

impl CpuLogpFunc for Peer<'_> {
    type LogpError = Never;
    type ExpandedVector = Vec<f64>;
    type FlowParameters = ();

    fn dim(&self) -> usize {
        self.0.dimension
    }

    fn logp(&mut self, position: &[f64], gradient: &mut [f64]) -> Result<f64, Never> {
        gradient.fill(0.0);
        Ok((self.0.target)(position, gradient))
    }

    fn expand_vector<R: nuts_rs::rand::Rng + ?Sized>(
        &mut self,
        _: &mut R,
        position: &[f64],
    ) -> Result<Vec<f64>, CpuMathError> {
        Ok(position.to_vec())
    }
}

/// The least bulk effective size of any coordinate or of its squared deviation, per second.
fn speed((draws, seconds): (Array3<f64>, f64)) -> f64 {
    let sizes = draws.outer_iter().flat_map(|own| {
        let mean = own.mean().unwrap_or(0.0);
        [ess_bulk(own), ess_bulk(own.mapv(|x| (x - mean).powi(2)).view())]
    });
    sizes.map(|size| size.unwrap_or(0.0)).fold(f64::INFINITY, f64::min) / seconds
}

fn main() -> Result<(), Box<dyn Error>> {
    rayon::ThreadPoolBuilder::new().num_threads(1).build_global()?;
    println!(
        "| Target | `Nuts` | with a diagonal metric | nuts-rs, diagonal | nuts-rs, low rank | Ratio to the better |"
    );
    println!("|---|--:|--:|--:|--:|--:|");
    for problem in targets::all() {
        mcmc_core::gradient::check(&&*problem.target, &starts(&problem, 0)[0])?;
        let mut speeds = [const { Vec::new() }; 4];
        for seed in 1..=SEEDS {
            speeds[0].push(speed(ours(&problem, Metric::Automatic, seed)?));
            speeds[1].push(speed(ours(&problem, Metric::Diagonal, seed)?));
            speeds[2].push(speed(theirs(&problem, &DiagNutsSettings::default(), seed)?));
            // Beyond that, its runs take too long.
            let low_rank = (problem.dimension <= 100)
                .then(|| theirs(&problem, &LowRankNutsSettings::default(), seed));
            speeds[3].push(low_rank.transpose()?.map_or(f64::NAN, speed));
        }
        let [own, diagonal, peer, low_rank] = speeds.map(|mut own| {
            own.sort_by(f64::total_cmp);
            own[own.len() / 2]
        });
        let shown = if low_rank.is_nan() { String::new() } else { format!("{low_rank:.0}") };
        let ratio = own / peer.max(low_rank);
        println!(
            "| {} | {own:.0} | {diagonal:.0} | {peer:.0} | {shown} | {ratio:.1} |",
            problem.name
        );
    }
    Ok(())
}
