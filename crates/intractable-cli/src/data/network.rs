//! Network models.

use ergm_stats::{Ergm, Formula, Network, NetworkState};
use intractable_io::{DyadValuesReader, Format, NetworkReader, Warning, WarningCode, examples};
use serde_json::json;

use super::{Kind, Loaded, ReadAs, Task, lattice, no_example, refuse_options};
use crate::arguments::{self, Input};
use crate::{Error, streams};

pub(super) fn load<T: Task>(
    input: &Input,
    targets: Option<&[f64]>,
    task: T,
) -> Result<T::Output, Error> {
    let formula: Formula = input.model.parse().map_err(lattice::suggest)?;
    refuse_options("a network model", &input.lattice.given())?;
    let options = &input.network;
    let Read { mut network, format, columns, mut warnings } = read(input)?;
    if let Some(column) = &options.bipartite {
        network = network.with_modes_by(column)?;
        warnings.retain(|warning| warning.code != WarningCode::TwoModes);
    }
    for (name, path) in &options.dyads {
        let read = DyadValuesReader::default().read(&streams::open(path)?, &network)?;
        warnings.extend(read.warnings);
        let named = |error| Error::Usage(format!("{}: {error}", path.display()));
        network = network.with_dyad_attribute(name, read.values).map_err(named)?;
    }
    let constraints = options.constraints.as_deref().map(str::parse).transpose()?;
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
    let reader = with_options!(
        reader
            .columns(options.columns.iter().map(|name| name.trim()))
            .missing(options.missing.iter().copied()),
        nodes = options.nodes.as_ref().map(streams::open).transpose()?,
        header = *header,
        format = format,
        relation = options.relation.as_ref()
    );
    let read = reader.read(&streams::open(data)?)?;
    Ok(Read {
        network: read.network,
        format: read.read_as.format,
        columns: read.read_as.columns,
        warnings: read.warnings,
    })
}
