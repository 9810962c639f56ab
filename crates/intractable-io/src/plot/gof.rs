//! Box plots of simulated counts, with the data's line through them.

use ergm_stats::gof::{Assessment, Comparison};
use ndarray::{Array1, Axis};
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::axes::{self, Area, Drawn, INK, colour, font, frame, line, rule, scale, shortened};
use super::figure::Plot;
use crate::Error;

const MOST_BOXES: usize = 40;

impl Plot {
    /// A panel for each comparison: box plots of the simulated networks, and a line for the data.
    ///
    /// # Errors
    /// If no network was simulated.
    pub fn goodness_of_fit(assessment: &Assessment) -> Result<Self, Error> {
        let comparisons = &assessment.comparisons;
        if comparisons.iter().all(|comparison| comparison.simulated.is_empty()) {
            return Err(Error::Plot("no network was simulated".into()));
        }
        let rows = comparisons.len().div_ceil(2);
        let note = "Line: the data. Boxes: the quartiles of the simulated networks. Whiskers: 95% of them.";
        Self::draw((1200, 400 * rows as u32), &[note.into()], &|page| {
            page.split_evenly((rows, 2))
                .iter()
                .zip(comparisons)
                .try_for_each(|(area, own)| boxes(area, own))
        })
    }
}

fn title(name: &str) -> [&str; 2] {
    match name {
        "degree" => ["Nodes by degree", "Degree"],
        "idegree" => ["Nodes by in-degree", "In-degree"],
        "odegree" => ["Nodes by out-degree", "Out-degree"],
        "b1degree" => ["Nodes of the first mode by degree", "Degree"],
        "b2degree" => ["Nodes of the second mode by degree", "Degree"],
        "espartners" => ["Ties by shared partners", "Shared partners"],
        "dspartners" => ["Pairs by shared partners", "Shared partners"],
        "triadcensus" => ["Triads by type, in standard deviations from their mean", ""],
        "distance" => ["Pairs by geodesic distance", "Distance"],
        "model" => ["The model's statistics, in standard deviations from their mean", ""],
        other => [other, ""],
    }
}

fn boxes(area: &Area<'_>, comparison: &Comparison) -> Drawn {
    // These counts have names, and sizes that one scale cannot show.
    let (count, is_named) =
        (comparison.labels.len(), matches!(comparison.name, "model" | "triadcensus"));
    // Always keep the last box: among the distances, it counts the pairs with no path.
    let shown: Vec<usize> =
        (0..count).filter(|&at| at + 1 < MOST_BOXES || at + 1 == count).collect();
    let (centre, unit) = match is_named && !comparison.simulated.is_empty() {
        true => (
            comparison.mean(),
            comparison.simulated.std_axis(Axis(0), 0.0).mapv(|sd| if sd > 0.0 { sd } else { 1.0 }),
        ),
        false => (Array1::zeros(count), Array1::ones(count)),
    };
    let place = |values: Array1<f64>| ((values - &centre) / &unit).select(Axis(0), &shown);
    let observed = place(comparison.observed.clone());
    let [low, first, median, third, high] =
        [0.025, 0.25, 0.5, 0.75, 0.975].map(|level| place(comparison.quantile(level)));

    let [title, x_name] = title(comparison.name);
    let title = if shown.len() < count {
        format!("{title} ({} of {count})", shown.len())
    } else {
        title.into()
    };
    let heights = scale(observed.iter().chain(&low).chain(&high).copied().chain([0.0]));
    let is_slanted = is_named && shown.len() > 4;
    let upper = area.margin(0, if is_slanted { 100 } else { 0 }, 0, 0);
    let mut chart = frame(&upper, &title, -0.6..shown.len() as f64 - 0.4, heights.clone())?;
    rule(&mut chart, x_name, 0, &|_| String::new())?;
    let every = if is_named { 1 } else { shown.len().div_ceil(20) };
    for at in (0..shown.len()).filter(|&at| axes::is_plottable(low[at] + high[at])) {
        let (x, outline) = (at as f64, colour(0));
        line(&chart, [(x, low[at]), (x, high[at])], outline)?;
        let corners = [(x - 0.3, third[at]), (x + 0.3, first[at])];
        chart.draw_series(
            [RGBColor(204, 227, 240).filled(), outline.into()]
                .map(|style| Rectangle::new(corners, style)),
        )?;
        line(&chart, [(x - 0.3, median[at]), (x + 0.3, median[at])], outline.stroke_width(2))?;
        if (at % every == 0 && at + every < shown.len()) || at + 1 == shown.len() {
            let style = match is_slanted {
                true => font(13)
                    .transform(FontTransform::Rotate270)
                    .pos(Pos::new(HPos::Right, VPos::Center)),
                false => font(14).pos(Pos::new(HPos::Center, VPos::Top)),
            };
            let label = Text::new(shortened(&comparison.labels[shown[at]], 22), (0, 6), style);
            chart.plotting_area().draw(&(EmptyElement::at((x, heights.start)) + label))?;
        }
    }
    let points = || (0..).map(f64::from).zip(observed.iter().copied());
    line(&chart, points(), INK.stroke_width(2))?;
    chart
        .draw_series(
            points()
                .filter(|point| axes::is_plottable(point.1))
                .map(|point| Circle::new(point, 3, INK.filled())),
        )
        .map(drop)
}
