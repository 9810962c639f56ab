//! What the readers know of workbooks, with or without the feature `xlsx`.

/// What separates the cells when a sheet is turned into text. Row `n` becomes line `n`.
pub(crate) const DELIMITER: char = '\t';

/// Whether these bytes start a zip archive, as those of a workbook do.
pub(crate) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04")
}
