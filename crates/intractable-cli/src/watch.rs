//! The progress bar, and Ctrl-C.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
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
        let bar = self.bar.clone();
        move |progress| {
            bar.set_message(progress.stage.to_string());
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

fn style(cancellation: Cancellation) -> ProgressStyle {
    let hint = move |_: &indicatif::ProgressState, out: &mut dyn std::fmt::Write| {
        let _ = out.write_str(match cancellation.is_cancelled() {
            true => "Stopping; Ctrl-C again quits",
            false => "Ctrl-C stops and reports",
        });
    };
    ProgressStyle::with_template("{spinner} {elapsed:>3} {msg:28} [{bar:14}] {hint}")
        .unwrap_or_else(|_| ProgressStyle::default_bar())
        .with_key("hint", hint)
        .progress_chars("=> ")
}

impl Drop for Watch<'_> {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
