//! Coefficients from a saved fit.

use std::path::Path;

use intractable::{Fit, Status};
use intractable_io::{SavedFit, WarningCode};

use crate::data::Loaded;
use crate::report::Report;
use crate::{Error, streams};

pub(crate) fn read(path: &Path) -> Result<SavedFit, Error> {
    Ok(SavedFit::read(&streams::open(path)?)?)
}

/// The fit, if it is of this model and has an estimate.
pub(crate) fn fit_of<'a, S: Clone + Send + Sync>(
    loaded: &Loaded<'_, S>,
    (path, saved): (&Path, &'a SavedFit),
    report: &mut Report,
) -> Result<&'a Fit, Error> {
    let fit = saved.fit_of(&loaded.fingerprint())?;
    let (file, status) = (path.display(), fit.status);
    if fit.estimate.iter().any(|value| value.is_nan()) {
        return Err(Error::Usage(format!(
            "{file}: this fit has no estimate; its status is `{status}`"
        )));
    }
    if status != Status::Converged {
        let message =
            format!("The fit in {file} has the status `{status}`. Its estimate is used as it is.");
        report.warn(WarningCode::UnusableFit.as_str(), message);
    }
    Ok(fit)
}
