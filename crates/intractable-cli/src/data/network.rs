//! Network models.

use ergm_stats::{Ergm, Formula, NetworkState};
use intractable_io::{NetworkReader, Source, examples, write_edge_list};

use super::{Loaded, Task, lattice, no_example, refuse_options};
use crate::Error;
use crate::arguments::Input;

pub(super) fn load<T: Task>(input: &Input, task: T) -> Result<T::Output, Error> {
    let formula: Formula = input.model.parse().map_err(lattice::suggest)?;
    refuse_options("a network model", &input.lattice.given())?;
    let options = &input.network;
    let (network, warnings) = match input.data.strip_prefix("example:") {
        Some(name) => {
            refuse_options("a built-in example", &[("nodes", options.nodes.is_some())])?;
            match name {
                "karate" => (examples::karate(), Vec::new()),
                "florentine" => (examples::florentine(), Vec::new()),
                _ => return Err(no_example(name)),
            }
        }
        None => {
            let nodes = options.nodes.as_ref().map(Source::open).transpose()?;
            let reader =
                with_options!(NetworkReader::default(), nodes = nodes, header = options.header);
            let read = reader.read(&Source::open(&input.data)?)?;
            (read.network, read.warnings)
        }
    };
    task.run(Loaded {
        model: &Ergm::new(&network, &formula)?,
        size: network.node_count(),
        warnings,
        write: &|state: &NetworkState, out| write_edge_list(&state.to_network(), out),
    })
}
