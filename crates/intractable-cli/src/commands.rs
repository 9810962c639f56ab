//! From a subcommand to its report.

use std::path::Path;

use intractable_io::SavedFit;

use crate::arguments::{Command, Shared};
use crate::data::{self, Kind, Loaded, Task};
use crate::report::{Report, numbers};
use crate::watch::Watch;
use crate::{Error, compare, diagnose, fit, gof, posterior, predict, saved, simulate, stats};

pub(crate) fn run(command: &Command, shared: &Shared) -> Result<Report, Error> {
    let input = match (command, command.input()) {
        (Command::Diagnose(options), _) => return diagnose::run(options),
        (Command::Compare(options), _) => return compare::run(options),
        (_, Some(input)) => input,
        (_, None) => return Ok(Report::default()),
    };
    let saved = command.saved_fit().map(saved::read).transpose()?;
    let targets = match command {
        Command::Fit(options) => options.target_stats.as_deref(),
        _ => saved.as_ref().and_then(SavedFit::target_statistics),
    };
    let saved = command.saved_fit().zip(saved.as_ref());
    data::load(input, targets, Request { command, shared, saved }).map_err(|error| {
        match (error, saved) {
            (Error::Network(cause @ ergm_stats::Error::TargetStatistics(_)), Some((path, _))) => {
                Error::Usage(format!(
                    "{}: this is a fit of another model, to {cause}",
                    path.display()
                ))
            }
            (error, _) => error,
        }
    })
}

struct Request<'a> {
    command: &'a Command,
    shared: &'a Shared,
    saved: Option<(&'a Path, &'a SavedFit)>,
}

impl Task for Request<'_> {
    type Output = Report;

    fn run<S: Clone + Send + Sync>(self, loaded: Loaded<'_, S>) -> Result<Report, Error> {
        let (model, mut report) = (loaded.model, Report::default());
        report
            .field("names", model.statistic_names())
            .field("statistics", model.statistic_names())
            .field("size", loaded.size)
            .field("observed", numbers(&model.observed_statistics()));
        report.read_as(&loaded.read_as).file_warnings(&loaded.warnings);
        if let Kind::Network { model, .. } = loaded.kind {
            model
                .warnings()
                .iter()
                .for_each(|own| report.warn(own.code.as_str(), own.message.clone()));
        }
        let saved = self.saved.map(|own| saved::fit_of(&loaded, own, &mut report)).transpose()?;
        let watch = || Watch::start(self.shared);
        match self.command {
            Command::Stats(options) => stats::run(&loaded, options, &mut report),
            Command::Fit(options) => fit::run(&loaded, options, &watch()?, &mut report),
            Command::Posterior(options) => posterior::run(model, options, watch()?, &mut report),
            Command::Simulate(options) => {
                simulate::run(&loaded, options, saved, &watch()?, &mut report)
            }
            Command::Gof(options) => gof::run(&loaded, options, saved, &watch()?, &mut report),
            Command::Predict(options) => predict::run(&loaded, options, saved, &mut report),
            Command::Compare(_) | Command::Diagnose(_) => Ok(()),
        }
        .map(|()| report)
    }
}
