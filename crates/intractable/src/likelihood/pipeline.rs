//! What every estimator does around its own method.

use mcmc_core::model::{Model, with_offsets};
use ndarray::{Array1, Array2};

use super::bridged::Bridged;
use super::log_likelihood::{ERROR_PER_PRECISION, Measured, Path};
use super::refine::Pacing;
use super::{Estimate, Trajectory, face, screen};
use crate::control::Control;
use crate::phases::Extremes;
use crate::problem::Problem;
use crate::restricted::{Restricted, near_limit};
use crate::sampling::{Budget, Ensemble, Halt};
use crate::status::Verdict;
use crate::{Error, Fit, LogLikelihood, Stage, Status, Warning, WarningCode};

/// The settings that every estimator has.
#[derive(Clone, Debug, Default)]
pub(super) struct Settings {
    pub(super) control: Control,
    pub(super) start: Option<Vec<f64>>,
    pub(super) log_likelihood: bool,
}

/// The builder methods of an estimator with a `settings` field.
macro_rules! estimator_methods {
    () => {
        /// Where to start. The default is the pseudo-likelihood estimate, if the model has one.
        pub fn start(mut self, theta: impl IntoIterator<Item: std::borrow::Borrow<f64>>) -> Self {
            self.settings.start = Some(crate::numeric::to_vec(theta));
            self
        }

        /// Whether to report the log-likelihood too. Unless it is known exactly, it is found by
        /// bridge sampling to a Monte Carlo error of twice the precision, 0.05 by default.
        pub fn log_likelihood(mut self, log_likelihood: bool) -> Self {
            self.settings.log_likelihood = log_likelihood;
            self
        }

        crate::control::control_methods!(settings.control);
    };
}
pub(super) use estimator_methods;

/// A fit in progress.
pub(super) struct Work<'a, M: Model + ?Sized> {
    pub(super) ensemble: Ensemble<'a, M>,
    pub(super) pacing: Pacing,
    pub(super) start: Option<Array1<f64>>,
    pub(super) best: Estimate,
    pub(super) method: &'static str,
    pub(super) trajectory: Option<Trajectory>,
    pub(super) warnings: Vec<Warning>,
    pub(super) checked_from: Vec<String>,
    /// Draws across the phases, if there are two.
    pub(super) bridged: Option<Bridged>,
}

impl<M: Model + ?Sized> Work<'_, M> {
    /// Runs a method that simulates in the data's phase alone, between the checks that all share.
    pub(super) fn solve_locally(
        &mut self,
        solve: impl FnOnce(&mut Self) -> Result<(), Halt>,
    ) -> Result<(), Halt> {
        self.check_existence()?;
        let outcome = match solve(self) {
            outcome @ (Ok(()) | Err(Halt::Runaway)) => outcome,
            other => return other,
        };
        self.ensemble.return_to_data();
        let extremes = Extremes::of(&self.ensemble);
        let finding = extremes.probe(
            &mut self.ensemble,
            &self.best.theta,
            self.pacing.mixing_time,
            |_| true,
        )?;
        self.warnings.extend(finding.map(|finding| finding.warning()));
        self.checked_from = extremes.descriptions();
        outcome
    }

    pub(super) fn check_existence(&mut self) -> Result<(), Halt> {
        if !self.ensemble.problem.is_linear() {
            return Ok(());
        }
        screen::check_existence(&mut self.ensemble).inspect_err(|_| self.best.theta.fill(f64::NAN))
    }
}

/// The part of an estimator that is its own.
pub(super) trait Method {
    const NAME: &'static str;

    /// Whether it simulates, and stays in the data's phase.
    const IS_LOCAL: bool = false;

