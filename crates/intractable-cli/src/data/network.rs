//! Network models.

use ergm_stats::{Ergm, Formula, Network, NetworkState};
use intractable_io::{Format, NetworkReader, Source, Warning, examples, read_dyad_values};

use super::{Kind, Loaded, Task, lattice, no_example, refuse_options};
use crate::Error;
use crate::arguments::{self, Input, NetworkOptions};

pub(super) fn load<T: Task>(
    input: &Input,
    targets: Option<&[f64]>,
    task: T,
) -> Result<T::Output, Error> {
    let formula: Formula = input.model.parse().map_err(lattice::suggest)?;
    refuse_options("a network model", &input.lattice.given())?;
    let options = &input.network;
    let (mut network, warnings) = read(&input.data, options)?;
    if let Some(column) = &options.bipartite {
        network = network.with_modes_by(column)?;
    }
    for (name, path) in &options.dyads {
        let values = read_dyad_values(&Source::open(path)?, &network)?;
        let named = |error| Error::Usage(format!("{}: {error}", path.display()));
        network = network.with_dyad_attribute(name, values).map_err(named)?;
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
        warnings,
    })
}

fn read(data: &str, options: &NetworkOptions) -> Result<(Network, Vec<Warning>), Error> {
    if let Some(name) = data.strip_prefix("example:") {
        refuse_options("a built-in example", &options.given_for_files())?;
        return match name {
            "karate" => Ok((examples::karate(), Vec::new())),
            "florentine" => Ok((examples::florentine(), Vec::new())),
            _ => Err(no_example(name)),
        };
    }
    let format = options.format.map(|format| match format {
        arguments::Format::EdgeList => Format::EdgeList,
        arguments::Format::Matrix => Format::Matrix,
        arguments::Format::TwoMode => Format::TwoMode,
        arguments::Format::Pajek => Format::Pajek,
        arguments::Format::Graphml => Format::GraphMl,
        arguments::Format::Gml => Format::Gml,
        arguments::Format::Dl => Format::Dl,
    });
    let reader = with_options!(
        NetworkReader::default().directed(options.directed),
        nodes = options.nodes.as_ref().map(Source::open).transpose()?,
        header = options.header,
        format = format,
        relation = options.relation.as_ref()
    );
    let read = reader.read(&Source::open(data)?)?;
    Ok((read.network, read.warnings))
}
