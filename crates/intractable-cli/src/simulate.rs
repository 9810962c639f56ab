//! The `simulate` subcommand.

use std::ops::ControlFlow;

use intractable::{Fit, Simulation};
use intractable_io::{NetworksWriter, Plot, write_edge_list, write_graphml, write_node_table};

use crate::arguments::Simulate;
use crate::data::{Kind, Loaded};
use crate::report::{Report, numbers};
use crate::watch::Watch;
use crate::{Error, outputs};

pub(crate) fn run<S: Clone + Send + Sync>(
    loaded: &Loaded<'_, S>,
    options: &Simulate,
    saved: Option<&Fit>,
    watch: &Watch<'_>,
    report: &mut Report,
) -> Result<(), Error> {
    let (out, plot) = (options.out.as_deref(), options.plot.as_deref());
    let is_graphml = out.is_some_and(|path| outputs::extension(path) == "graphml");
    if matches!(loaded.kind, Kind::Lattice { .. }) && (is_graphml || options.nodes_out.is_some()) {
        return Err(Error::Usage("a lattice is written as CSV, with no node table".into()));
    }
    let simulation = with_options!(
        controlled!(Simulation::default(), watch),
        draws = options.draws,
        taper = saved.map_or(options.taper, |fit| fit.taper)
    );
    let theta = saved.map_or_else(|| options.coef.clone(), |fit| fit.estimate.to_vec());
    let mut streamed = None;
    match (&loaded.kind, options.networks_out.as_deref()) {
        (Kind::Network { model, network }, path) => report.write(path, |out| {
            let (mut writer, mut written) = (NetworksWriter::new(&model.network(), out)?, Ok(()));
            let outcome = streamed.insert(simulation.run_each(loaded.model, &theta, |state| {
                written = writer.write(&network(state));
                if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            }));
            // A run that fails must not replace an earlier file.
            if outcome.is_ok() {
                written
            } else {
                Err(std::io::Error::other("the simulation failed"))
            }
        }),
        (Kind::Lattice { .. }, Some(_)) => {
            return Err(Error::Usage("--networks-out does not apply to a lattice model".into()));
        }
        (Kind::Lattice { .. }, None) => {}
    }
    let mut simulated = streamed.unwrap_or_else(|| simulation.run(loaded.model, &theta))?;
    report.take_warnings(&mut simulated.warnings);
    let last = &simulated.last;
    match &loaded.kind {
        Kind::Network { network, .. } => {
            report.write(out, |out| match is_graphml {
                true => write_graphml(&network(last), out),
                false => write_edge_list(&network(last), out),
            });
            report.write(options.nodes_out.as_deref(), |out| write_node_table(&network(last), out));
            report.plot(plot, || Plot::simulated(&simulated));
        }
        Kind::Lattice { write, image, .. } => {
            report.write(out, |out| write(last, out));
            report.plot(plot, || Plot::lattice(image(last).view()));
        }
    }
    report.write_draws(options.draws_out.as_deref(), &simulated.draws);
    report.text(&simulated).seed(watch.seed).status(simulated.status, simulated.message.as_deref());
    report
        .field("mean", numbers(&simulated.mean()))
        .field("sd", numbers(&simulated.sd()))
        .field("ess_bulk", numbers(&simulated.ess_bulk()))
        .field("warm_up", simulated.warm_up)
        .field("spacing", simulated.spacing);
    Ok(())
}
