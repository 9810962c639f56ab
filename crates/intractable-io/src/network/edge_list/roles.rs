//! What the columns of an edge list besides its ends are for.

use rustc_hash::FxHashSet;

use super::super::names;
use super::super::relation::Direction;
use super::super::settings::Settings;
use super::frame::Frame;
use crate::table::{count_from, failure, is_missing, truth, word};
use crate::warning::{counted, ignored, quoted};
use crate::{Error, Warning, WarningCode};

#[derive(Default)]
pub(super) struct Roles<'a> {
    /// It says whether there is a tie.
    pub(super) weight: Option<usize>,
    /// It says whether the tie is directed, as Gephi's `Type` does.
    pub(super) direction: Option<usize>,
    /// It says whether the dyad is missing, as statnet's `na` does.
    pub(super) missing: Option<usize>,
    /// It says to which of several networks the row belongs.
    pub(super) key: Option<usize>,
    /// Only the rows with this value in this column belong to the relation.
    pub(super) filter: Option<(usize, &'a str)>,
}

/// A column that could say whether there is a tie.
#[derive(Clone, Copy)]
struct Candidate {
    column: usize,
    has_zeros: bool,
    has_ties: bool,
    is_binary: bool,
}

impl Candidate {
    /// `None` unless all that the column holds are numbers, or yes and no.
    fn new(frame: &Frame<'_>, column: usize) -> Option<Self> {
        let mut own = Self { column, has_zeros: false, has_ties: false, is_binary: true };
        for cell in frame.cells(column).filter(|cell| !is_missing(cell)) {
            // A failed formula is an error once the column is used.
            let weight = frame
                .table
                .number(cell)
                .or_else(|| truth(cell).map(f64::from))
                .or(failure(cell).map(|_| 1.0))?;
            own.has_zeros |= weight == 0.0;
            own.has_ties |= weight != 0.0;
            own.is_binary &= weight == 0.0 || weight == 1.0;
        }
        (own.has_zeros || own.has_ties).then_some(own)
    }
}

/// Whether a column dates or numbers the rows.
fn is_bookkeeping(frame: &Frame<'_>, column: usize) -> bool {
    let name = frame.heading(column);
    names::is_time(name)
        || names::is_key(name)
        || (frame.rows().nth(2).is_some() && count_from(0, frame.cells(column)))
}

impl<'a> Roles<'a> {
    pub(super) fn new(frame: &Frame<'a>, settings: &Settings) -> Result<Self, Error> {
        let find = |name: &str, holds: &dyn Fn(&str) -> bool| {
            frame.further().find(|&column| {
                word(frame.heading(column)) == name && frame.cells(column).all(holds)
            })
        };
        let is_direction = |cell: &str| Direction::parse(cell, Direction::Unstated).is_ok();
        let is_spelled_out =
            |cell: &str| cell.is_empty() || cell.to_lowercase().ends_with("directed");
        let mut roles = Self {
            direction: find("type", &is_spelled_out).or_else(|| find("directed", &is_direction)),
            missing: find("na", &|cell| truth(cell).is_some()),
            ..Self::default()
        };
        let [weight, response] = [settings.columns.get(2), settings.response.as_ref()]
            .map(|name| name.map(|name| frame.column(name)).transpose());
        let (weight, response) = (weight?, response?);
        roles.weight = response.or(weight);
        // The node table alone may have that column.
        roles.key = (settings.key.as_ref().and_then(|name| frame.column(name).ok()))
            .filter(|column| !frame.ends.contains(column));
        let problem = match roles.weight {
            Some(column) if frame.ends.contains(&column) => {
                Some("one column is named as an end and as the weight")
            }
            Some(column) if roles.key == Some(column) => {
                Some("one column is named for the weight and for the network")
            }
            Some(column) if weight.is_some_and(|own| own != column) => {
                Some("--columns and --response name different values")
            }
            _ => None,
        };
        problem.map_or(Ok(()), |problem| Err(frame.table.source.fail(None, problem)))?;
        if let Some(wanted) = &settings.relation {
            roles.pick(frame, wanted)?;
        }
        if roles.weight.is_none() && settings.columns.is_empty() {
            roles.weight = roles.find_weight(frame)?;
        }
        Ok(roles)
    }

    pub(super) fn used(&self) -> impl Iterator<Item = usize> {
        [self.weight, self.filter.map(|own| own.0), self.direction, self.missing, self.key]
            .into_iter()
            .flatten()
    }

    /// The columns that hold something and have no role yet.
    fn unused(&self, frame: &Frame<'_>) -> Vec<usize> {
        let is_free = |column: &usize| self.used().all(|used| used != *column);
        frame
            .further()
            .filter(is_free)
            .filter(|&column| frame.cells(column).any(|cell| !cell.is_empty()))
            .collect()
    }

    fn candidates(&self, frame: &Frame<'_>) -> Vec<Candidate> {
        let free = self.unused(frame).into_iter().filter(|&column| !is_bookkeeping(frame, column));
        free.filter_map(|column| Candidate::new(frame, column)).collect()
    }

