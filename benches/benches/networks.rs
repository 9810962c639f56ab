//! The cost of each change statistic, and of the samplers.

use std::hint::black_box;

use benches::{SCHOOL, school, school_coefficients};
use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use ergm_stats::{Ergm, GibbsSweep, TieNoTie};
use mcmc_core::{Chain, MetropolisHastings, Stream};

const TERMS: &[&str] = &[
    "edges",
    "kstar(2:3)",
    "triangle",
    "degree(0:3)",
    "gwdegree(0.5, fixed=TRUE)",
    "gwesp(0.5, fixed=TRUE)",
    "gwdsp(0.5, fixed=TRUE)",
    "nodecov('score')",
    "nodefactor('grade')",
    "nodematch('grade')",
    "nodematch('grade', diff=TRUE)",
    "absdiff('score')",
    "absdiffcat('grade')",
];

fn change_statistics(criterion: &mut Criterion) {
    let network = school(200).expect("a small network");
    // Half ties and half other dyads, as a sampler meets them.
    let others = network.ties().map(|(i, _)| (i, (i + 77) % 200));
    let dyads: Vec<_> = network.ties().chain(others).collect();
    let mut group = criterion.benchmark_group("change");
    group.throughput(Throughput::Elements(dyads.len() as u64));
    for term in TERMS {
        let model = Ergm::parse(&network, term).expect("a valid term");
        group.bench_function(*term, |bencher| {
            bencher.iter(|| {
                dyads.iter().for_each(|&(i, j)| drop(black_box(model.state().change(i, j))))
            });
        });
    }
}

fn samplers(criterion: &mut Criterion) {
    let karate =
        Ergm::parse(&intractable_io::examples::karate(), "edges + gwesp(0.25, fixed=TRUE)");
    let schools = [200, 1500, 10_000].map(|nodes| {
        let model = Ergm::parse(&school(nodes).expect("a small network"), SCHOOL);
        (format!("school of {nodes}"), model, school_coefficients(nodes).to_vec())
    });
    for (name, model, theta) in
        [("karate".into(), karate, vec![-3.25, 1.1])].into_iter().chain(schools)
    {
        let model = model.expect("a valid model");
        let sweep = GibbsSweep::new(&model, &theta).expect("valid coefficients");
        let mut chain = Chain::new(sweep, model.state().clone(), Stream::new(1, 0));
        criterion
            .bench_function(&format!("sweep/{name}"), |bencher| bencher.iter(|| chain.advance(1)));
        let toggle =
            MetropolisHastings::local(TieNoTie::new(&model, &theta).expect("valid coefficients"));
        let mut chain = Chain::new(toggle, model.state().clone(), Stream::new(1, 0));
        criterion.bench_function(&format!("tie-no-tie/{name}"), |bencher| {
            bencher.iter(|| chain.advance(1))
        });
    }
}

criterion_group!(networks, change_statistics, samplers);
criterion_main!(networks);
