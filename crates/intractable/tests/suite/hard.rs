//! Boundaries, collinearity and second phases, against exact answers.

use crate::calibration::judge::{Comparison, Verdict};
use crate::common::findings::{Findings, seeds};
use crate::common::tolerance::Tolerance;
use crate::common::{Exact, Outcome, assert_meets, small_network};
use crate::oracle::{Case, Counted, Term};
use ergm_stats::{Ergm, Network};
use intractable::posterior::{Bayes, DoubleMetropolis};
use intractable::{Fit, MaximumLikelihood, Mple, Samcmc, Status, Warning, WarningCode};

fn has(warnings: &[Warning], code: WarningCode) -> bool {
    warnings.iter().any(|warning| warning.code == code)
}

/// The Florentine business ties (Padgett 1994), as a model with a nearly complete second phase.
fn florentine() -> Outcome<Ergm> {
    let ties = [
        (2, 4),
        (2, 5),
        (2, 8),
        (2, 10),
        (3, 6),
        (3, 7),
        (3, 10),
        (4, 7),
        (4, 10),
        (5, 8),
        (6, 7),
        (7, 10),
        (8, 9),
        (8, 13),
        (8, 15),
    ];
    Ok(Ergm::parse(&Network::undirected(16, ties)?, "edges + kstar(2)")?)
}

#[test]
fn two_phases_are_weighed_from_any_start() -> Outcome {
    // Exact, by dynamic programming over degree sequences.
    let (exact, log_likelihood) =
        ((vec![-2.673_917, 0.186_350], vec![0.265_72, 0.027_38]), -43.885_68);
    let model = florentine()?;
    assert_eq!(model.observed().statistics(), [15.0, 36.0]);
    for start in [[0.0, 0.0], [-350.0, 350.0], [-2.733, 0.198]] {
        let fit = MaximumLikelihood::default().start(start).log_likelihood(true).fit(&model)?;
        assert_meets(&fit, &exact);
        assert!(has(&fit.warnings, WarningCode::SecondPhase), "{fit}");
        assert!((fit.log_likelihood.unwrap().value - log_likelihood).abs() <= 4.0 * 0.05, "{fit}");
    }
    Ok(())
}

#[test]
fn the_default_posterior_spans_both_phases() -> Outcome {
    let posterior = Bayes::default().sample(&florentine()?)?;
    crate::common::assert_posterior_meets(
        &posterior,
        &vec![(-2.266_28, 0.478_64), (0.068_833, 0.103_78)],
    );
    assert!(has(&posterior.warnings, WarningCode::SecondPhase));
    Ok(())
}

#[test]
fn the_named_methods_warn() -> Outcome {
    let fit = Samcmc::default().precision(0.1).fit(&florentine()?)?;
    assert!(has(&fit.warnings, WarningCode::SecondPhase), "{fit}");
    for seed in seeds(4) {
        let method = Bayes::new(DoubleMetropolis::default()).seed(seed).precision(0.2);
        let posterior = method.sample(&florentine()?)?;
        assert!(has(&posterior.warnings, WarningCode::SecondPhase), "{posterior}");
    }
    Ok(())
}

#[test]
fn a_pseudo_likelihood_without_a_maximum_does_not_stop_the_fit() -> Outcome {
    let ties = [(0, 1), (0, 2), (1, 2), (3, 4)];
    let model = Ergm::parse(&Network::undirected(6, ties)?, "edges + triangle")?;
    assert_eq!(Mple::default().fit(&model)?.status, Status::NoFiniteMle);
    assert_meets(
        &MaximumLikelihood::default().fit(&model)?,
        &Exact::of_network(&model)?.mle().unwrap(),
    );
    Ok(())
}

#[test]
fn a_phase_that_an_infinite_coefficient_cuts_off_from_the_extremes_is_found() -> Outcome {
    // Without isolates, nearly all the mass at the local solution lies on three separate ties.
    let ties = (0..6).flat_map(|i| (0..i).map(move |j| (i, j))).filter(|&(i, j)| i != 3 || j > 1);
    let terms = [Term::Edges, Term::Degree(0), Term::Geometric(Counted::EdgewisePartners, 0.5)];
    let case = Case::undirected(6, &ties.collect::<Vec<_>>(), &terms);
    let (model, likelihood, mut findings) = (case.model()?, case.likelihood(), Findings::default());
    let mut give_ups = 0;
    for seed in seeds(3) {
        let fit = MaximumLikelihood::default().seed(seed).fit(&model)?;
        // Three seeds, each with two estimates and their standard errors.
        let comparison = Comparison::new(&case, &likelihood, &fit, Tolerance::for_comparisons(12))?;
        let check = comparison.judge().and_then(|verdict| {
            let names_it =
                has(&fit.warnings, WarningCode::SecondPhase) || fit.status == Status::Degenerate;
            if verdict != Verdict::GaveUp || names_it {
                return Ok(());
            }
            // Chains that cross by themselves may only be too slow for the precision.
            give_ups += 1;
            comparison.estimate.check(comparison.truth.highest(), Tolerance::for_comparisons(12))
        });
        findings.note(
            format_args!("seed {seed}"),
            check,
            format_args!("{fit}\n{}", comparison.truth),
        );
    }
    assert!(give_ups < 3, "no fit ended within its budget");
    findings.assert_none();
    Ok(())
}

