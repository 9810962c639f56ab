//! Models of counts on the ties.

use ergm_stats::valued::ValuedErgm;
use intractable_io::ReadAs;

use super::{Drawn, Family, Kind, Loaded, Task, network, refuse_options};
use crate::arguments::Input;
use crate::{Error, streams};

pub(super) fn load<T: Task>(input: &Input, task: T) -> Result<T::Output, Error> {
    let (options, reference) = (&input.network, input.network.reference.unwrap_or_default());
    refuse_options("a valued network", &[("constraints", options.constraints.is_some())])?;
    let formula = network::parser(input)?.parse_valued(&input.model)?;
    let read = network::reader_of(input)?.read_valued(&streams::open(&input.data)?, reference)?;
    let (picks, mut warnings) = (|name: &str| formula.dyad_columns(name), read.warnings);
    let network =
        read.network.try_map(|own| network::complete(own, options, &picks, &mut warnings))?;
    let builder = ValuedErgm::builder(&network, &formula).reference(reference);
    let model = with_options!(builder, offsets = options.offset_coef.clone()).build()?;
    let column = input.response.as_deref().unwrap_or("weight");
    task.run(Loaded {
        model: &model,
        kind: Kind::Network {
            model: Family::Valued(&model, column),
            drawn: &|state| Ok(Drawn::Valued(state.to_network(), column)),
        },
        size: network.support().node_count(),
        read_as: network::describe(&ReadAs::new(
            read.read_as.format,
            read.read_as.columns,
            network.support(),
        )),
        warnings,
    })
}
