//! What a cell means.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use crate::output::FORMULA_STARTS;

/// A cell without the spaces around it, and without the mark that keeps a formula as text.
pub(super) fn clean(cell: &str) -> Cow<'_, str> {
    let cell = cell.trim();
    let cell =
        cell.strip_prefix('\'').filter(|rest| rest.starts_with(FORMULA_STARTS)).unwrap_or(cell);
    if cell.contains('\u{a0}') { cell.replace('\u{a0}', " ").into() } else { cell.into() }
}

pub(crate) fn is_missing(cell: &str) -> bool {
    ["", "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NULL", "null", "<NA>"].contains(&cell)
}

/// What stands for a formula that a workbook holds without its value.
pub(crate) const UNSAVED_FORMULA: &str = "#UNSAVED!";

/// What a spreadsheet shows in place of a value that it could not work out.
pub(crate) fn is_failed_formula(cell: &str) -> bool {
    const ERRORS: &str = "#N/A #DIV/0! #NAME? #NULL! #NUM! #REF! #SPILL! #VALUE! #CALC! #FIELD! #BLOCKED! \
        #CONNECT! #BUSY! #UNKNOWN! #PYTHON! #EXTERNAL! #TIMEOUT! #DATA! #GETTING_DATA #ERROR!";
    cell.starts_with('#')
        && (cell == UNSAVED_FORMULA || ERRORS.split(' ').any(|error| error == cell))
}

/// What is wrong with a failed formula. `#N/A` is none here, since it is a missing value.
pub(crate) fn failure(cell: &str) -> Option<String> {
    match cell {
        UNSAVED_FORMULA => Some(
            "a formula has no saved value; open the workbook in a spreadsheet program and save it again".into(),
        ),
        _ => (is_failed_formula(cell) && !is_missing(cell)).then(|| format!("`{cell}` is a failed formula")),
    }
}

/// Whether there is a tie, in words.
pub(crate) fn truth(cell: &str) -> Option<bool> {
    let is_among = |words: [&str; 4]| words.iter().any(|word| cell.eq_ignore_ascii_case(word));
    (is_among(["true", "t", "yes", "y"]).then_some(true))
        .or_else(|| is_among(["false", "f", "no", "n"]).then_some(false))
}

/// Whether two of these texts are one number, as the section numbers `1.1` and `1.10` are.
pub(crate) fn would_merge<'a>(texts: impl Iterator<Item = &'a str>) -> bool {
    let mut spellings = FxHashMap::default();
    texts.map(|text| text.strip_suffix(".0").unwrap_or(text)).any(|text| {
        text.parse::<f64>()
            .is_ok_and(|value| *spellings.entry(value.to_bits()).or_insert(text) != text)
    })
}

/// Whether these are the whole numbers from `first` on.
pub(crate) fn count_from<'a>(first: usize, cells: impl Iterator<Item = &'a str>) -> bool {
    cells.zip(first..).all(|(cell, number)| cell.parse() == Ok(number))
}

/// A column's name in lower case, with its letters and digits only.
pub(crate) fn word(cell: &str) -> String {
    cell.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}
