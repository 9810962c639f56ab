//! The `posterior` subcommand.

use intractable::posterior::moves::Variant;
use intractable::posterior::{Automatic, Bayes, Bsamc, DoubleMetropolis, Exchange, Mcmh, Moller};
use intractable_io::{replace_file, write_draws};

use crate::Error;
use crate::arguments::{Posterior, PosteriorMethod as Method, Shared};
use crate::data::Subject;
use crate::diagnose::add_summary;
use crate::report::{Report, numbers};

pub(crate) fn run(
    model: &(impl Subject + ?Sized),
    options: &Posterior,
    shared: &Shared,
    seed: u64,
    report: &mut Report,
) -> Result<(), Error> {
    check_auxiliary_options(options)?;
    macro_rules! sample_by {
        ($method:expr, $model:expr) => {
            with_options!(
                controlled!(Bayes::new($method), shared, seed),
                start = options.start.as_deref(),
                prior = options.prior.clone()
            )
            .sample($model)
        };
    }
    let perfect = || {
        model.as_perfect_sampler().ok_or_else(|| {
            Error::Usage(
                "this method needs perfect draws, and the model has none; use --method auto or dmh"
                    .into(),
            )
        })
    };
    let mcmh = |variant| {
        let method = with_options!(
            Mcmh::new(variant),
            spacing = options.aux_sweeps,
            draws = options.aux_draws
        );
        sample_by!(method, model)
    };
    let mut posterior = match options.method {
        Method::Auto => sample_by!(Automatic::default(), model),
        Method::Exchange => sample_by!(Exchange::default(), perfect()?),
        Method::Moller => sample_by!(Moller::default(), perfect()?),
        Method::Dmh => sample_by!(
            with_options!(DoubleMetropolis::default(), sweeps = options.aux_sweeps),
            model
        ),
        Method::Mcmh1 => mcmh(Variant::Recycled),
        Method::Mcmh2 => mcmh(Variant::Fresh),
        Method::Mcmh3 => mcmh(Variant::AtProposal),
        Method::McmhBridge => mcmh(Variant::Bridge),
        Method::McmhRatio => mcmh(Variant::Midpoint),
        Method::Bsamc => sample_by!(Bsamc::default(), model),
        Method::BsamcGrid => sample_by!(Bsamc::default().grid([]), model),
    }?;
    if let Some(path) = options.draws_out.as_ref().filter(|_| !posterior.draws.is_empty()) {
        replace_file(path, |out| write_draws(&posterior.draws, out))?;
    }
    report.take_warnings(&mut posterior.warnings);
    report.text(&posterior).seed(seed).status(posterior.status, posterior.message.as_deref());
    add_summary(report, &posterior.summary);
    report
        .field("method", posterior.method)
        .field("names", posterior.draws.names())
        .field("mcse", numbers(&posterior.mcse()))
        .field("acceptance_rate", posterior.acceptance_rate)
        .field("auxiliary_sweeps", posterior.auxiliary_sweeps);
    Ok(())
}

fn check_auxiliary_options(options: &Posterior) -> Result<(), Error> {
    let is_mcmh = matches!(
        options.method,
        Method::Mcmh1 | Method::Mcmh2 | Method::Mcmh3 | Method::McmhBridge | Method::McmhRatio
    );
    if options.aux_draws.is_some() && !is_mcmh {
        return Err(Error::Usage("--aux-draws applies to the mcmh methods only".into()));
    }
    if options.aux_sweeps.is_some() && !is_mcmh && options.method != Method::Dmh {
        return Err(Error::Usage("--aux-sweeps applies to dmh and the mcmh methods only".into()));
    }
    Ok(())
}
