//! The `stats` subcommand.

use intractable_io::Plot;

use crate::Error;
use crate::arguments::Stats;
use crate::data::{Kind, Loaded};
use crate::report::Report;

pub(crate) fn run<S: Clone + Send + Sync>(
    loaded: &Loaded<'_, S>,
    options: &Stats,
    report: &mut Report,
) -> Result<(), Error> {
    match (&loaded.kind, options.plot.as_deref()) {
        (Kind::Lattice { image, .. }, path) => {
            report.plot(path, || Plot::lattice(image(loaded.model.observed()).view()))
        }
        (Kind::Network { .. }, None) => {}
        (Kind::Network { .. }, Some(_)) => {
            return Err(Error::Usage("`stats --plot` draws a lattice, and not a network".into()));
        }
    }
    let names = loaded.model.statistic_names();
    let values: Vec<String> = (loaded.model.observed_statistics().into_iter())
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
    Ok(())
}
