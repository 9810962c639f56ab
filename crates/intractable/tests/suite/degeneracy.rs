//! Verdicts on networks that are too large to enumerate, or to sample across their phases.

use ergm_stats::{Ergm, Network};
use intractable::{Degeneracy, MaximumLikelihood, Simulation, Status};
use mcmc_core::Stream;
use mcmc_core::kernel::accept;
use mcmc_core::model::LocalMoves;

use crate::common::Outcome;
use crate::common::estimator::warns;

const SHARED_PARTNERS: &str = "edges + gwesp(0.5, fixed=TRUE)";

/// The model of a network that was drawn from it, by a chain from the empty one.
fn drawn(nodes: usize, formula: &str, theta: &[f64]) -> Outcome<Ergm> {
    let empty = Ergm::parse(&Network::undirected(nodes, [])?, formula)?;
    let last = Simulation::default().seed(1).draws(4).run(&empty, theta)?.last;
    Ok(Ergm::parse(&last.to_network(), formula)?)
}

#[test]
fn a_dominant_phase_that_no_chain_reaches_is_reported_with_all_that_can_be_used() -> Outcome {
    const NODES: usize = 1000;
    // The complete network dominates from 0.006 for two-stars on, and one of degree 24 from about 0.055.
    let (formula, truth) = ("edges + kstar(2)", [-5.9, 0.03]);
    let model = drawn(NODES, formula, &truth)?;
    let fit = MaximumLikelihood::default().precision(0.05).fit(&model)?;
    assert_eq!(fit.status, Status::Degenerate, "{fit}");
    let Some(Degeneracy::OtherPhase(phase)) = &fit.degeneracy else { panic!("{fit}") };
    // The complete network has nearly all the mass, and the data's phase has a log mass of some thousands at most.
    let dyads = (NODES * (NODES - 1) / 2) as f64;
    let complete = dyads * (fit.estimate[0] + fit.estimate[1] * (NODES - 2) as f64);
    assert!(phase.is_lower_bound && (0.0..complete).contains(&phase.log_odds), "{fit}");
    assert!(
        (&fit.estimate - ndarray::arr1(&truth))
            .abs()
            .iter()
            .zip(fit.se())
            .all(|(gap, se)| *gap < 4.0 * se)
    );
    assert_eq!(fit.tapered.as_ref().map(|own| own.status), Some(Status::Converged), "{fit}");

    // Under the constraint that it gives, the local solution is the maximum.
    let constraints = phase.constraint.as_ref().ok_or("no constraint")?.parse()?;
    let network = model.observed().to_network();
    let bounded = Ergm::builder(&network, &formula.parse()?).constraints(constraints).build()?;
    let again = MaximumLikelihood::default().precision(0.05).fit(&bounded)?;
    assert_eq!(again.status, Status::Converged, "{again}");
    let errors = (fit.mcse.pow2() + again.mcse.pow2()).sqrt();
    assert!(((&fit.estimate - &again.estimate) / errors).iter().all(|z| z.abs() < 4.5), "{again}");

    let simulated = Simulation::default().draws(40).run(&model, truth)?;
    assert_eq!(simulated.status, Status::Converged);
    assert!(warns(&simulated.warnings, "second_phase"));
    Ok(())
}

#[test]
fn a_phase_of_hubs_is_named() -> Outcome {
    let model = drawn(1500, SHARED_PARTNERS, &[-7.0, 1.95])?;
    let fit = MaximumLikelihood::default().precision(0.1).fit(&model)?;
    assert_eq!(fit.status, Status::Degenerate, "{fit}");
    assert!(fit.message.as_ref().is_some_and(|words| words.contains("hub")), "{fit}");
    Ok(())
}

#[test]
fn a_model_with_one_phase_converges_with_no_warning() -> Outcome {
    let truth = [-4.2, 0.9];
    let model = drawn(120, SHARED_PARTNERS, &truth)?;
    let fit = MaximumLikelihood::default().precision(0.05).fit(&model)?;
    assert_eq!((fit.status, fit.warnings.len()), (Status::Converged, 0), "{fit}");
    assert!(fit.degeneracy.is_none() && fit.tapered.is_none());
    assert!(fit.checked_from.iter().any(|words| words == "hubs"), "{fit}");
    assert!(Simulation::default().draws(40).run(&model, truth)?.warnings.is_empty());
    Ok(())
}

