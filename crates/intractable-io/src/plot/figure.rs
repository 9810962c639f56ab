//! The page that every plot is drawn on.

use std::path::Path;

use plotters::prelude::{IntoDrawingArea, SVGBackend, WHITE};

use super::axes::{self, Area, Drawn};
use crate::{Error, replace_file};

/// A figure has a row for each variable, up to this many.
const MOST_ROWS: usize = 60;

/// A figure, as SVG. Its size in bytes is bounded, however many values it shows.
///
/// It needs the feature `plots`, which is on by default.
///
/// ```
/// use intractable::posterior::Bayes;
/// use intractable_io::{Plot, examples, replace_file, write_draws};
///
/// let model = ergm_stats::Ergm::parse(&examples::karate(), "edges")?;
/// let draws = Bayes::default().sample(&model)?.draws;
/// let plot = Plot::draws(&draws)?;
/// assert!(plot.as_svg().starts_with("<svg"));
///
/// let folder = tempfile::tempdir()?;
/// plot.save(folder.path().join("draws.svg"))?;
/// replace_file(folder.path().join("draws.csv"), |out| write_draws(&draws, out))?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Plot {
    pub(super) svg: String,
}

impl Plot {
    /// The SVG document.
    pub fn as_svg(&self) -> &str {
        &self.svg
    }

    /// Writes the SVG document to a file, as [`replace_file`] does.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        replace_file(path, |out| out.write_all(self.svg.as_bytes()))
    }

    /// A page of that size, above a line of `notes` if there are any.
    pub(super) fn draw(
        (width, height): (u32, u32),
        notes: &[String],
        draw: &dyn Fn(&Area<'_>) -> Drawn,
    ) -> Result<Self, Error> {
        let (mut svg, foot) = (String::new(), if notes.is_empty() { 0 } else { 26 });
        let page = SVGBackend::with_string(&mut svg, (width, height + foot)).into_drawing_area();
        let outcome = page.fill(&WHITE).and_then(|()| {
            draw(&page.split_vertically(height).0)?;
            if !notes.is_empty() {
                page.draw_text(&notes.join(" "), &axes::font(14), (12, height as i32 + 4))?;
            }
            page.present()
        });
        drop(page);
        outcome.map(|()| Self { svg }).map_err(|cause| Error::Plot(cause.to_string()))
    }
}

/// The rows for that many variables, and a note if some are left out.
pub(super) fn rows_for(variables: usize) -> (usize, Option<String>) {
    let note = || format!("These are the first {MOST_ROWS} of {variables} variables.");
    (variables.min(MOST_ROWS), (variables > MOST_ROWS).then(note))
}
