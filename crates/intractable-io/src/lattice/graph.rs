//! A table of sites whose neighbours are in a network file.

use ergm_stats::Attribute;
use lattice_models::Sites;
use mcmc_core::ndarray::Array2;
use rustc_hash::FxHashMap;

use super::columns::Columns;
use super::data::{Lattice, Layout};
use crate::output::exact;
use crate::table::Table;
use crate::{Error, ReadNetwork, Source};

/// `read` has the table for its nodes.
pub(super) fn read(
    (source, graph): (&Source, &Source),
    ReadNetwork { network, warnings, .. }: ReadNetwork,
    response: Option<&str>,
    names: &[String],
) -> Result<Lattice, Error> {
    let count = network.node_count();
    let ids: Vec<String> = (0..count).map(|site| network.label(site).into_owned()).collect();
    if let Some((a, b)) = network.missing().next() {
        return Err(graph.fail(
            None,
            format!("it does not say whether `{}` and `{}` are neighbours", ids[a], ids[b]),
        ));
    }
    let attributes: Vec<(&str, &Attribute)> = network.attributes().collect();
    let columns: Vec<_> = attributes.iter().map(|own| own.0).enumerate().collect();
    let Columns { response, covariates, warning } =
        Columns::find((source, None), &columns, response, names)?;
    let table = Table::new(source)?;
    let lines: FxHashMap<&str, usize> = table.rows(0).map(|row| (row.cell(0), row.line)).collect();
    let line = |site: usize| {
        let by_order = || table.row((table.len() + site).saturating_sub(count)).line;
        lines.get(ids[site].as_str()).copied().unwrap_or_else(by_order)
    };
    let texts = |column: usize| -> Result<Vec<String>, Error> {
        let (name, values) = attributes[column];
        let lacking = |site: usize| {
            source.fail(line(site), format!("the site `{}` has no value under `{name}`", ids[site]))
        };
        (0..count).map(|site| text(values, site).ok_or_else(|| lacking(site))).collect()
    };
    let values = texts(response)?;
    let cells =
        values.iter().enumerate().map(|(site, text)| (line(site), (0, site), text.as_str()));
    let number = |text: &str| text.parse().ok().filter(|value: &f64| value.is_finite());
    let mut lattice = Lattice::new(source, &number, (1, count), cells)?;
    for (name, column) in names.iter().zip(covariates) {
        let mut values = Array2::zeros((1, count));
        for (site, text) in texts(column)?.iter().enumerate() {
            let fail =
                || source.fail(line(site), format!("`{text}` under `{name}` is not a number"));
            values[(0, site)] = number(text)
                .or_else(|| text.parse::<bool>().ok().map(f64::from))
                .ok_or_else(fail)?;
        }
        lattice.covariates.push((name.clone(), values));
    }
    let sites =
        Sites::graph(count, network.ties()).map_err(|cause| graph.fail(None, cause.to_string()))?;
    lattice.layout = Layout::Graph { response: attributes[response].0.into(), ids, sites };
    lattice.warnings.extend(warnings.into_iter().chain(warning));
    Ok(lattice)
}

fn text(values: &Attribute, site: usize) -> Option<String> {
    match values {
        Attribute::Numeric(values) => values[site].map(exact),
        Attribute::Logical(values) => values[site].map(|value| value.to_string()),
        Attribute::Text(values) => values[site].clone(),
        _ => None,
    }
}
