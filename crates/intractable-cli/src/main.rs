#![doc = include_str!("../README.md")]

#[macro_use]
mod macros;

mod arguments;
mod classes;
mod commands;
mod compare;
mod data;
mod diagnose;
mod error;
mod fit;
mod gof;
mod help;
mod outputs;
mod posterior;
mod predict;
mod prior;
mod report;
mod saved;
mod simulate;
mod stats;
mod streams;
mod watch;

use std::io::{self, Write};
use std::process::ExitCode;
use std::time::Instant;

use arguments::Arguments;
use clap::Parser;
use error::Error;

/// The exit code for bad input or usage, which is also clap's.
const BAD_INPUT: u8 = 2;

fn main() -> ExitCode {
    run(&Arguments::parse()).unwrap_or_else(|error| {
        // Nothing can be done if even standard error is closed.
        let _ = writeln!(io::stderr(), "error: {error}");
        ExitCode::from(BAD_INPUT)
    })
}

fn run(arguments: &Arguments) -> Result<ExitCode, Error> {
    let started = Instant::now();
    streams::check(arguments)?;
    let threads = arguments.shared.threads.map_or(0, usize::from);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build()?;
    let mut report = pool.install(|| commands::run(&arguments.command, &arguments.shared))?;
    let code = if report.is_success() { ExitCode::SUCCESS } else { ExitCode::FAILURE };
    let unwritten = report.unwritten.take();
    match report.print(&arguments.shared, started.elapsed()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(Error::Output(error)),
        _ => unwritten.map_or(Ok(code), |error| Err(error.into())),
    }
}
