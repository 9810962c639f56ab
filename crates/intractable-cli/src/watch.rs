//! The progress bar, and Ctrl-C.

use std::io::{self, IsTerminal, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::{Duration, Instant};

use indicatif::{HumanDuration, ProgressBar, ProgressDrawTarget, ProgressStyle};
use intractable::Progress;
use mcmc_core::runner::Cancellation;
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use crate::Error;
use crate::arguments::Shared;

/// What a run needs besides its own options. The bar is cleared when this is dropped.
pub(crate) struct Watch<'a> {
    pub(crate) shared: &'a Shared,
    pub(crate) seed: u64,
    pub(crate) cancellation: Cancellation,
    bar: ProgressBar,
}

/// The steps of the bar.
const LENGTH: u64 = 1000;
/// A shorter run shows no bar.
const DELAY: Duration = Duration::from_millis(700);

impl<'a> Watch<'a> {
    /// From here on, one signal ends the run with what it has, and a second one ends the program.
    pub(crate) fn start(shared: &'a Shared) -> Result<Self, Error> {
        let switch = Arc::new(AtomicBool::new(false));
        for signal in [SIGINT, SIGTERM] {
            flag::register_conditional_default(signal, Arc::clone(&switch))
                .and_then(|_| flag::register(signal, Arc::clone(&switch)))
                .map_err(Error::Signals)?;
        }
        let (cancellation, bar) = (Cancellation::from(switch), ProgressBar::hidden());
        if !shared.quiet {
            bar.set_style(style(cancellation.clone()));
            bar.set_length(LENGTH);
            bar.set_message("Starting");
            let shown = bar.clone();
            std::thread::Builder::new()
                .spawn(move || {
                    std::thread::sleep(DELAY);
                    // It stays hidden unless standard error is a terminal.
                    shown.set_draw_target(ProgressDrawTarget::stderr());
                    shown.enable_steady_tick(Duration::from_millis(120));
                })
                .map_err(Error::Signals)?;
        }
        // Few enough bits to type again, and for any JSON reader to keep.
        let seed = shared.seed.unwrap_or_else(|| rand::random::<u32>().into());
        Ok(Self { shared, seed, cancellation, bar })
    }

    pub(crate) fn listener(&self) -> impl Fn(&Progress) + Send + Sync + 'static {
        let (bar, log) =
            (self.bar.clone(), (!self.shared.quiet && !io::stderr().is_terminal()).then(Log::new));
        let limit = self.shared.time_limit;
        move |progress| {
            let left = limit.map_or(Duration::MAX, |limit| limit.saturating_sub(bar.elapsed()));
            let remaining = progress
                .remaining
                .map(|own| own.min(left))
                .filter(|&own| own >= Duration::from_secs(1));
            let words = match remaining {
                Some(remaining) => {
                    format!("{}, about {} left", progress.stage, HumanDuration(remaining))
                }
                None => progress.stage.to_string(),
            };
            log.iter().for_each(|log| log.write(&words));
            bar.set_message(words);
            bar.set_position(
                progress.share.map_or(0, |share| (share * LENGTH as f64).ceil() as u64),
            );
        }
    }

    /// Names work that makes no reports.
    pub(crate) fn announce(&self, work: &'static str) {
        self.bar.set_message(work);
        self.bar.set_position(0);
    }
}

/// Lines in place of the bar, where standard error is a file. Each comes when the run has doubled its age.
struct Log {
    started: Instant,
    next_second: AtomicU64,
}

impl Log {
    const FIRST_SECOND: u64 = 5;

    fn new() -> Self {
        Self { started: Instant::now(), next_second: Self::FIRST_SECOND.into() }
    }

    fn write(&self, words: &str) {
        let age = self.started.elapsed().as_secs();
        if age >= self.next_second.load(Ordering::Relaxed) {
            self.next_second.store(2 * age, Ordering::Relaxed);
            // A run does not fail for the sake of its progress.
            let _ = writeln!(io::stderr(), "After {age} s: {words}");
        }
    }
}

fn style(cancellation: Cancellation) -> ProgressStyle {
    let hint = move |_: &indicatif::ProgressState, out: &mut dyn std::fmt::Write| {
        let _ = out.write_str(match cancellation.is_cancelled() {
            true => "Stopping; Ctrl-C again quits",
            false => "Ctrl-C stops and reports",
        });
    };
    ProgressStyle::with_template("{spinner} {elapsed:>3} [{bar:10}] {msg}. {hint}")
        .unwrap_or_else(|_| ProgressStyle::default_bar())
        .with_key("hint", hint)
        .progress_chars("=> ")
}

impl Drop for Watch<'_> {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
