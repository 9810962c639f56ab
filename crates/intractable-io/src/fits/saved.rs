//! A fit in a file.

use std::io::{self, Write};

use intractable::Fit;
use serde::{Deserialize, Serialize};

use super::Fingerprint;
use crate::warning::quoted;
use crate::{Error, Source};

const FORMAT: &str = "intractable fit";
const VERSION: u64 = 1;

/// A fit, with what it takes to refuse it for another model or other data. Its file is JSON with a version,
/// and opens in every later release.
///
/// It needs the feature `fits`, which is on by default.
///
/// ```
/// use ergm_stats::Ergm;
/// use intractable::MaximumLikelihood;
/// use intractable_io::{Fingerprint, SavedFit, Source, examples, replace_file};
///
/// let model = Ergm::parse(&examples::karate(), "edges + nodematch('club')")?;
/// let fit = MaximumLikelihood::default().fit(&model)?;
/// let folder = tempfile::tempdir()?;
/// let path = folder.path().join("club.json");
/// replace_file(&path, |out| SavedFit::new("club", fit, Fingerprint::of_network(&model)).write(out))?;
///
/// let saved = SavedFit::read(&Source::open(&path)?)?;
/// let fit = saved.fit_of(&Fingerprint::of_network(&model))?;
/// assert!(model.tie_probability(&fit.estimate, 0, 1)? > 0.2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct SavedFit {
    /// The file that it was read from, or else its description.
    origin: String,
    contents: Contents,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Contents {
    format: String,
    version: u64,
    description: String,
    fit: Fit,
    fingerprint: Fingerprint,
}

/// What every version starts with.
#[derive(Deserialize)]
struct Heading {
    format: Option<String>,
    version: Option<u64>,
}

impl SavedFit {
    /// The `description` is for people, and the model's formula is a good one.
    pub fn new(description: impl Into<String>, fit: Fit, fingerprint: Fingerprint) -> Self {
        let description = description.into();
        Self {
            origin: description.clone(),
            contents: Contents {
                format: FORMAT.into(),
                version: VERSION,
                description,
                fit,
                fingerprint,
            },
        }
    }

    /// Reads what [`write`](Self::write) wrote.
    ///
    /// # Errors
    /// If the file is no saved fit, is damaged, or is of a later release.
    pub fn read(source: &Source) -> Result<Self, Error> {
        let damaged = |cause: serde_json::Error| {
            source.fail(cause.line(), format!("this saved fit is damaged: {cause}"))
        };
        let heading = match serde_json::from_str::<Heading>(source.text()) {
            Err(cause) if source.text().contains(FORMAT) => return Err(damaged(cause)),
            outcome => outcome.ok().filter(|own| own.format.as_deref() == Some(FORMAT)),
        };
        let heading = heading
            .ok_or_else(|| source.fail(None, "this is no saved fit; `fit --save` writes one"))?;
        if let Some(version) = heading.version.filter(|&own| own != VERSION) {
            let problem = format!(
                "this saved fit has version {version}, and this release reads version {VERSION}"
            );
            return Err(source.fail(None, problem));
        }
        let contents: Contents = serde_json::from_str(source.text()).map_err(damaged)?;
        if !contents.is_consistent() {
            return Err(
                source.fail(None, "this saved fit is damaged: its parts have different parameters")
            );
        }
        Ok(Self { origin: source.name().into(), contents })
    }

    /// Writes it as JSON, with numbers that read back exactly.
    ///
    /// # Errors
    /// If the fit and the fingerprint have different parameters, or `out` fails.
    pub fn write(&self, mut out: impl Write) -> io::Result<()> {
        self.contents.write(&mut out)
    }

    /// The description that it was saved with.
    pub fn description(&self) -> &str {
        &self.contents.description
    }

    /// The fit, whatever model it is of.
    pub fn fit(&self) -> &Fit {
        &self.contents.fit
    }

    /// The statistics that were fitted in place of data. The model needs them again.
    pub fn target_statistics(&self) -> Option<&[f64]> {
        self.fingerprint().targets.as_deref()
    }

    /// The fit, if it is of the model and the data that have this fingerprint.
    ///
    /// # Errors
    /// With the file's name, and what differs.
    pub fn fit_of(&self, wanted: &Fingerprint) -> Result<&Fit, Error> {
        let own = self.fingerprint();
        let is_other = |(own, given): (&Option<f64>, &Option<f64>)| {
            own != given && !given.is_some_and(f64::is_nan)
        };
        let problem = if own.parameters != wanted.parameters {
            format!(
                "this is a fit of another model, with {}; yours has {}",
                quoted(&own.parameters),
                quoted(&wanted.parameters)
            )
        } else if !own.has_data_of(wanted) {
            "this is a fit to other data: the nodes and ties, or the sites, are not these".into()
        } else if !own.has_constraints_of(wanted) {
            "this is a fit under other constraints".into()
        } else if own.offsets.iter().zip(&wanted.offsets).any(is_other) {
            "this is a fit with other coefficients for its offsets".into()
        } else if let Some(name) =
            own.statistic_lacking_in(wanted).or(wanted.statistic_lacking_in(own))
        {
            format!("this is a fit to other data: `{name}` has another value in them")
        } else {
            return Ok(self.fit());
        };
        Err(Error::content(&self.origin, None, problem))
    }

    pub(super) fn fingerprint(&self) -> &Fingerprint {
        &self.contents.fingerprint
    }
}

impl Contents {
    fn is_consistent(&self) -> bool {
        let count = self.fingerprint.parameters.len();
        let has_shape = |fit: &Fit| {
            fit.names == self.fingerprint.parameters
                && [fit.estimate.len(), fit.mcse.len()] == [count; 2]
                && fit.covariance.dim() == (count, count)
        };
        self.fingerprint.offsets.len() == count
            && std::iter::successors(Some(&self.fit), |fit| fit.tapered.as_deref()).all(has_shape)
    }

    fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        if !self.is_consistent() {
            return Err(io::Error::new(
                io::ErrorKind::InvalidInput,
                "the fit and its fingerprint have different parameters",
            ));
        }
        serde_json::to_writer(&mut *out, self)?;
        writeln!(out)
    }
}