#[test]
fn the_units_of_a_covariate_change_only_its_coefficient() -> Outcome {
    let network = small_network("edges")?.observed().to_network();
    let fit_in = |unit: f64| -> Outcome<Fit> {
        let network = network
            .clone()
            .with_attribute("age", [3.0, 1.0, 4.0, 1.0, 5.0, 2.0].map(|age| age * unit).to_vec())?;
        Ok(MaximumLikelihood::default()
            .fit(&Ergm::parse(&network, "edges + nodecov('age') + gwesp(0.5, fixed=TRUE)")?)?)
    };
    let plain = fit_in(1.0)?;
    for unit in [1e6, 1e-6] {
        let fit = fit_in(unit)?;
        assert_eq!(fit.status, Status::Converged);
        let change =
            (&fit.estimate * ndarray::array![1.0, unit, 1.0] - &plain.estimate) / plain.se();
        assert!(change.iter().all(|change| change.abs() < 1e-4), "{fit}\n{plain}");
    }
    Ok(())
}

#[test]
fn a_curved_fit_that_starts_in_a_dense_phase_is_not_called_flat() -> Outcome {
    let network = florentine()?.observed().to_network();
    let model = Ergm::parse(&network, "edges + gwdegree(0.5)")?;
    let fits = [1, 2].map(|seed| MaximumLikelihood::default().seed(seed).fit(&model));
    let [first, second] = fits;
    let (first, second) = (first?, second?);
    assert_eq!([first.status, second.status], [Status::Converged; 2], "{first}\n{second}");
    let errors = (first.mcse.pow2() + second.mcse.pow2()).sqrt();
    let limit = Tolerance::for_comparisons(3).errors();
    assert!(((&first.estimate - &second.estimate) / errors).iter().all(|z| z.abs() < limit));
    Ok(())
}

#[test]
fn a_pseudo_likelihood_that_rises_without_end_under_an_offset_is_named() -> Outcome {
    let network = Network::undirected(4, [(0, 2), (1, 3)])?;
    let formula = "offset(degree(0)) + edges".parse()?;
    let model = Ergm::builder(&network, &formula).offsets([f64::NEG_INFINITY]).build()?;
    assert_eq!(Mple::default().fit(&model)?.status, Status::NoFiniteMle);
    assert_eq!(MaximumLikelihood::default().fit(&model)?.status, Status::NoFiniteMle);
    Ok(())
}

#[test]
fn no_triangles_beside_missing_dyads_give_an_infinite_coefficient() -> Outcome {
    let ties = (0..9).map(|at| (at, at + 1)).chain([(0, 5), (2, 7)]);
    // Either missing dyad would close a triangle.
    let network = Network::undirected(10, ties)?.with_missing([(0, 2), (4, 6)])?;
    let model = Ergm::parse(&network, "edges + triangle")?;
    for seed in seeds(4) {
        let fit = MaximumLikelihood::default().seed(seed).fit(&model)?;
        assert_eq!((fit.status, fit.estimate[1]), (Status::Converged, f64::NEG_INFINITY), "{fit}");
        assert!(has(&fit.warnings, WarningCode::InfiniteCoefficient));
    }
    Ok(())
}

#[test]
fn a_ridge_of_partly_observed_data_is_not_taken_for_an_infinite_coefficient() -> Outcome {
    // By enumeration, the log-likelihood rises to -4.85 along gwesp - kstar2, and to -5.73 at gwesp = -inf.
    let network = Network::undirected(6, [(4, 1), (4, 3), (5, 2)])?;
    let network = network.with_missing([(2, 1), (3, 1), (1, 0), (5, 3)])?;
    let model = Ergm::parse(&network, "edges + gwesp(0.5, fixed=TRUE) + kstar(2)")?;
    let fit = MaximumLikelihood::default().seed(118).fit(&model)?;
    assert_ne!(fit.status, Status::Converged, "{fit}");
    Ok(())
}

#[test]
fn the_highest_of_several_maxima_is_named() -> Outcome {
    let network = Network::undirected(5, [(2, 0), (3, 1), (4, 0), (4, 1), (4, 2), (4, 3)])?;
    let model = Ergm::parse(&network.with_missing([(1, 0)])?, "edges + gwdsp(0.5, fixed=TRUE)")?;
    for seed in seeds(2) {
        let fit = MaximumLikelihood::default().seed(seed).fit(&model)?;
        assert_ne!(fit.status, Status::NoFiniteMle, "{fit}");
        // By enumeration, the maximum lies on a ridge of slope -0.592, and the rise without end on one of -0.54.
        assert!((fit.estimate[1] / fit.estimate[0] + 0.592).abs() < 0.026, "{fit}");
    }
    Ok(())
}
