//! Models of a series or a sample of networks.

use std::io;

use ergm_stats::Network;
use ergm_stats::multi::{MultiErgm, MultiState, Networks};
use intractable_io::{ReadNetworks, WarningCode};

use super::{Drawn, Family, Kind, Loaded, ReadAs, Task, network};
use crate::arguments::Input;
use crate::{Error, streams};

pub(super) fn load<T: Task>(input: &Input, column: &str, task: T) -> Result<T::Output, Error> {
    let (options, parser) = (&input.network, network::parser(input)?);
    let formula = parser.parse_multi(&input.model)?;
    let (reader, source) = (network::reader_of(input)?, streams::open(&input.data)?);
    let mut read = match options.time {
        Some(_) => reader.read_series(&source, column),
        None => reader.read_sample(&source, column),
    }?;
    if let Some(column) = &options.bipartite {
        read.networks = read.networks.try_map(|network| network.with_modes_by(column))?;
        read.warnings.retain(|warning| warning.code != WarningCode::TwoModes);
    }
    for (name, path) in &options.dyads {
        let columns = formula.dyad_columns(name);
        for (name, values) in
            network::read_dyads(&read.nodes, (name, path), &columns, &mut read.warnings)?
        {
            read = read
                .with_dyad_attribute(&name, values)
                .map_err(|error| network::in_file(path, &error))?;
        }
    }
    let constraints =
        options.constraints.as_deref().map(|text| parser.parse_constraints(text)).transpose()?;
    let builder = MultiErgm::builder(&read.networks, &formula);
    let model =
        with_options!(builder, constraints = constraints, offsets = options.offset_coef.clone())
            .build()?;
    let drawn = &|state: &MultiState| {
        let networks = model.networks(state).map_err(io::Error::other)?;
        let named =
            Networks::sample(networks).and_then(|own| own.with_names(model.network_names()));
        Ok(Drawn::Several(named.map_err(io::Error::other)?, column))
    };
    task.run(Loaded {
        model: &model,
        kind: Kind::Network { model: Family::Several(&model, column), drawn },
        size: read.read_as.nodes,
        read_as: describe(&read),
        warnings: read.warnings,
    })
}

fn describe(read: &ReadNetworks) -> ReadAs {
    let (networks, mut own) = (read.networks.networks(), network::describe(&read.read_as));
    let kind = if read.networks.is_series() { "waves" } else { "networks" };
    own.line += &format!(", in {} {kind}", networks.len());
    own.fields["networks"] = read.networks.names().into();
    own.fields["sizes"] = networks.iter().map(Network::node_count).collect();
    own
}
