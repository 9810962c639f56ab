//! Network models.

use std::path::Path;

use ergm_stats::{Ergm, FormulaParser, Network, NetworkState};
use intractable_io::{DyadValuesReader, Format, NetworkReader, Warning, WarningCode, examples};
use serde_json::json;

use super::{Kind, Loaded, ReadAs, Task, lattice, no_example, refuse_options};
use crate::arguments::{self, Input, NetworkOptions};
use crate::{Error, streams};

pub(super) fn load<T: Task>(
    input: &Input,
    targets: Option<&[f64]>,
    task: T,
) -> Result<T::Output, Error> {
    let options = &input.network;
    let parser = options
        .variables
        .iter()
        .try_fold(FormulaParser::new(), |parser, (name, value)| parser.variable(name, value))?;
    let formula = parser.parse(&input.model).map_err(lattice::suggest)?;
    refuse_options("a network model", &input.lattice.given())?;
    let Read { mut network, format, columns, mut warnings } = read(input)?;
    if let Some(column) = &options.bipartite {
        network = network.with_modes_by(column)?;
        warnings.retain(|warning| warning.code != WarningCode::TwoModes);
    }
    for (name, path) in &options.dyads {
        network = add_dyads(network, (name, path), &formula.dyad_columns(name), &mut warnings)?;
    }
    let constraints =
        options.constraints.as_deref().map(|text| parser.parse_constraints(text)).transpose()?;
    let builder = Ergm::builder(&network, &formula);
    let model = with_options!(
        builder,
        constraints = constraints,
        offsets = options.offset_coef.clone(),
        target_statistics = targets
    )
    .build()?;
    task.run(Loaded {
        model: &model,
        kind: Kind::Network { model: &model, network: NetworkState::to_network },
        size: network.node_count(),
        read_as: describe(&intractable_io::ReadAs::new(format, columns, &network)),
        warnings,
    })
}

/// Adds the values in a file as the attribute `name`, and each of these `columns` as `name$column`.
fn add_dyads(
    mut network: Network,
    (name, path): (&str, &Path),
    columns: &[&str],
    warnings: &mut Vec<Warning>,
) -> Result<Network, Error> {
    let (source, reader) = (streams::open(path)?, DyadValuesReader::default());
    let named = |error| Error::Usage(format!("{}: {error}", path.display()));
    for column in columns {
        let read = reader.clone().column(*column).read(&source, &network)?;
        let new: Vec<_> = read.warnings.into_iter().filter(|own| !warnings.contains(own)).collect();
        warnings.extend(new);
        network =
            network.with_dyad_attribute(format!("{name}${column}"), read.values).map_err(named)?;
    }
    if columns.is_empty() {
        let read = reader.read(&source, &network)?;
        warnings.extend(read.warnings);
        return network.with_dyad_attribute(name, read.values).map_err(named);
    }
    // A list that serves through its columns need not have a value of its own.
    let whole = reader
        .read(&source, &network)
        .ok()
        .and_then(|read| network.clone().with_dyad_attribute(name, read.values).ok());
    Ok(whole.unwrap_or(network))
}

fn describe(read_as: &intractable_io::ReadAs) -> ReadAs {
    let fields = json!({
        "format": read_as.format.as_str(),
        "directed": read_as.directed,
        "nodes": read_as.nodes,
        "modes": read_as.modes,
        "ties": read_as.ties,
        "columns": read_as.columns,
    });
    ReadAs { line: read_as.to_string(), fields }
}

struct Read {
    network: Network,
    format: Format,
    columns: Vec<String>,
    warnings: Vec<Warning>,
}

fn read(Input { data, header, network: options, .. }: &Input) -> Result<Read, Error> {
    if let Some(name) = data.strip_prefix("example:") {
        refuse_options("a built-in example", &options.given_for_files())?;
        let network = match name {
            "karate" => examples::karate(),
            "florentine" => examples::florentine(),
            _ => return Err(no_example(name)),
        };
        return Ok(Read {
            network,
            format: Format::EdgeList,
            columns: vec!["from".into(), "to".into()],
            warnings: Vec::new(),
        });
    }
    let reader = with_options!(
        reader(options),
        nodes = options.nodes.as_ref().map(streams::open).transpose()?,
        header = *header
    );
    let read = reader.read(&streams::open(data)?)?;
    Ok(Read {
        network: read.network,
        format: read.read_as.format,
        columns: read.read_as.columns,
        warnings: read.warnings,
    })
}

/// With the options that apply to any network file.
pub(super) fn reader(options: &NetworkOptions) -> NetworkReader {
    let format = options.format.map(|format| match format {
        arguments::Format::EdgeList => Format::EdgeList,
        arguments::Format::Matrix => Format::Matrix,
        arguments::Format::TwoMode => Format::TwoMode,
        arguments::Format::Pajek => Format::Pajek,
        arguments::Format::Graphml => Format::GraphMl,
        arguments::Format::Gml => Format::Gml,
        arguments::Format::Dl => Format::Dl,
        arguments::Format::Neighbours => Format::Neighbours,
        arguments::Format::MatrixMarket => Format::MatrixMarket,
        arguments::Format::Konect => Format::Konect,
        arguments::Format::Sif => Format::Sif,
        arguments::Format::Gexf => Format::Gexf,
        arguments::Format::NodeLink => Format::NodeLink,
    });
    let reader = NetworkReader::default()
        .directed(options.directed)
        .undirected(options.undirected)
        .by_order(options.by_order);
    with_options!(
        reader
            .columns(options.columns.iter().map(|name| name.trim()))
            .missing(options.missing.iter().copied()),
        format = format,
        relation = options.relation.as_ref()
    )
}
