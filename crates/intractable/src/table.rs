//! Aligned text tables.

use std::fmt;

/// Writes a header and rows, the first column to the left and the others to the right.
pub(crate) fn write(
    f: &mut fmt::Formatter<'_>,
    header: &[&str],
    rows: &[Vec<String>],
) -> fmt::Result {
    let header: Vec<String> = header.iter().map(|&title| title.into()).collect();
    let lines = || std::iter::once(&header).chain(rows);
    let width = |column: usize| lines().map(|line| line[column].chars().count()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..header.len()).map(width).collect();
    for line in lines() {
        write!(f, "{:<1$}", line[0], widths[0])?;
        for (cell, width) in line.iter().zip(&widths).skip(1) {
            write!(f, "  {cell:>width$}")?;
        }
        writeln!(f)?;
    }
    Ok(())
}

/// Four decimals, or four significant digits where that would hide the value. NaN is `NA`.
pub(crate) fn number(value: f64) -> String {
    match value.abs() {
        size if size.is_nan() => "NA".into(),
        size if size == 0.0 || size.is_infinite() || (1e-3..1e9).contains(&size) => {
            format!("{value:.4}")
        }
        _ => format!("{value:.3e}"),
    }
}

/// That many decimals. NaN is `NA`.
pub(crate) fn rounded(value: f64, decimals: usize) -> String {
    if value.is_nan() { "NA".into() } else { format!("{value:.decimals$}") }
}
