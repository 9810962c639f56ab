//! Which columns of a table of sites hold the response and the covariates.

use crate::table::word;
use crate::warning::ignored;
use crate::{Error, Source, Warning};

pub(super) struct Columns {
    pub(super) response: usize,
    pub(super) covariates: Vec<usize>,
    /// About the others.
    pub(super) warning: Option<Warning>,
}

impl Columns {
    /// Chooses among these columns, each with its place and its name, of a header that may be on a known line.
    pub(super) fn find(
        (source, line): (&Source, Option<usize>),
        columns: &[(usize, &str)],
        response: Option<&str>,
        covariates: &[String],
    ) -> Result<Self, Error> {
        let list = || columns.iter().map(|&(_, name)| name).collect::<Vec<_>>().join(", ");
        let find = |name: &str| {
            let alike = || columns.iter().find(|&&(_, own)| word(own) == word(name));
            let found = columns.iter().find(|&&(_, own)| own == name).or_else(alike);
            found.map(|&(column, _)| column).ok_or_else(|| {
                source.fail(line, format!("there is no column `{name}` among {}", list()))
            })
        };
        let covariates: Vec<usize> =
            covariates.iter().map(|name| find(name)).collect::<Result<_, _>>()?;
        let left: Vec<_> =
            columns.iter().filter(|(column, _)| !covariates.contains(column)).collect();
        let response = match (response, &left[..]) {
            (Some(name), _) => find(name)?,
            (None, &[&(only, _)]) => only,
            (None, _) => {
                return Err(source
                    .fail(line, format!("name the column of values with --response: {}", list())));
            }
        };
        let unused: Vec<&str> =
            left.iter().filter(|own| own.0 != response).map(|own| own.1).collect();
        Ok(Self { response, covariates, warning: ignored(source, &unused, "") })
    }
}
