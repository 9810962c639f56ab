//! The classes behind a fitted hidden field.

use std::cell::LazyCell;
use std::io;

use intractable::Fit;
use intractable_io::{Error, Plot};
use mcmc_core::Stream;

use crate::arguments;
use crate::data::{Hidden, image};
use crate::report::Report;

/// They give a probability to about 0.01 or 0.02.
const SWEEPS: usize = 1000;

/// Writes and draws them, if that was asked for.
pub(crate) fn report(
    hidden: Hidden<'_>,
    fit: &Fit,
    options: &arguments::Fit,
    seed: u64,
    report: &mut Report,
) {
    let classes = LazyCell::new(|| {
        let found =
            hidden.model.classify(&fit.coefficients(), SWEEPS, &mut Stream::new(seed, u64::MAX));
        found.map_err(|cause| format!("the fit has no estimate to classify by: {cause}"))
    });
    report.write(options.labels_out.as_deref(), |out| {
        hidden.lattice.write_classes(
            classes.as_ref().map_err(|reason| io::Error::other(reason.clone()))?,
            out,
        )
    });
    report.plot(options.plot.as_deref(), || {
        let likeliest = classes.as_ref().map_err(|reason| Error::Plot(reason.clone()))?.likeliest();
        Plot::lattice(
            image(hidden.model.sites(), likeliest.iter().map(|&class| f64::from(class) + 1.0))
                .view(),
        )
    });
}
