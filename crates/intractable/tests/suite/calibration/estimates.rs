//! Each estimator, and the log-likelihood, over many seeds on one model.

use intractable::{MaximumLikelihood, Status};
use mcmc_core::model::Model;

use super::judge::{Comparison, WEAK_LEAD};
use super::report::{Series, conclude};
use crate::common::estimator::{Estimate, Estimator, require_status, warns};
use crate::common::findings::{Findings, require, seeds};
use crate::common::simulated::Simulated;
use crate::common::tolerance::{LOG_LIKELIHOOD_PRECISION, Tolerance};
use crate::common::{Exact, Outcome, small_lattice};
use crate::oracle::{Case, Counted, Maximum, Shape, Term};
use crate::users_models::UsersModel;
use crate::users_models::logistic::Logistic;

const QUICK_RUNS: u64 = 20;
const LONG_RUNS: u64 = 60;

const TIES: [(usize, usize); 7] = [(1, 0), (2, 0), (2, 1), (3, 2), (4, 3), (3, 1), (5, 4)];
const GWESP: Term = Term::Geometric(Counted::EdgewisePartners, 0.5);

struct Calibration {
    runs: u64,
    series: Vec<Series>,
    findings: Findings,
}

/// The runs on one model.
type Subject = fn(&mut Calibration) -> Outcome;

impl Calibration {
    fn run(subjects: &[Subject], runs: u64) -> Outcome {
        let mut calibration = Self { runs, series: Vec::new(), findings: Findings::default() };
        subjects.iter().try_for_each(|subject| subject(&mut calibration))?;
        conclude(&calibration.series, calibration.findings);
        Ok(())
    }

    /// For an estimate and a standard error of each parameter, by each estimator, and a log-likelihood.
    fn tolerance(&self, parameters: usize) -> Tolerance {
        Tolerance::for_comparisons((2 * parameters * Estimator::ALL.len() + 1) as u64 * self.runs)
    }

    fn estimates<M: Model + ?Sized>(&mut self, name: &str, model: &M, exact: &Maximum) -> Outcome {
        let tolerance = self.tolerance(exact.theta.len());
        for estimator in Estimator::ALL {
            let label = format!("{estimator:?} on {name}");
            let mut series = Series::new(label, self.runs, &model.parameter_names());
            for seed in seeds(self.runs) {
                let fit = estimator.fit(model, seed)?;
                let run = format!("{}, seed {seed}", series.name);
                let (estimate, details) = (Estimate::of(&fit), format!("{fit}\ntruth: {exact}"));
                let check = if fit.status == Status::Converged {
                    for (at, (_, errors)) in series.errors.iter_mut().enumerate() {
                        errors.add_fit(&estimate, exact, at..=at);
                    }
                    let is_weak = warns(&fit.warnings, "weakly_identified");
                    estimate.check(exact, tolerance).and(require(!is_weak, "it is well identified"))
                } else {
                    series.give_ups.push(format!("{run}\n{details}"));
                    require_status(fit.status, Status::NotConverged)
                };
                self.findings.note(run, check, details);
            }
            self.series.push(series);
        }
        Ok(())
    }

    /// The reported log-likelihood against the `exact` one at the reported estimate.
    fn log_likelihoods<M: Model + ?Sized>(
        &mut self,
        name: &str,
        model: &M,
        exact: &dyn Fn(&intractable::Fit) -> Outcome<f64>,
    ) -> Outcome {
        let limit = self.tolerance(model.parameter_names().len()).errors();
        let label = format!("MaximumLikelihood on {name}");
        let mut series = Series::new(label, self.runs, &["log-likelihood".into()]);
        for seed in seeds(self.runs) {
            let fit = MaximumLikelihood::default().seed(seed).log_likelihood(true).fit(model)?;
            let run = format!("{}, log-likelihood, seed {seed}", series.name);
            let Some(found) = fit.log_likelihood.filter(|_| fit.status == Status::Converged) else {
                series.give_ups.push(format!("{run}\n{fit}"));
                continue;
            };
            let error = found.value - exact(&fit)?;
            series.errors[0].1.add(error, found.mcse);
            let is_right =
                found.mcse <= LOG_LIKELIHOOD_PRECISION && error.abs() <= limit * found.mcse;
            let check = require(is_right, format_args!("off by {error}, reporting {}", found.mcse));
            self.findings.note(run, check, fit);
        }
        self.series.push(series);
        Ok(())
    }

