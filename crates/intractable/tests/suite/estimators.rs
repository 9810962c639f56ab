//! Published settings and confidence intervals, against exact answers.

use crate::common::{Exact, Outcome, assert_meets, small_network};
use intractable::{Error, MaximumLikelihood, PublishedSettings, Samcmc};

const DEPENDENT: &str = "edges + nodematch('team') + gwesp(0.5, fixed=TRUE)";

#[test]
fn the_published_settings_report_their_truncations() -> Outcome {
    let model = small_network(DEPENDENT)?;
    let settings = PublishedSettings::default().iterations(100_000, 25_000);
    let fit = Samcmc::default().published(settings).start([-20.0, 0.0, 17.0]).fit(&model)?;
    assert_meets(&fit, &Exact::of_network(&model)?.mle().unwrap());
    let trajectory = fit.trajectory.unwrap();
    assert!(trajectory.truncations.len() >= 4);
    assert!(trajectory.averaged_from < trajectory.parameters.len());
    let unsound = Samcmc::default().published(PublishedSettings::default().gain(-1.0)).fit(&model);
    assert!(matches!(unsound, Err(Error::Invalid { .. })));
    Ok(())
}

#[test]
fn confidence_intervals_are_walds() -> Outcome {
    let fit = MaximumLikelihood::default().fit(&small_network("edges")?)?;
    let (estimate, se) = ((7.0_f64 / 8.0).ln(), (1.0_f64 / 7.0 + 1.0 / 8.0).sqrt());
    approx::assert_abs_diff_eq!(
        fit.confidence_intervals(0.95)?[[0, 1]],
        estimate + 1.959_964 * se,
        epsilon = 1e-5
    );
    assert!(fit.confidence_intervals(1.0).is_err());
    Ok(())
}
