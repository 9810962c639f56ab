//! The evidence by each way to it, and the annealed posterior, over many seeds against quadrature.

use ergm_stats::Ergm;
use intractable::posterior::{Bayes, Exchange, Posterior, Prior};
use intractable::{Error, Status};
use mcmc_core::model::ExponentialFamily;

use super::report::{Series, conclude};
use crate::common::findings::{Check, Findings, require, seeds};
use crate::common::tolerance::{LOG_LIKELIHOOD_PRECISION, POSTERIOR_PRECISION, Tolerance};
use crate::common::{Exact, Outcome, small_lattice, small_network};
use crate::users_models::coins::Coins;
use crate::users_models::logistic::Logistic;

/// By the midpoint rule.
#[derive(Debug, Default)]
struct Truth {
    log_evidence: f64,
    /// The mean, the standard deviation and the kurtosis of each parameter.
    moments: Vec<[f64; 3]>,
}

impl Truth {
    /// On a box that holds the posterior, with that many cells along each side. The prior must be normalized.
    fn on_box(sides: &[[f64; 2]], cells: usize, log_joint: impl Fn(&[f64]) -> f64) -> Self {
        let point = |cell: usize| -> Vec<f64> {
            let place = |(at, [low, high]): (usize, &[f64; 2])| {
                low + (high - low) * ((cell / cells.pow(at as u32) % cells) as f64 + 0.5)
                    / cells as f64
            };
            sides.iter().enumerate().map(place).collect()
        };
        let points = (0..cells.pow(sides.len() as u32)).map(point);
        let weighted: Vec<_> = points.map(|own| (log_joint(&own).exp(), own)).collect();
        let sum: f64 = weighted.iter().map(|own| own.0).sum();
        let of = |at: usize| {
            let moment = |centre: f64, power| -> f64 {
                weighted
                    .iter()
                    .map(|(weight, own)| weight * (own[at] - centre).powi(power) / sum)
                    .sum()
            };
            let mean = moment(0.0, 1);
            [mean, moment(mean, 2).sqrt(), moment(mean, 4) / moment(mean, 2).powi(2)]
        };
        let volume: f64 = sides.iter().map(|[low, high]| (high - low) / cells as f64).product();
        Self { log_evidence: (sum * volume).ln(), moments: (0..sides.len()).map(of).collect() }
    }

    /// Of a network whose first dyad may be missing, under independent normals with this standard deviation.
    fn of_network(model: &Ergm, sd: f64, sides: &[[f64; 2]], cells: usize) -> Outcome<Self> {
        let (all, mut completions) =
            (Exact::of_network(model)?, vec![model.observed().statistics()]);
        if mcmc_core::model::Model::as_partly_observed(model).is_some() {
            let mut other = model.observed().clone();
            other.toggle(MISSING.0, MISSING.1)?;
            completions.push(other.statistics());
        }
        let given = Exact::new(&model.observed_statistics(), completions);
        Ok(Self::on_box(sides, cells, |theta| {
            let natural = model.curve().map_or(theta.to_vec(), |curve| curve.natural(theta));
            all.log_likelihood(&natural) - given.log_likelihood(&natural) + log_normals(theta, sd)
        }))
    }

    fn and(mut self, other: Self) -> Self {
        self.moments.extend(other.moments);
        Self { log_evidence: self.log_evidence + other.log_evidence, ..self }
    }

    /// Adds the errors of the evidence and of the first two means to the series.
    fn check(&self, posterior: &Posterior, series: &mut Series, tolerance: Tolerance) -> Check {
        let evidence = posterior.log_evidence.ok_or("there is no evidence")?;
        let means = self.moments.iter().zip(posterior.mean().into_iter().zip(posterior.mcse()));
        let means = means.map(|(exact, (own, mcse))| (own - exact[0], mcse));
        let errors: Vec<_> = [(evidence.value - self.log_evidence, evidence.mcse)]
            .into_iter()
            .chain(means)
            .collect();
        series.errors.iter_mut().zip(&errors).for_each(|(all, &(own, mcse))| all.1.add(own, mcse));
        let is_close = |(found, [_, sd, kurtosis]): (&f64, &[f64; 3])| {
            (found / sd).ln().abs()
                <= tolerance.errors() * POSTERIOR_PRECISION * (kurtosis - 1.0).sqrt() / 2.0
        };
        require(evidence.mcse <= LOG_LIKELIHOOD_PRECISION, "the evidence lacks its precision")?;
        require(
            errors.iter().all(|(own, mcse)| own.abs() <= tolerance.errors() * mcse),
            format_args!("errors: {errors:?}"),
        )?;
        require(
            posterior.sd().iter().zip(&self.moments).all(is_close),
            "a standard deviation is off",
        )
    }
}

const MISSING: (usize, usize) = (0, 3);

fn log_normals(theta: &[f64], sd: f64) -> f64 {
    let constant = (sd * std::f64::consts::TAU.sqrt()).ln();
    theta.iter().map(|own| -(own / sd).powi(2) / 2.0 - constant).sum()
}

fn partly_observed(formula: &str) -> Outcome<Ergm> {
    let network = small_network("edges")?.observed().to_network().with_missing([MISSING])?;
    Ok(Ergm::parse(&network, formula)?)
}

/// A description, the method's name in its results, the truth, and a run from a seed.
type Subject<'a> = (&'a str, &'a str, Truth, &'a dyn Fn(u64) -> Result<Posterior, Error>);

