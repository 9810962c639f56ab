//! The path of a stochastic approximation.

use intractable::Trajectory;
use ndarray::{ArrayView2, s};
use plotters::prelude::*;

use super::axes::{self, Area, Drawn, GRID, INK, MOST_CHAINS, colour, line, outline, panel, scale};
use super::figure::{Plot, rows_for};
use crate::Error;

/// The truncations that are marked.
const MOST_MARKS: usize = 200;

impl Plot {
    /// A row for each parameter: its whole path with the truncations, and the part that was averaged.
    ///
    /// # Errors
    /// If the path is empty.
    pub fn trajectory(trajectory: &Trajectory) -> Result<Self, Error> {
        let path = &trajectory.parameters;
        if path.view().is_empty() {
            return Err(Error::Plot("the trajectory is empty".into()));
        }
        let (rows, note) = rows_for(path.names().len());
        let legend = "Shaded: the part that is averaged. Black: its mean. Triangles: truncations.";
        let notes: Vec<String> =
            [axes::chain_note(path.chain_count()), legend.into()].into_iter().chain(note).collect();
        Self::draw((1200, 220 * rows as u32), &notes, &|page| {
            let variables = path.names().iter().zip(path.variables());
            for (row, (name, values)) in page.split_evenly((rows, 1)).iter().zip(variables) {
                let (left, right) = row.split_horizontally(680);
                stretch(&left, name, trajectory, values, 0)?;
                let first = trajectory.averaged_from.min(path.len() - 1);
                stretch(&right, "The part that is averaged", trajectory, values, first)?;
            }
            Ok(())
        })
    }
}

/// The path from its point number `first` on.
fn stretch(
    area: &Area<'_>,
    title: &str,
    trajectory: &Trajectory,
    values: ArrayView2<'_, f64>,
    first: usize,
) -> Drawn {
    let iteration = |point: f64| point * trajectory.spacing.max(1) as f64;
    let averaged = trajectory.averaged_from.min(values.ncols());
    let [start, average_start, end] =
        [first, averaged, values.ncols()].map(|at| iteration(at as f64));
    let shown = values.slice(s![..values.nrows().min(MOST_CHAINS), first..]);
    let heights = scale(shown.iter().copied());
    let mut chart = panel(area, [title, "Iteration"], start..end, heights.clone())?;
    chart.draw_series([Rectangle::new(
        [(average_start, heights.end), (end, heights.start)],
        GRID.mix(0.5).filled(),
    )])?;
    for (chain, values) in shown.outer_iter().enumerate() {
        let points = outline(values).into_iter().map(|(at, value)| (start + iteration(at), value));
        line(&chart, points, colour(chain).mix(0.7))?;
    }
    if let Some(mean) = values.slice(s![.., averaged..]).mean() {
        line(&chart, [(average_start, mean), (end, mean)], INK.stroke_width(2))?;
    }
    let marks = trajectory
        .truncations
        .iter()
        .filter(|at| at.chain < MOST_CHAINS && (start..=end).contains(&(at.iteration as f64)));
    chart
        .draw_series(marks.take(MOST_MARKS).map(|at| {
            TriangleMarker::new((at.iteration as f64, heights.end), 5, colour(at.chain).filled())
        }))
        .map(drop)
}
