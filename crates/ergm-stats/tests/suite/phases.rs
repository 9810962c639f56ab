//! The nuclei of second phases and the paths that weigh them, against enumeration and closed forms.

use std::ops::ControlFlow;

use approx::assert_relative_eq;
use ergm_stats::{Ergm, Error};
use mcmc_core::Stream;
use mcmc_core::diagnostics::mcse_mean;
use mcmc_core::model::{ExponentialFamily, Model, Phases};
use ndarray::{Array1, Axis};

use crate::common::enumeration::all_states;
use crate::common::recount::every_term;
use crate::common::{Outcome, Shape};

/// With no effort to spare, it is not built.
#[test]
fn the_complete_network_has_the_statistics_of_a_recount() -> Outcome {
    let mut compared = 0;
    for shape in [Shape::Undirected, Shape::Directed, Shape::Bipartite] {
        let (empty, complete) = (shape.network(14, [])?, shape.network(14, shape.dyads(14))?);
        for (term, expected) in every_term(shape, &complete) {
            let Ok(model) = Ergm::parse(&empty, &format!("{term} + isolates")) else { continue };
            let theta = vec![0.0; model.parameter_names().len()];
            let nuclei = model.nuclei(&theta, 0.0, &|| false, &mut Stream::new(0, 0))?;
            for nucleus in nuclei.iter().filter(|own| own.description == "the complete network") {
                let found = &nucleus.statistics[..expected.len()];
                assert_relative_eq!(found, &expected[..], epsilon = 1e-9, max_relative = 1e-9);
                compared += usize::from(nucleus.state.is_none());
            }
        }
    }
    assert!(compared > 60, "{compared}");
    Ok(())
}

#[test]
fn a_path_to_the_only_phase_gives_the_normalizing_constant() -> Outcome {
    /// Simpson's rule on these is good to 0.001 for so smooth a curve.
    const WEIGHTS: [f64; 9] = [1.0, 4.0, 2.0, 4.0, 2.0, 4.0, 2.0, 4.0, 1.0];
    let models: [(Shape, usize, &str, &[f64]); 3] = [
        (Shape::Undirected, 5, "edges + nodematch('team') + triangle", &[-0.8, 0.7, 0.5]),
        (Shape::Directed, 4, "edges + mutual + nodeocov('size')", &[-1.0, 1.1, 0.4]),
        (Shape::Bipartite, 6, "edges + gwb1dsp(0.5, fixed=TRUE)", &[-0.6, 0.3]),
    ];
    for (shape, nodes, formula, theta) in models {
        let ties = shape.dyads(nodes).into_iter().step_by(3);
        let model = Ergm::parse(&shape.network(nodes, ties)?, formula)?;
        let exact: f64 =
            all_states(&model)?.iter().map(|state| model.log_density(state, theta).exp()).sum();
        let path = model.reference_path(model.observed(), theta).ok_or("no path")?;
        let (mut integral, mut variance, mut rng) = (0.0, 0.0, Stream::new(3, 0));
        for (knot, weight) in WEIGHTS.map(|weight| weight / 24.0).into_iter().enumerate() {
            let mut values = Vec::new();
            path.run(knot as f64 / 8.0, &mut rng, &mut |_, value| {
                values.push(value);
                if values.len() < 4000 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            })?;
            let values = Array1::from(values).insert_axis(Axis(0));
            integral += weight * values.sum() / 4000.0;
            variance += (weight * mcse_mean(values.view()).ok_or("no error")?).powi(2);
        }
        let gap = integral - exact.ln();
        assert!(gap.abs() < 4.5 * variance.sqrt() + 0.001, "{formula}: {gap}, {variance}");
    }
    Ok(())
}

/// Two hubs give each of their ties a shared partner, which is worth more than the tie costs.
#[test]
fn hubs_are_found_and_bounded_from_below_where_the_complete_network_has_no_mass() -> Outcome {
    const NODES: usize = 300;
    let ring = Shape::Undirected.network(NODES, (0..NODES).map(|at| (at, (at + 1) % NODES)))?;
    let (model, theta) = (Ergm::parse(&ring, "edges + gwesp(0.5, fixed=TRUE)")?, [-6.0, 3.5]);
    let nuclei = model.nuclei(&theta, 1000.0, &|| false, &mut Stream::new(0, 0))?;
    let named = |words: &str| nuclei.iter().find(|own| own.description == words).ok_or("none");
    assert!(named("the complete network")?.log_mass < -1000.0);
    let hubs = named("hubs")?;
    // One hub, and a matching of the other nodes: each of its ties has one partner.
    let ties = 1.5 * (NODES - 2) as f64;
    let matchings: f64 = (1..NODES - 2).step_by(2).map(|odd| (odd as f64).ln()).sum();
    assert!(hubs.log_mass > ties * (theta[0] + theta[1]) + matchings, "{}", hubs.log_mass);
    let words = model.describe(hubs.state.as_ref().ok_or("no state")?);
    assert!(words.contains("hub") && words.contains("of 300 nodes"), "{words}");
    Ok(())
}

#[test]
fn target_statistics_replace_the_data_or_are_refused() -> Outcome {
    let (empty, formula) = (Shape::Undirected.network(40, [])?, "edges + triangle".parse()?);
    let aimed =
        |targets: &[f64]| Ergm::builder(&empty, &formula).target_statistics(targets).build();
    let model = aimed(&[60.5, 12.0])?;
    assert_eq!(model.observed_statistics(), [60.5, 12.0]);
    assert_relative_eq!(&model.observed().statistics()[..], &[60.5, 12.0][..], epsilon = 1.0);
    for targets in [&[60.0][..], &[-1.0, 0.0], &[781.0, 0.0], &[f64::NAN, 1.0], &[5.0, 900.0]] {
        assert!(matches!(aimed(targets), Err(Error::TargetStatistics(_))), "{targets:?}");
    }
    Ok(())
}
