//! From a subcommand to its report.

use crate::arguments::{Command, Shared};
use crate::data::{self, Loaded, Task};
use crate::report::{Report, numbers};
use crate::watch::Watch;
use crate::{Error, diagnose, fit, gof, posterior, simulate, stats};

pub(crate) fn run(command: &Command, shared: &Shared) -> Result<Report, Error> {
    let input = match command.input() {
        Ok(input) => input,
        Err(options) => return diagnose::run(options),
    };
    let targets =
        if let Command::Fit(options) = command { options.target_stats.as_deref() } else { None };
    data::load(input, targets, Request { command, shared })
}

struct Request<'a> {
    command: &'a Command,
    shared: &'a Shared,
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
        let watch = || Watch::start(self.shared);
        match self.command {
            Command::Stats(options) => stats::run(&loaded, options, &mut report),
            Command::Fit(options) => fit::run(model, options, &watch()?, &mut report),
            Command::Posterior(options) => posterior::run(model, options, watch()?, &mut report),
            Command::Simulate(options) => simulate::run(&loaded, options, &watch()?, &mut report),
            Command::Gof(options) => gof::run(&loaded, options, &watch()?, &mut report),
            Command::Diagnose(_) => Ok(()),
        }
        .map(|()| report)
    }
}
