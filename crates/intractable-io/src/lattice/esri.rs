//! ESRI's ASCII grids: a few settings, and then the values from the top row down.

use super::data::{Lattice, Layout};
use crate::table::Mark;
use crate::{Error, Source, limits};

const SETTINGS: [&str; 10] = [
    "ncols",
    "nrows",
    "xllcorner",
    "yllcorner",
    "xllcenter",
    "yllcenter",
    "cellsize",
    "dx",
    "dy",
    "nodata_value",
];

/// A line's setting in lower case, and its value.
fn setting(line: &str) -> Option<(String, &str)> {
    let (name, value) = line.trim().split_once(char::is_whitespace)?;
    Some((name.to_lowercase(), value.trim())).filter(|(name, _)| SETTINGS.contains(&name.as_str()))
}

fn lines(source: &Source) -> impl Iterator<Item = (usize, &str)> + Clone {
    (1..).zip(source.text().lines()).filter(|(_, line)| !line.trim().is_empty())
}

pub(super) fn is_announced(source: &Source) -> bool {
    lines(source).take(2).filter_map(|(_, line)| setting(line)).count() == 2
}

pub(super) fn read(source: &Source) -> Result<Lattice, Error> {
    let header: Vec<&str> =
        lines(source).map(|(_, line)| line).take_while(|line| setting(line).is_some()).collect();
    let find = |wanted: &str| {
        header
            .iter()
            .filter_map(|line| setting(line))
            .find(|(name, _)| name == wanted)
            .map(|own| own.1)
    };
    let size = |name: &str| {
        let size =
            find(name).and_then(|value| value.parse::<usize>().ok()).filter(|&size| size > 0);
        size.ok_or_else(|| source.fail(None, format!("`{name}` must be a positive whole number")))
    };
    let (rows, columns) = (size("nrows")?, size("ncols")?);
    if rows.saturating_mul(columns) > limits::LATTICE_CELLS {
        let problem = format!(
            "{rows} x {columns} cells are more than the limit of {}",
            limits::LATTICE_CELLS
        );
        return Err(source.fail(None, problem));
    }
    let values = lines(source).skip(header.len());
    let values =
        values.flat_map(|(number, line)| line.split_whitespace().map(move |value| (number, value)));
    let count = values.clone().count();
    if count != rows * columns {
        return Err(source
            .fail(None, format!("the grid has {count} values, and declares {rows} x {columns}")));
    }
    // The format has no separators of thousands.
    let number = |cell: &str| Mark::Point.number(cell).or_else(|| Mark::Comma.number(cell));
    let no_data = find("nodata_value").unwrap_or("-9999");
    let is_site = |value: &str| {
        value != no_data && number(value).is_none_or(|own| Some(own) != number(no_data))
    };
    let cells = values.enumerate().filter(|(_, (_, value))| is_site(value));
    let cells = cells.map(|(at, (line, value))| (line, (at / columns, at % columns), value));
    if cells.clone().next().is_none() {
        return Err(source.fail(None, "no cell of the grid has data"));
    }
    let mut lattice = Lattice::new(source, &number, (rows, columns), cells)?;
    lattice.layout = Layout::Esri { header: header.join("\n"), no_data: no_data.into() };
    Ok(lattice)
}
