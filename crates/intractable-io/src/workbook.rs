//! A sheet of an `.xlsx` workbook as text, so that it reads like any other table.

use std::fmt::Display;
use std::io::{self, Cursor, Read};

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};

use crate::limits;
use crate::sheet::DELIMITER;

/// The rows and the columns of a sheet.
const SHEET_SIZE: (u32, u32) = (1 << 20, 1 << 14);

type Book<'a> = Xlsx<Cursor<&'a [u8]>>;

/// The sheet of that name, or else the only one that is visible and holds anything.
pub(crate) fn read(bytes: &[u8], wanted: Option<&str>) -> Result<String, String> {
    check_unpacked_size(bytes)?;
    let mut book = Book::new(Cursor::new(bytes)).map_err(unreadable)?;
    let sheets = book.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let mut names: Vec<String> = sheets
        .filter(|sheet| wanted.is_some() || sheet.visible == SheetVisible::Visible)
        .map(|sheet| sheet.name.clone())
        .collect();
    if let Some(wanted) = wanted {
        let found = names.iter().find(|name| name.to_lowercase() == wanted.to_lowercase());
        let problem = || format!("there is no sheet `{wanted}` among {}", names.join(", "));
        return text_of(&mut book, found.ok_or_else(problem)?);
    }
    let mut used = Vec::new();
    while used.len() < 2
        && let Some(name) = names.pop()
    {
        let text = text_of(&mut book, &name)?;
        used.extend((!text.is_empty()).then_some((name, text)));
    }
    if used.len() < 2 {
        return Ok(used.pop().map(|(_, text)| text).unwrap_or_default());
    }
    names.extend(used.into_iter().rev().map(|(name, _)| name));
    Err(format!(
        "the workbook has the sheets {}; name one after the file's name, as in `book.xlsx#{}`",
        names.join(", "),
        names[0]
    ))
}

fn unreadable(cause: impl Display) -> String {
    format!("this is an archive, but not a readable .xlsx workbook ({cause})")
}

fn too_large() -> String {
    "the workbook unpacks to more than the limit of 1 GiB".into()
}

/// An archive may understate its sizes, so its content is counted too, without being kept.
fn check_unpacked_size(bytes: &[u8]) -> Result<(), String> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?;
    let mut room = limits::BYTES as u64;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(unreadable)?;
        if part.size() > room {
            return Err(too_large());
        }
        let size = io::copy(&mut part.take(room + 1), &mut io::sink()).map_err(unreadable)?;
        room = room.checked_sub(size).ok_or_else(too_large)?;
    }
    Ok(())
}

/// Streams the cells instead of loading their bounding rectangle, which one distant cell would make huge.
fn text_of(book: &mut Book<'_>, sheet: &str) -> Result<String, String> {
    let mut cells = book.worksheet_cells_reader(sheet).map_err(unreadable)?;
    let (mut text, mut last, mut values) = (String::new(), None, 0);
    let mut blanks = 0;
    while let Some(cell) = cells.next_cell().map_err(unreadable)? {
        let (value, place @ (row, column)) = (cell_text(cell.get_value()), cell.get_position());
        if value.is_empty() {
            continue;
        }
        if row >= SHEET_SIZE.0 || column >= SHEET_SIZE.1 || Some(place) <= last {
            return Err(unreadable("its cells are out of order"));
        }
        let (last_row, last_column) = last.replace(place).unwrap_or((0, 0));
        let gap = (column - if row == last_row { last_column } else { 0 }) as usize;
        (values, blanks) = (values + 1, blanks + gap);
        if text.len() + gap + value.len() > limits::BYTES {
            return Err(too_large());
        }
        if !limits::allows_rectangle(1, blanks, values) {
            return Err("the sheet is almost all blank cells".into());
        }
        text.extend(std::iter::repeat_n('\n', (row - last_row) as usize));
        text.extend(std::iter::repeat_n(DELIMITER, gap));
        text.push_str(&value);
    }
    Ok(text)
}

fn cell_text(value: &DataRef<'_>) -> String {
    let text = match value {
        DataRef::Empty => "",
        DataRef::Bool(true) => "TRUE",
        DataRef::Bool(false) => "FALSE",
        DataRef::Int(number) => return number.to_string(),
        DataRef::Float(number) => return number.to_string(),
        DataRef::DateTime(date) => return date.as_f64().to_string(),
        DataRef::Error(error) => return error.to_string(),
        DataRef::SharedString(text) => text,
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => text,
    };
    let text = text.trim().replace("\r\n", " ").replace([DELIMITER, '\n', '\r'], " ");
    if text.starts_with('"') { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
}
