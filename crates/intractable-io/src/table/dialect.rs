//! Finding the delimiter, and splitting at it.

use std::borrow::Cow;

/// A cell's text, and whether it stood in quotes.
pub(super) type Cell<'a> = (Cow<'a, str>, bool);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Delimiter {
    Byte(u8),
    /// Runs of spaces and tabs.
    Blanks,
}

/// Whether a line is surely a comment: a comment sign, and then a space, another sign or nothing. Markdown's
/// fence around a pasted table is one too.
pub(super) fn is_comment(line: &str) -> bool {
    if line.starts_with("```") {
        return true;
    }
    let rest = line.trim_start().strip_prefix(['#', '%']).or_else(|| line.strip_prefix("//"));
    rest.is_some_and(|rest| {
        rest.chars().next().is_none_or(|next| next.is_whitespace() || "#%-=".contains(next))
    })
}

impl Delimiter {
    /// The delimiter, and the number of lines at the top that only declare it.
    pub(super) fn detect(text: &str) -> (Self, usize) {
        if let Some([b's', b'e', b'p', b'=', byte]) = text.lines().next().map(str::as_bytes) {
            return (Self::Byte(*byte), 1);
        }
        let sample = text
            .split_inclusive('\n')
            .filter(|line| !is_comment(line))
            .take(200)
            .collect::<String>();
        // Of equally good marks the first wins. Semicolons precede commas, since files with decimal
        // commas use both.
        let marks = [b'\t', b';', b',', b'|']
            .map(|byte| (Self::Byte(byte).evenness(&sample), Self::Byte(byte)));
        let best = marks.into_iter().reduce(|best, next| if next.0 > best.0 { next } else { best });
        let delimiter = match best {
            Some((evenness, delimiter)) if evenness > 0.5 => delimiter,
            // Spaces need more evidence than other marks, because a single column of names often contains
            // some.
            _ if Self::Blanks.evenness(&sample) >= 0.75 => Self::Blanks,
            Some((evenness, delimiter)) if evenness >= 0.25 => delimiter,
            _ => Self::Byte(b','),
        };
        (delimiter, 0)
    }

    /// That of rows whose lengths say nothing: the first mark that any of them has, or else blanks.
    pub(super) fn of_ragged(text: &str) -> Self {
        let splits = |delimiter: &Self| {
            let mut rows = [0, 0];
            let _ = delimiter.split(text, |_, cells| rows[usize::from(cells.len() > 1)] += 1);
            // A few rows may have a mark within a label, or be a program's note.
            3 * rows[1] > rows[0]
        };
        // A header has no mark but the delimiter, whereas a cell below may pack several values.
        let first = text
            .lines()
            .find(|line| !line.trim().is_empty() && !is_comment(line))
            .unwrap_or_default();
        let mut marks = [b'\t', b';', b',', b'|'];
        marks.sort_by_key(|mark| !first.as_bytes().contains(mark));
        marks.map(Self::Byte).into_iter().find(splits).unwrap_or(Self::Blanks)
    }

    /// The largest share of rows that have the same number of cells, if that is 2 or more.
    fn evenness(self, sample: &str) -> f64 {
        let mut widths = Vec::new();
        // A sample may end within quotes.
        let _ = self.split(sample, |_, cells| widths.push(cells.len()));
        match (self, widths.as_mut_slice()) {
            // A first row of one word is the header of a single column, whose names contain spaces.
            (Self::Blanks, [1, ..]) => return 0.0,
            // R's `write.table` has no header cell above the row names, so count one.
            (_, [header @ (2..), next, ..]) if *header + 1 == *next => *header = *next,
            _ => {}
        }
        widths.sort_unstable();
        let commonest =
            widths.chunk_by(usize::eq).filter(|run| run[0] > 1).map(<[usize]>::len).max();
        commonest.map_or(0.0, |rows| rows as f64 / widths.len() as f64)
    }

    /// Calls `visit` with the line and the cells of each row that is not blank or a comment. Fails
    /// with the line of a quote that is never closed.
    pub(super) fn split(
        self,
        text: &str,
        mut visit: impl FnMut(usize, &[Cell<'_>]),
    ) -> Result<(), usize> {
        let (mut rest, mut line, mut cells) = (text, 1, Vec::new());
        while !rest.is_empty() {
            let (first_line, after) = rest.split_once('\n').unwrap_or((rest, ""));
            if first_line.trim().is_empty() || is_comment(first_line) {
                (rest, line) = (after, line + 1);
                continue;
            }
            cells.clear();
            let after = self.split_row(rest, &mut cells).ok_or(line)?;
            visit(line, &cells);
            line += rest[..rest.len() - after.len()].matches('\n').count();
            rest = after;
        }
        Ok(())
    }

    fn ends_cell(self, c: char) -> bool {
        c == '\n'
            || match self {
                Self::Byte(byte) => c == char::from(byte),
                Self::Blanks => c == ' ' || c == '\t',
            }
    }

    /// Splits off one row and returns what follows. This is RFC 4180, except that spaces may stand
    /// around quotes and that an open quote is an error, neither of which the `csv` crate offers.
    fn split_row<'a>(self, mut rest: &'a str, cells: &mut Vec<Cell<'a>>) -> Option<&'a str> {
        loop {
            rest = rest.trim_start_matches(|c| {
                (c == ' ' || c == '\t') && (self == Self::Blanks || !self.ends_cell(c))
            });
            let quoted = rest
                .strip_prefix('"')
                .map(closing_quote)
                .map_or(Some(None), |found| found.map(Some))?;
            let from = quoted.map_or(0, |length| length + 2);
            let end = rest[from..].find(|c| self.ends_cell(c)).map_or(rest.len(), |at| from + at);
            match quoted {
                Some(length) if rest[from..end].trim().is_empty() => {
                    cells.push((rest[1..=length].replace("\"\"", "\"").into(), true))
                }
                _ if end == 0 && self == Self::Blanks => {}
                _ => cells.push((rest[..end].into(), false)),
            }
            match rest[end..].chars().next() {
                None => return Some(""),
                Some('\n') => return Some(&rest[end + 1..]),
                Some(delimiter) => rest = &rest[end + delimiter.len_utf8()..],
            }
        }
    }
}

/// The place of the first quote that is not doubled.
fn closing_quote(text: &str) -> Option<usize> {
    let mut from = 0;
    loop {
        let at = from + text[from..].find('"')?;
        if !text[at + 1..].starts_with('"') {
            return Some(at);
        }
        from = at + 2;
    }
}
