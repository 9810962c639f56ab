//! The posterior means of each exact method, over many seeds, against quadrature.

use intractable::posterior::{Bayes, Bsamc, Exchange, Marginal, Moller, Posterior};
use intractable::{Error, Status};

use super::report::{Series, conclude};
use crate::common::estimator::require_status;
use crate::common::findings::{Check, Findings, require, seeds};
use crate::common::tolerance::{POSTERIOR_PRECISION, Tolerance};
use crate::common::{Exact, Moments, Outcome, small_network};
use crate::marginal::{PoissonLogNormal, by_quadrature};
use crate::posterior::{lattice, network};

/// A method's name in its results, the exact moments, and a run from a seed.
type Subject<'a> = (&'a str, &'a Moments, &'a dyn Fn(u64) -> Result<Posterior, Error>);

fn check_means(posterior: &Posterior, exact: &Moments, tolerance: Tolerance) -> Check {
    exact.iter().enumerate().try_for_each(|(at, (mean, _))| {
        let (error, mcse) = (posterior.mean()[at] - mean, posterior.mcse()[at]);
        require(
            mcse <= POSTERIOR_PRECISION * posterior.sd()[at]
                && error.abs() <= tolerance.errors() * mcse,
            format_args!("mean {at} is off by {error}, and reports {mcse}"),
        )
    })
}

/// From `n` draws of kurtosis `k`, the log of a standard deviation has the variance `(k - 1) / 4n`. These
/// posteriors are close to normal, and 3.75 is the bound that `assert_posterior_meets` takes for them.
fn check_spreads(posterior: &Posterior, exact: &Moments, tolerance: Tolerance) -> Check {
    let limit = tolerance.errors() * POSTERIOR_PRECISION * (3.75_f64 - 1.0).sqrt() / 2.0;
    let is_close = |(found, (_, sd)): (&f64, &(f64, f64))| (found / sd).ln().abs() <= limit;
    require(posterior.sd().iter().zip(exact).all(is_close), "a standard deviation is off")
}

fn calibrate(runs: u64) -> Outcome {
    let ((network, prior, of_network), (lattice, of_lattice)) = (network()?, lattice()?);
    let independent = small_network("edges + nodematch('team')")?;
    let log_prior = |theta: &[f64]| prior.log_density(&independent, theta);
    let of_independent = Exact::of_network(&independent)?.posterior([-9.0; 2], [9.0; 2], log_prior);
    let bsamc =
        |method: Bsamc, seed| Bayes::new(method).prior(prior.clone()).seed(seed).sample(&network);
    let by_default = |model, seed| Bayes::default().prior(prior.clone()).seed(seed).sample(model);
    let subjects: [Subject; 7] = [
        ("multistate", &of_network, &|seed| by_default(&network, seed)),
        ("exact", &of_independent, &|seed| by_default(&independent, seed)),
        ("exchange", &of_lattice, &|seed| {
            Bayes::new(Exchange::default()).seed(seed).sample(&lattice)
        }),
        ("moller", &of_lattice, &|seed| Bayes::new(Moller::default()).seed(seed).sample(&lattice)),
        ("bsamc", &of_network, &|seed| bsamc(Bsamc::default(), seed)),
        ("bsamc-grid", &of_network, &|seed| bsamc(Bsamc::default().grid([]), seed)),
        ("gimh", &by_quadrature(), &|seed| Marginal::gimh().seed(seed).sample(&PoissonLogNormal)),
    ];
    // The means and the standard deviations of up to two parameters.
    let tolerance = Tolerance::for_comparisons(4 * subjects.len() as u64 * runs);
    let (mut all, mut findings) = (Vec::new(), Findings::default());
    for (method, exact, sample) in subjects {
        let quantities: Vec<String> = (0..exact.len()).map(|at| format!("mean {at}")).collect();
        let mut series = Series::new(format!("The posterior by {method}"), runs, &quantities);
        for seed in seeds(runs) {
            let (posterior, run) = (sample(seed)?, format!("{method}, seed {seed}"));
            let details = format!("{posterior}\ntruth: {exact:?}");
            let check = if posterior.status == Status::Converged {
                for (at, (_, errors)) in series.errors.iter_mut().enumerate() {
                    errors.add(posterior.mean()[at] - exact[at].0, posterior.mcse()[at]);
                }
                require(posterior.method == method, "another method ran")
                    .and(check_means(&posterior, exact, tolerance))
                    .and(check_spreads(&posterior, exact, tolerance))
            } else {
                series.give_ups.push(format!("{run}\n{details}"));
                require_status(posterior.status, Status::NotConverged)
            };
            findings.note(run, check, details);
        }
        all.push(series);
    }
    conclude(&all, findings);
    Ok(())
}

#[test]
fn exact_methods() -> Outcome {
    calibrate(4)
}

#[test]
#[ignore = "takes minutes"]
fn long() -> Outcome {
    calibrate(40)
}
