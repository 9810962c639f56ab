//! Proposals on real states: exact invariance, and what they learn.

use approx::{assert_abs_diff_eq, assert_relative_eq};
use mcmc_core::diagnostics::ess_bulk;
use mcmc_core::kernel::DifferentialEvolution;
use mcmc_core::ndarray::{Array1, array};
use mcmc_core::proposal::*;
use mcmc_core::rand::RngExt;
use mcmc_core::rand_distr::Exp1;
use mcmc_core::testing::chi_square_p_value;
use mcmc_core::{Elements, Error, Kernel, MetropolisHastings, Real, Runner, Stream};
use num_traits::{AsPrimitive, NumCast};

fn values<S: Elements<Element: Real>>(state: &S) -> impl Iterator<Item = f64> {
    state.elements().into_iter().flatten().map(|value| value.as_())
}

/// Independent Rayleigh variables: smooth, skewed, positive, and with a simple distribution function.
fn rayleigh<S: Elements<Element: Real>>(state: &S) -> f64 {
    values(state).map(|x| if x > 0.0 { x.ln() - x * x / 2.0 } else { f64::NEG_INFINITY }).sum()
}

fn draw_exactly<S: Elements<Element: Real>>(state: &mut S, rng: &mut Stream) {
    for value in state.elements_mut().into_iter().flatten() {
        *value = NumCast::from((2.0 * rng.sample::<f64, _>(Exp1)).sqrt()).unwrap_or(*value);
    }
}

/// The cell of a state, among 6 equally likely ones in each coordinate.
fn cell(values: impl Iterator<Item = f64>) -> usize {
    values.fold(0, |cell, x| 6 * cell + (6.0 * (-x * x / 2.0).exp()).min(5.0) as usize)
}

/// Scales a proposal's Hastings ratio, and adds a drift to it.
#[derive(Clone)]
struct Dishonest<P>(P);

impl<S: Elements<Element: Real>, P: Proposal<S>> Proposal<S> for Dishonest<P> {
    fn propose(&mut self, current: &S, candidate: &mut S, rng: &mut Stream) -> Result<f64, Error> {
        let ratio = self.0.propose(current, candidate, rng)?;
        let drift = values(candidate).sum::<f64>() - values(current).sum::<f64>();
        Ok(if ratio == 0.0 { 0.2 * drift } else { 0.7 * ratio })
    }
}

/// Exact draws stay exact under the proposal, and not under its dishonest twin.
fn is_exact<S>(proposal: impl Proposal<S> + Clone, mut state: S) -> Result<bool, Error>
where
    S: Elements<Element: Real> + Clone + PartialEq,
{
    let mut p_value = |kernel: &mut dyn Kernel<S>| {
        let (mut counts, mut rng) =
            (vec![0; 6_usize.pow(values(&state).count() as u32)], Stream::new(1, 0));
        for _ in 0..60_000 {
            draw_exactly(&mut state, &mut rng);
            (0..5).try_for_each(|_| kernel.step(&mut state, &mut rng).map(drop))?;
            counts[cell(values(&state))] += 1;
        }
        chi_square_p_value(&counts, &vec![1.0; counts.len()])
    };
    Ok(p_value(&mut MetropolisHastings::new(rayleigh, proposal.clone()))? > 1e-4
        && p_value(&mut MetropolisHastings::new(rayleigh, Dishonest(proposal)))? < 1e-4)
}

fn every_proposal_is_exact<S>(state: S) -> Result<(), Error>
where
    S: Elements<Element: Real> + Clone + PartialEq,
{
    assert!(is_exact(RandomWalk::gaussian(1.0)?, state.clone())?);
    assert!(is_exact(RandomWalk::uniform(1.5)?, state.clone())?);
    assert!(is_exact(GammaWalk::new(0.6)?, state.clone())?);
    assert!(is_exact(LogScale::new(RandomWalk::gaussian(0.8)?), state.clone())?);
    let laplace = Laplace::fit(&rayleigh, &state)?;
    assert!(is_exact(laplace.clone().heavy_tails(4.0)?, state.clone())?);
    assert!(is_exact(laplace, state.clone())?);
    assert!(is_exact(Independence::new(draw_exactly, rayleigh), state)?);
    Ok(())
}

#[test]
fn proposals_are_exact_on_scalars_and_vectors_of_both_widths() -> Result<(), Error> {
    every_proposal_is_exact(2.0_f64)?;
    every_proposal_is_exact(2.0_f32)?;
    every_proposal_is_exact(array![0.5_f64, 2.0])?;
    every_proposal_is_exact(array![0.5_f32, 2.0])?;
    assert!(is_exact(
        RandomWalk::with_covariance(array![[1.0, 0.6], [0.6, 0.5]].view())?,
        vec![1.0, 1.0]
    )?);
    assert!(is_exact(Independence::from_distribution(Exp1, |x: &f64| -x), 1.0)?);
    Ok(())
}

