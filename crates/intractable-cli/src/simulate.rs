//! The `simulate` subcommand.

use std::io::{self, Write};
use std::ops::ControlFlow;

use ergm_stats::Network;
use ergm_stats::multi::MultiErgm;
use intractable::{Fit, Simulation, Status};
use intractable_io::{EdgeListsWriter, NetworksWriter, Plot};

use crate::arguments::Simulate;
use crate::data::{Drawn, Family, Kind, Loaded};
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
    if is_graphml && matches!(loaded.kind, Kind::Network { model: Family::Several(..), .. }) {
        return Err(Error::Usage("several networks are written as CSV, and not as GraphML".into()));
    }
    let simulation = with_options!(
        controlled!(Simulation::default(), watch),
        draws = options.draws,
        taper = saved.map_or(options.taper, |fit| fit.taper)
    );
    let theta = saved.map_or_else(|| options.coef.clone(), |fit| fit.estimate.to_vec());
    if let (Some(steps), Kind::Network { model: Family::Several(model, column), .. }) =
        (options.forward, &loaded.kind)
    {
        if saved.is_some_and(|fit| fit.taper.is_some()) {
            return Err(Error::Usage(
                "a tapered fit is centred on the observed waves, and has no later ones".into(),
            ));
        }
        return forward((model, column), (&theta, steps), options, watch.seed, report);
    }
    let mut streamed = None;
    match (&loaded.kind, options.networks_out.as_deref()) {
        (Kind::Network { model, drawn }, path) => report.write(path, |out| {
            let (mut writer, mut written) = (Writer::new(*model, out)?, Ok(()));
            let outcome = streamed.insert(simulation.run_each(loaded.model, &theta, |state| {
                written = drawn(state).and_then(|own| writer.write(&own));
                if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            }));
            // A run that fails must not replace an earlier file.
            if outcome.is_ok() { written } else { Err(io::Error::other("the simulation failed")) }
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
        Kind::Network { drawn, .. } => {
            report.write(out, |out| drawn(last)?.write_ties(is_graphml, out));
            report.write(options.nodes_out.as_deref(), |out| drawn(last)?.write_nodes(out));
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

/// Draws one course of a series past its last wave, which is step 0.
fn forward(
    (model, column): (&MultiErgm, &str),
    (theta, steps): (&[f64], usize),
    options: &Simulate,
    seed: u64,
    report: &mut Report,
) -> Result<(), Error> {
    let series = model.simulate_forward(theta, steps, &mut mcmc_core::Stream::new(seed, 0))?;
    let waves = series.networks();
    let ties: Vec<usize> = waves.iter().map(Network::tie_count).collect();
    let (mut formed, mut dissolved) = (Vec::new(), Vec::new());
    report.text(format_args!(
        "Step  {:>9}  {:>9}  {:>9}\n{:>4}  {:>9}",
        "Ties", "Formed", "Dissolved", 0, ties[0]
    ));
    for step in 1..waves.len() {
        let kept = waves[step].ties().filter(|&(i, j)| waves[step - 1].has_tie(i, j)).count();
        let (new, lost) = (ties[step] - kept, ties[step - 1] - kept);
        report.text(format_args!("{step:>4}  {:>9}  {new:>9}  {lost:>9}", ties[step]));
        formed.push(new);
        dissolved.push(lost);
    }
    report.field("ties", &ties[1..]).field("formed", formed).field("dissolved", dissolved);
    let drawn = Drawn::Several(series, column);
    report.write(options.out.as_deref(), |out| drawn.write_ties(false, out));
    report.write(options.nodes_out.as_deref(), |out| drawn.write_nodes(out));
    report.seed(seed).status(Status::Converged, None);
    Ok(())
}

/// For `--networks-out`.
enum Writer<'a> {
    Binary(NetworksWriter<&'a mut dyn Write>),
    WithColumn(EdgeListsWriter<&'a mut dyn Write>),
}

impl<'a> Writer<'a> {
    fn new(model: Family<'_>, out: &'a mut dyn Write) -> io::Result<Self> {
        match model {
            Family::Binary(model) => NetworksWriter::new(&model.network(), out).map(Self::Binary),
            Family::Several(_, column) | Family::Valued(_, column) => {
                EdgeListsWriter::new(column, out).map(Self::WithColumn)
            }
        }
    }

    fn write(&mut self, drawn: &Drawn<'_>) -> io::Result<()> {
        match (self, drawn) {
            (Self::Binary(writer), Drawn::Binary(network)) => writer.write(network),
            (Self::WithColumn(writer), Drawn::Several(networks, _)) => {
                writer.write_several(networks)
            }
            (Self::WithColumn(writer), Drawn::Valued(network, _)) => writer.write_valued(network),
            _ => Err(io::Error::other("the draw is of another kind of model")),
        }
    }
}
