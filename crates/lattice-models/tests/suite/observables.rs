//! Observables against enumeration.

use lattice_models::*;

use crate::discrete::{Outcome, digits, spins};

/// From the energy and the magnetization of every state, each over the sites.
fn exact(states: &[(f64, f64)], sites: f64, beta: f64) -> [f64; 5] {
    let sum = |of: &dyn Fn(f64, f64) -> f64| {
        states.iter().map(|&(e, m)| of(e, m) * (-beta * sites * e).exp()).sum::<f64>()
    };
    let mean = |of: &dyn Fn(f64, f64) -> f64| sum(of) / sum(&|_, _| 1.0);
    let (e, m, m2) = (mean(&|e, _| e), mean(&|_, m| m), mean(&|_, m| m * m));
    let heat = beta * beta * sites * (mean(&|e, _| e * e) - e * e);
    [e, m, beta * sites * (m2 - m * m), heat, 1.0 - mean(&|_, m| m.powi(4)) / (3.0 * m2 * m2)]
}

/// Over 40 seeds, each observable's errors over its reported ones have a mean square within the 1e-6 quantiles of
/// chi-squared.
fn assert_calibrated(model: &impl Magnet, theta: &[f64], states: &[(f64, f64)]) -> Outcome {
    let (own, sites) =
        (theta[theta.len() - 1], model.observation_count().ok_or("no sites")? as f64);
    let mut squares = [[0.0; 5]; 2];
    for seed in 0..40 {
        let measurements = Experiment::default().sweeps(2000).seed(seed).run(model, theta)?;
        for (beta, squares) in [own, 1.15 * own].into_iter().zip(&mut squares) {
            let at = measurements.reweighted(beta)?;
            let found = [
                at.energy,
                at.magnetization,
                at.susceptibility,
                at.specific_heat,
                at.binder_cumulant,
            ];
            for ((found, exact), square) in
                found.iter().zip(exact(states, sites, beta)).zip(squares)
            {
                *square += ((found.value - exact) / found.mcse).powi(2) / 40.0;
            }
        }
    }
    assert!(
        squares.as_flattened().iter().all(|square| (0.27..2.45).contains(square)),
        "{squares:?}"
    );
    Ok(())
}

#[test]
fn those_of_spins_in_a_field_have_the_errors_that_they_report() -> Outcome {
    let sites = Grid::new(3, 4).boundary(Boundary::Periodic).sites()?;
    let (model, mut states) = (Autologistic::all_up(&sites), Vec::new());
    for values in digits(&sites, 2) {
        let state = model.state(spins(values).view())?;
        let (interaction, magnetization) =
            (state.interaction() as f64, state.magnetization() as f64);
        states.push((-(interaction + 0.2 * magnetization) / 12.0, magnetization.abs() / 12.0));
    }
    assert_calibrated(&model, &[0.06, 0.3], &states)
}

#[test]
fn those_of_colours_do_too() -> Outcome {
    let sites = Grid::new(2, 4).sites()?;
    let (model, mut states) = (Potts::all_alike(&sites, 3)?, Vec::new());
    for values in digits(&sites, 3) {
        let most = (0..3)
            .map(|colour| values.iter().filter(|&&own| own == colour).count())
            .max()
            .unwrap_or(0);
        states.push((
            -(model.state(values.view())?.agreements() as f64) / 8.0,
            (3.0 * most as f64 / 8.0 - 1.0) / 2.0,
        ));
    }
    assert_calibrated(&model, &[1.0], &states)
}

#[test]
fn a_far_temperature_and_bad_settings_are_errors() -> Outcome {
    let model = Autologistic::all_up(&Grid::new(30, 30).sites()?);
    let experiment = Experiment::default().sweeps(1000);
    let measurements = experiment.run(&model, &[0.0, 0.3])?;
    assert!(measurements.observables().is_ok());
    assert!([0.5, f64::NAN].iter().all(|&beta| measurements.reweighted(beta).is_err()));
    assert!(
        experiment.run(&model, &[0.1, 0.0]).is_err()
            && experiment.clone().chains(0).run(&model, &[0.0, 0.3]).is_err()
    );
    assert!(experiment.spacing(0).run(&model, &[0.0, 0.3]).is_err());
    Ok(())
}
