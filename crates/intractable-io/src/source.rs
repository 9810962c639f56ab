//! The one place where bytes become text.

use std::borrow::Cow;
use std::fmt::Display;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use unicode_normalization::{UnicodeNormalization, is_nfc};

use crate::sheet::is_workbook;
#[cfg(feature = "xlsx")]
use crate::workbook::read as read_sheet;
use crate::{Error, Warning, WarningCode, limits};

/// The text of a file, whatever its encoding and line ends, and its name for messages.
///
/// A byte-order mark names the encoding. Without one it is UTF-16 if every other byte is 0, and
/// otherwise UTF-8, with Windows-1252 for any bytes that are not valid as such. A sheet of an `.xlsx`
/// workbook counts as a text with a line for each row. Without the feature `xlsx`, a workbook is an
/// [`Error::Content`] that says so.
#[derive(Clone, Debug)]
pub struct Source {
    name: String,
    /// In Unicode's composed form, with every line ending in `\n`.
    text: String,
    is_sheet: bool,
}

impl Source {
    /// Reads a file. `book.xlsx#NAME` names one sheet of a workbook that has several.
    ///
    /// # Errors
    /// If it cannot be read, is too large, or is neither text nor a workbook.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::open_path(path.as_ref())
    }

    fn open_path(path: &Path) -> Result<Self, Error> {
        let name = path.display().to_string();
        match name.rsplit_once('#').filter(|(book, _)| !path.exists() && Path::new(book).exists()) {
            Some((book, sheet)) => Self::from_sheet(&name, &read(Path::new(book))?, sheet),
            None => Self::from_bytes(name, &read(path)?),
        }
    }

    /// Reads a stream to its end, such as the standard input.
    ///
    /// # Errors
    /// As for [`from_bytes`](Self::from_bytes), or if `stream` fails.
    pub fn from_reader(name: impl Into<String>, mut stream: impl Read) -> Result<Self, Error> {
        let name = name.into();
        let bytes = read_all(&name, &mut stream)?;
        Self::new(name, &bytes, None)
    }

    /// Takes a file's content from memory.
    ///
    /// # Errors
    /// If it is too large, is neither text nor a workbook, or is a workbook with several sheets.
    pub fn from_bytes(name: impl Into<String>, bytes: &[u8]) -> Result<Self, Error> {
        Self::new(name.into(), bytes, None)
    }

    /// Takes one sheet of an `.xlsx` workbook from memory.
    ///
    /// # Errors
    /// If it is too large, is no workbook, or has no such sheet.
    pub fn from_sheet(name: impl Into<String>, bytes: &[u8], sheet: &str) -> Result<Self, Error> {
        Self::new(name.into(), bytes, Some(sheet))
    }

    fn new(name: String, bytes: &[u8], sheet: Option<&str>) -> Result<Self, Error> {
        let is_sheet = is_workbook(bytes);
        let mut source = Self { name, text: String::new(), is_sheet };
        if let Some(problem) = refusal(bytes) {
            return Err(source.fail(None, problem));
        }
        let (text, damaged_as) = match (is_sheet, sheet) {
            (true, _) => {
                (read_sheet(bytes, sheet).map_err(|why| source.fail(None, why))?.into(), None)
            }
            (false, Some(_)) => return Err(source.fail(None, "only a workbook has sheets")),
            (false, None) => decode(bytes),
        };
        let mut text = text.trim_end_matches(['\u{1a}', '\0']).replace("\r\n", "\n");
        if text.contains(['\r', '\u{feff}', '\u{200b}']) {
            text = text.replace('\r', "\n").replace(['\u{feff}', '\u{200b}'], "");
        }
        source.text = if is_nfc(&text) { text } else { text.nfc().collect() };
        if source.text.contains('\0') {
            return Err(source.fail(None, "this is not a text file"));
        }
        if let Some(encoding) = damaged_as {
            let line = source.text.find('\u{fffd}').map(|offset| source.line_at(offset));
            return Err(source.fail(line, format!("this is not valid {}", encoding.name())));
        }
        Ok(source)
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    pub(crate) fn is_sheet(&self) -> bool {
        self.is_sheet
    }

    /// The line, counted from 1, of the byte at `offset` in the text.
    pub(crate) fn line_at(&self, offset: usize) -> usize {
        1 + self.text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
    }

    /// As [`line_at`](Self::line_at), in one pass for offsets that ascend.
    pub(crate) fn line_counter(&self) -> impl FnMut(usize) -> usize {
        let (mut counted, mut line) = (0, 1);
        move |offset| {
            line = match self.text.as_bytes().get(counted..offset) {
                Some(bytes) => line + bytes.iter().filter(|&&byte| byte == b'\n').count(),
                None => self.line_at(offset),
            };
            counted = offset;
            line
        }
    }

    pub(crate) fn fail(&self, line: impl Into<Option<usize>>, problem: impl Display) -> Error {
        Error::content(&self.name, line.into(), problem)
    }

    pub(crate) fn warning(&self, code: WarningCode, message: impl Display) -> Warning {
        Warning::new(code, format!("{}: {message}", self.name))
    }

    pub(crate) fn has_extension(&self, extension: &str) -> bool {
        Path::new(&self.name).extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
    }

    /// The comments at the top, without their signs. A file may describe itself there.
    pub(crate) fn preamble(&self) -> impl Iterator<Item = &str> + Clone {
        let lines = self
            .text
            .lines()
            .map(str::trim)
            .filter(|line| !line.is_empty() && !line.starts_with("sep="));
        lines.map_while(|line| Some(line.strip_prefix(['#', '%'])?.trim_start_matches('%').trim()))
    }
}