/// A rough estimate has a second phase, so the fit samples across the orders. At the maximum that phase has odds of
/// e^-37, and a thinly visited bin beside the data must not pass for a valley.
#[test]
fn noise_in_the_masses_is_no_second_phase() -> Outcome {
    let fit = MaximumLikelihood::default().fit(&drawn(40, "edges + kstar(2)", &[-3.0, 0.1])?)?;
    assert_eq!((fit.status, fit.warnings.len()), (Status::Converged, 0), "{fit}");
    Ok(())
}

/// Any coefficients that give so many triangles with so few ties put them all in one clique, or fill the network.
#[test]
fn separate_triangles_are_degenerate_and_get_advice() -> Outcome {
    let triangle =
        |at: usize| [(3 * at, 3 * at + 1), (3 * at, 3 * at + 2), (3 * at + 1, 3 * at + 2)];
    let ties = (0..20).flat_map(triangle).chain((60..79).map(|at| (at, at + 1)));
    let model = Ergm::parse(&Network::undirected(80, ties)?, "edges + triangle")?;
    let fit = MaximumLikelihood::default().precision(0.05).fit(&model)?;
    assert_eq!(fit.status, Status::Degenerate, "{fit}");
    assert!(fit.degeneracy.is_some() && fit.tapered.is_some());
    assert!(fit.message.is_some_and(|words| words.contains("gwesp")));
    Ok(())
}

/// The log mass of each number of ties, by Wang and Landau's (2001) method. It shares only the moves with a fit.
fn log_masses(model: &Ergm, theta: &[f64]) -> Outcome<Vec<f64>> {
    let (mut state, rng) = (model.observed().clone(), &mut Stream::new(1, 0));
    let (mut moves, mut ties) = (model.local_moves(theta)?, state.tie_count());
    let (dyads, mut gain) = (model.moves_per_sweep(), 1.0);
    let mut logs = vec![0.0; dyads + 1];
    // The last round trip moves a log mass by about 0.1.
    while gain > 0.02 / dyads as f64 {
        for end in [dyads, 0] {
            while ties != end {
                let candidate = moves.propose(&state, rng)?;
                let next = ties.wrapping_add_signed(candidate.change.order as isize);
                let log_ratio = candidate.log_density_ratio + candidate.log_hastings_ratio;
                if accept(log_ratio + logs[ties] - logs[next], rng)? {
                    moves.commit(&mut state, candidate.change);
                    ties = next;
                }
                logs[ties] += gain;
            }
        }
        gain /= 2.0;
    }
    Ok(logs)
}

#[test]
#[ignore = "takes minutes"]
fn verdicts_on_networks_of_forty_nodes_agree_with_a_long_flat_histogram_run() -> Outcome {
    /// Several times the error of that run.
    const MARGIN: f64 = 3.0;
    let mut statuses = Vec::new();
    for (formula, truth) in [
        ("edges + kstar(2)", [-2.6, 0.03]),
        ("edges + kstar(2)", [-3.8, 0.16]),
        ("edges + kstar(2)", [-3.0, 0.1]),
        ("edges + kstar(2)", [-3.4, 0.13]),
        (SHARED_PARTNERS, [-3.0, 0.6]),
    ] {
        let model = drawn(40, formula, &truth)?;
        let fit = MaximumLikelihood::default().fit(&model)?;
        let logs = log_masses(&model, &fit.estimate.to_vec())?;
        let log_sum = |logs: &[f64]| {
            let peak = logs.iter().copied().fold(f64::MIN, f64::max);
            peak + logs.iter().map(|log| (log - peak).exp()).sum::<f64>().ln()
        };
        let (home, far) = logs.split_at(3 * model.observed().tie_count());
        let log_odds = log_sum(far) - log_sum(home);
        println!("{formula}: {}, and the log odds are {log_odds:.1}", fit.status);
        // A phase some tens of standard deviations away is negligible below odds of about e^-10.
        let holds = match (&fit.degeneracy, fit.status) {
            (Some(Degeneracy::OtherPhase(phase)), _) => {
                log_odds > (phase.log_odds - MARGIN).max(-10.0 - MARGIN)
            }
            (_, Status::Converged) if warns(&fit.warnings, "second_phase") => {
                (-10.0 - MARGIN..0.0).contains(&log_odds)
            }
            (_, Status::Converged) => log_odds < -10.0 + MARGIN,
            _ => false,
        };
        assert!(holds, "{fit}\nThe log odds are {log_odds}");
        statuses.push(fit.status);
    }
    assert!(statuses.contains(&Status::Converged) && statuses.contains(&Status::Degenerate));
    Ok(())
}
