//! Models side by side: the cells, before any markup.

use intractable::Status;
use mcmc_core::table::rounded;

use super::table::{ModelColumn, ModelTable, is_pseudo};
use crate::output::exact;

/// The p-values below which an estimate gets one star, two and three.
pub(super) const LEVELS: [f64; 3] = [0.05, 0.01, 0.001];

#[derive(Clone, Debug, Default)]
pub(super) struct Cell {
    pub(super) text: String,
    pub(super) stars: usize,
    pub(super) is_number: bool,
}

impl Cell {
    fn words(text: impl Into<String>) -> Self {
        Self { text: text.into(), ..Self::default() }
    }

    fn number(text: String) -> Self {
        Self { text, stars: 0, is_number: true }
    }
}

pub(super) type Row = Vec<Cell>;

/// Three decimals, or as many as show two digits of the standard error.
fn decimals(se: f64) -> usize {
    if se.is_normal() { (1.0 - se.log10().floor()).clamp(3.0, 12.0) as usize } else { 3 }
}

fn shown(value: f64, decimals: usize) -> String {
    if value.is_infinite() { exact(value) } else { rounded(value, decimals) }
}

impl ModelColumn {
    /// The estimate, its standard error and its p-value in each row of the table.
    fn entries(&self) -> Vec<Option<[f64; 3]>> {
        let (se, p_values) = (self.fit.se(), self.fit.p_values());
        let entry =
            |at: usize| Some([*self.fit.estimate.get(at)?, *se.get(at)?, *p_values.get(at)?]);
        self.places.iter().map(|place| place.and_then(entry)).collect()
    }

    fn method(&self) -> String {
        self.fit.taper.map_or_else(|| self.fit.method.into(), |r| format!("tapered, r = {r}"))
    }
}

impl ModelTable {
    /// A row that is empty for every model is left out.
    fn row(&self, label: &str, cell: &dyn Fn(&ModelColumn) -> Option<Cell>) -> Option<Row> {
        let cells: Vec<Option<Cell>> = self.models.iter().map(cell).collect();
        let is_used = cells.iter().any(Option::is_some);
        is_used.then(|| {
            [Cell::words(label)]
                .into_iter()
                .chain(cells.into_iter().map(Option::unwrap_or_default))
                .collect()
        })
    }

    fn label_of(&self, column: usize) -> Option<String> {
        self.models.get(column).map(|own| own.label.clone())
    }

    /// For a reader: the header, the coefficients, and what describes each fit as a whole.
    pub(super) fn sections(&self) -> [Vec<Row>; 3] {
        let header = [""]
            .into_iter()
            .chain(self.models.iter().map(|own| own.label.as_str()))
            .map(Cell::words);
        let mut coefficients: Vec<Row> = self
            .names
            .iter()
            .flat_map(|name| [vec![Cell::words(name)], vec![Cell::default()]])
            .collect();
        for model in &self.models {
            let is_testable = model.fit.status == Status::Converged && !is_pseudo(&model.fit);
            for (rows, entry) in coefficients.chunks_mut(2).zip(model.entries()) {
                rows[0].push(entry.map_or_else(Cell::default, |[estimate, se, p_value]| Cell {
                    stars: LEVELS.iter().filter(|&&level| is_testable && p_value < level).count(),
                    ..Cell::number(shown(estimate, decimals(se)))
                }));
                let se = entry.map(|own| own[1]).filter(|se| !se.is_nan());
                rows[1].push(se.map_or_else(Cell::default, |se| {
                    Cell::number(format!("({})", shown(se, decimals(se))))
                }));
            }
        }
        let number = |value: Option<f64>| Some(Cell::number(shown(value?, 2)));
        let p_value =
            |p: f64| Cell::number(if p < 0.001 { "<0.001".into() } else { rounded(p, 3) });
        let is_unusual = |own: &ModelColumn| own.fit.taper.is_some() || is_pseudo(&own.fit);
        let summary = [
            self.row("Log-likelihood", &|own| number(own.log_likelihood.map(|own| own.value))),
            self.row("Its Monte Carlo error", &|own| {
                number(own.log_likelihood.map(|own| own.mcse).filter(|&own| own > 0.0))
            }),
            self.row("AIC", &|own| number(own.aic)),
            self.row("BIC", &|own| number(own.bic)),
            self.row("Tested against", &|own| self.label_of(own.test?.smaller).map(Cell::words)),
            self.row("Likelihood ratio", &|own| number(own.test.map(|test| test.ratio.statistic))),
            self.row("Degrees of freedom", &|own| {
                Some(Cell::number(own.test?.ratio.degrees_of_freedom.to_string()))
            }),
            self.row("p-value", &|own| Some(p_value(own.test?.ratio.p_value))),
            self.row("Method", &|own| is_unusual(own).then(|| Cell::words(own.method()))),
            self.row("Status", &|own| {
                (own.fit.status != Status::Converged).then(|| Cell::words(own.fit.status.as_str()))
            }),
        ];
        [vec![header.collect()], coefficients, summary.into_iter().flatten().collect()]
    }

    /// For a program: every number whole, in a row of its own kind.
    pub(super) fn records(&self) -> Vec<Vec<String>> {
        let record = |name: &str, quantity: &str, cells: Vec<Option<String>>| {
            [name.into(), quantity.into()]
                .into_iter()
                .chain(cells.into_iter().map(Option::unwrap_or_default))
                .collect()
        };
        let each =
            |cell: &dyn Fn(&ModelColumn) -> Option<String>| self.models.iter().map(cell).collect();
        let mut records: Vec<Vec<String>> =
            vec![record("term", "quantity", each(&|own| Some(own.label.clone())))];
        let entries: Vec<_> = self.models.iter().map(ModelColumn::entries).collect();
        for (row, name) in self.names.iter().enumerate() {
            for (at, quantity) in ["estimate", "se"].into_iter().enumerate() {
                let cell = |own: &Vec<Option<[f64; 3]>>| {
                    Some((*own.get(row)?)?[at]).filter(|value| !value.is_nan()).map(exact)
                };
                records.push(record(name, quantity, entries.iter().map(cell).collect()));
            }
        }
        let summary = [
            ("log_likelihood", each(&|own| Some(exact(own.log_likelihood?.value)))),
            ("log_likelihood_mcse", each(&|own| Some(exact(own.log_likelihood?.mcse)))),
            ("aic", each(&|own| own.aic.map(exact))),
            ("bic", each(&|own| own.bic.map(exact))),
            ("tested_against", each(&|own| self.label_of(own.test?.smaller))),
            ("likelihood_ratio", each(&|own| Some(exact(own.test?.ratio.statistic)))),
            (
                "degrees_of_freedom",
                each(&|own| Some(own.test?.ratio.degrees_of_freedom.to_string())),
            ),
            ("p_value", each(&|own| Some(exact(own.test?.ratio.p_value)))),
            ("method", each(&|own| Some(own.method()))),
            ("status", each(&|own| Some(own.fit.status.to_string()))),
        ];
        records.extend(summary.map(|(quantity, cells)| record("", quantity, cells)));
        records
    }
}
