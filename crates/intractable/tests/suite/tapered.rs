//! Tapered models and target statistics, against enumeration.

use ergm_stats::{Ergm, Network};
use intractable::{MaximumLikelihood, Simulation, Status, Tapered};

use crate::common::{Exact, Outcome, assert_meets, small_network};

const FORMULA: &str = "edges + triangle";

#[test]
fn the_tapered_fit_is_the_exact_one_and_its_simulation_has_the_datas_means() -> Outcome {
    let model = small_network(FORMULA)?;
    let observed = model.observed().statistics();
    for r in [0.7, 2.0] {
        let taus: Vec<f64> = observed.iter().map(|own| (r * r * own.max(1.0)).recip()).collect();
        let exact = Exact::of_network(&model)?.tapered(&taus);
        let (estimate, _) = exact.mle().ok_or("no estimate")?;
        let covariance = exact.moments(&estimate).1;
        let mut slope = covariance.clone().try_inverse().ok_or("singular")?;
        taus.iter().enumerate().for_each(|(at, tau)| slope[(at, at)] -= 2.0 * tau);
        let se = (&slope * covariance * &slope).diagonal().map(f64::sqrt);
        let fit = Tapered::new(r).fit(&model)?;
        assert_eq!((fit.method, fit.taper), ("tapered", Some(r)));
        assert_meets(&fit, &(estimate.clone(), se.as_slice().to_vec()));

        let simulated = Simulation::default().taper(r).draws(4000).run(&model, &estimate)?;
        let summary = mcmc_core::diagnostics::Summary::new(&simulated.draws);
        for (row, data) in summary.variables.iter().zip(&observed) {
            let (mean, mcse) = row.mean.zip(row.mcse_mean).ok_or("no mean")?;
            assert!((mean - data).abs() < 4.5 * mcse, "{summary}");
        }
    }
    Ok(())
}

#[test]
fn a_taper_needs_a_linear_family_known_statistics_and_a_positive_r() -> Outcome {
    let (model, curved) = (small_network(FORMULA)?, small_network("edges + gwesp(0.5)")?);
    let missing = Ergm::parse(&model.observed().to_network().with_missing([(0, 5)])?, FORMULA)?;
    for (model, r) in [(&curved, 2.0), (&missing, 2.0), (&model, 0.0), (&model, f64::NAN)] {
        assert!(Tapered::new(r).fit(model).unwrap_err().to_string().contains("taper"));
    }
    Ok(())
}

#[test]
fn a_fit_to_target_statistics_is_the_exact_one() -> Outcome {
    let empty = Network::undirected(6, [])?;
    let model = Ergm::builder(&empty, &FORMULA.parse()?).target_statistics([6.5, 2.25]).build()?;
    let exact = Exact::of_network(&model)?.mle().ok_or("no estimate")?;
    assert_meets(&MaximumLikelihood::default().fit(&model)?, &exact);

    let model = Ergm::builder(&empty, &"edges".parse()?).target_statistics([4.5]).build()?;
    let fit = MaximumLikelihood::default().fit(&model)?;
    assert_eq!(fit.status, Status::Converged);
    approx::assert_relative_eq!(fit.estimate[0], (4.5_f64 / 10.5).ln(), epsilon = 1e-8);
    Ok(())
}
