//! The cost of each lattice sampler, of a perfect draw and of the exact constants.

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use lattice_models::{Autologistic, Boundary, Grid, Ising, Potts, Sampler};
use mcmc_core::model::{ExactNormalizer, Model, PerfectSampler};
use mcmc_core::ndarray::Array1;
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

/// The sweeps that are not packed, on 128 x 128 sites, and a cube.
fn other_sweeps(criterion: &mut Criterion) {
    fn bench<M: Model>(criterion: &mut Criterion, name: &str, model: &M, theta: &[f64]) {
        let (mut state, mut rng) = (model.observed().clone(), Stream::new(1, 0));
        let mut group = criterion.benchmark_group("sweep");
        group.throughput(Throughput::Elements(model.observation_count().unwrap_or(1)));
        group.bench_function(name, |bencher| {
            bencher.iter(|| model.advance(&mut state, theta, &mut rng))
        });
    }
    let sites = Grid::new(128, 128).sites().expect("a valid grid");
    let values = Array1::from_shape_fn(sites.count(), |site| (1.7 * site as f64).cos());
    let varying =
        Autologistic::all_up(&sites).with_covariate("x", values.view()).expect("a value a site");
    bench(criterion, "covariate", &varying, &[0.05, 0.5, 0.3]);
    for colours in [4, 10] {
        let model = Potts::all_alike(&sites, colours).expect("few colours");
        bench(criterion, &format!("{colours} colours"), &model, &[0.8]);
    }
    let glass =
        sites.with_couplings(|a, b| ((3 * a + 7 * b) as f64).sin()).expect("finite couplings");
    bench(criterion, "spin glass", &Ising::all_up(&glass), &[0.5]);
    let cube = Grid::with_shape((64, 64, 64)).sites().expect("a valid grid");
    bench(criterion, "cube", &Ising::all_up(&cube), &[0.2]);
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

criterion_group!(lattices, sweeps, other_sweeps, exact);
criterion_main!(lattices);
