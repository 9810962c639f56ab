//! The `fit` subcommand.

use intractable::{
    Exact, Fit, MaximumLikelihood, Mcmle, Mple, Round, Samcmc, Simulation, Ssa, Tapered,
};
use intractable_io::{Plot, SavedFit};
use serde_json::{Value, json};

use crate::arguments::{self, FitMethod};
use crate::data::{Kind, Loaded};
use crate::report::{Report, number, numbers, rows};
use crate::watch::Watch;
use crate::{Error, classes};

/// Enough to show a drift, a second mode or a mean that misses the data.
const DIAGNOSTIC_DRAWS: usize = 800;

pub(crate) fn run<S: Clone + Send + Sync>(
    loaded: &Loaded<'_, S>,
    options: &arguments::Fit,
    watch: &Watch<'_>,
    report: &mut Report,
) -> Result<(), Error> {
    let model = loaded.model;
    let hidden = if let Kind::Lattice { hidden, .. } = loaded.kind { hidden } else { None };
    if options.labels_out.is_some() && hidden.is_none() {
        return Err(Error::Usage(
            "--labels-out applies to hidden-potts and hidden-ising only".into(),
        ));
    }
    macro_rules! fit_by {
        ($estimator:ty, $model:expr) => {
            with_options!(
                controlled!(<$estimator>::default(), watch),
                start = options.start.as_deref()
            )
            .log_likelihood(options.loglik)
            .fit($model)
        };
    }
    let mut fit = match options.method {
        FitMethod::Auto => match options.taper {
            Some(r) => {
                with_options!(controlled!(Tapered::new(r), watch), start = options.start.as_deref())
                    .fit(model)
            }
            None => fit_by!(MaximumLikelihood, model),
        },
        FitMethod::Mple => match model.as_pseudo_likelihood() {
            Some(model) => fit_by!(Mple, model),
            None => {
                return Err(Error::Usage(
                    "this model has no pseudo-likelihood; use --method auto".into(),
                ));
            }
        },
        FitMethod::Mcmle => fit_by!(Mcmle, model),
        FitMethod::Ssa => fit_by!(Ssa, model),
        FitMethod::Samcmc => fit_by!(Samcmc, model),
        FitMethod::Exact => match (model.as_exact_normalizer(), model.as_pseudo_likelihood()) {
            (Some(model), _) => fit_by!(Exact, model),
            (None, Some(model)) if model.is_likelihood() => fit_by!(Mple, model),
            (None, _) => {
                return Err(Error::Usage(
                    "this model has no exact likelihood; use --method auto".into(),
                ));
            }
        },
    }?;
    report.write(options.save.as_deref(), |out| {
        SavedFit::new(&options.input.model, fit.clone(), loaded.fingerprint()).write(out)
    });
    report.take_warnings(&mut fit.warnings);
    if options.rounds {
        for (number, round) in (1..).zip(&fit.rounds) {
            report.text(format_args!("Round {number}. {round}"));
        }
    }
    report.text(&fit).seed(watch.seed).status(fit.status, fit.message.as_deref());
    add_estimate(report, &fit)?;
    if let Some(hidden) = hidden {
        classes::report(hidden, &fit, options, watch.seed, report);
    }
    report.plot(options.plot.as_deref().filter(|_| hidden.is_none()), || {
        let fail = |reason: String| intractable_io::Error::Plot(reason);
        match (&fit.trajectory, options.method) {
            (Some(trajectory), FitMethod::Ssa | FitMethod::Samcmc) => Plot::trajectory(trajectory),
            (None, FitMethod::Ssa | FitMethod::Samcmc) => {
                Err(fail("the fit ended before its trajectory began".into()))
            }
            _ if fit.estimate.iter().any(|value| value.is_nan()) => {
                Err(fail("the fit has no estimate".into()))
            }
            _ => {
                let simulation = controlled!(Simulation::default(), watch).draws(DIAGNOSTIC_DRAWS);
                Plot::simulated(
                    &simulation
                        .at_estimate(model, &fit)
                        .map_err(|error| fail(error.root().to_string()))?,
                )
            }
        }
    });
    if options.loglik {
        let likelihood = fit.log_likelihood;
        report
            .field("log_likelihood", likelihood.map(|at| number(at.value)))
            .field("log_likelihood_mcse", likelihood.map(|at| number(at.mcse)))
            .field("aic", likelihood.map(|at| number(at.aic)))
            .field("bic", likelihood.and_then(|at| at.bic).map(number));
    }
    Ok(())
}

fn add_estimate(report: &mut Report, fit: &Fit) -> Result<(), Error> {
    report
        .field("method", fit.method)
        .field("names", fit.names.clone())
        .field("sweeps", fit.sweeps)
        .field("checked_from", fit.checked_from.clone())
        .field("estimate", numbers(&fit.estimate))
        .field("se", numbers(&fit.se()))
        .field("mcse", numbers(&fit.mcse))
        .field("covariance", rows(&fit.covariance))
        .field("confidence_95", rows(&fit.confidence_intervals(0.95)?))
        .field("rounds", fit.rounds.iter().map(round).collect::<Value>());
    add_verdict(report, fit);
    if let Some(trajectory) = &fit.trajectory {
        let truncations = trajectory.truncations.iter();
        report.field(
            "truncations",
            truncations
                .map(|at| json!({"chain": at.chain + 1, "iteration": at.iteration}))
                .collect::<Value>(),
        );
    }
    Ok(())
}

/// What a degenerate or a tapered fit has besides.
pub(crate) fn add_verdict(report: &mut Report, fit: &Fit) {
    report.degeneracy(fit.degeneracy.as_ref());
    if let Some(r) = fit.taper {
        report.field("r", r);
    }
    if let Some(own) = &fit.tapered {
        let (estimate, se, mcse) = (numbers(&own.estimate), numbers(&own.se()), numbers(&own.mcse));
        let status = own.status.as_str();
        report.field("tapered", json!({"r": own.taper, "estimate": estimate, "se": se, "mcse": mcse, "status": status, "message": own.message}));
    }
}

fn round(round: &Round) -> Value {
    json!({
        "parameters": numbers(&round.parameters),
        "effective_size": number(round.effective_size),
        "pareto_k": round.pareto_k.map(number),
        "decision": round.decision.as_str(),
    })
}
