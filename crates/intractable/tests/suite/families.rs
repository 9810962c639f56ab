//! Series, samples and counts against enumeration.

use ergm_stats::multi::{MultiErgm, Networks};
use ergm_stats::valued::{Reference, ValuedErgm, ValuedNetwork};
use ergm_stats::{Ergm, Network};
use intractable::{MaximumLikelihood, Status};
use mcmc_core::model::ExponentialFamily;
use mcmc_core::testing::ModelCheck;

use crate::common::estimator::Estimator;
use crate::common::simulated::Simulated;
use crate::common::{Exact, Outcome, assert_meets};

fn pairs(nodes: usize) -> Vec<(usize, usize)> {
    (0..nodes).flat_map(|j| (0..j).map(move |i| (i, j))).collect()
}

/// Each bit of `code` is a pair.
fn network(nodes: usize, code: u32) -> Network {
    let ties = (0..).zip(pairs(nodes)).filter(|(bit, _)| code >> bit & 1 == 1);
    Network::undirected(nodes, ties.map(|own| own.1)).expect("the pairs are among the nodes")
}

fn count(nodes: usize, code: u32, formula: &str) -> Vec<f64> {
    Ergm::parse(&network(nodes, code), formula).expect("the formula is valid").observed_statistics()
}

/// The exact methods meet the truth to rounding, and those that simulate meet it to their precision.
fn assert_all_meet<S: Clone + Send + Sync>(
    model: impl ExponentialFamily<State = S>,
    exact: &Exact,
) -> Outcome {
    let truth = exact.mle().ok_or("the data have no estimate")?;
    ModelCheck::default().run(&model, &truth.0)?;
    let fit = MaximumLikelihood::default().seed(1).log_likelihood(true).fit(&model)?;
    assert_meets(&fit, &truth);
    let likelihood = fit.log_likelihood.ok_or("no likelihood")?;
    let gap = likelihood.value - exact.log_likelihood(&fit.coefficients());
    assert!(gap.abs() <= 4.5 * likelihood.mcse + 1e-6, "{fit}\n{gap}");
    let model = Simulated(model);
    for estimator in [Estimator::MaximumLikelihood, Estimator::Mcmle, Estimator::Samcmc] {
        assert_meets(&estimator.fit(&model, 1)?, &truth);
    }
    Ok(())
}

#[test]
fn a_series_meets_enumeration() -> Outcome {
    const WAVES: [u32; 4] = [0b00_1001_0111, 0b01_1000_1101, 0b01_0110_0111, 0b10_0110_0001];
    type Statistics = fn(u32, u32) -> Vec<Vec<f64>>;
    let models: [(&str, Statistics); 4] = [
        ("Form(~edges + triangle) + Persist(~edges + kstar(2))", |old, new| {
            vec![count(5, old | new, "edges + triangle"), count(5, old & new, "edges + kstar(2)")]
        }),
        ("Cross(~edges + triangle) + Change(~edges)", |old, new| {
            vec![count(5, new, "edges + triangle"), count(5, old ^ new, "edges")]
        }),
        ("Form(~kstar(2)) + Diss(~edges) + Change(~kstar(2))", |old, new| {
            let kept = f64::from((old & new).count_ones());
            vec![count(5, old | new, "kstar(2)"), vec![-kept], count(5, old ^ new, "kstar(2)")]
        }),
        ("edges + kstar(2) + memory(type='autoregression')", |old, new| {
            vec![count(5, new, "edges + kstar(2)"), count(5, old & new, "edges")]
        }),
    ];
    let series = Networks::series(WAVES.map(|code| network(5, code)))?;
    for (formula, statistics) in models {
        let each = WAVES.windows(2).map(|waves| {
            let of = |new| statistics(waves[0], new).concat();
            Exact::new(&of(waves[1]), (0..1 << 10).map(of))
        });
        let exact = each.reduce(|all, own| all.beside(&own)).unwrap();
        assert_all_meet(MultiErgm::parse(&series, formula)?, &exact)?;
    }
    Ok(())
}

#[test]
fn a_sample_meets_enumeration() -> Outcome {
    let data =
        [(3, 0b111), (3, 0b001), (4, 0b00_1111), (4, 0b10_0101), (5, 0b00_1001_0111), (2, 1)];
    let each = data.into_iter().map(|(nodes, observed)| {
        let of = |code| {
            let own = count(nodes, code, "edges + triangle");
            vec![own[0], own[0] * (nodes as f64).ln(), own[1]]
        };
        Exact::new(&of(observed), (0..1 << pairs(nodes).len()).map(of))
    });
    let exact = each.reduce(|all, own| all.beside(&own)).unwrap();
    let sample = Networks::sample(data.map(|(nodes, code)| network(nodes, code)))?;
    let model = MultiErgm::parse(&sample, "N(~edges, lm=~log(n)) + N(~triangle)")?;
    let fit = MaximumLikelihood::default().fit(&model)?;
    let truth = exact.mle().unwrap().0;
    assert!(fit.estimate.iter().zip(truth).all(|(own, truth)| (own - truth).abs() < 1e-5), "{fit}");
    assert_all_meet(model, &exact)
}

