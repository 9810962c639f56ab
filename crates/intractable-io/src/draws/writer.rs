//! Writing draws.

use std::io::{self, Write};

use mcmc_core::Draws;

use crate::output::{exact, write_csv};

/// Writes a row for each draw: `.chain` and `.iteration`, counted from 1, and then the variables.
///
/// # Errors
/// If `out` fails.
pub fn write_draws(draws: &Draws, mut out: impl Write) -> io::Result<()> {
    write_rows(draws, &mut out)
}

fn write_rows(draws: &Draws, out: &mut dyn Write) -> io::Result<()> {
    let (header, values) =
        ([&[".chain".into(), ".iteration".into()], draws.names()].concat(), draws.view());
    let rows = values.rows().into_iter().enumerate().map(|(at, draw)| {
        let place = [at / draws.len(), at % draws.len()].map(|count| (count + 1).to_string());
        place.into_iter().chain(draw.iter().copied().map(exact)).collect()
    });
    write_csv(&mut [header].into_iter().chain(rows), out)
}
