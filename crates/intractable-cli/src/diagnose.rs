//! The `diagnose` subcommand.

use intractable_io::{DrawsReader, Plot};
use mcmc_core::diagnostics::{RHAT_LIMIT, Summary, VariableSummary};
use serde_json::Value;

use crate::arguments::Diagnose;
use crate::report::{Report, number, numbers};
use crate::{Error, streams};

pub(crate) fn run(options: &Diagnose) -> Result<Report, Error> {
    let read = DrawsReader::default().read(&streams::open(&options.draws)?)?;
    let draws = read.draws;
    let summary = Summary::new(&draws);
    let mut report = Report::default();
    report.file_warnings(&read.warnings);
    report
        .field("names", draws.names())
        .field("chains", draws.chain_count())
        .field("iterations", draws.len());
    add_summary(&mut report, &summary);
    report.plot(options.plot.as_deref(), || Plot::draws(&draws));
    report.field("mcse_mean", column(&summary, |row| row.mcse_mean)).text(&summary);

    let names = |holds: fn(&VariableSummary) -> bool| {
        let names: Vec<&str> = summary
            .variables
            .iter()
            .filter(|row| holds(row))
            .map(|row| row.name.as_str())
            .collect();
        (!names.is_empty()).then(|| names.join(", "))
    };
    if let Some(names) = names(|row| row.rhat.is_some() && !row.has_mixed()) {
        report.warn("high_rhat", format!("R-hat is {RHAT_LIMIT} or more for {names}: the chains have not mixed. Run them for longer."));
    }
    if let Some(names) = names(|row| row.rhat.is_none()) {
        report.warn(
            "undefined_diagnostics",
            format!(
                "R-hat is undefined for {names}: the draws are constant, too few or not all finite."
            ),
        );
    }
    Ok(report)
}

/// The fields that every report on draws has.
pub(crate) fn add_summary(report: &mut Report, summary: &Summary) {
    let quantiles: Value =
        summary.variables.iter().map(|row| row.quantiles.as_ref().map(numbers)).collect();
    report
        .field("mean", column(summary, |row| row.mean))
        .field("sd", column(summary, |row| row.sd))
        .field("probabilities", numbers(&Summary::PROBABILITIES))
        .field("quantiles", quantiles)
        .field("rhat", column(summary, |row| row.rhat))
        .field("rhat_basic", column(summary, |row| row.rhat_basic))
        .field("ess_bulk", column(summary, |row| row.ess_bulk))
        .field("ess_tail", column(summary, |row| row.ess_tail));
}

fn column(summary: &Summary, value: fn(&VariableSummary) -> Option<f64>) -> Value {
    summary.variables.iter().map(|row| value(row).map(number)).collect()
}
