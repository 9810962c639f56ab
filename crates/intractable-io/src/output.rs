//! Writing files safely.

use std::borrow::Cow;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use crate::Error;

/// A spreadsheet runs a cell that starts with one of these.
pub(crate) const FORMULA_STARTS: [char; 4] = ['=', '+', '-', '@'];

/// Puts a `'` before a label that a spreadsheet would run as a formula. The readers take it off again.
pub(crate) fn inert(label: &str) -> Cow<'_, str> {
    let is_formula =
        label.trim_start().starts_with(FORMULA_STARTS) && label.parse::<f64>().is_err();
    if is_formula { format!("'{}", label.trim_start()).into() } else { label.into() }
}

/// A label with a space for each character that XML forbids or would not keep.
pub(crate) fn xml_safe(label: &str) -> String {
    label.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ")
}

/// Writes a file through `write`. An existing file is replaced only by a complete one.
///
/// # Errors
/// If the file cannot be written, or `write` fails.
pub fn replace_file(
    path: impl AsRef<Path>,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Error> {
    let path = path.as_ref();
    replace(path, Box::new(write))
        .map_err(|cause| Error::Io { file: path.display().to_string(), cause })
}

/// Boxed, so that [`replace`] is compiled once and not for each caller's closure.
type Content<'a> = Box<dyn FnOnce(&mut dyn Write) -> io::Result<()> + 'a>;

fn replace(path: &Path, write: Content<'_>) -> io::Result<()> {
    let fill = |file: &File| {
        let mut writer = BufWriter::new(file);
        write(&mut writer).and_then(|()| writer.flush())
    };
    let existing = fs::metadata(path).ok();
    // A device or a pipe must be written to, not replaced.
    if existing.as_ref().is_some_and(|found| !found.is_file()) {
        return fill(&File::create(path)?);
    }
    let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let folder = path.parent().unwrap_or(&path);
    let draft = tempfile::Builder::new().make_in(folder, |draft| File::create_new(draft))?;
    fill(draft.as_file())?;
    if let Some(existing) = existing {
        draft.as_file().set_permissions(existing.permissions())?;
    }
    draft.as_file().sync_all()?;
    draft.persist(&path).map(drop).map_err(|failure| failure.error)
}
