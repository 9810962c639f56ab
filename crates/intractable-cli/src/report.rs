//! A result, as text and as JSON.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;
use std::time::Duration;

use intractable::{Degeneracy, Status, Warning};
use intractable_io::{Plot, write_draws};
use mcmc_core::Draws;
use ndarray::Array2;
use serde_json::{Map, Value, json};

use crate::arguments::Shared;
use crate::data::ReadAs;
use crate::streams;

#[derive(Debug, Default)]
pub(crate) struct Report {
    fields: Map<String, Value>,
    lines: Vec<String>,
    /// Each with its code.
    warnings: Vec<(&'static str, String)>,
    /// How the data were read.
    read_as: Option<String>,
    has_failed: bool,
    /// Whether a file went to the standard output, which leaves the standard error for this report.
    has_lent_output: bool,
    /// Why a file could not be written. The result is printed all the same.
    pub(crate) unwritten: Option<intractable_io::Error>,
}

/// JSON has no infinity and no NaN.
pub(crate) fn number(value: f64) -> Value {
    match value {
        f64::INFINITY => "inf".into(),
        f64::NEG_INFINITY => "-inf".into(),
        _ => value.into(),
    }
}

pub(crate) fn numbers<'a>(values: impl IntoIterator<Item = &'a f64>) -> Value {
    values.into_iter().copied().map(number).collect()
}

pub(crate) fn rows(matrix: &Array2<f64>) -> Value {
    matrix.rows().into_iter().map(numbers).collect()
}

impl Report {
    pub(crate) fn field(&mut self, name: &str, value: impl Into<Value>) -> &mut Self {
        self.fields.insert(name.into(), value.into());
        self
    }

    pub(crate) fn text(&mut self, text: impl Display) -> &mut Self {
        self.lines.push(text.to_string());
        self
    }

    pub(crate) fn warn(&mut self, code: &'static str, message: String) {
        self.warnings.push((code, message));
    }

    pub(crate) fn read_as(&mut self, read_as: &ReadAs) -> &mut Self {
        self.read_as = Some(read_as.line.clone());
        self.field("read_as", read_as.fields.clone())
    }

    pub(crate) fn file_warnings(&mut self, warnings: &[intractable_io::Warning]) {
        warnings
            .iter()
            .for_each(|warning| self.warn(warning.code.as_str(), warning.message.clone()));
    }

    /// Takes a result's warnings, so that they are not printed with it as well.
    pub(crate) fn take_warnings(&mut self, warnings: &mut Vec<Warning>) {
        warnings.drain(..).for_each(|warning| self.warn(warning.code.as_str(), warning.message));
    }

    pub(crate) fn status(&mut self, status: Status, message: Option<&str>) -> &mut Self {
        self.has_failed = status != Status::Converged;
        self.field("status", status.as_str()).field("message", message)
    }

    pub(crate) fn degeneracy(&mut self, evidence: Option<&Degeneracy>) -> &mut Self {
        let Some(evidence) = evidence else { return self };
        let kind = evidence.kind();
        let fields = match evidence {
            Degeneracy::Valley(own) => json!({
                "kind": kind,
                "variance_ratio": number(own.variance_ratio),
                "mcse": number(own.mcse),
                "direction": numbers(&own.direction),
                "beside": own.beside,
            }),
            Degeneracy::OtherPhase(own) => json!({
                "kind": kind,
                "description": own.description,
                "log_odds": number(own.log_odds),
                "is_lower_bound": own.is_lower_bound,
                "statistics": numbers(&own.statistics),
                "constraint": own.constraint,
            }),
            _ => json!({"kind": kind}),
        };
        self.field("degeneracy", fields)
    }

    pub(crate) fn seed(&mut self, seed: u64) -> &mut Self {
        self.field("seed", seed).text(format_args!("Seed: {seed}"))
    }

    /// Writes a file, if it was asked for.
    pub(crate) fn write(
        &mut self,
        path: Option<&Path>,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) {
        self.has_lent_output |= path.is_some_and(streams::is_standard);
        if let Some(Err(error)) = path.map(|path| streams::write(path, write)) {
            self.unwritten.get_or_insert(error);
        }
    }

    /// Writes the draws, if they were asked for and there are any.
    pub(crate) fn write_draws(&mut self, path: Option<&Path>, draws: &Draws) {
        self.write(path.filter(|_| !draws.is_empty()), |out| write_draws(draws, out));
    }

    /// Draws and writes a plot, if it was asked for.
    pub(crate) fn plot(
        &mut self,
        path: Option<&Path>,
        draw: impl FnOnce() -> Result<Plot, intractable_io::Error>,
    ) {
        match path.map(|_| draw()) {
            Some(Ok(plot)) => self.write(path, |out| out.write_all(plot.as_svg().as_bytes())),
            Some(Err(error)) => self.warn("no_plot", format!("{error}.")),
            None => {}
        }
    }

    pub(crate) fn is_success(&self) -> bool {
        !self.has_failed
    }

    pub(crate) fn print(mut self, shared: &Shared, took: Duration) -> io::Result<()> {
        let mut out: Box<dyn Write> = if self.has_lent_output {
            Box::new(io::stderr())
        } else {
            Box::new(io::stdout().lock())
        };
        if shared.json {
            let warnings: Value = self
                .warnings
                .iter()
                .map(|(code, message)| json!({"code": code, "message": message}))
                .collect();
            self.field("warnings", warnings).field("seconds", took.as_secs_f64());
            return writeln!(out, "{}", Value::Object(self.fields));
        }
        if let Some(line) = self.read_as.filter(|_| !shared.quiet) {
            // The result is printed even if the standard error is closed.
            let _ = writeln!(io::stderr(), "Read as {line}.");
        }
        self.lines.iter().try_for_each(|line| writeln!(out, "{line}"))?;
        let mut shown = self.warnings.iter().filter(|_| !shared.quiet);
        shown.try_for_each(|(_, message)| writeln!(io::stderr(), "warning: {message}"))
    }
}
