//! Writing files safely.

use std::borrow::Cow;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use crate::Error;

/// A spreadsheet runs a cell that starts with one of these.
pub(crate) const FORMULA_STARTS: [char; 4] = ['=', '+', '-', '@'];

/// Puts a `'` before a label that a spreadsheet would run as a formula. The readers take it off again.
fn inert(label: &str) -> Cow<'_, str> {
    let is_formula =
        label.trim_start().starts_with(FORMULA_STARTS) && label.parse::<f64>().is_err();
    if is_formula { format!("'{}", label.trim_start()).into() } else { label.into() }
}

/// Writes rows as CSV, with no cell that a spreadsheet would run or a reader would take for a comment.
pub(crate) fn write_csv(
    rows: &mut dyn Iterator<Item = Vec<String>>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let mut writer = csv::WriterBuilder::new().comment(Some(b'#')).from_writer(out);
    for row in rows {
        let written = row.iter().try_for_each(|cell| writer.write_field(&*inert(cell)));
        // The crate's own conversion would hide the kind of error, such as a closed pipe.
        written.and_then(|()| writer.write_record(None::<&[u8]>)).map_err(|error| {
            match error.kind() {
                csv::ErrorKind::Io(cause) => io::Error::new(cause.kind(), error),
                _ => error.into(),
            }
        })?;
    }
    writer.flush()
}

/// The shortest text that both R and this crate read back as the same number.
pub(crate) fn exact(value: f64) -> String {
    match value.abs() {
        f64::INFINITY => if value > 0.0 { "Inf" } else { "-Inf" }.into(),
        size if size == 0.0 || (1e-5..1e16).contains(&size) => value.to_string(),
        _ => format!("{value:e}"),
    }
}

/// A label with a space for each character that XML forbids or would not keep.
pub(crate) fn xml_safe(label: &str) -> String {
    label.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ")
}

/// Writes a file through `write`. An existing file is replaced only by a complete one.
///
/// A link is followed, and stays. A device, a pipe or a file that the process has open as a stream, such as its
/// standard output, is written to where it stands.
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
    if let Some(stream) = existing.as_ref().and_then(standard_stream) {
        return fill(&stream);
    }
    let is_device = existing.as_ref().is_some_and(|found| !found.is_file());
    let Some(path) = (if is_device { None } else { end_of_links(path)? }) else {
        return fill(&File::options().append(true).open(path)?);
    };
    let folder = path.parent().unwrap_or(&path);
    let draft = tempfile::Builder::new().make_in(folder, |draft| File::create_new(draft))?;
    fill(draft.as_file())?;
    if let Some(existing) = existing {
        draft.as_file().set_permissions(existing.permissions())?;
    }
    draft.as_file().sync_all()?;
    draft.persist(&path).map(drop).map_err(|failure| failure.error)
}

/// The standard output or error, if it is this file. It shares its position with the stream, which a file that is
/// opened anew would not.
#[cfg(unix)]
fn standard_stream(file: &fs::Metadata) -> Option<File> {
    use std::os::fd::AsFd;
    use std::os::unix::fs::MetadataExt;

    let streams =
        [io::stdout().as_fd().try_clone_to_owned(), io::stderr().as_fd().try_clone_to_owned()];
    let is_same = |own: fs::Metadata| (own.dev(), own.ino()) == (file.dev(), file.ino());
    let stream = streams
        .into_iter()
        .flatten()
        .map(File::from)
        .find(|own| own.metadata().is_ok_and(is_same))?;
    // What was printed before must come first. If that fails, so will the writing.
    let _ = io::stdout().flush();
    Some(stream)
}

#[cfg(not(unix))]
fn standard_stream(_: &fs::Metadata) -> Option<File> {
    None
}

/// The path to which any links lead, whether or not a file is there. `None` if one of them is a file descriptor's.
fn end_of_links(path: &Path) -> io::Result<Option<PathBuf>> {
    /// As in Linux.
    const MOST_LINKS: usize = 40;
    let mut path = std::path::absolute(path)?;
    for _ in 0..MOST_LINKS {
        let folder = fs::canonicalize(path.parent().unwrap_or(&path))?;
        if folder == Path::new("/dev/fd") || (folder.starts_with("/proc") && folder.ends_with("fd"))
        {
            return Ok(None);
        }
        match fs::read_link(&path) {
            Ok(target) => path = folder.join(target),
            Err(_) => return Ok(Some(path)),
        }
    }
    Err(io::Error::other("its links go round in a circle"))
}
