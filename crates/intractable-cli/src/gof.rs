//! The `gof` subcommand.

use ergm_stats::gof::{Comparison, GoodnessOfFit};
use intractable::{Fit, MaximumLikelihood, Simulation, Status, Tapered};
use intractable_io::{DrawsReader, Plot};
use mcmc_core::model::Model;
use serde_json::{Value, json};

use crate::arguments;
use crate::data::{Kind, Loaded};
use crate::report::{Report, numbers};
use crate::watch::Watch;
use crate::{Error, streams};

pub(crate) fn run<S>(
    loaded: &Loaded<'_, S>,
    options: &arguments::Gof,
    saved: Option<&Fit>,
    watch: &Watch<'_>,
    report: &mut Report,
) -> Result<(), Error> {
    let Kind::Network { model, .. } = loaded.kind else {
        let problem = "gof is for networks; for a lattice, compare the statistics with `simulate`";
        return Err(Error::Usage(problem.into()));
    };
    let statistics: Option<Vec<_>> =
        options.stats.as_ref().map(|lists| lists.iter().flat_map(|own| own.0.clone()).collect());
    if let Some(statistics) = &statistics {
        let network = model.network();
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
    let assessment = match (&theta, &options.posterior) {
        (Some(theta), _) => {
            let assessment = gof.at(model, theta)?;
            if taper.is_none() && assessment.is_complete {
                let mut simulated =
                    controlled!(Simulation::default(), watch).draws(1).run(model, theta)?;
                report.take_warnings(&mut simulated.warnings);
            }
            assessment
        }
        (None, Some(path)) => {
            let read = DrawsReader::default().read(&streams::open(path)?)?;
            report.file_warnings(&read.warnings);
            gof.over(model, &read.draws)?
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
            gof.at(model, &fit.estimate)?
        }
    };
    report.plot(options.plot.as_deref(), || Plot::goodness_of_fit(&assessment));
    let (status, message) = match assessment.is_complete {
        true => (Status::Converged, None),
        false => (
            Status::NotConverged,
            Some("The run ended before its chains had settled, or had made all the networks."),
        ),
    };
    let comparisons =
        assessment.comparisons.iter().map(|each| (each.name.to_owned(), fields(each)));
    report.text(&assessment).seed(watch.seed).status(status, message);
    report
        .field("comparisons", Value::Object(comparisons.collect()))
        .field("sampled_sources", assessment.sampled_sources);
    report.field("warm_up", assessment.warm_up).field("spacing", assessment.spacing);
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
