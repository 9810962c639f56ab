//! The one place where bytes become text.

use std::fmt::Display;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use unicode_normalization::{UnicodeNormalization, is_nfc};

use crate::Error;

/// The text of a file, whatever its encoding and line ends, and its name for messages.
///
/// A byte-order mark names the encoding. Without one it is UTF-16 if every other byte is 0, and
/// otherwise UTF-8, with Windows-1252 for any bytes that are not valid as such.
#[derive(Clone, Debug)]
pub struct Source {
    name: String,
    /// In Unicode's composed form, with every line ending in `\n`.
    text: String,
}

impl Source {
    /// The size of the largest file that is read: 1 GiB.
    pub const MAX_BYTES: usize = 1 << 30;

    /// Reads a file.
    ///
    /// # Errors
    /// If it cannot be read, is too large, or is not text.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let name = path.as_ref().display().to_string();
        let mut bytes = Vec::new();
        let size = File::open(path).and_then(|file| match file.metadata()?.len() {
            size if size > Self::MAX_BYTES as u64 => Ok(usize::MAX),
            // A pipe has no size, so the read is limited too.
            _ => file.take(Self::MAX_BYTES as u64 + 1).read_to_end(&mut bytes),
        });
        match size {
            Ok(size) => Self::check_size(&name, size).and_then(|()| Self::from_bytes(name, &bytes)),
            Err(cause) => Err(Error::Io { file: name, cause }),
        }
    }

    /// Takes a file's content from memory.
    ///
    /// # Errors
    /// If it is too large, or is not text.
    pub fn from_bytes(name: impl Into<String>, bytes: &[u8]) -> Result<Self, Error> {
        let name = name.into();
        Self::check_size(&name, bytes.len())?;
        let (mut text, encoding, mut is_damaged) = unmarked_encoding(bytes).decode(bytes);
        if is_damaged && encoding == UTF_8 {
            let parts = bytes.utf8_chunks().flat_map(|chunk| {
                [chunk.valid().into(), WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0]
            });
            (text, is_damaged) = (parts.collect::<String>().into(), false);
        }
        let mut text = text.trim_end_matches(['\u{1a}', '\0']).replace("\r\n", "\n");
        if text.contains(['\r', '\u{feff}', '\u{200b}']) {
            text = text.replace('\r', "\n").replace(['\u{feff}', '\u{200b}'], "");
        }
        let text = if is_nfc(&text) { text } else { text.nfc().collect() };
        let source = Self { name, text };
        if source.text.contains('\0') {
            return Err(source.fail(None, "this is not a text file"));
        }
        if is_damaged {
            let line = source.text.lines().position(|line| line.contains('\u{fffd}'));
            let problem = format!("this is not valid {}", encoding.name());
            return Err(source.fail(line.map(|index| index + 1), problem));
        }
        Ok(source)
    }

    fn check_size(name: &str, size: usize) -> Result<(), Error> {
        if size <= Self::MAX_BYTES {
            return Ok(());
        }
        let problem = "the file is larger than the limit of 1 GiB".into();
        Err(Error::Content { file: name.into(), line: None, problem })
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    pub(crate) fn fail(&self, line: impl Into<Option<usize>>, problem: impl Display) -> Error {
        Error::Content { file: self.name.clone(), line: line.into(), problem: problem.to_string() }
    }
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
