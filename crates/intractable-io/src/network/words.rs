//! The words of a line in Pajek's or UCINET's format.

use crate::table::is_missing;

/// What stands between white space and `separators`, or within quotes.
pub(super) fn words<'a>(
    mut line: &'a str,
    separators: &'a [char],
) -> impl Iterator<Item = &'a str> + Clone {
    let separates = move |c: char| c.is_whitespace() || separators.contains(&c);
    std::iter::from_fn(move || {
        line = line.trim_start_matches(separates);
        let word;
        (word, line) = match line.chars().next()? {
            quote @ ('"' | '\'') if line[1..].contains(quote) => line[1..].split_once(quote)?,
            _ => line.split_at(line.find(separates).unwrap_or(line.len())),
        };
        Some(word)
    })
}

/// The value of a tie, or NaN for a missing one. UCINET writes that as 1e38.
pub(super) fn weight(word: &str) -> Option<f64> {
    if is_missing(word) || word == "." {
        return Some(f64::NAN);
    }
    let value: f64 = word.parse().or_else(|_| word.replace(',', ".").parse()).ok()?;
    Some(if value >= 1e37 { f64::NAN } else { value })
}

/// The place, counted from 0, of one of `count` nodes that are numbered from 1.
pub(super) fn numbered(word: &str, count: usize) -> Result<usize, String> {
    let number = word.parse().ok().filter(|number| (1..=count).contains(number));
    number
        .map(|number| number - 1)
        .ok_or_else(|| format!("`{word}` is not a node: they are numbered from 1 to {count}"))
}
