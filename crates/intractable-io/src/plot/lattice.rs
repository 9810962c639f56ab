//! The image of a lattice.

use ndarray::{ArrayView2, s};
use plotters::prelude::*;

use super::axes::{Area, Drawn, INK, colour, font, is_plottable, tick};
use super::figure::Plot;
use crate::Error;

/// The rows and the columns that are drawn.
const MOST_CELLS: usize = 256;
const MARGIN: i32 = 12;
const LEGEND: u32 = 110;

/// The colours of a lattice's values.
enum Colours {
    /// One for each of a few values.
    Levels(Vec<f64>),
    /// From light to dark, between two values.
    Ramp(f64, f64),
}

impl Plot {
    /// A square for each cell, with the first row at the top. Up to 8 different values get a colour each,
    /// and more get shades. A cell that is NaN stays blank.
    ///
    /// # Errors
    /// If no cell has a value.
    pub fn lattice<T: Copy + Into<f64>>(values: ArrayView2<'_, T>) -> Result<Self, Error> {
        let stride = values.nrows().max(values.ncols()).div_ceil(MOST_CELLS).max(1);
        let cells = values.slice(s![..;stride, ..;stride]).mapv(Into::into);
        Self::thinned_lattice(cells.view(), values.dim(), stride)
    }

    /// Draws `cells`, which are every `stride`-th row and column of a lattice of that full size.
    fn thinned_lattice(
        cells: ArrayView2<'_, f64>,
        (rows, columns): (usize, usize),
        stride: usize,
    ) -> Result<Self, Error> {
        let colours =
            Colours::of(cells).ok_or_else(|| Error::Plot("the lattice has no values".into()))?;
        let side = (1000 / cells.ncols()).min(760 / cells.nrows()).clamp(3, 32) as i32;
        let [width, height] =
            [cells.ncols(), cells.nrows()].map(|count| (count as i32 * side + 2 * MARGIN) as u32);
        let mut note = format!("{rows} x {columns} cells");
        note += &if stride > 1 {
            format!(", of which 1 row and column in {stride} is shown.")
        } else {
            ".".into()
        };
        let size =
            ((width + LEGEND).max(8 * note.len() as u32), height.max(colours.legend_height()));
        Self::draw(size, &[note], &|page| {
            for (row, top) in cells.rows().into_iter().zip((MARGIN..).step_by(side as usize)) {
                let (shades, mut left) =
                    (row.iter().map(|&value| colours.shade(value)).collect::<Vec<_>>(), MARGIN);
                for run in shades.chunk_by(PartialEq::eq) {
                    let right = left + run.len() as i32 * side;
                    if let Some(shade) = run[0] {
                        page.draw(&Rectangle::new(
                            [(left, top), (right, top + side)],
                            shade.filled(),
                        ))?;
                    }
                    left = right;
                }
            }
            page.draw(&Rectangle::new(
                [(MARGIN, MARGIN), (width as i32 - MARGIN, height as i32 - MARGIN)],
                INK.mix(0.5),
            ))?;
            colours.legend(&page.split_horizontally(width).1)
        })
        // Otherwise a viewer that scales the image shows seams between the cells.
        .map(|plot| Self {
            svg: plot.svg.replacen("<svg ", r#"<svg shape-rendering="crispEdges" "#, 1),
        })
    }
}

impl Colours {
    fn of(cells: ArrayView2<'_, f64>) -> Option<Self> {
        let mut levels: Vec<f64> =
            cells.iter().map(|value| value + 0.0).filter(|&value| is_plottable(value)).collect();
        levels.sort_by(f64::total_cmp);
        levels.dedup();
        let (&low, &high) = levels.first().zip(levels.last())?;
        Some(if levels.len() <= 8 { Self::Levels(levels) } else { Self::Ramp(low, high) })
    }

    fn shade(&self, value: f64) -> Option<RGBColor> {
        let ramp = |share: f64| {
            let mix = |light: f64, dark: f64| (light + share * (dark - light)) as u8;
            RGBColor(mix(226.0, 8.0), mix(237.0, 48.0), mix(248.0, 107.0))
        };
        match self {
            Self::Levels(levels) => {
                let level = levels.iter().position(|&known| known == value)?;
                Some(if levels.len() <= 2 { ramp(level as f64) } else { colour(level) })
            }
            Self::Ramp(low, high) => {
                is_plottable(value).then(|| ramp((value - low) / (high - low)))
            }
        }
    }

    /// The values that the legend shows, from the top.
    fn keys(&self) -> Vec<f64> {
        match self {
            Self::Levels(levels) => levels.iter().rev().copied().collect(),
            Self::Ramp(low, high) => {
                (0..5).map(|step| high + (low - high) * f64::from(step) / 4.0).collect()
            }
        }
    }

    fn legend_height(&self) -> u32 {
        20 * self.keys().len() as u32 + 2 * MARGIN as u32
    }

    fn legend(&self, area: &Area<'_>) -> Drawn {
        for (value, top) in self.keys().into_iter().zip((MARGIN..).step_by(20)) {
            area.draw(&Rectangle::new(
                [(0, top), (16, top + 16)],
                self.shade(value).unwrap_or(WHITE).filled(),
            ))?;
            let rounded = format!("{value:.3e}").parse().unwrap_or(value);
            area.draw_text(&tick(rounded, &(0.0..0.0)), &font(14), (22, top + 3))?;
        }
        Ok(())
    }
}