    /// The relation is a column by its name, a value in a column of kinds, or a column of ties by its place.
    fn pick(&mut self, frame: &Frame<'a>, wanted: &str) -> Result<(), Error> {
        let (free, candidates) = (self.unused(frame), self.candidates(frame));
        let is_wanted = |name: &str| name.to_lowercase() == wanted.to_lowercase();
        let named = free.iter().copied().find(|&column| is_wanted(&frame.name(column)));
        let kinds =
            free.iter().filter(|&&column| candidates.iter().all(|own| own.column != column));
        let filters: Vec<_> = kinds
            .filter_map(|&column| Some((column, frame.cells(column).find(|cell| *cell == wanted)?)))
            .collect();
        let placed = || Some(candidates.get(wanted.parse::<usize>().ok()?.checked_sub(1)?)?.column);
        match (named.or_else(|| placed().filter(|_| filters.is_empty())), &filters[..]) {
            (Some(column), _) if self.weight.is_none() => self.weight = Some(column),
            (None, &[filter]) => self.filter = Some(filter),
            _ => {
                let names: Vec<_> = free.iter().map(|&column| frame.name(column)).collect();
                let problem = match names.is_empty() {
                    true => "this table holds one relation; leave out --relation".into(),
                    false => format!(
                        "`{wanted}` is not one of the columns {}, nor a value in just one of them",
                        quoted(&names)
                    ),
                };
                return Err(frame.table.source.fail(None, problem));
            }
        }
        Ok(())
    }

    fn find_weight(&self, frame: &Frame<'_>) -> Result<Option<usize>, Error> {
        let free = self.unused(frame);
        // Words under `tie` or `strength` are kinds of tie, but under `weight` they are a mistake.
        let may_weigh = |&column: &usize| match word(frame.heading(column)).as_str() {
            "weight" => true,
            name => {
                names::is_weight(name)
                    && frame.cells(column).any(|cell| frame.weight(cell).is_some())
            }
        };
        let named = || free.iter().copied().filter(may_weigh);
        if let Some(column) = named()
            .find(|&column| word(frame.heading(column)) != "value")
            .or_else(|| named().next())
        {
            return Ok(Some(column));
        }
        let candidates = self.candidates(frame);
        let with_zeros: Vec<&Candidate> = candidates.iter().filter(|own| own.has_zeros).collect();
        let indicators = with_zeros.iter().filter(|own| own.is_binary).count();
        let is_alone = free.len() == 1 || frame.header.is_none();
        let is_next = |own: &&Candidate| {
            free.first() == Some(&own.column) && frame.ends.iter().all(|&end| end < own.column)
        };
        let next = candidates.first().filter(|own| is_alone && is_next(own));
        let is_unclear = match next {
            Some(own) => !own.has_ties || (own.has_zeros && indicators > 1),
            None => {
                let others = free.iter().filter(|&&column| !is_bookkeeping(frame, column)).count();
                indicators > 1
                    || (indicators == 1 && others == 1)
                    || (!with_zeros.is_empty() && lists_every_pair(frame))
            }
        };
        if !is_unclear {
            return Ok(next.map(|own| own.column));
        }
        let names: Vec<_> = with_zeros.iter().map(|own| frame.name(own.column)).collect();
        let [from, to] = frame.ends.map(|column| frame.name(column));
        let problem = format!(
            "{} may say which rows are ties. Choose such a column with --relation, or take every row for a tie with --columns {from},{to}",
            quoted(&names)
        );
        Err(frame.table.source.fail(frame.header.map(|row| row.line), problem))
    }

    /// What the frame and these roles leave out.
    pub(super) fn warnings(&self, frame: &Frame<'_>) -> Vec<Warning> {
        let source = frame.table.source;
        let has_labels = frame.has_row_names
            && !frame.ends.contains(&0)
            && frame.cells(0).any(|cell| cell.parse::<u64>().is_err());
        let unused = has_labels.then_some(0).into_iter().chain(self.unused(frame));
        let names: Vec<_> = unused.map(|column| frame.name(column)).collect();
        let advice = if self.weight.or(self.filter.map(|own| own.0)).is_none()
            && frame.further().any(|column| Some(column) != self.key)
        {
            "Every row is a tie; --relation picks a column of ties, or the rows with one value."
        } else {
            ""
        };
        let dropped = self.filter.and_then(|(column, wanted)| {
            let count = frame.cells(column).filter(|cell| *cell != wanted).count();
            let message = format!(
                "left out {} where `{}` is not `{wanted}`.",
                counted(count, "row"),
                frame.name(column)
            );
            (count > 0).then(|| source.warning(WarningCode::RowsDropped, message))
        });
        frame
            .warnings
            .iter()
            .cloned()
            .chain(ignored(source, &names, advice))
            .chain(dropped)
            .collect()
    }
}

/// Then the rows would make a complete network, which is not what they are meant for.
fn lists_every_pair(frame: &Frame<'_>) -> bool {
    let ends = frame.rows().map(|row| frame.ends.map(|column| row.cell(column)));
    let pairs: FxHashSet<_> = ends
        .filter(|[from, to]| from != to)
        .map(|[from, to]| (from.min(to), from.max(to)))
        .collect();
    let [from, to] = frame.ends.map(|column| frame.ids(column));
    let nodes = from.union(&to).count();
    let all = if from.is_disjoint(&to) { from.len() * to.len() } else { nodes * (nodes - 1) / 2 };
    from.len().min(to.len()) > 1 && pairs.len() == all
}