fn calibrate(runs: u64) -> Outcome {
    let (linear, wide) = ("edges + gwesp(0.5, fixed=TRUE)", [[-9.0, 9.0]; 2]);
    let (independent, complete) =
        (small_network("edges + nodematch('team')")?, small_network(linear)?);
    let (missing, curved) = (partly_observed(linear)?, partly_observed("edges + gwesp(0.5)")?);
    let (lattice, logistic, coins) = (small_lattice()?, Logistic::new(), Coins::with_hidden(0));
    // The decay's prior is cut off at the end of its domain, and the rest of it is scaled up.
    let least = -std::f64::consts::LN_2;
    let inside = Truth::on_box(&[[least, 5.0]], 2000, |decay| log_normals(decay, 1.0));
    let mut of_curved =
        Truth::of_network(&curved, 1.0, &[[-4.5, 4.5], [-4.5, 4.5], [least, 4.5]], 50)?;
    of_curved.log_evidence -= inside.log_evidence;
    let (on_lattice, hidden) = (Exact::of_lattice(&lattice), Coins::with_hidden(10));
    let of_coins = || {
        let heap = |heap| {
            let log_joint =
                |own: &[f64]| Coins::log_likelihood_of(heap, own[0]) + log_normals(own, 10.0);
            Truth::on_box(&[[-60.0, 60.0]], 6000, log_joint)
        };
        (0..12).map(heap).fold(Truth::default(), Truth::and)
    };
    let bayes = |seed| Bayes::default().evidence(true).seed(seed);
    let normal =
        |model: &Ergm, sd, seed| bayes(seed).prior(Prior::normal([0.0], [sd])?).sample(model);
    // An unnormalized Cauchy and Laplace.
    let log_custom = |theta: &[f64]| -theta[0].powi(2).ln_1p() - theta[1].abs();
    let of_logistic = Truth::on_box(&[[-3.0, 4.0], [-2.0, 2.0]], 400, |theta| {
        logistic.log_likelihood(theta) + log_custom(theta) - std::f64::consts::TAU.ln()
    });
    let subjects: [Subject; 8] = [
        ("Independent ties", "exact", Truth::of_network(&independent, 2.0, &wide, 120)?, &|seed| {
            normal(&independent, 2.0, seed)
        }),
        ("A network", "multistate", Truth::of_network(&complete, 2.0, &wide, 120)?, &|seed| {
            normal(&complete, 2.0, seed)
        }),
        ("A missing dyad", "multistate", Truth::of_network(&missing, 2.0, &wide, 120)?, &|seed| {
            normal(&missing, 2.0, seed)
        }),
        ("The same, curved", "multistate", of_curved, &|seed| normal(&curved, 1.0, seed)),
        ("Twelve, with missing data", "annealed", of_coins(), &|seed| bayes(seed).sample(&hidden)),
        ("No exponential family", "annealed", of_logistic, &|seed| {
            bayes(seed).prior(Prior::custom(log_custom)).sample(&logistic)
        }),
        ("Twelve parameters", "annealed", of_coins(), &|seed| bayes(seed).sample(&coins)),
        (
            "A lattice",
            "exchange",
            Truth::on_box(&[[-1.0, 1.0], [0.0, 1.0]], 120, |theta| {
                on_lattice.log_likelihood(theta) - 2_f64.ln()
            }),
            &|seed| Bayes::new(Exchange::default()).evidence(true).seed(seed).sample(&lattice),
        ),
    ];
    let comparisons: usize = subjects.iter().map(|own| 1 + 2 * own.2.moments.len()).sum();
    let tolerance = Tolerance::for_comparisons(comparisons as u64 * runs);
    let (mut all, mut findings) = (Vec::new(), Findings::default());
    for (name, method, truth, sample) in subjects {
        let quantities = ["log evidence", "mean 0", "mean 1"].map(String::from);
        let mut series = Series::new(format!("{name}, by {method}"), runs, &quantities);
        for seed in seeds(runs) {
            let (posterior, run) = (sample(seed)?, format!("{name}, seed {seed}"));
            let details = format!("{posterior}\n{truth:?}");
            if posterior.status == Status::NotConverged {
                series.give_ups.push(format!("{run}\n{details}"));
                continue;
            }
            let check = require(posterior.method == method, "another method ran");
            findings.note(run, check.and(truth.check(&posterior, &mut series, tolerance)), details);
        }
        all.push(series);
    }
    conclude(&all, findings);
    Ok(())
}

#[test]
fn quick() -> Outcome {
    calibrate(2)
}

#[test]
#[ignore = "takes minutes"]
fn long() -> Outcome {
    calibrate(30)
}

#[test]
fn an_improper_prior_has_no_evidence() -> Outcome {
    let model = small_network("edges + nodematch('team')")?;
    let priors = [
        Prior::custom(|theta: &[f64]| -theta[0].powi(2)),
        Prior::custom(|theta: &[f64]| -theta[0].powi(2) - theta[1].abs().ln_1p()),
        Prior::custom(|theta: &[f64]| -(theta[0] - 2.0 * theta[1]).powi(2)),
    ];
    for prior in priors {
        let outcome = Bayes::default().prior(prior).evidence(true).sample(&model);
        assert!(
            outcome.as_ref().is_err_and(|own| own.to_string().contains("improper")),
            "{outcome:?}"
        );
    }
    Ok(())
}
