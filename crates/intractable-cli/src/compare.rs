//! The `compare` subcommand.

use std::path::PathBuf;

use intractable_io::{ModelColumn, ModelTable, TableFormat};
use serde_json::{Value, json};

use crate::arguments::Compare;
use crate::report::{Report, number};
use crate::{Error, saved};

pub(crate) fn run(options: &Compare) -> Result<Report, Error> {
    let labels = match options.labels.len() {
        0 => labels(&options.fits),
        count if count == options.fits.len() => options.labels.clone(),
        count => {
            return Err(Error::Usage(format!(
                "there are {count} labels for {} fits",
                options.fits.len()
            )));
        }
    };
    let fits = options.fits.iter().map(|path| saved::read(path)).collect::<Result<Vec<_>, _>>()?;
    let (table, mut report) = (ModelTable::new(labels.into_iter().zip(&fits)), Report::default());
    let format = options.out.as_ref().and_then(TableFormat::of_path).unwrap_or(TableFormat::Text);
    report.write(options.out.as_deref(), |out| out.write_all(table.render(format).as_bytes()));
    report.text(&table).file_warnings(&table.warnings);
    let each =
        |field: &dyn Fn(&ModelColumn) -> Value| table.models.iter().map(field).collect::<Value>();
    let by_name = |own: &ModelColumn, values: ndarray::Array1<f64>| {
        own.places.iter().map(|place| place.map(|at| number(values[at]))).collect::<Value>()
    };
    let test = |own: &ModelColumn| {
        own.test.map(|test| {
            json!({
                "against": table.models[test.smaller].label,
                "statistic": number(test.ratio.statistic),
                "mcse": number(test.ratio.mcse),
                "df": test.ratio.degrees_of_freedom,
                "p_value": number(test.ratio.p_value),
            })
        })
    };
    report
        .field("labels", each(&|own| own.label.clone().into()))
        .field("models", fits.iter().map(|own| own.description()).collect::<Value>())
        .field("statuses", each(&|own| own.fit.status.as_str().into()))
        .field("names", table.names.clone())
        .field("estimate", each(&|own| by_name(own, own.fit.estimate.clone())))
        .field("se", each(&|own| by_name(own, own.fit.se())))
        .field(
            "log_likelihood",
            each(&|own| own.log_likelihood.map(|own| number(own.value)).into()),
        )
        .field(
            "log_likelihood_mcse",
            each(&|own| own.log_likelihood.map(|own| number(own.mcse)).into()),
        )
        .field("aic", each(&|own| own.aic.map(number).into()))
        .field("bic", each(&|own| own.bic.map(number).into()))
        .field("tests", each(&|own| test(own).into()));
    Ok(report)
}

/// A file's name without its folder and its ending, unless another has that too.
fn labels(paths: &[PathBuf]) -> Vec<String> {
    let label = |path: &PathBuf| {
        let is_unique =
            paths.iter().filter(|other| other.file_stem() == path.file_stem()).count() == 1;
        path.file_stem().filter(|_| is_unique).unwrap_or(path.as_os_str()).to_string_lossy().into()
    };
    paths.iter().map(label).collect()
}
