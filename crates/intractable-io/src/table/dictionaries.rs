//! The edge lists of networkx, whose rows end in a Python dictionary: `0 1 {'weight': 2}`.

use rustc_hash::FxHashMap;

use super::dialect::is_comment;
use crate::{Error, Source, limits};

/// Each row with its line.
type Rows<'a> = Vec<(usize, Vec<&'a str>)>;

fn lines(source: &Source) -> impl Iterator<Item = (usize, &str)> {
    let lines = (1..).zip(source.text().lines().map(str::trim));
    lines.filter(|(_, line)| !line.is_empty() && !is_comment(line))
}

pub(super) fn is_announced(source: &Source) -> bool {
    let has_one = |line: &str| {
        let start = line.find('{').filter(|&start| start > 0 && line.ends_with('}'));
        start.is_some_and(|start| line[start + 1..].starts_with(['}', '\'']))
    };
    lines(source).next().is_some() && lines(source).all(|(_, line)| has_one(line))
}

/// A header on line 0, and then the rows, with a column for each key.
pub(super) fn rows(source: &Source) -> Result<Rows<'_>, Error> {
    let (mut header, mut places) = (vec!["from", "to"], FxHashMap::default());
    let (mut rows, mut values) = (vec![(0, Vec::new())], 0);
    for (number, line) in lines(source) {
        let (ends, dictionary) = line.split_once('{').unwrap_or((line, "}"));
        let mark = ends.chars().next_back().unwrap_or(' ');
        let mut cells: Vec<&str> = ends.split_terminator(mark).collect();
        if cells.len() != 2 {
            let problem = format!(
                "`{}` is not two nodes; if their names hold spaces, write the list with another delimiter",
                ends.trim()
            );
            return Err(source.fail(number, problem));
        }
        for entry in parts(&dictionary[..dictionary.len() - 1], ',') {
            let [key, value] = parts(entry, ':')[..] else {
                return Err(source.fail(number, format!("`{entry}` is not a key and its value")));
            };
            let place = *places.entry(key).or_insert_with(|| {
                header.push(literal(key));
                header.len() - 1
            });
            cells.resize(cells.len().max(place + 1), "");
            (cells[place], values) = (literal(value), values + 1);
        }
        if !limits::allows_rectangle(rows.len(), header.len(), values + 2 * rows.len()) {
            return Err(
                source.fail(number, "the ties have too many attributes that most of them lack")
            );
        }
        rows.push((number, cells));
    }
    rows[0].1 = header;
    Ok(rows)
}

/// What stands between the marks that are outside quotes and brackets.
fn parts(text: &str, mark: char) -> Vec<&str> {
    let (mut parts, mut start, mut depth) = (Vec::new(), 0, 0_usize);
    let (mut quote, mut characters) = (None, text.char_indices());
    while let Some((at, character)) = characters.next() {
        match (quote, character) {
            (Some(_), '\\') => drop(characters.next()),
            (Some(open), _) => quote = quote.filter(|_| character != open),
            (None, '\'' | '"') => quote = Some(character),
            (None, '(' | '[' | '{') => depth += 1,
            (None, ')' | ']' | '}') => depth = depth.saturating_sub(1),
            (None, _) if character == mark && depth == 0 => {
                parts.push(text[start..at].trim());
                start = at + 1;
            }
            (None, _) => {}
        }
    }
    parts.extend(Some(text[start..].trim()).filter(|last| !last.is_empty()));
    parts
}

/// A value without its quotes, or the type that numpy prints around it.
fn literal(text: &str) -> &str {
    let inner =
        text.strip_prefix("np.").and_then(|typed| typed.split_once('(')?.1.strip_suffix(')'));
    match inner.unwrap_or(text) {
        "None" => "",
        text => text.trim_matches(['\'', '"']),
    }
}
