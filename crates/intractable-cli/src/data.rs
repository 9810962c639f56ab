//! From DATA and MODEL to a model.

use std::io::{self, Write};

use ergm_stats::{Ergm, Formula, Network, NetworkState};
use intractable_io::{NetworkReader, Source, Warning, examples};
use mcmc_core::model::{ExponentialFamily, PseudoLikelihood};

use crate::Error;
use crate::arguments::Input;

/// What the commands need of a model besides its library traits.
pub(crate) trait Subject: ExponentialFamily + PseudoLikelihood {
    /// Writes a state in a form that can be read as DATA.
    fn write(&self, state: &Self::State, out: &mut dyn Write) -> io::Result<()>;
}

impl Subject for Ergm {
    fn write(&self, state: &NetworkState, out: &mut dyn Write) -> io::Result<()> {
        intractable_io::write_edge_list(&state.to_network(), out)
    }
}

pub(crate) struct Loaded<M> {
    pub(crate) model: M,
    /// The nodes or the sites.
    pub(crate) size: usize,
    pub(crate) warnings: Vec<Warning>,
}

pub(crate) fn network_model(input: &Input) -> Result<Loaded<Ergm>, Error> {
    let formula: Formula = input.model.parse()?;
    let (network, warnings) = match input.data.strip_prefix("example:") {
        Some(name) => (example(name, input)?, Vec::new()),
        None => {
            let mut reader = NetworkReader::default();
            if let Some(path) = &input.nodes {
                reader = reader.nodes(Source::open(path)?);
            }
            if let Some(has_header) = input.header {
                reader = reader.header(has_header);
            }
            let read = reader.read(&Source::open(&input.data)?)?;
            (read.network, read.warnings)
        }
    };
    Ok(Loaded { model: Ergm::new(&network, &formula)?, size: network.node_count(), warnings })
}

fn example(name: &str, input: &Input) -> Result<Network, Error> {
    if input.nodes.is_some() {
        return Err(Error::Usage("a built-in example has its own nodes: leave out --nodes".into()));
    }
    match name {
        "karate" => Ok(examples::karate()),
        "florentine" => Ok(examples::florentine()),
        _ => Err(Error::Usage(format!(
            "there is no example `{name}`; there are karate and florentine"
        ))),
    }
}
