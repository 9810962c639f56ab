//! Aligned text tables, for the `Display` of results.

use std::fmt;

/// A header and rows, the first column to the left and the others to the right.
#[derive(Clone, Debug)]
pub struct Table {
    lines: Vec<Vec<String>>,
}

impl Table {
    /// A table with this header.
    pub fn new(header: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { lines: vec![header.into_iter().map(Into::into).collect()] }
    }

    /// Adds a row. Cells beyond the header are left out.
    pub fn push(&mut self, row: impl IntoIterator<Item = String>) {
        self.lines.push(row.into_iter().collect());
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = |column: usize| {
            self.lines.iter().filter_map(|line| Some(line.get(column)?.chars().count())).max()
        };
        let widths: Vec<usize> = (0..self.lines[0].len()).filter_map(width).collect();
        for (index, line) in self.lines.iter().enumerate() {
            for (column, (cell, width)) in line.iter().zip(&widths).enumerate() {
                match (index, column) {
                    (0, 0) => write!(f, "{cell:<width$}")?,
                    (_, 0) => write!(f, "\n{cell:<width$}")?,
                    _ => write!(f, "  {cell:>width$}")?,
                }
            }
        }
        Ok(())
    }
}

/// Four decimals, or four significant digits where those would hide the value.
pub fn number(value: impl Into<Option<f64>>) -> String {
    match value.into() {
        Some(value) if value.is_normal() && !(1e-3..1e9).contains(&value.abs()) => {
            format!("{value:.3e}")
        }
        value => rounded(value, 4),
    }
}

/// That many decimals. `None` and NaN are `undefined`.
pub fn rounded(value: impl Into<Option<f64>>, decimals: usize) -> String {
    let value = value.into().filter(|value| !value.is_nan());
    value.map_or_else(|| "undefined".into(), |value| format!("{value:.0$}", decimals.min(17)))
}
