//! Network models.

use std::path::Path;

use ergm_stats::{DyadValues, Ergm, FormulaParser, Network};
use intractable_io::{DyadValuesReader, Format, NetworkReader, Warning, WarningCode, examples};
use serde_json::json;

use super::{Drawn, Family, Kind, Loaded, ReadAs, Task, lattice, no_example, refuse_options};
use crate::arguments::{self, Input, NetworkOptions};
use crate::{Error, streams};

pub(super) fn load<T: Task>(
    input: &Input,
    targets: Option<&[f64]>,
    task: T,
) -> Result<T::Output, Error> {
    let options = &input.network;
    let parser = parser(input)?;
    let formula = parser.parse(&input.model).map_err(lattice::suggest)?;
    let Read { network, format, columns, mut warnings } = read(input)?;
    let network = complete(network, options, &|name| formula.dyad_columns(name), &mut warnings)?;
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
        kind: Kind::Network {
            model: Family::Binary(&model),
            drawn: &|state| Ok(Drawn::Binary(state.to_network())),
        },
        size: network.node_count(),
        read_as: describe(&intractable_io::ReadAs::new(format, columns, &network)),
        warnings,
    })
}

/// One that knows the variables, once the options are seen to suit a network.
pub(super) fn parser(input: &Input) -> Result<FormulaParser, Error> {
    let mut variables = input.network.variables.iter();
    let parser = variables
        .try_fold(FormulaParser::new(), |parser, (name, value)| parser.variable(name, value))?;
    // A misspelt lattice model is the likelier mistake.
    refuse_options("a network model", &input.lattice.given())
        .map_err(|refusal| parser.parse(&input.model).err().map_or(refusal, lattice::suggest))?;
    Ok(parser)
}

/// Adds the modes and the values of dyads, of which the formula `picks` some columns.
pub(super) fn complete<'a>(
    mut network: Network,
    options: &NetworkOptions,
    picks: &dyn Fn(&str) -> Vec<&'a str>,
    warnings: &mut Vec<Warning>,
) -> Result<Network, Error> {
    if let Some(column) = &options.bipartite {
        network = network.with_modes_by(column)?;
        warnings.retain(|warning| warning.code != WarningCode::TwoModes);
    }
    for (name, path) in &options.dyads {
        for (name, values) in read_dyads(&network, (name, path), &picks(name), warnings)? {
            network =
                network.with_dyad_attribute(name, values).map_err(|error| in_file(path, &error))?;
        }
    }
    Ok(network)
}

pub(super) fn in_file(path: &Path, error: &ergm_stats::Error) -> Error {
    Error::Usage(format!("{}: {error}", path.display()))
}

/// The values in a file as the attribute `name`, and each of these `columns` as `name$column`.
pub(super) fn read_dyads(
    network: &Network,
    (name, path): (&str, &Path),
    columns: &[&str],
    warnings: &mut Vec<Warning>,
) -> Result<Vec<(String, DyadValues)>, Error> {
    let (source, reader) = (streams::open(path)?, DyadValuesReader::default());
    let mut attributes = Vec::new();
    for column in columns {
        let read = reader.clone().column(*column).read(&source, network)?;
        let new: Vec<_> = read.warnings.into_iter().filter(|own| !warnings.contains(own)).collect();
        warnings.extend(new);
        attributes.push((format!("{name}${column}"), read.values));
    }
    let whole = reader.read(&source, network);
    if columns.is_empty() {
        let whole = whole?;
        warnings.extend(whole.warnings);
        return Ok(vec![(name.into(), whole.values)]);
    }
    // A list that serves through its columns need not have a value of its own.
    let suits =
        |values: &DyadValues| network.clone().with_dyad_attribute(name, values.clone()).is_ok();
    attributes.extend(
        whole.ok().map(|read| read.values).filter(suits).map(|values| (name.into(), values)),
    );
    Ok(attributes)
}

pub(super) fn describe(read_as: &intractable_io::ReadAs) -> ReadAs {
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

fn read(input: &Input) -> Result<Read, Error> {
    let Input { data, network: options, .. } = input;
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
    let read = reader_of(input)?.read(&streams::open(data)?)?;
    Ok(Read {
        network: read.network,
        format: read.read_as.format,
        columns: read.read_as.columns,
        warnings: read.warnings,
    })
}

/// With the options that apply to DATA.
pub(super) fn reader_of(input: &Input) -> Result<NetworkReader, Error> {
    Ok(with_options!(
        reader(&input.network),
        nodes = input.network.nodes.as_ref().map(streams::open).transpose()?,
        header = input.header,
        response = input.response.as_ref()
    ))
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