#[test]
fn an_enumerated_sample_without_an_estimate_says_why() -> Outcome {
    let sample = Networks::sample([0b111, 0b001, 0, 0b111, 0b100].map(|code| network(3, code)))?;
    for (formula, status) in [
        ("N(~edges + triangle + degree(3))", Status::Collinear),
        ("N(~edges + kstar(2) + degree(1))", Status::Collinear),
        ("N(~edges + kstar(2) + triangle)", Status::NoFiniteMle),
    ] {
        let fit = MaximumLikelihood::default().seed(1).fit(&MultiErgm::parse(&sample, formula)?)?;
        assert_eq!(fit.status, status, "{fit}");
    }
    Ok(())
}

fn counts_on(nodes: usize, counts: &[u32]) -> Outcome<ValuedNetwork> {
    let listed = pairs(nodes).into_iter().zip(counts).map(|((i, j), &count)| (i, j, count));
    Ok(ValuedNetwork::new(&Network::undirected(nodes, [])?, listed)?)
}

#[test]
fn counts_meet_enumeration_under_every_reference() -> Outcome {
    const DATA: [u32; 6] = [2, 1, 3, 0, 1, 0];
    let factorial = |count: u32| f64::from((1..=count).product::<u32>());
    let place = |i: usize, j: usize| i.min(j) + i.max(j) * (i.max(j) - 1) / 2;
    let statistics = |counts: &[u32; 6]| {
        let closed = |&(i, j): &(usize, usize)| {
            let third = (0..4).filter(|&k| k != i && k != j);
            let best = third.map(|k| counts[place(i, k)].min(counts[place(k, j)])).max();
            counts[place(i, j)].min(best.unwrap())
        };
        [counts.iter().sum(), pairs(4).iter().map(closed).sum::<u32>()].map(f64::from).to_vec()
    };
    // Past 9, a Poisson count of these means has no weight to speak of.
    type Weight<'a> = &'a dyn Fn(u32) -> f64;
    let references: [(Reference, u32, Weight<'_>); 3] = [
        (Reference::Poisson, 9, &|count| 1.0 / factorial(count)),
        (Reference::Binomial(4), 4, &|count| 1.0 / (factorial(count) * factorial(4 - count))),
        (Reference::DiscreteUniform(0, 3), 3, &|_| 1.0),
    ];
    for (reference, most, weight) in references {
        let weight = |counts: &[u32; 6]| counts.map(weight).iter().product::<f64>();
        let states = (0..(most + 1).pow(6)).map(|code| {
            let counts = [0, 1, 2, 3, 4, 5].map(|at| code / (most + 1).pow(at) % (most + 1));
            (statistics(&counts), weight(&counts) / weight(&DATA))
        });
        let model = ValuedErgm::parse(&counts_on(4, &DATA)?, "sum + transitiveweights", reference)?;
        assert_all_meet(model, &Exact::weighted(&statistics(&DATA), states))?;
    }
    Ok(())
}

#[test]
fn independent_counts_are_fitted_exactly_and_only_where_the_constant_is_finite() -> Outcome {
    let (counts, mean) = (counts_on(4, &[0, 7, 1, 0, 12, 1])?, 3.5_f64);
    let geometric = ValuedErgm::parse(&counts, "sum", Reference::Geometric)?;
    let fit = MaximumLikelihood::default().log_likelihood(true).fit(&geometric)?;
    assert_eq!(fit.status, Status::Converged);
    let theta = (mean / (1.0 + mean)).ln();
    assert!((fit.estimate[0] - theta).abs() < 1e-7, "{fit}");
    let likelihood = 21.0 * theta - 6.0 * mean.ln_1p();
    assert!((fit.log_likelihood.unwrap().value - likelihood).abs() < 1e-7, "{fit}");
    ModelCheck::default().run(&geometric, &[theta])?;
    let simulate = |model: &ValuedErgm, theta: &[f64]| {
        intractable::Simulation::default().seed(1).run(model, theta)
    };
    assert!(simulate(&geometric, &[0.0]).is_err());
    let dispersed = ValuedErgm::parse(&counts, "sum + CMP", Reference::Poisson)?;
    assert!(
        simulate(&dispersed, &[-1.0, 1.01]).is_err() && simulate(&dispersed, &[0.1, 0.5]).is_ok()
    );
    Ok(())
}
