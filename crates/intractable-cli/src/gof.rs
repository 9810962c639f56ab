//! The `gof` subcommand.

use ergm_stats::Ergm;
use ergm_stats::gof::{Comparison, GoodnessOfFit};
use intractable::{MaximumLikelihood, Status};
use intractable_io::{Plot, Source, read_draws};
use mcmc_core::model::Model;
use ndarray::Array2;
use serde_json::{Value, json};

use crate::Error;
use crate::arguments;
use crate::data::{Kind, Loaded};
use crate::report::{Report, numbers};
use crate::watch::Watch;

pub(crate) fn run<S>(
    loaded: &Loaded<'_, S>,
    options: &arguments::Gof,
    watch: &Watch<'_>,
    report: &mut Report,
) -> Result<(), Error> {
    let Kind::Network { model, .. } = loaded.kind else {
        let problem = "gof is for networks; for a lattice, compare the statistics with `simulate`";
        return Err(Error::Usage(problem.into()));
    };
    watch.announce("Simulating networks");
    let gof = with_options!(
        GoodnessOfFit::default().seed(watch.seed).cancellation(watch.cancellation.clone()),
        draws = options.draws,
        time_limit = watch.shared.time_limit
    );
    report.field("names", model.parameter_names());
    let assessment = match (&options.coef, &options.posterior) {
        (Some(theta), _) => gof.at(model, theta)?,
        (None, Some(path)) => {
            gof.over(model, posterior_draws(model, &Source::open(path)?)?.view())?
        }
        (None, None) => {
            let mut fit = controlled!(MaximumLikelihood::default(), watch).fit(model)?;
            report.take_warnings(&mut fit.warnings);
            report.text(format_args!("{fit}\n")).field("estimate", numbers(&fit.estimate));
            if fit.status != Status::Converged {
                report.seed(watch.seed).status(fit.status, fit.message.as_deref());
                return Ok(());
            }
            watch.announce("Simulating networks");
            gof.at(model, &fit.estimate.to_vec())?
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
    report.field("burn_in", assessment.burn_in).field("spacing", assessment.spacing);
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

/// The draws of the model's free parameters, found by their names, one a row.
fn posterior_draws(model: &Ergm, source: &Source) -> Result<Array2<f64>, Error> {
    let draws = read_draws(source)?;
    let free = model
        .parameter_names()
        .into_iter()
        .zip(model.fixed_parameters())
        .filter(|(_, fixed)| fixed.is_none());
    let find = |(name, _): (String, _)| {
        let column = draws.names().iter().position(|known| *known == name);
        column.ok_or_else(|| Error::Usage(format!("the posterior draws have no column `{name}`")))
    };
    let (columns, view, length) =
        (free.map(find).collect::<Result<Vec<_>, _>>()?, draws.view(), draws.len());
    Ok(Array2::from_shape_fn((draws.chains() * length, columns.len()), |(row, at)| {
        view[[row / length, row % length, columns[at]]]
    }))
}