    /// Leaves its estimate in `work.best`.
    fn solve<M: Model + ?Sized>(&self, work: &mut Work<'_, M>) -> Result<(), Halt>;
}

pub(super) fn fit<T: Method, M: Model + ?Sized>(
    method: &T,
    settings: &Settings,
    model: &M,
) -> Result<Fit, Error> {
    let precision = settings.control.precision_or(Control::ESTIMATE_PRECISION)?;
    let start = settings.start.as_deref().map(|start| with_offsets(model, start)).transpose()?;
    let mut restricted = Restricted::new(model)?;
    let warnings = screen::fix_extremes(&mut restricted).into_iter().collect();
    let problem = Problem::new(&restricted);
    let pacing = Pacing::new(precision, problem.dimension(), settings.control.chains);
    let mut work = Work {
        ensemble: Ensemble::new(&problem, &settings.control, pacing.goal),
        pacing,
        start: start.map(|start| problem.start(restricted.select(&start))).transpose()?,
        best: Estimate::bare(problem.safe()),
        method: T::NAME,
        trajectory: None,
        warnings,
        checked_from: Vec::new(),
        bridged: None,
    };
    let outcome = match problem.dimension() {
        0 => Ok(()),
        _ if T::IS_LOCAL => work.solve_locally(|work| method.solve(work)),
        _ => method.solve(&mut work),
    };
    let outcome = outcome.and_then(|()| screen::check_curve(&problem, &work.best));
    let mut verdict = work.ensemble.verdict(outcome)?;
    let mut sweeps = work.ensemble.budget.sweeps();
    let mut log_likelihood = None;
    if settings.log_likelihood && verdict.status == Status::Converged {
        work.ensemble.budget.renew(work.pacing.goal);
        work.ensemble.budget.begin(Stage::LogLikelihood, None);
        log_likelihood =
            measure_likelihood(&mut work, ERROR_PER_PRECISION * precision, &mut verdict)?;
        sweeps += work.ensemble.budget.sweeps();
    }
    Ok(Fit { sweeps, ..report(work, verdict, log_likelihood) })
}

fn measure_likelihood<M: Model + ?Sized>(
    work: &mut Work<'_, Restricted<'_, M>>,
    tolerance: f64,
    verdict: &mut Verdict,
) -> Result<Option<Measured>, Error> {
    let (problem, theta) = (work.ensemble.problem, work.best.theta.view());
    let exact = |value| Ok(Some(Measured { value, mcse: 0.0 }));
    if problem.is_independent() {
        return problem
            .pseudo_likelihood(theta)?
            .map_or(Ok(None), |expansion| exact(expansion.value));
    }
    if work.method == "exact" || problem.affords_exact(1) {
        return exact(problem.exact_log_likelihood(theta)?);
    }
    let reason = match simulate_likelihood(work, tolerance) {
        Ok(Some(measured)) if measured.mcse.is_finite() && measured.value.is_finite() => {
            if measured.mcse > tolerance {
                *verdict = imprecise(&work.ensemble.budget);
            }
            return Ok(Some(measured));
        }
        Err(Halt::Failed(error)) => return Err(error),
        Err(Halt::Exhausted) => {
            *verdict = imprecise(&work.ensemble.budget);
            return Ok(None);
        }
        Ok(None) => "the model has no anchor, a parameter at which its likelihood is known",
        _ => "the chains ran away on the path to a parameter at which it is known",
    };
    let message = format!("There is no log-likelihood: {reason}.");
    work.warnings.push(Warning::new(WarningCode::NoLogLikelihood, message));
    Ok(None)
}

/// Leaves any second phase or infinite coefficient behind, and then follows a path to the model's anchor.
/// `None` if there is no anchor.
fn simulate_likelihood<M: Model + ?Sized>(
    work: &mut Work<'_, Restricted<'_, M>>,
    tolerance: f64,
) -> Result<Option<Measured>, Halt> {
    let (problem, ensemble) = (work.ensemble.problem, &mut work.ensemble);
    let (model, whole) =
        (problem.model.model, |theta: &Array1<f64>| problem.model.expand(&theta.to_vec()));
    let Some((anchor, _)) = model.anchor(&near_limit(whole(&work.best.theta))) else {
        return Ok(None);
    };
    ensemble.return_to_data();
    let (from, first) = match &work.bridged {
        Some(bridged) => {
            let (from, first) = bridged.leave_phase(
                problem,
                &work.best.theta,
                &problem.model.select(&anchor).into(),
            );
            (whole(&from), first)
        }
        None => face::leave(model, whole(&work.best.theta), ensemble, tolerance / 2.0)?,
    };
    let Some((anchor, known)) = model.anchor(&from) else { return Ok(None) };
    Error::check_length("parameters in the anchor", from.len(), anchor.len())?;
    ensemble.return_to_data();
    let left = (tolerance.powi(2) - first.mcse.powi(2)).sqrt().max(tolerance / 3.0);
    let path = Path::new(model, from.into(), anchor.into()).measure(ensemble, left)?;
    Ok(Some(path.plus(first).plus(Measured { value: known, mcse: 0.0 })))
}

fn imprecise(budget: &Budget) -> Verdict {
    let reason = budget.verdict().message.unwrap_or_default();
    Verdict::new(
        Status::NotConverged,
        format!("The estimate reached its precision, and the log-likelihood did not. {reason}"),
    )
}

fn report<M: Model + ?Sized>(
    work: Work<'_, Restricted<'_, M>>,
    verdict: Verdict,
    log_likelihood: Option<Measured>,
) -> Fit {
    let (restricted, best) = (work.ensemble.problem.model, work.best);
    let estimate = Array1::from(restricted.expand(&best.theta.to_vec()));
    let mut covariance = Array2::from_elem((estimate.len(), estimate.len()), f64::NAN);
    for (&at, row) in restricted.free.iter().zip(best.covariance.rows()) {
        covariance.row_mut(at).assign(&restricted.spread(row, f64::NAN));
    }
    let estimated = restricted.model.offsets().iter().filter(|fixed| fixed.is_none()).count();
    Fit {
        status: verdict.status,
        message: verdict.message,
        method: work.method,
        names: restricted.model.parameter_names(),
        mcse: restricted.spread(best.mcse.view(), 0.0),
        estimate,
        covariance,
        log_likelihood: log_likelihood.map(|at| {
            LogLikelihood::new(at.value, at.mcse, estimated, restricted.observation_count())
        }),
        trajectory: work.trajectory,
        warnings: work.warnings,
        checked_from: work.checked_from,
        sweeps: 0,
    }
}
