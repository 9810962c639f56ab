//! What the generic kernel costs over a hand-written loop, and what the diagnostics cost.

use std::hint::black_box;
use std::time::Instant;

use criterion::{Criterion, criterion_group, criterion_main};
use mcmc_core::diagnostics::Summary;
use mcmc_core::ndarray::Array1;
use mcmc_core::proposal::RandomWalk;
use mcmc_core::rand::RngExt;
use mcmc_core::rand_distr::{Exp1, StandardNormal};
use mcmc_core::{Chain, Error, MetropolisHastings, Runner, Step, Stream};

const DIMENSION: usize = 10;
const SCALE: f64 = 0.75;
const STEPS: usize = 1000;

fn gaussian(x: &[f64]) -> f64 {
    -x.iter().map(|x| x * x).sum::<f64>() / 2.0
}

/// The same chain as the generic kernel's, from the same random numbers.
fn by_hand(current: &mut Vec<f64>, candidate: &mut Vec<f64>, rng: &mut Stream) -> usize {
    let (mut log_density, mut accepted) = (gaussian(current), 0);
    for _ in 0..STEPS {
        for (to, from) in candidate.iter_mut().zip(current.iter()) {
            *to = from + SCALE * rng.sample::<f64, _>(StandardNormal);
        }
        let proposed = gaussian(candidate);
        if proposed >= log_density || rng.sample::<f64, _>(Exp1) > log_density - proposed {
            std::mem::swap(current, candidate);
            (log_density, accepted) = (proposed, accepted + 1);
        }
    }
    accepted
}

/// Times `generic`, with the hand-written loop between its turns so that both meet the same noise.
fn against_hand(
    criterion: &mut Criterion,
    name: &str,
    mut generic: impl FnMut() -> Result<Step, Error>,
) {
    let mut current = black_box(vec![0.0; DIMENSION]);
    let (mut candidate, mut rng, mut ratios) = (current.clone(), Stream::new(1, 0), Vec::new());
    let mut turn = || {
        let started = Instant::now();
        black_box(by_hand(&mut current, &mut candidate, &mut rng));
        let (hand, started) = (started.elapsed(), Instant::now());
        black_box(generic()).expect("a valid step");
        let took = started.elapsed();
        ratios.push(took.div_duration_f64(hand));
        took
    };
    criterion.bench_function(name, |bencher| {
        bencher.iter_custom(|turns| (0..turns).map(|_| turn()).sum())
    });
    ratios.sort_by(f64::total_cmp);
    if let Some(median) = ratios.get(ratios.len() / 2) {
        println!("{name}: {median:.3} times the hand-written loop");
    }
}

fn metropolis(criterion: &mut Criterion) {
    let (start, rng) = (black_box(vec![0.0; DIMENSION]), Stream::new(1, 0));
    let walk = RandomWalk::gaussian(SCALE).expect("a positive scale");
    let kernel = MetropolisHastings::new(|x: &Vec<f64>| gaussian(x), walk.clone());
    let mut chain = Chain::new(kernel, start.clone(), rng.clone());
    against_hand(criterion, "gaussian/1000 steps on a Vec", || chain.advance(STEPS));
    let kernel =
        MetropolisHastings::new(|x: &Array1<f64>| x.as_slice().map_or(f64::NAN, gaussian), walk);
    let mut chain = Chain::new(kernel, Array1::from(start), rng);
    against_hand(criterion, "gaussian/1000 steps on an Array1", || chain.advance(STEPS));
}

fn diagnostics(criterion: &mut Criterion) {
    let kernel = MetropolisHastings::new(|x: &f64| -x * x / 2.0, RandomWalk::default());
    let mut runner = Runner::new(kernel, [0.0; 4], 1).spacing(2);
    runner.run(1_000_000).expect("a valid run");
    let mut group = criterion.benchmark_group("diagnostics");
    group.sample_size(10).bench_function("4 chains of a million", |bencher| {
        bencher.iter(|| Summary::new(runner.draws()))
    });
}

criterion_group!(core, metropolis, diagnostics);
criterion_main!(core);
