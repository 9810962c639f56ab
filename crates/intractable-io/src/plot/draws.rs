//! The trace, the density and the autocorrelation of each variable.

use std::ops::Range;

use intractable::Simulated;
use mcmc_core::Draws;
use mcmc_core::diagnostics::{autocorrelation, quantiles};
use ndarray::{Array1, ArrayView1, ArrayView2, Axis, s};
use plotters::prelude::*;

use super::axes::{self, Area, Drawn, INK, MOST_CHAINS, colour, line, outline, panel, scale};
use super::figure::{Plot, rows_for};
use crate::Error;

impl Plot {
    /// A row for each variable: its trace and its density, chain by chain, and its autocorrelation.
    ///
    /// # Errors
    /// If there are no draws.
    pub fn draws(draws: &Draws) -> Result<Self, Error> {
        Self::marked_draws(draws, &[])
    }

    /// As [`draws`](Self::draws), with a line at each observed value. On the result of
    /// [`Simulation::at_estimate`](intractable::Simulation::at_estimate), these are the diagnostics of a fit.
    ///
    /// # Errors
    /// If there are no draws.
    pub fn simulated<S>(simulated: &Simulated<S>) -> Result<Self, Error> {
        Self::marked_draws(&simulated.draws, &simulated.observed.to_vec())
    }

    fn marked_draws(draws: &Draws, observed: &[f64]) -> Result<Self, Error> {
        if draws.view().is_empty() {
            return Err(Error::Plot("there are no draws".into()));
        }
        let (rows, note) = rows_for(draws.names().len());
        let mark = (!observed.is_empty()).then(|| "The black line is the observed value.".into());
        let notes: Vec<String> =
            [axes::chain_note(draws.chain_count())].into_iter().chain(mark).chain(note).collect();
        Self::draw((1200, 220 * rows as u32), &notes, &|page| {
            let variables = draws.names().iter().zip(draws.variables()).enumerate();
            for (row, (at, (name, values))) in page.split_evenly((rows, 1)).iter().zip(variables) {
                let panels = row.split_by_breakpoints([540, 880], [0_u32; 0]);
                let shown = values.slice(s![..draws.chain_count().min(MOST_CHAINS), ..]);
                trace(&panels[0], name, shown, observed.get(at).copied())?;
                density(&panels[1], shown, observed.get(at).copied())?;
                correlation(&panels[2], values)?;
            }
            Ok(())
        })
    }
}

fn trace(area: &Area<'_>, name: &str, values: ArrayView2<'_, f64>, mark: Option<f64>) -> Drawn {
    let end = values.ncols() as f64;
    let chart = panel(area, [name, "Draw"], 0.0..end, scale(values.iter().copied().chain(mark)))?;
    values.outer_iter().enumerate().try_for_each(|(chain, values)| {
        let points = outline(values).into_iter().map(|(at, value)| (at + 1.0, value));
        line(&chart, points, colour(chain).mix(0.6))
    })?;
    mark.iter().try_for_each(|&at| line(&chart, [(0.0, at), (end, at)], INK.stroke_width(2)))
}

const POINTS: usize = 200;
/// The width of the central 25 percent of a normal distribution, in standard deviations.
const NORMAL_MIDDLE_QUARTER: f64 = 0.637;

/// A Gaussian kernel estimate at even steps over `range`, with Silverman's (1986) bandwidth. Its spread is
/// that of the densest quarter of the values, so that separate modes keep their shape.
fn kernel_estimate(values: ArrayView1<'_, f64>, range: &Range<f64>) -> Vec<(f64, f64)> {
    let values: Array1<f64> =
        values.iter().copied().filter(|&value| axes::is_plottable(value)).collect();
    let levels: Vec<f64> = (0..=20).map(|level| f64::from(level) / 20.0).collect();
    let Some(marks) = quantiles(values.view().insert_axis(Axis(0)), &levels) else {
        return Vec::new();
    };
    let (step, count) = ((range.end - range.start) / POINTS as f64, values.len() as f64);
    let quarters = marks.windows(6).map(|quarter| quarter[5] - quarter[0]);
    let spreads =
        quarters.map(|width| width / NORMAL_MIDDLE_QUARTER).filter(|&spread| spread > 0.0);
    let spread = spreads.fold(values.std(0.0), f64::min);
    let width = (0.9 * spread * count.powf(-0.2) / step).max(1.0);
    let mut bins = [0.0; POINTS + 1];
    values.for_each(|value| {
        bins[(((value - range.start) / step).round() as usize).min(POINTS)] += 1.0
    });
    let height = |at: usize| {
        let kernel = |(bin, &mass): (usize, &f64)| {
            mass * (-(bin.abs_diff(at) as f64 / width).powi(2) / 2.0).exp()
        };
        bins.iter().enumerate().map(kernel).sum::<f64>()
            / (count * width * step * std::f64::consts::TAU.sqrt())
    };
    (0..=POINTS).map(|at| (range.start + at as f64 * step, height(at))).collect()
}

fn density(area: &Area<'_>, values: ArrayView2<'_, f64>, mark: Option<f64>) -> Drawn {
    let range = scale(values.iter().copied().chain(mark));
    let curves: Vec<_> = values.outer_iter().map(|chain| kernel_estimate(chain, &range)).collect();
    let top = scale(curves.iter().flatten().map(|point| point.1).chain([0.0])).end;
    let chart = panel(area, ["Density", ""], range, 0.0..top)?;
    curves.into_iter().enumerate().try_for_each(|(chain, curve)| {
        line(&chart, curve, colour(chain).mix(0.8).stroke_width(2))
    })?;
    let mark = mark.filter(|&at| axes::is_plottable(at));
    mark.iter().try_for_each(|&at| line(&chart, [(at, 0.0), (at, top)], INK.stroke_width(2)))
}

fn correlation(area: &Area<'_>, values: ArrayView2<'_, f64>) -> Drawn {
    let all = autocorrelation(values).unwrap_or_default();
    // Show twice the lag at which the autocorrelation first falls below 0.05.
    let faded = all.iter().position(|&value| value < 0.05).unwrap_or(all.len());
    let lags = (2 * faded).max(20).min(all.len());
    let shown = || all.iter().copied().enumerate().take(lags).step_by(lags.div_ceil(80).max(1));
    let lowest = shown().fold(-0.1_f64, |lowest, (_, value)| lowest.min(value));
    let title = if lags == 0 { "Autocorrelation: undefined" } else { "Autocorrelation" };
    let chart =
        panel(area, [title, "Lag"], scale([0.0, lags.max(5) as f64]), scale([lowest, 1.0]))?;
    shown().try_for_each(|(lag, value)| {
        line(&chart, [(lag as f64, 0.0), (lag as f64, value)], colour(0).stroke_width(2))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_density_has_mass_one_and_the_mean_of_its_values() {
        let values = Array1::linspace(0.0, 1.0, 1000).pow2();
        let curve = kernel_estimate(values.view(), &(-1.0..2.0));
        let moment =
            |power| curve.iter().map(|(x, y)| x.powi(power) * y * 3.0 / POINTS as f64).sum::<f64>();
        assert!((moment(0) - 1.0).abs() < 1e-6 && (moment(1) - 1.0 / 3.0).abs() < 2e-3);
    }
}
