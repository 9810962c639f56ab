//! Models side by side: the numbers.

use intractable::{Fit, LikelihoodRatio, LogLikelihood, Status};

use super::SavedFit;
use crate::warning::quoted;
use crate::{Warning, WarningCode};

/// Fits side by side, with their information criteria and the tests of nested ones. Its `Display` is the text
/// form, and [`render`](Self::render) gives the others.
///
/// It needs the feature `fits`, which is on by default.
///
/// ```
/// use ergm_stats::Ergm;
/// use intractable::MaximumLikelihood;
/// use intractable_io::{Fingerprint, ModelTable, SavedFit, TableFormat, examples};
///
/// let mut fits = Vec::new();
/// for formula in ["edges", "edges + nodematch('club')"] {
///     let model = Ergm::parse(&examples::karate(), formula)?;
///     let fit = MaximumLikelihood::default().log_likelihood(true).fit(&model)?;
///     fits.push(SavedFit::new(formula, fit, Fingerprint::of_network(&model)));
/// }
/// let table = ModelTable::new(["Null", "Clubs"].into_iter().zip(&fits));
/// assert!(table.models[1].test.is_some_and(|test| test.ratio.p_value < 0.001));
/// assert!(table.render(TableFormat::Latex).starts_with(r"\begin{tabular}"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ModelTable {
    /// The parameters of all the models, in the order of their first appearance.
    pub names: Vec<String>,
    /// A column for each fit.
    pub models: Vec<ModelColumn>,
    /// Why anything is left out.
    pub warnings: Vec<Warning>,
}

/// One fit in a [`ModelTable`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ModelColumn {
    /// Its heading.
    pub label: String,
    /// The fit.
    pub fit: Fit,
    /// For each of the table's names, its place among the fit's.
    pub places: Vec<Option<usize>>,
    /// That of the fit, if it converged.
    pub log_likelihood: Option<LogLikelihood>,
    /// Its AIC, if all the fits are to the same data under the same constraints.
    pub aic: Option<f64>,
    /// The same for its BIC.
    pub bic: Option<f64>,
    /// Its test against the largest of the models whose terms it has, with further ones.
    pub test: Option<NestedTest>,
}

/// The likelihood-ratio test of a smaller model against that of a [`ModelColumn`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct NestedTest {
    /// The column of the smaller model.
    pub smaller: usize,
    /// The test.
    pub ratio: LikelihoodRatio,
}

impl ModelTable {
    /// From fits, each with its heading.
    pub fn new<'a>(fits: impl IntoIterator<Item = (impl Into<String>, &'a SavedFit)>) -> Self {
        Self::of(&fits.into_iter().map(|(label, saved)| (label.into(), saved)).collect::<Vec<_>>())
    }

    fn of(fits: &[(String, &SavedFit)]) -> Self {
        let mut names: Vec<String> = Vec::new();
        for (_, saved) in fits {
            // A name that a fit has twice gets two rows.
            let places = places(&saved.fit().names, &names);
            names.extend(
                saved
                    .fit()
                    .names
                    .iter()
                    .zip(places)
                    .filter(|own| own.1.is_none())
                    .map(|own| own.0.clone()),
            );
        }
        let is_comparable =
            |a: &SavedFit, b: &SavedFit| a.fingerprint().is_comparable_with(b.fingerprint());
        let other = fits.iter().find(|(_, saved)| !is_comparable(fits[0].1, saved));
        let column = |(label, saved): &(String, &SavedFit)| {
            let log_likelihood = usable_log_likelihood(saved.fit());
            let criteria = log_likelihood.filter(|_| other.is_none());
            ModelColumn {
                label: label.clone(),
                fit: saved.fit().clone(),
                places: places(&names, &saved.fit().names),
                log_likelihood,
                aic: criteria.map(|own| own.aic),
                bic: criteria.and_then(|own| own.bic),
                test: test(saved, fits),
            }
        };
        let models: Vec<ModelColumn> = fits.iter().map(column).collect();
        let mut warnings = cautions(&models);
        warnings.extend(other.map(|(label, _)| {
            let message = format!(
                "`{}` and `{label}` are fits to different data, or under different constraints. Their \
                 likelihoods cannot be compared, so AIC and BIC are left out.",
                fits[0].0
            );
            Warning::new(WarningCode::DifferentData, message)
        }));
        Self { names, models, warnings }
    }
}

/// For each name, its place `among` others. The second of two equal names goes with the second.
fn places(names: &[String], among: &[String]) -> Vec<Option<usize>> {
    let place = |(at, name): (usize, &String)| {
        let earlier = names[..at].iter().filter(|&own| own == name).count();
        (0..among.len()).filter(|&place| among[place] == *name).nth(earlier)
    };
    names.iter().enumerate().map(place).collect()
}

fn usable_log_likelihood(fit: &Fit) -> Option<LogLikelihood> {
    fit.log_likelihood.filter(|_| fit.status == Status::Converged)
}

pub(super) fn is_pseudo(fit: &Fit) -> bool {
    fit.warnings.iter().any(|warning| warning.code == intractable::WarningCode::PseudoLikelihood)
}

fn test(larger: &SavedFit, fits: &[(String, &SavedFit)]) -> Option<NestedTest> {
    let maximum =
        |saved: &SavedFit| usable_log_likelihood(saved.fit()).filter(|_| !is_pseudo(saved.fit()));
    let nested = fits
        .iter()
        .enumerate()
        .filter(|(_, (_, own))| own.fingerprint().is_nested_in(larger.fingerprint()));
    let (smaller, size, own) = nested
        .filter_map(|(at, (_, own))| Some((at, own.fingerprint().free_count(), maximum(own)?)))
        .max_by_key(|&(_, size, _)| size)?;
    Some(NestedTest {
        smaller,
        ratio: LikelihoodRatio::new(
            &own,
            &maximum(larger)?,
            larger.fingerprint().free_count() - size,
        ),
    })
}

fn cautions(models: &[ModelColumn]) -> Vec<Warning> {
    let adds_decay = |own: &ModelColumn| {
        let is_new =
            |name: &String, test: NestedTest| !models[test.smaller].fit.names.contains(name);
        own.test.is_some_and(|test| {
            own.fit.names.iter().any(|name| name.ends_with(".decay") && is_new(name, test))
        })
    };
    let caution = |code, applies: &dyn Fn(&ModelColumn) -> bool, words: &str| {
        let labels: Vec<&str> =
            models.iter().filter(|own| applies(own)).map(|own| own.label.as_str()).collect();
        (!labels.is_empty()).then(|| Warning::new(code, format!("{}: {words}", quoted(&labels))))
    };
    [
        caution(
            WarningCode::UnusableFit,
            &|own| own.fit.status != Status::Converged,
            "the status is not `converged`, so the estimates are not to be reported, and no likelihood is shown.",
        ),
        caution(
            WarningCode::NoLogLikelihood,
            &|own| own.fit.status == Status::Converged && own.log_likelihood.is_none(),
            "no log-likelihood was saved. `fit --loglik` adds it, where the model has one.",
        ),
        caution(
            WarningCode::IrregularTest,
            &|own| is_pseudo(&own.fit),
            "the estimates maximize a pseudo-likelihood, whose standard errors give no valid test.",
        ),
        caution(
            WarningCode::IrregularTest,
            &adds_decay,
            "the smaller model leaves an added decay undefined, so the p-value of the likelihood ratio is only a guide.",
        ),
    ]
    .into_iter()
    .flatten()
    .collect()
}
