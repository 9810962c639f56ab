//! Draws as CSV, in the layout of R's `posterior`.

use std::io::{self, Write};

use mcmc_core::Draws;

use crate::output::inert;

/// Writes a row for each draw: `.chain` and `.iteration`, counted from 1, and then the variables.
///
/// # Errors
/// If `out` fails.
pub fn write_draws(draws: &Draws, out: impl Write) -> io::Result<()> {
    let mut writer = csv::Writer::from_writer(out);
    let names = draws.names().iter().map(|name| inert(name).into_owned());
    writer.write_record([".chain".into(), ".iteration".into()].into_iter().chain(names))?;
    for (chain, number) in draws.view().outer_iter().zip(1_usize..) {
        for (draw, iteration) in chain.outer_iter().zip(1_usize..) {
            let place = [number, iteration].map(|count| count.to_string());
            writer.write_record(place.into_iter().chain(draw.iter().copied().map(exact)))?;
        }
    }
    writer.flush()
}

/// The shortest text that R and we read back as the same number.
pub(crate) fn exact(value: f64) -> String {
    match value.abs() {
        f64::INFINITY => if value > 0.0 { "Inf" } else { "-Inf" }.into(),
        size if size == 0.0 || (1e-5..1e16).contains(&size) => value.to_string(),
        _ => format!("{value:e}"),
    }
}
