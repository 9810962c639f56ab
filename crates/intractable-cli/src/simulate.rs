//! The `simulate` subcommand.

use intractable::Simulation;
use intractable_io::{Plot, write_edge_list, write_graphml, write_node_table};

use crate::arguments::Simulate;
use crate::data::{Kind, Loaded};
use crate::report::{Report, numbers};
use crate::watch::Watch;
use crate::{Error, outputs};

pub(crate) fn run<S: Clone + Send + Sync>(
    loaded: &Loaded<'_, S>,
    options: &Simulate,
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
        taper = options.taper
    );
    let mut simulated = simulation.run(loaded.model, &options.coef)?;
    report.take_warnings(&mut simulated.warnings);
    let last = &simulated.last;
    match &loaded.kind {
        Kind::Network { network, .. } => {
            report.write(out, |out| match is_graphml {
                true => write_graphml(&network(last), out),
                false => write_edge_list(&network(last), out),
            });
            report.write(options.nodes_out.as_deref(), |out| write_node_table(&network(last), out));
            report.plot(plot, || Plot::draws(&simulated.draws));
        }
        Kind::Lattice { write, image } => {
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
