//! The `posterior` subcommand.

use std::io;
use std::path::{Path, PathBuf};

use intractable::posterior::{
    AnyMethod, Bayes, Bsamc, Checkpoint, DoubleMetropolis, Exchange, Mcmh, McmhVariant, Moller,
};
use intractable_io::{Plot, replace_file};

use crate::Error;
use crate::arguments::{Posterior, PosteriorMethod as Method};
use crate::diagnose::add_summary;
use crate::report::{Report, numbers};
use crate::watch::Watch;
use mcmc_core::model::ExponentialFamily;

pub(crate) fn run(
    model: &(impl ExponentialFamily + ?Sized),
    options: &Posterior,
    mut watch: Watch<'_>,
    report: &mut Report,
) -> Result<(), Error> {
    check_auxiliary_options(options)?;
    let earlier = options.resume.as_deref().map(read_checkpoint).transpose()?;
    if let (Some(earlier), None) = (&earlier, watch.shared.seed) {
        watch.seed = earlier.seed();
    }
    let path = checkpoint_path(options)?;
    if matches!(options.method, Method::Exchange | Method::Moller)
        && model.as_perfect_sampler().is_none()
    {
        return Err(Error::Usage(
            "this method needs perfect draws, and the model has none; use --method auto or dmh"
                .into(),
        ));
    }
    let mut bayes = with_options!(
        Bayes::new(method(options)).evidence(options.evidence),
        start = options.start.as_deref(),
        prior = options.prior.clone(),
        resume = earlier
    );
    if let Some(path) = path {
        bayes = bayes.checkpoints(options.checkpoint_every, save_to(path.into()));
    }
    let mut posterior = controlled!(bayes, watch).sample(model)?;
    report.write_draws(options.draws_out.as_deref(), &posterior.draws);
    report.plot(options.plot.as_deref(), || Plot::draws(&posterior.draws));
    report.take_warnings(&mut posterior.warnings);
    report.degeneracy(posterior.degeneracy.as_ref());
    report.text(&posterior).seed(watch.seed).status(posterior.status, posterior.message.as_deref());
    add_summary(report, &posterior.summary);
    report
        .field("method", posterior.method)
        .field("names", posterior.draws.names())
        .field("mcse", numbers(&posterior.mcse()))
        .field("acceptance_rate", posterior.acceptance_rate)
        .field("auxiliary_sweeps", posterior.auxiliary_sweeps);
    if options.evidence {
        let evidence = posterior.log_evidence;
        report
            .field("log_evidence", evidence.map(|own| own.value))
            .field("log_evidence_mcse", evidence.map(|own| own.mcse));
    }
    Ok(())
}

fn method(options: &Posterior) -> AnyMethod {
    let mcmh = |variant| {
        with_options!(Mcmh::new(variant), spacing = options.aux_sweeps, draws = options.aux_draws)
            .into()
    };
    match options.method {
        Method::Auto => AnyMethod::default(),
        Method::Exchange => Exchange::default().into(),
        Method::Moller => Moller::default().into(),
        Method::Dmh => {
            with_options!(DoubleMetropolis::default(), sweeps = options.aux_sweeps).into()
        }
        Method::Mcmh1 => mcmh(McmhVariant::Recycled),
        Method::Mcmh2 => mcmh(McmhVariant::Fresh),
        Method::Mcmh3 => mcmh(McmhVariant::AtProposal),
        Method::McmhBridge => mcmh(McmhVariant::Bridge),
        Method::McmhRatio => mcmh(McmhVariant::Midpoint),
        Method::Bsamc => Bsamc::default().into(),
        Method::BsamcGrid => Bsamc::default().grid([]).into(),
    }
}

fn read_checkpoint(path: &Path) -> Result<Checkpoint, Error> {
    let named =
        |cause: &dyn std::fmt::Display| Error::Usage(format!("{}: {cause}", path.display()));
    if !path.metadata().map_err(|cause| named(&cause))?.is_file() {
        return Err(named(&"a checkpoint must be a file"));
    }
    let bytes = std::fs::read(path).map_err(|cause| named(&cause))?;
    Checkpoint::from_bytes(&bytes).map_err(|cause| named(&cause))
}

/// Where to save. A command that is typed again must not wipe out the work of its first run.
fn checkpoint_path(options: &Posterior) -> Result<Option<&Path>, Error> {
    match &options.checkpoint {
        Some(path)
            if path.metadata().is_ok_and(|file| file.len() > 0)
                && options.resume.as_ref() != Some(path) =>
        {
            let path = path.display();
            Err(Error::Usage(format!(
                "{path} exists; go on from it with --resume {path}, or remove it"
            )))
        }
        given => Ok(given.as_deref().or(options.resume.as_deref())),
    }
}

fn save_to(path: PathBuf) -> impl Fn(&Checkpoint) -> Result<(), intractable_io::Error> {
    move |checkpoint| {
        replace_file(&path, |out| out.write_all(&checkpoint.to_bytes().map_err(io::Error::other)?))
    }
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
