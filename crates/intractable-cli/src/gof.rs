//! The `gof` subcommand.

use ergm_stats::gof::{Assessment, Comparison, GoodnessOfFit};
use intractable::{Fit, MaximumLikelihood, Simulation, Status, Tapered};
use intractable_io::{DrawsReader, Plot};
use serde_json::{Value, json};

use crate::arguments;
use crate::data::{Family, Kind, Loaded};
use crate::report::{Report, numbers};
use crate::watch::Watch;
use crate::{Error, streams};

pub(crate) fn run<S: Clone + Send + Sync>(
    loaded: &Loaded<'_, S>,
    options: &arguments::Gof,
    saved: Option<&Fit>,
    watch: &Watch<'_>,
    report: &mut Report,
) -> Result<(), Error> {
    let Kind::Network { model: family, .. } = loaded.kind else {
        let problem = "gof is for networks; for a lattice, compare the statistics with `simulate`";
        return Err(Error::Usage(problem.into()));
    };
    let several = match family {
        Family::Several(several, _) => Some(several).filter(|_| options.each),
        _ if options.each => return Err(Error::Usage("--each needs --time or --by".into())),
        _ => None,
    };
    let model = loaded.model;
    let statistics: Option<Vec<_>> =
        options.stats.as_ref().map(|lists| lists.iter().flat_map(|own| own.0.clone()).collect());
    if let Some(statistics) = &statistics {
        let network = family.network();
        statistics.iter().try_for_each(|own| own.check(&network))?;
    }
    let taper = saved.map_or(options.taper, |fit| fit.taper);
    let theta = saved.map(|fit| fit.estimate.to_vec()).or_else(|| options.coef.clone());
    watch.announce("Simulating networks");
    let gof = with_options!(
        GoodnessOfFit::default().seed(watch.seed).cancellation(watch.cancellation.clone()),
        draws = options.draws,
        taper = taper,
        statistics = statistics,
        time_limit = watch.shared.time_limit
    );
    report.field("names", model.parameter_names());
    let at = |theta: &[f64]| match several {
        Some(several) => gof.of_each(several, theta),
        None => gof.of(family, theta).map(|pooled| vec![pooled]),
    };
    let is_complete = |all: &[Assessment]| all.iter().all(|own| own.is_complete);
    let assessments = match (&theta, &options.posterior) {
        (Some(theta), _) => {
            let assessments = at(theta)?;
            if taper.is_none() && is_complete(&assessments) {
                let mut simulated =
                    controlled!(Simulation::default(), watch).draws(1).run(model, theta)?;
                report.take_warnings(&mut simulated.warnings);
            }
            assessments
        }
        (None, Some(path)) => {
            let read = DrawsReader::default().read(&streams::open(path)?)?;
            report.file_warnings(&read.warnings);
            vec![gof.of_posterior(family, &read.draws)?]
        }
        (None, None) => {
            let mut fit = match options.taper {
                Some(r) => controlled!(Tapered::new(r), watch).fit(model),
                None => controlled!(MaximumLikelihood::default(), watch).fit(model),
            }?;
            crate::fit::add_verdict(report, &fit);
            report.take_warnings(&mut fit.warnings);
            report.text(format_args!("{fit}\n")).field("estimate", numbers(&fit.estimate));
            if fit.status != Status::Converged {
                report.seed(watch.seed).status(fit.status, fit.message.as_deref());
                return Ok(());
            }
            watch.announce("Simulating networks");
            at(&fit.coefficients())?
        }
    };
    let (status, message) = match is_complete(&assessments) {
        true => (Status::Converged, None),
        false => (
            Status::NotConverged,
            Some("The run ended before its chains had settled, or had made all the networks."),
        ),
    };
    let comparisons = |assessment: &Assessment| {
        let each = assessment.comparisons.iter().map(|each| (each.name.to_owned(), fields(each)));
        Value::Object(each.collect())
    };
    let Some(first) = assessments.first() else { return Ok(()) };
    if let Some(several) = several {
        let named = several.network_names().into_iter().zip(&assessments);
        for (name, assessment) in named.clone() {
            report.text(format_args!("Network {name}\n\n{assessment}\n"));
        }
        let each = named.map(|(name, own)| json!({"name": name, "comparisons": comparisons(own)}));
        report.field("networks", each.collect::<Value>());
    } else {
        report.plot(options.plot.as_deref(), || Plot::goodness_of_fit(first));
        report.text(first).field("comparisons", comparisons(first));
    }
    report.seed(watch.seed).status(status, message).field("sampled_sources", first.sampled_sources);
    report.field("warm_up", first.warm_up).field("spacing", first.spacing);
    Ok(())
}

fn fields(comparison: &Comparison) -> Value {
    json!({
        "labels": comparison.labels,
        "observed": numbers(&comparison.observed),
        "mean": numbers(&comparison.mean()),
        "lower": numbers(&comparison.quantile(0.025)),
        "upper": numbers(&comparison.quantile(0.975)),
        "p_value": numbers(&comparison.p_values()),
        "rmse": numbers(&comparison.rmse()),
        "amd": numbers(&comparison.amd()),
    })
}
