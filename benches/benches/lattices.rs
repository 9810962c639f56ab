//! The cost of each lattice sampler, of a perfect draw and of the exact constants.

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use lattice_models::{Autologistic, Boundary, Grid, Ising, Sampler};
use mcmc_core::model::{ExactNormalizer, Model, PerfectSampler};
use mcmc_core::{Chain, Stream};

fn sweeps(criterion: &mut Criterion) {
    let others = [Sampler::Gibbs, Sampler::Metropolis, Sampler::SwendsenWang]
        .map(|sampler| (sampler, 32, Boundary::Free));
    let packed = [32, 1024].into_iter().flat_map(|side| {
        [Boundary::Free, Boundary::Periodic].map(|boundary| (Sampler::Checkerboard, side, boundary))
    });
    let mut group = criterion.benchmark_group("ising");
    for (sampler, side, boundary) in packed.chain(others) {
        let model =
            Ising::all_up(&Grid::new(side, side).boundary(boundary).sites().expect("a valid grid"));
        let sweep = model.sweep(sampler, &[0.4]).expect("a valid coupling");
        let mut chain = Chain::new(sweep, model.observed().clone(), Stream::new(1, 0));
        group.throughput(Throughput::Elements((side * side) as u64));
        group.bench_function(format!("{sampler:?} {side} {boundary:?}"), |bencher| {
            bencher.iter(|| chain.advance(1))
        });
    }
}

fn exact(criterion: &mut Criterion) {
    let sites = |rows, columns| Grid::new(rows, columns).sites().expect("a valid grid");
    let (square, strip) = (Ising::all_up(&sites(64, 64)), Autologistic::all_up(&sites(14, 180)));
    let (mut state, mut rng) = (square.observed().clone(), Stream::new(1, 0));
    let mut group = criterion.benchmark_group("exact");
    group.sample_size(10);
    group.bench_function("draw 64 x 64", |bencher| {
        bencher.iter(|| square.draw(&mut state, &[0.35], &mut rng))
    });
    group.bench_function("Pfaffian 64 x 64", |bencher| {
        bencher.iter(|| square.log_normalizer(&[0.4]))
    });
    group.bench_function("transfer 14 x 180", |bencher| {
        bencher.iter(|| strip.log_normalizer(&[-0.4, 0.2]))
    });
}

criterion_group!(lattices, sweeps, exact);
criterion_main!(lattices);
