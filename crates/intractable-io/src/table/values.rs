//! What a cell means.

use std::borrow::Cow;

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

/// What a spreadsheet shows in place of a value that it could not work out.
pub(crate) fn is_failed_formula(cell: &str) -> bool {
    ["#N/A", "#DIV/0!", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#SPILL!", "#VALUE!"].contains(&cell)
}

/// A column's name in lower case, with its letters and digits only.
pub(crate) fn word(cell: &str) -> String {
    cell.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// A finite number. `1,234` is accepted only in a table with decimal commas, and `1.234` only in one
/// without, because the mark might otherwise separate thousands.
pub(super) fn number(cell: &str, has_decimal_commas: bool) -> Option<f64> {
    let may_group = |mark: char| {
        cell.trim_start_matches(['-', '+', '−']).split_once(mark).is_some_and(|(whole, rest)| {
            rest.len() == 3 && (1..=3).contains(&whole.len()) && !whole.starts_with('0')
        })
    };
    if may_group(if has_decimal_commas { '.' } else { ',' }) {
        return None;
    }
    let value = cell.parse().or_else(|_| cell.replace(',', ".").replace('−', "-").parse());
    value.ok().filter(|value: &f64| value.is_finite())
}
