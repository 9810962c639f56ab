//! The subcommands.

use intractable::Simulation;
use intractable_io::{replace_file, write_draws};

use crate::Error;
use crate::arguments::{self, Command, Shared};
use crate::data::{self, Loaded, Subject, Task};
use crate::report::{Report, numbers};

pub(crate) fn run(command: &Command, shared: &Shared) -> Result<Report, Error> {
    let input = match command {
        Command::Stats(input) => input,
        Command::Fit(options) => &options.input,
        Command::Posterior(options) => &options.input,
        Command::Simulate(options) => &options.input,
        Command::Gof(options) => &options.input,
        Command::Diagnose(options) => return crate::diagnose::run(options),
    };
    data::load(input, Request { command, shared })
}

struct Request<'a> {
    command: &'a Command,
    shared: &'a Shared,
}

impl Task for Request<'_> {
    type Output = Report;

    fn run<S: Clone + Send + Sync>(self, mut loaded: Loaded<'_, S>) -> Result<Report, Error> {
        let (Self { command, shared }, model) = (self, loaded.model);
        // Few enough bits to type again, and for any JSON reader to keep.
        let seed = shared.seed.unwrap_or_else(|| rand::random::<u32>().into());
        let mut report = Report::default();
        report
            .field("names", model.statistic_names())
            .field("statistics", model.statistic_names())
            .field("size", loaded.size)
            .field("observed", numbers(&model.observed_statistics()));
        loaded
            .warnings
            .drain(..)
            .for_each(|warning| report.warn(warning.code.as_str(), warning.message));
        match command {
            Command::Stats(_) | Command::Diagnose(_) => stats(model, &mut report),
            Command::Fit(options) => crate::fit::run(model, options, shared, seed, &mut report)?,
            Command::Posterior(options) => {
                crate::posterior::run(model, options, shared, seed, &mut report)?
            }
            Command::Gof(options) => {
                let usage = || {
                    Error::Usage("gof is for networks; for a lattice, compare the statistics with `simulate`".into())
                };
                crate::gof::run(
                    loaded.network_model.ok_or_else(usage)?,
                    options,
                    shared,
                    seed,
                    &mut report,
                )?
            }
            Command::Simulate(options) => simulate(&loaded, options, shared, seed, &mut report)?,
        }
        Ok(report)
    }
}

fn stats(model: &(impl Subject + ?Sized), report: &mut Report) {
    let names = model.statistic_names();
    let values: Vec<String> = (model.observed_statistics().into_iter())
        .map(|value| format!("{value:.9e}").parse().unwrap_or(value).to_string())
        .collect();
    let width = |cells: &[String]| cells.iter().map(|cell| cell.chars().count()).max().unwrap_or(0);
    let (left, right) = (width(&names), width(&values));
    // A curved term has a statistic for every count that is possible.
    for (name, value) in
        names.iter().zip(&values).filter(|(name, value)| !name.contains('#') || *value != "0")
    {
        report.text(format_args!("{name:<left$}  {value:>right$}"));
    }
}

fn simulate<S: Clone + Send + Sync>(
    loaded: &Loaded<'_, S>,
    options: &arguments::Simulate,
    shared: &Shared,
    seed: u64,
    report: &mut Report,
) -> Result<(), Error> {
    let simulation =
        with_options!(controlled!(Simulation::default(), shared, seed), draws = options.draws);
    let simulated = simulation.run(loaded.model, &options.coef)?;
    if let Some(path) = &options.out {
        replace_file(path, |out| (loaded.write)(&simulated.last, out))?;
    }
    if let Some(path) = &options.draws_out {
        replace_file(path, |out| write_draws(&simulated.draws, out))?;
    }
    report.text(&simulated).seed(seed).status(simulated.status, simulated.message.as_deref());
    report
        .field("mean", numbers(&simulated.mean()))
        .field("sd", numbers(&simulated.sd()))
        .field("ess_bulk", numbers(&simulated.ess_bulk()));
    report.field("burn_in", simulated.burn_in).field("spacing", simulated.spacing);
    Ok(())
}
