//! The cost of each change statistic, and of the samplers.

use std::hint::black_box;

use benches::{SCHOOL, school, school_coefficients, with_attributes};
use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use ergm_stats::{DyadValues, Ergm, GibbsSweep, Network, TieNoTie};
use mcmc_core::{Chain, MetropolisHastings, Stream};

const UNDIRECTED: &str = "edges; density; meandeg; edgecov('near'); kstar(2:3); degree(0:3); degrange(1, 3); \
    degree1.5; concurrent; gwdegree(0.5, fixed=TRUE); gwdegree(0.5); altkstar(2, fixed=TRUE); isolates; sociality; \
    esp(0:2); dsp(0:2); nsp(0:2); gwesp(0.5, fixed=TRUE); gwesp(0.5); gwdsp(0.5, fixed=TRUE); \
    gwnsp(0.5, fixed=TRUE); triangle; triadcensus; twopath; threetrail; cycle(4); cycle(5); nodecov('score'); \
    nodefactor('grade'); nodematch('grade'); nodematch('grade', diff=TRUE); nodemix('grade'); absdiff('score'); \
    absdiffcat('grade'); degree(0:3, by='grade'); degree(0:3, 'grade', TRUE); degrange(1, 3, by='grade'); \
    concurrent('grade'); gwdegree(0.5, TRUE, 'grade'); kstar(2, 'grade'); triangle('grade'); transitiveties('grade'); \
    balance; degcor; degcrossprod; dyadcov(near); edgecov(log(near + 2)); mm(grade ~ score > 0); \
    nodecov(~score^2); nodecov('score'):nodematch('grade')";
const DIRECTED: &str = "mutual; mutual(same='grade'); asymmetric; ostar(2); istar(2); odegree(0:3); idegree(0:3); \
    odegrange(1, 3); idegrange(1, 3); odegree1.5; idegree1.5; gwodegree(0.5, fixed=TRUE); \
    gwidegree(0.5, fixed=TRUE); isolates; sender; receiver; triangle; ttriple; ctriple; transitiveties; \
    cyclicalties; triadcensus; twopath; threetrail; cycle(4); nodeocov('score'); nodeicov('score'); \
    nodeofactor('grade'); nodeifactor('grade'); diff('score'); diff('score', 2, sign.action='posonly'); \
    mutual(by='grade'); asymmetric('grade'); idegree(0:3, by='grade'); ostar(2, 'grade'); ttriple('grade'); \
    ctriple('grade'); cyclicalties('grade'); transitive; intransitive; balance; m2star; dyadcov(near)";
/// Each of these for each type of partner.
const TYPED: &str = "esp(1, type='T'); dsp(1, type='T'); nsp(1, type='T'); gwesp(0.5, TRUE, type='T'); \
    gwdsp(0.5, TRUE, type='T'); gwnsp(0.5, TRUE, type='T')";
/// Each of these for each mode.
const BIPARTITE: &str = "b1star(2); b1degree(0:3); b1degrange(1, 3); b1concurrent; gwb1degree(0.5, fixed=TRUE); \
    b1sociality; b1dsp(0:2); gwb1dsp(0.5, fixed=TRUE); b1cov('score'); b1factor('grade'); b1nodematch('grade'); \
    b1degree(0:3, by='grade'); b1star(2, 'grade'); b1mindegree(2); b1twostar('grade')";

fn change_statistics(criterion: &mut Criterion) {
    let near = DyadValues::List((1..200).map(|node| (node - 1, node, 1.0)).collect());
    let undirected = school(200)
        .expect("a small network")
        .with_dyad_attribute("near", near.clone())
        .expect("valid dyads");
    time_changes(criterion, "undirected", &undirected, UNDIRECTED);

    let returned = undirected.ties().step_by(3).map(|(i, j)| (j, i));
    let directed = Network::directed(200, undirected.ties().chain(returned))
        .and_then(with_attributes)
        .and_then(|own| own.with_dyad_attribute("near", near));
    let typed = ["'OTP'", "'ITP'", "'RTP'", "'OSP'", "'ISP'"]
        .map(|partners| TYPED.replace("'T'", partners));
    let terms = format!("{DIRECTED}; {}", typed.join("; "));
    time_changes(criterion, "directed", &directed.expect("a small network"), &terms);

    let ties = undirected.ties().map(|(i, j)| (i % 120, 120 + j % 80));
    let bipartite = Network::bipartite(120, 80, ties).and_then(with_attributes);
    let terms = format!("{BIPARTITE}; {}; cycle(4)", BIPARTITE.replace("b1", "b2"));
    time_changes(criterion, "bipartite", &bipartite.expect("a small network"), &terms);
}

fn time_changes(criterion: &mut Criterion, kind: &str, network: &Network, terms: &str) {
    // Half ties and half other dyads, as a sampler meets them.
    let others =
        network.ties().zip(network.ties().cycle().skip(77)).map(|(own, other)| (own.0, other.1));
    let dyads: Vec<_> = network.ties().chain(others.filter(|(i, j)| i != j)).collect();
    let mut group = criterion.benchmark_group(format!("change/{kind}"));
    group.throughput(Throughput::Elements(dyads.len() as u64));
    for term in terms.split("; ") {
        let model = Ergm::parse(network, term).expect("a valid term");
        group.bench_function(term, |bencher| {
            bencher.iter(|| {
                dyads.iter().for_each(|&(i, j)| drop(black_box(model.observed().change(i, j))))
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
        let mut chain = Chain::new(sweep, model.observed().clone(), Stream::new(1, 0));
        criterion
            .bench_function(&format!("sweep/{name}"), |bencher| bencher.iter(|| chain.advance(1)));
        let toggle =
            MetropolisHastings::local(TieNoTie::new(&model, &theta).expect("valid coefficients"));
        let mut chain = Chain::new(toggle, model.observed().clone(), Stream::new(1, 0));
        criterion.bench_function(&format!("tie-no-tie/{name}"), |bencher| {
            bencher.iter(|| chain.advance(1))
        });
    }
}

/// The terms of most published models of directed networks, at a mean out-degree of about 5.
fn general_sweeps(criterion: &mut Criterion) {
    const FORMULA: &str = "edges + mutual + gwidegree(0.5, fixed=TRUE) + gwodegree(0.5, fixed=TRUE) + \
        gwesp(0.5, fixed=TRUE) + gwdsp(0.5, fixed=TRUE)";
    for nodes in [40, 250, 1500] {
        let empty = Network::directed(nodes, []).expect("a small network");
        let model = Ergm::parse(&empty, FORMULA).expect("a valid model");
        let theta = [(7.0 / nodes as f64).ln(), 2.0, -0.5, -0.5, 0.6, -0.15];
        let sweep = GibbsSweep::new(&model, &theta).expect("valid coefficients");
        let mut chain = Chain::new(sweep, model.observed().clone(), Stream::new(1, 0));
        chain.advance(50).expect("a sparse network");
        criterion.bench_function(&format!("sweep/directed {nodes}"), |bencher| {
            bencher.iter(|| chain.advance(1))
        });
    }
}

criterion_group!(networks, change_statistics, samplers, general_sweeps);
criterion_main!(networks);