#[cfg(not(feature = "xlsx"))]
fn read_sheet(_bytes: &[u8], _wanted: Option<&str>) -> Result<String, String> {
    Err("this looks like an .xlsx workbook, and intractable-io was built without its feature `xlsx`; \
         turn that on, or save the sheet as CSV"
        .into())
}

const TOO_LARGE: &str = "the file is larger than the limit of 1 GiB";

/// The bytes of a file within the limit of size.
fn read(path: &Path) -> Result<Vec<u8>, Error> {
    let name = path.display().to_string();
    match File::open(path).and_then(|file| Ok((file.metadata()?.len(), file))) {
        Ok((size, _)) if size > limits::BYTES as u64 => Err(Error::content(&name, None, TOO_LARGE)),
        Ok((_, mut file)) => read_all(&name, &mut file),
        Err(cause) => Err(Error::Io { file: name, cause }),
    }
}

/// A pipe has no size, so the read is limited too.
fn read_all(name: &str, stream: &mut dyn Read) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    match stream.take(limits::BYTES as u64 + 1).read_to_end(&mut bytes) {
        Ok(..=limits::BYTES) => Ok(bytes),
        Ok(_) => Err(Error::content(name, None, TOO_LARGE)),
        Err(cause) => Err(Error::Io { file: name.into(), cause }),
    }
}

/// Why these bytes will not be read, where their size or their start shows that.
fn refusal(bytes: &[u8]) -> Option<&'static str> {
    match bytes {
        _ if bytes.len() > limits::BYTES => Some(TOO_LARGE),
        [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            Some("this is an old or a locked workbook; save it as .xlsx or CSV, with no password")
        }
        [0x1f, 0x8b, ..] => Some("this file is compressed; unpack it first"),
        _ => None,
    }
}

/// The decoded text. If some bytes were invalid, also the encoding that they were invalid in.
fn decode(bytes: &[u8]) -> (Cow<'_, str>, Option<&'static Encoding>) {
    let (text, encoding, is_damaged) = unmarked_encoding(bytes).decode(bytes);
    if !is_damaged || encoding != UTF_8 {
        return (text, is_damaged.then_some(encoding));
    }
    let legacy = declared_encoding(&text).filter(|&declared| declared != UTF_8);
    if let Some((text, encoding, is_damaged)) = legacy.map(|declared| declared.decode(bytes)) {
        return (text, is_damaged.then_some(encoding));
    }
    let parts = bytes.utf8_chunks().flat_map(|chunk| {
        [chunk.valid().into(), WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0]
    });
    (parts.collect::<String>().into(), None)
}

/// The encoding that an XML declaration names.
fn declared_encoding(text: &str) -> Option<&'static Encoding> {
    let (declaration, _) = text.strip_prefix("<?xml")?.split_once("?>")?;
    let label = declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    Encoding::for_label(label.as_bytes()).map(Encoding::output_encoding)
}

/// The encoding to assume if there is no byte-order mark.
fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    let pairs = bytes.chunks_exact(2).take(256);
    let is_mostly_zero =
        |at: usize| 2 * pairs.clone().filter(|pair| pair[at] == 0).count() > pairs.len();
    match (is_mostly_zero(0), is_mostly_zero(1)) {
        (false, true) => UTF_16LE,
        (true, false) => UTF_16BE,
        _ => UTF_8,
    }
}
