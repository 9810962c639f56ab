//! Diagnostics against R's `posterior` 1.4.0, and against their definitions.

use approx::{assert_abs_diff_eq, assert_relative_eq};
use mcmc_core::Draws;
use mcmc_core::diagnostics::*;
use mcmc_core::ndarray::{Array2, ArrayView2, Axis, array, s};

/// Three chains of odd length, with slow waves, ties and a shift. In R, with `i` the draw and `j`
/// the chain from 0: `round(sin(i / 7 + j) + (i * i * 7 + j * 3) %% 11 / 5 + j / 4, 1)`.
fn draws() -> Array2<f64> {
    Array2::from_shape_fn((3, 101), |(j, i)| {
        let value = (i as f64 / 7.0 + j as f64).sin()
            + ((i * i * 7 + j * 3) % 11) as f64 / 5.0
            + j as f64 / 4.0;
        (10.0 * value).round() / 10.0
    })
}

type Diagnostic = fn(ArrayView2<'_, f64>) -> Option<f64>;

const DIAGNOSTICS: [Diagnostic; 7] =
    [rhat, rhat_basic, ess_bulk, ess_tail, mcse_mean, ess_mean, ess_variogram];

#[test]
fn the_functions_and_the_summary_agree_with_r() -> Result<(), mcmc_core::Error> {
    let expected = [0.9952000485, 0.9920927321, 42.9405302561, 145.2721983009, 0.1473366483];
    let summary = Summary::new(&Draws::new(vec!["x".into()], draws().insert_axis(Axis(2)))?);
    let row = &summary.variables[0];
    let summarized = [row.rhat, row.rhat_basic, row.ess_bulk, row.ess_tail, row.mcse_mean];
    for ((diagnostic, summarized), expected) in
        DIAGNOSTICS.into_iter().zip(summarized).zip(expected)
    {
        assert_eq!(diagnostic(draws().view()), summarized);
        assert_relative_eq!(summarized.unwrap(), expected, max_relative = 1e-8);
    }
    assert_eq!(
        quantiles(array![[4.0, 1.0], [2.0, 8.0]].view(), &[0.0, 0.5, 0.75, 1.0]),
        Some(vec![1.0, 3.0, 5.0, 8.0])
    );
    Ok(())
}

#[test]
fn the_variogram_size_follows_its_definition() {
    let draws = draws();
    let halves: Vec<_> = (0..3)
        .flat_map(|chain| [draws.slice(s![chain, ..50]), draws.slice(s![chain, 51..])])
        .collect();
    let within = halves.iter().map(|half| half.var(1.0)).sum::<f64>() / 6.0;
    let overall = within * rhat_basic(draws.view()).unwrap().powi(2);
    let correlation = |lag: usize| {
        let squares: f64 = halves
            .iter()
            .map(|half| (&half.slice(s![lag..]) - &half.slice(s![..50 - lag])).pow2().sum())
            .sum();
        1.0 - squares / (6 * (50 - lag)) as f64 / (2.0 * overall)
    };
    let last =
        (1..48).step_by(2).find(|lag| correlation(lag + 1) + correlation(lag + 2) < 0.0).unwrap();
    let expected = 300.0 / (1.0 + 2.0 * (1..=last).map(correlation).sum::<f64>());
    assert_relative_eq!(ess_variogram(draws.view()).unwrap(), expected, max_relative = 1e-10);
}

#[test]
fn an_alternating_chain_has_alternating_autocorrelations() {
    let correlations = autocorrelation(array![[1.0, -1.0, 1.0, -1.0]].view()).unwrap();
    assert_abs_diff_eq!(
        correlations.as_slice().unwrap(),
        &[1.0, -0.75, 0.5, -0.25][..],
        epsilon = 1e-12
    );
}

#[test]
fn constant_broken_or_absent_draws_are_undefined() -> Result<(), mcmc_core::Error> {
    let with = |value| draws().mapv(|x| if x == draws()[[1, 50]] { value } else { x });
    for bad in [
        Array2::from_elem((2, 50), 0.1),
        with(f64::NAN),
        with(f64::INFINITY),
        Array2::zeros((2, 0)),
        array![[1.0]],
    ] {
        assert!(DIAGNOSTICS.iter().all(|diagnostic| diagnostic(bad.view()).is_none()));
        assert_eq!(autocorrelation(bad.view()), None);
        let summary = Summary::new(&Draws::new(vec!["x".into()], bad.insert_axis(Axis(2)))?);
        assert!(summary.to_string().ends_with("undefined  undefined  undefined"));
    }
    Ok(())
}