#[test]
fn differential_evolution_keeps_independent_members() -> Result<(), Error> {
    for (power, is_right) in [(1.0, true), (0.9, false)] {
        let mut kernel = DifferentialEvolution::new(move |x: &f64| power * rayleigh(x));
        let (mut counts, mut rng, mut members) = (vec![0; 216], Stream::new(2, 0), vec![0.0; 3]);
        for _ in 0..100_000 {
            draw_exactly(&mut members, &mut rng);
            (0..5).try_for_each(|_| kernel.step(&mut members, &mut rng).map(drop))?;
            counts[cell(values(&members))] += 1;
        }
        assert_eq!(chi_square_p_value(&counts, &[1.0; 216])? > 1e-4, is_right);
    }
    Ok(())
}

/// Standard deviations 1000, 1 and 0.001; the first two have correlation 0.99.
fn stretched(x: &Array1<f64>) -> f64 {
    let (a, b, c) = (x[0] / 1e3, x[1] - 5.0, x[2] * 1e3);
    -((a * a - 1.98 * a * b + b * b) / (1.0 - 0.99 * 0.99) + c * c) / 2.0
}

#[test]
fn the_default_walk_learns_a_badly_scaled_target_and_then_freezes() -> Result<(), Error> {
    let kernel = MetropolisHastings::new(stretched, RandomWalk::default());
    let mut runner = Runner::new(kernel, vec![array![0.0, 0.0, 1.0]; 4], 3).warm_up(6000);
    runner.run(0)?;
    let learned = |runner: &Runner<
        _,
        MetropolisHastings<mcmc_core::kernel::WholeState<_, _, RandomWalk>>,
    >| runner.chains()[0].kernel().proposal().covariance();
    let covariance = learned(&runner).unwrap();
    runner.run(10_000)?;
    assert_eq!(learned(&runner).unwrap(), covariance);
    assert_abs_diff_eq!(
        covariance[[0, 1]] / (covariance[[0, 0]] * covariance[[1, 1]]).sqrt(),
        0.99,
        epsilon = 0.01
    );
    // The best Gaussian walk in three dimensions takes about 10 steps for an effective draw.
    assert!(runner.draws().variables().all(|values| ess_bulk(values).unwrap() > 40_000.0 / 15.0));
    Ok(())
}

#[test]
fn a_scale_that_is_far_off_is_found() -> Result<(), Error> {
    for scale in [1e-9, 1e9] {
        let mut runner = Runner::new(
            MetropolisHastings::new(rayleigh, RandomWalk::gaussian(scale)?),
            [1.0; 4],
            4,
        );
        runner.run(5000)?;
        assert_abs_diff_eq!(runner.steps().acceptance_rate().unwrap(), 0.44, epsilon = 0.08);
    }
    Ok(())
}

#[test]
fn laplace_is_exact_for_a_gaussian_at_any_scale() -> Result<(), Error> {
    let laplace = Laplace::fit(&stretched, &array![1.0, 1.0, 1.0])?;
    assert_relative_eq!(laplace.mode()[1], 5.0, max_relative = 1e-4);
    let mut runner =
        Runner::new(MetropolisHastings::new(stretched, laplace), [array![0.0, 5.0, 0.0]], 5);
    runner.run(2000)?;
    assert!(runner.steps().acceptance_rate().unwrap() > 0.999);
    Ok(())
}

#[test]
fn bad_settings_are_typed_errors() {
    for matrix in [
        array![[1.0, 2.0], [2.0, 1.0]],
        array![[1.0, 0.5], [0.0, 1.0]],
        array![[f64::NAN]],
        array![[1.0, 0.0]],
    ] {
        assert!(matches!(
            RandomWalk::with_covariance(matrix.view()),
            Err(Error::Invalid { what: "covariance", .. })
        ));
    }
    assert!(RandomWalk::gaussian(0.0).is_err() && GammaWalk::new(f64::NAN).is_err());
    assert!(Laplace::fit(&|x: &f64| *x, &0.0).is_err());
    assert!(matches!(Laplace::fit(&rayleigh, &-1.0), Err(Error::ZeroDensity)));
    let step = |proposal: &mut dyn Proposal<Vec<f64>>, state: Vec<f64>| {
        proposal.propose(&state, &mut state.clone(), &mut Stream::new(1, 0))
    };
    assert!(step(&mut LogScale::new(RandomWalk::default()), vec![-1.0]).is_err());
    assert!(step(&mut RandomWalk::default(), vec![]).is_err());
    assert!(matches!(
        step(&mut RandomWalk::with_covariance(array![[1.0]].view()).unwrap(), vec![1.0; 2]),
        Err(Error::Length { .. })
    ));
}
