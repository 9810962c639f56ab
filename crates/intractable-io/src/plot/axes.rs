//! What all the panels share: scales, colours, labels and lines.

use std::ops::Range;

use ndarray::{ArrayView1, Axis};
use plotters::coord::Shift;
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;

use crate::output::xml_safe;

pub(super) type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub(super) type Drawn<T = ()> = Result<T, DrawingAreaErrorKind<std::io::Error>>;
pub(super) type Chart<'a, 'b> =
    ChartContext<'a, SVGBackend<'b>, Cartesian2d<RangedCoordf64, RangedCoordf64>>;

pub(super) const INK: RGBColor = RGBColor(40, 40, 40);
pub(super) const GRID: RGBColor = RGBColor(232, 232, 232);

/// The chains that are drawn, each in a colour of its own.
pub(super) const MOST_CHAINS: usize = PALETTE.len();

/// The palette of Okabe and Ito (2008), whose colours differ for colour-blind readers too.
const PALETTE: [(u8, u8, u8); 8] = [
    (0, 114, 178),
    (230, 159, 0),
    (0, 158, 115),
    (204, 121, 167),
    (86, 180, 233),
    (213, 94, 0),
    (240, 228, 66),
    (0, 0, 0),
];

pub(super) fn colour(index: usize) -> RGBColor {
    let (red, green, blue) = PALETTE[index % PALETTE.len()];
    RGBColor(red, green, blue)
}

pub(super) fn chain_note(chains: usize) -> String {
    match chains {
        ..=MOST_CHAINS => "Each chain has a colour.".into(),
        _ => format!("These are the first {MOST_CHAINS} of {chains} chains."),
    }
}

pub(super) fn font(size: u32) -> TextStyle<'static> {
    ("sans-serif", size).into_font().color(&INK)
}

/// A name of at most that many characters.
pub(super) fn shortened(name: &str, most: usize) -> String {
    let name = xml_safe(name);
    if name.chars().count() <= most { name } else { format!("{name:.0$}…", most - 1) }
}

/// Whether a value is finite, and small enough that the length of an axis cannot overflow.
pub(super) fn is_plottable(value: f64) -> bool {
    value.abs() < 1e150
}

/// A scale that holds these values with a margin, and is never too short to divide.
pub(super) fn scale(values: impl IntoIterator<Item = f64>) -> Range<f64> {
    let values =
        values.into_iter().filter(|&value| is_plottable(value)).map(|value| (value, value));
    let (low, high) = values.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or_default();
    let size = low.abs().max(high.abs());
    let margin = if low == high && size < 1e-12 {
        1.0
    } else {
        (0.04 * (high - low)).max(1e-9 * size).max(1e-14)
    };
    let margin = if low == high { margin.max(0.05 * size) } else { margin };
    low - margin..high + margin
}

/// The shortest text that shows a tick, without the noise of its last bits.
pub(super) fn tick(value: f64, scale: &Range<f64>) -> String {
    let value = if value.abs() < 1e-6 * (scale.end - scale.start) { 0.0 } else { value };
    let value: f64 = format!("{value:.11e}").parse().unwrap_or(value);
    if value == 0.0 || (1e-4..1e7).contains(&value.abs()) {
        value.to_string()
    } else {
        format!("{value:e}")
    }
}

pub(super) fn frame<'a, 'b>(
    area: &'a Area<'b>,
    title: &str,
    x: Range<f64>,
    y: Range<f64>,
) -> Drawn<Chart<'a, 'b>> {
    ChartBuilder::on(area)
        .caption(shortened(title, area.dim_in_pixel().0 as usize / 9), font(17))
        .margin(8)
        .margin_right(18)
        .x_label_area_size(36)
        .y_label_area_size(60)
        .build_cartesian_2d(x, y)
}

/// A panel with its title and both scales.
pub(super) fn panel<'a, 'b>(
    area: &'a Area<'b>,
    [title, x_name]: [&str; 2],
    x: Range<f64>,
    y: Range<f64>,
) -> Drawn<Chart<'a, 'b>> {
    let mut chart = frame(area, title, x.clone(), y.clone())?;
    rule(&mut chart, x_name, 6, &|&value| tick(value, &x))?;
    Ok(chart)
}

/// Draws the grid and the scales, with up to `ticks` labels under the panel.
pub(super) fn rule(
    chart: &mut Chart<'_, '_>,
    x_name: &str,
    ticks: usize,
    x_label: &dyn Fn(&f64) -> String,
) -> Drawn {
    let y = chart.y_range();
    chart
        .configure_mesh()
        .disable_x_mesh()
        .max_light_lines(0)
        .bold_line_style(GRID)
        .axis_style(INK.mix(0.5))
        .label_style(font(14))
        .x_desc(x_name)
        .x_labels(ticks)
        .y_labels(6)
        .x_label_formatter(x_label)
        .y_label_formatter(&|&value| tick(value, &y))
        .draw()
}

pub(super) fn line(
    chart: &Chart<'_, '_>,
    points: impl IntoIterator<Item = (f64, f64)>,
    style: impl Into<ShapeStyle>,
) -> Drawn {
    polyline(chart, points.into_iter().collect(), style.into())
}

fn polyline(chart: &Chart<'_, '_>, mut points: Vec<(f64, f64)>, style: ShapeStyle) -> Drawn {
    points.retain(|point| is_plottable(point.1));
    chart.plotting_area().draw(&PathElement::new(points, style))
}

/// Thins a trace to the minimum and the maximum of each short stretch. It looks the same, and the file's
/// size stays bounded.
pub(super) fn outline(values: ArrayView1<'_, f64>) -> Vec<(f64, f64)> {
    const STRETCHES: usize = 400;
    let length = values.len().div_ceil(STRETCHES).max(1);
    let mut points = Vec::new();
    for (stretch, part) in values.axis_chunks_iter(Axis(0), length).enumerate() {
        let own = || part.iter().copied().enumerate().filter(|point| is_plottable(point.1));
        let by_value = |a: &(usize, f64), b: &(usize, f64)| a.1.total_cmp(&b.1);
        let mut ends: Vec<_> =
            own().min_by(by_value).into_iter().chain(own().max_by(by_value)).collect();
        ends.sort_by_key(|end| end.0);
        ends.dedup_by_key(|end| end.0);
        points.extend(ends.into_iter().map(|(at, value)| ((stretch * length + at) as f64, value)));
    }
    points
}
