//! Errors over many runs, their limits, and the table of both.

use crate::common::estimator::Estimate;
use crate::common::findings::{Check, Findings, chosen_seed, require};
use crate::common::tolerance::{SECOND_ORDER, Tolerance};
use crate::oracle::Maximum;

/// The rate of giving up that the manual states for a concave likelihood.
pub(super) const GIVE_UP_RATE: f64 = 1.0 / 500.0;

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// One quantity over independent runs.
#[derive(Clone, Default)]
pub(super) struct Errors {
    /// Of error over reported error.
    squares: Vec<f64>,
    /// The logs of the reported standard error over the exact one.
    log_se_ratios: Vec<f64>,
    /// The most parameters that a run had.
    parameters: usize,
}

impl Errors {
    pub(super) fn add(&mut self, error: f64, reported: f64) {
        self.squares.push((error / reported).powi(2));
    }

    /// Adds the mean over some parameters as one run: however they are correlated, it varies no more
    /// than one of them. An estimate without Monte Carlo error has no ratio.
    pub(super) fn add_fit(
        &mut self,
        found: &Estimate,
        exact: &Maximum,
        parameters: impl Iterator<Item = usize>,
    ) {
        let (squares, logs): (Vec<f64>, Vec<f64>) = parameters
            .filter(|&at| found.mcse[at] > SECOND_ORDER * exact.se[at])
            .map(|at| {
                let ratio = (found.theta[at] - exact.theta[at]) / found.mcse[at];
                (ratio * ratio, (found.se[at] / exact.se[at]).ln())
            })
            .unzip();
        if !squares.is_empty() {
            self.squares.push(mean(&squares));
            self.log_se_ratios.push(mean(&logs));
            self.parameters = self.parameters.max(exact.theta.len());
        }
    }
}

/// The runs of one method on one model, or on one kind of model.
pub(super) struct Series {
    pub(super) name: String,
    pub(super) runs: u64,
    /// The details of each run that gave up.
    pub(super) give_ups: Vec<String>,
    pub(super) give_up_limit: u64,
    pub(super) errors: Vec<(String, Errors)>,
}

impl Series {
    pub(super) fn new(name: String, runs: u64, quantities: &[String]) -> Self {
        Self {
            name,
            runs,
            give_ups: Vec::new(),
            give_up_limit: Tolerance::for_comparisons(1).give_ups(GIVE_UP_RATE, runs),
            errors: quantities.iter().map(|name| (name.clone(), Errors::default())).collect(),
        }
    }
}

/// The root mean square and the standard errors' bias as cells of the table, each with its check.
fn assess(errors: &Errors, tolerance: Tolerance) -> [(String, Check); 2] {
    let runs = errors.squares.len();
    if runs < 2 {
        return [(String::new(), Err("too few runs to judge".into())), (String::new(), Ok(()))];
    }
    let (found, [least, most]) = (mean(&errors.squares).sqrt(), tolerance.root_mean_square(runs));
    let spread = (
        format!("{found:.2} ({least:.2} to {most:.2})"),
        require((least..=most).contains(&found), "the root mean square is outside its limits"),
    );
    if errors.log_se_ratios.is_empty() {
        return [spread, (String::new(), Ok(()))];
    }
    let bias = mean(&errors.log_se_ratios);
    let squares: f64 = errors.log_se_ratios.iter().map(|log| (log - bias).powi(2)).sum();
    let sd = (squares / (runs - 1) as f64).sqrt();
    let limit = tolerance.mean_log_se(sd, runs, errors.parameters);
    let cell = format!("{:+.1}% (±{:.1}%), sd {:.1}%", 100.0 * bias, 100.0 * limit, 100.0 * sd);
    [spread, (cell, require(bias.abs() <= limit, "the standard errors are biased"))]
}

/// Prints a Markdown table and the runs that gave up, and fails if anything is beyond its limit.
#[track_caller]
pub(super) fn conclude(all: &[Series], mut findings: Findings) {
    if chosen_seed().is_some() {
        return findings.assert_none();
    }
    let rows: usize = all.iter().map(|series| series.errors.len()).sum();
    let tolerance = Tolerance::for_comparisons(2 * rows as u64);
    let mut lines = vec![
        "| Runs of | Quantity | Compared | Root mean square (limits) | Bias of se (limit) | Gave up (limit) |".to_owned(),
        "|---|---|---|---|---|---|".to_owned(),
    ];
    for Series { name, runs, give_ups, give_up_limit, errors } in all {
        let gave_up = format!("{} of {runs} ({give_up_limit})", give_ups.len());
        let is_rare = give_ups.len() as u64 <= *give_up_limit;
        findings.note(name, require(is_rare, "too many runs gave up"), &gave_up);
        for (quantity, errors) in errors {
            let [spread, bias] = assess(errors, tolerance).map(|(cell, check)| {
                findings.note(format_args!("{name}, {quantity}"), check, &cell);
                cell
            });
            let compared = errors.squares.len();
            lines.push(format!(
                "| {name} | {quantity} | {compared} | {spread} | {bias} | {gave_up} |"
            ));
        }
    }
    let give_ups = all.iter().flat_map(|series| &series.give_ups);
    let give_ups: String = give_ups.map(|details| format!("GAVE UP {details}\n\n")).collect();
    println!("\n{give_ups}{}\n", lines.join("\n"));
    findings.assert_none();
}