    fn network(&mut self, name: &str, case: &Case) -> Outcome {
        let (model, likelihood) = (case.model()?, case.likelihood());
        let truth = likelihood.truth();
        assert_eq!(truth.highest().shape, Shape::Interior, "{truth}");
        assert!(truth.lead() > WEAK_LEAD + self.tolerance(3).loss_between_maxima(), "{truth}");
        self.estimates(name, &model, truth.highest())?;
        self.log_likelihoods(name, &model, &|fit| {
            Ok(likelihood.log_likelihood(&fit.estimate.to_vec()))
        })
    }

    fn linear_network(&mut self) -> Outcome {
        self.network(
            "a network",
            &Case::undirected(6, &TIES, &[Term::Edges, Term::NodeMatch, GWESP]),
        )
    }

    fn curved_network(&mut self) -> Outcome {
        // Few networks of seven nodes determine a decay. This one rules out both ends by 5 in
        // log-likelihood, with a standard error of 0.2.
        let ties = [
            (2, 1),
            (3, 1),
            (3, 2),
            (4, 1),
            (4, 2),
            (4, 3),
            (5, 1),
            (5, 2),
            (5, 3),
            (5, 4),
            (6, 0),
        ];
        let terms = [Term::Edges, Term::Curved(Counted::DyadwisePartners)];
        self.network("a curved network", &Case::undirected(7, &ties, &terms))
    }

    fn partly_observed_network(&mut self) -> Outcome {
        let missing = vec![(3, 0), (4, 2), (5, 3)];
        let case = Case { missing, ..Case::undirected(6, &TIES, &[Term::Edges, GWESP]) };
        self.network("missing dyads", &case)
    }

    /// No tie has the covariate, so that its coefficient is minus infinity.
    fn network_on_a_face(&mut self) -> Outcome {
        let covariate =
            vec![((3, 0), 1.0), ((4, 0), 2.0), ((5, 0), 3.0), ((5, 1), 7.0), ((4, 2), 4.0)];
        let terms = [Term::Edges, Term::Triangle, Term::EdgeCov];
        let case = Case { covariate, unit: 0.1, ..Case::undirected(6, &TIES, &terms) };
        let (likelihood, tolerance) = (case.likelihood(), self.tolerance(terms.len()));
        self.log_likelihoods("a face", &case.model()?, &|fit| {
            Ok(Comparison::new(&case, &likelihood, fit, tolerance)?.log_likelihood())
        })
    }

    fn lattice(&mut self) -> Outcome {
        let model = Simulated(small_lattice()?);
        let exact = Exact::of_lattice(&model.0);
        let (theta, se) = exact.mle().ok_or("the lattice has no estimate")?;
        self.estimates("a lattice", &model, &Maximum::interior(theta, se))?;
        self.log_likelihoods("a lattice", &model, &|fit| {
            Ok(exact.log_likelihood(&fit.estimate.to_vec()))
        })
    }

    fn logistic_sample(&mut self) -> Outcome {
        let (name, model) = ("a logistic sample", Logistic::new());
        self.estimates::<UsersModel>(name, &model, &model.maximum())?;
        self.log_likelihoods::<UsersModel>(name, &model, &|fit| {
            Ok(model.log_likelihood(&fit.estimate.to_vec()))
        })
    }
}

#[test]
fn linear_network() -> Outcome {
    Calibration::run(&[Calibration::linear_network], QUICK_RUNS)
}

#[test]
fn curved_network() -> Outcome {
    // Its two phases make each run slow.
    Calibration::run(&[Calibration::curved_network], QUICK_RUNS / 4)
}

#[test]
fn partly_observed_network() -> Outcome {
    Calibration::run(&[Calibration::partly_observed_network], QUICK_RUNS)
}

#[test]
fn network_on_a_face() -> Outcome {
    Calibration::run(&[Calibration::network_on_a_face], QUICK_RUNS)
}

#[test]
fn lattice() -> Outcome {
    Calibration::run(&[Calibration::lattice], QUICK_RUNS)
}

#[test]
fn no_exponential_family() -> Outcome {
    Calibration::run(&[Calibration::logistic_sample], QUICK_RUNS)
}

#[test]
#[ignore = "takes minutes"]
fn long() -> Outcome {
    let subjects: [Subject; 6] = [
        Calibration::linear_network,
        Calibration::curved_network,
        Calibration::partly_observed_network,
        Calibration::network_on_a_face,
        Calibration::lattice,
        Calibration::logistic_sample,
    ];
    Calibration::run(&subjects, LONG_RUNS)
}
