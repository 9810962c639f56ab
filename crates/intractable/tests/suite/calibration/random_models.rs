//! The default fit of random tiny networks gets the true estimate or the true reason.

use std::collections::BTreeMap;

use intractable::MaximumLikelihood;

use super::generate::Kind;
use super::judge::{Comparison, Verdict};
use super::report::{GIVE_UP_RATE, Series, conclude};
use crate::common::Outcome;
use crate::common::findings::{Findings, chosen_seed, require, seeds};
use crate::common::tolerance::Tolerance;

/// Enough for the rarest verdict, collinearity, to come up several times.
const PLAIN_MODELS: u64 = 1000;
/// The manual's limit for 1,000 models with a concave likelihood.
const MOST_GIVE_UPS: u64 = 5;
/// The rate allowed where the likelihood is not concave. It is a demand, and not a measurement.
const NONCONCAVE_GIVE_UP_RATE: f64 = 1.0 / 100.0;
/// The same for models that have no maximum to find. To say `not_converged` of them is true, if unhelpful.
const GIVE_UP_RATE_WITHOUT_MAXIMUM: f64 = 1.0 / 20.0;

fn fit_models(kind: Kind, count: u64, findings: &mut Findings) -> Outcome<Series> {
    // The estimates and standard errors of up to four parameters.
    let tolerance = Tolerance::for_comparisons(8 * count);
    let mut series = Series::new(format!("{kind:?} models"), count, &["all".into()]);
    series.give_up_limit = match kind {
        Kind::MissingDyads | Kind::Curved => {
            Tolerance::for_comparisons(1).give_ups(NONCONCAVE_GIVE_UP_RATE, count)
        }
        _ => Tolerance::for_comparisons(1).give_ups(GIVE_UP_RATE, count).min(MOST_GIVE_UPS),
    };
    let mut verdicts = BTreeMap::new();
    for seed in seeds(count) {
        let (case, run) = (kind.case(seed), format!("{kind:?}, seed {seed}"));
        let fit = match MaximumLikelihood::default().seed(seed).fit(&case.model()?) {
            Ok(fit) => fit,
            Err(error) => {
                findings.note(run, Err(error.to_string()), &case);
                continue;
            }
        };
        let comparison = match Comparison::new(&case, &case.likelihood(), &fit, tolerance) {
            Ok(comparison) => comparison,
            Err(complaint) => {
                findings.note(run, Err(complaint), format_args!("{case}\n{fit}"));
                continue;
            }
        };
        let (verdict, Comparison { estimate, truth, .. }) = (comparison.judge(), &comparison);
        let details = format!("{case}\n{fit}\n{truth}");
        if let Ok(verdict) = verdict {
            *verdicts.entry(verdict).or_insert(0) += 1;
        }
        if verdict == Ok(Verdict::GaveUp) {
            series.give_ups.push(format!("{run}\n{details}"));
        }
        if verdict == Ok(Verdict::GaveUpWithoutMaximum) {
            println!("GAVE UP, with no maximum to find: {run}\n{details}\n");
        }
        if comparison.has_regular_error() {
            series.errors[0].1.add_fit(estimate, truth.highest(), 0..estimate.theta.len());
        }
        findings.note(run, verdict.map(drop), details);
    }
    println!("{kind:?} models: {verdicts:?}");
    let limit = Tolerance::for_comparisons(1).give_ups(GIVE_UP_RATE_WITHOUT_MAXIMUM, count);
    let is_rare = verdicts.get(&Verdict::GaveUpWithoutMaximum).is_none_or(|&found| found <= limit);
    findings.note(&series.name, require(is_rare, "too many runs without a maximum gave up"), "");
    if count == PLAIN_MODELS && chosen_seed().is_none() {
        let expected = [
            Verdict::Interior,
            Verdict::InfiniteCoefficient,
            Verdict::NoFiniteMaximum,
            Verdict::Collinear,
        ];
        let has_all = expected.iter().all(|verdict| verdicts.get(verdict) >= Some(&5));
        findings.note(&series.name, require(has_all, "a verdict is hardly tested"), "");
    }
    Ok(series)
}

fn calibrate(kind: Kind, count: u64) -> Outcome {
    let mut findings = Findings::default();
    conclude(&[fit_models(kind, count, &mut findings)?], findings);
    Ok(())
}

/// For each kind, a quick test and a long one, with their numbers of models.
macro_rules! tests {
    ($($name:ident: $kind:ident, $quick:expr, $long:expr;)*) => {$(
        mod $name {
            use super::*;

            #[test]
            fn quick() -> Outcome {
                calibrate(Kind::$kind, $quick)
            }

            #[test]
            #[ignore = "takes minutes"]
            fn long() -> Outcome {
                calibrate(Kind::$kind, $long)
            }
        }
    )*};
}

tests! {
    plain: Plain, 150, PLAIN_MODELS;
    directed: Directed, 49, 200;
    fractional_and_tiny_covariates: Covariates, 50, 200;
    offsets: Offsets, 50, 200;
    constraints: Constraints, 50, 200;
    missing_dyads: MissingDyads, 30, 200;
    curved: Curved, 25, 120;
}
