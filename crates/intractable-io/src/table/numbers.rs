//! Numbers, with a decimal point or a decimal comma.

/// The decimal mark of a column or a table. It decides only `1.234` and `1,234`, where the other mark could separate
/// thousands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mark {
    Point,
    Comma,
}

impl Mark {
    /// A finite number.
    pub(crate) fn number(self, cell: &str) -> Option<f64> {
        if may_group(cell, if self == Self::Comma { '.' } else { ',' }) {
            return None;
        }
        let value = cell.parse().or_else(|_| cell.replace(',', ".").replace('−', "-").parse());
        value.ok().filter(|value: &f64| value.is_finite())
    }
}

fn may_group(cell: &str, mark: char) -> bool {
    cell.trim_start_matches(['-', '+', '−']).split_once(mark).is_some_and(|(whole, rest)| {
        rest.len() == 3 && (1..=3).contains(&whole.len()) && !whole.starts_with('0')
    })
}

/// How many cells show each mark beyond doubt.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Evidence {
    pub(super) points: usize,
    pub(super) commas: usize,
}

impl Evidence {
    /// With `trusts_commas`, `1,234` shows a decimal comma too.
    pub(super) fn of<'a>(cells: impl Iterator<Item = &'a str>, trusts_commas: bool) -> Self {
        let mark = if trusts_commas { Mark::Comma } else { Mark::Point };
        cells.fold(Self::default(), |Self { points, commas }, cell| Self {
            points: points + usize::from(cell.contains('.') && Mark::Comma.number(cell).is_some()),
            commas: commas + usize::from(cell.contains(',') && mark.number(cell).is_some()),
        })
    }

    /// The commoner mark, if any cell shows one.
    pub(super) fn mark(self) -> Option<Mark> {
        let mark = if self.commas >= self.points { Mark::Comma } else { Mark::Point };
        (self.points + self.commas > 0).then_some(mark)
    }
}
