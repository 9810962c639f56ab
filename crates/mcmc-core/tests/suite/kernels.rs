//! Every kernel and combinator on a small discrete space. Each must keep its target, and must fail
//! the same test when its Hastings ratio is wrong.

use mcmc_core::kernel::*;
use mcmc_core::proposal::{Flip, Transposition};
use mcmc_core::rand::RngExt;
use mcmc_core::samc::{FlatHistogram, Samc, Weighted};
use mcmc_core::tempering::{Ladder, ParallelTempering, Rebuilt, Replicas};
use mcmc_core::testing::InvarianceTest;
use mcmc_core::{Error, Gain, Proposal, Stream};

const STATES: u8 = 7;

/// State 3 is outside the support.
fn target(state: &u8) -> f64 {
    if *state == 3 { f64::NEG_INFINITY } else { f64::from(*state).sin() }
}

/// Steps round a ring, up three times as often as down. `honesty` scales its Hastings ratio.
#[derive(Clone)]
struct Ring {
    honesty: f64,
}

impl Ring {
    fn draw(&self, from: u8, rng: &mut Stream) -> (u8, f64) {
        let (step, ratio) = if rng.random_ratio(3, 4) { (1, 1.0 / 3.0) } else { (STATES - 1, 3.0) };
        ((from + step) % STATES, self.honesty * f64::ln(ratio))
    }
}

impl Proposal<u8> for Ring {
    fn propose(
        &mut self,
        current: &u8,
        candidate: &mut u8,
        rng: &mut Stream,
    ) -> Result<f64, Error> {
        let ratio;
        (*candidate, ratio) = self.draw(*current, rng);
        Ok(ratio)
    }
}

impl LocalMove<u8> for Ring {
    type Change = u8;

    fn propose(&mut self, state: &u8, rng: &mut Stream) -> Result<Candidate<u8>, Error> {
        let (to, ratio) = self.draw(*state, rng);
        Ok(Candidate::new(to, target(&to) - target(state)).with_log_hastings_ratio(ratio))
    }

    fn commit(&mut self, state: &mut u8, to: u8) {
        *state = to;
    }
}

#[test]
fn only_the_right_hastings_ratio_keeps_the_target() -> Result<(), Error> {
    for (honesty, is_right) in [(1.0, true), (0.95, false), (0.0, false), (-1.0, false)] {
        let test = InvarianceTest::default();
        let whole =
            test.run(&mut MetropolisHastings::new(target, Ring { honesty }), &target, 0..STATES)?;
        let local =
            test.run(&mut MetropolisHastings::local(Ring { honesty }), &target, 0..STATES)?;
        assert_eq!([whole.passes(), local.passes()], [is_right; 2], "{whole:?} {local:?}");
    }
    Ok(())
}

#[test]
fn a_tempered_kernel_keeps_the_power_of_the_target_and_its_support() -> Result<(), Error> {
    for power in [0.0, 0.4, 2.5] {
        let mut kernel = MetropolisHastings::new(target, Ring { honesty: 1.0 });
        kernel.set_inverse_temperature(power)?;
        let tempered = |state: &u8| if *state == 3 { target(state) } else { power * target(state) };
        assert!(InvarianceTest::default().run(&mut kernel, &tempered, 0..STATES)?.passes());
    }
    Ok(())
}

#[test]
fn bad_densities_are_typed_errors() {
    let step = |target: fn(&u8) -> f64, mut start: u8| {
        MetropolisHastings::new(target, Ring { honesty: 1.0 })
            .step(&mut start, &mut Stream::new(1, 0))
    };
    assert!(matches!(step(target, 3), Err(Error::ZeroDensity)));
    let at_start = step(|_| f64::NAN, 0).unwrap_err();
    assert_eq!(at_start.to_string(), "the log density of the current state is NaN");
    let at_candidate = step(|&state| if state == 0 { 0.0 } else { f64::INFINITY }, 0).unwrap_err();
    assert_eq!(at_candidate.to_string(), "the log density of the candidate is inf");
}

/// Whether `check` holds with an honest Hastings ratio, and fails with half of it.
fn tells_right_from_wrong(check: impl Fn(Ring) -> Result<bool, Error>) -> Result<bool, Error> {
    Ok(check(Ring { honesty: 1.0 })? && !check(Ring { honesty: 0.5 })?)
}

fn keeps_target(mut kernel: impl Kernel<u8>) -> Result<bool, Error> {
    Ok(InvarianceTest::default().run(&mut kernel, &target, 0..STATES)?.passes())
}

#[test]
fn combinators_keep_the_target() -> Result<(), Error> {
    let honest = || MetropolisHastings::new(target, Ring { honesty: 1.0 });
    let whole = |ring| MetropolisHastings::new(target, ring);
    assert!(tells_right_from_wrong(|ring| keeps_target(Cycle::new((
        honest(),
        whole(ring),
        honest()
    ))))?);
    assert!(tells_right_from_wrong(|ring| keeps_target(Mixture::new(
        [honest(), whole(ring)],
        &[3.0, 1.0]
    )?))?);
    assert!(tells_right_from_wrong(|ring| keeps_target(Repeat::new(whole(ring), 3)))?);
    assert!(tells_right_from_wrong(|ring| {
        let chosen =
            vec![BoxedKernel::new(honest()), BoxedKernel::new(MetropolisHastings::local(ring))];
        keeps_target(Cycle::new(chosen.clone()))
    })?);
    Ok(())
}

#[test]
fn combinators_step_their_parts_as_often_as_they_say() -> Result<(), Error> {
    let add = |amount: u64| {
        Gibbs::new(1, move |total: &mut u64, _, _| {
            *total += amount;
            Ok(())
        })
    };
    let (mut total, mut rng) = (0, Stream::new(1, 0));
    assert_eq!(
        Cycle::new((add(1), Repeat::new(add(10), 3))).step(&mut total, &mut rng)?,
        Step::new(4, 4)
    );
    assert_eq!(total, 31);
    Repeat::new(Mixture::new([add(0), add(1)], &[3.0, 1.0])?, 30_000).step(&mut total, &mut rng)?;
    // Four standard deviations of the binomial count.
    assert!(total.abs_diff(31 + 7500) < 300);
    assert!(Mixture::new([add(0), add(1)], &[1.0, -1.0]).is_err());
    Ok(())
}

fn joint(pair: &[u8; 2]) -> f64 {
    target(&pair[0]) + target(&pair[1]) - f64::from(pair[0].abs_diff(pair[1])) / 2.0
}

fn keeps_joint(mut kernel: impl Kernel<[u8; 2]>) -> Result<bool, Error> {
    let pairs = (0..STATES * STATES).map(|code| [code / STATES, code % STATES]);
    Ok(InvarianceTest::default().steps(3).run(&mut kernel, &joint, pairs)?.passes())
}

impl Proposal<Vec<u8>> for Ring {
    fn propose(
        &mut self,
        current: &Vec<u8>,
        candidate: &mut Vec<u8>,
        rng: &mut Stream,
    ) -> Result<f64, Error> {
        current.iter().zip(candidate).map(|(from, to)| Proposal::propose(self, from, to, rng)).sum()
    }
}

/// Draws one of a pair by rejection, from its conditional to the power `power`.
fn draw_conditional(
    pair: &mut [u8; 2],
    part: usize,
    power: f64,
    rng: &mut Stream,
) -> Result<(), Error> {
    let other = pair[1 - part];
    let log_acceptance = |value: &u8| power * (joint(&[*value, other]) - 2.0);
    pair[part] = rejection_sample(|rng| rng.random_range(0..STATES), log_acceptance, 10_000, rng)?;
    Ok(())
}

#[test]
fn updates_of_one_part_keep_the_joint_target() -> Result<(), Error> {
    for scan in [Scan::Fixed, Scan::Random] {
        assert!(tells_right_from_wrong(|ring| keeps_joint(
            Blockwise::each(joint, 2, ring).scan(scan)
        ))?);
        assert!(tells_right_from_wrong(|ring| {
            keeps_joint(
                Blockwise::new(joint, [(vec![1, 0], ring.clone()), (vec![1], ring)]).scan(scan),
            )
        })?);
        assert!(tells_right_from_wrong(|Ring { honesty }| {
            keeps_joint(
                Gibbs::new(2, move |pair, part, rng| draw_conditional(pair, part, honesty, rng))
                    .scan(scan),
            )
        })?);
    }
    assert!(tells_right_from_wrong(|ring| {
        let first = Gibbs::new(1, |pair, part, rng| draw_conditional(pair, part, 1.0, rng));
        let second = Conditional::new(
            |pair: &[u8; 2]| &pair[1],
            |pair| &mut pair[1],
            |value, pair| joint(&[pair[0], *value]),
            ring,
        );
        keeps_joint(Cycle::new((first, MetropolisHastings::local(second))))
    })?);
    Ok(())
}

#[test]
fn rejection_sampling_refuses_a_bad_envelope_and_gives_up() {
    let draw = |log_acceptance: f64| {
        rejection_sample(|_| (), |()| log_acceptance, 100, &mut Stream::new(1, 0))
    };
    assert!(matches!(draw(0.1), Err(Error::Invalid { .. })));
    assert!(matches!(draw(-50.0), Err(Error::Limit(_))));
}

#[test]
fn flips_and_transpositions_keep_their_targets() -> Result<(), Error> {
    let test = InvarianceTest::default();
    let runs =
        |bits: &[bool; 4]| bits.windows(2).map(|pair| f64::from(pair[0] & pair[1])).sum::<f64>();
    let all_bits = (0..16).map(|code| [1, 2, 4, 8].map(|bit| code & bit != 0));
    assert!(
        test.run(&mut MetropolisHastings::new(runs, Flip::bits()), &runs, all_bits.clone())?
            .passes()
    );
    assert!(
        !test
            .run(&mut MetropolisHastings::new(runs, Flip::new(|_| true)), &runs, all_bits)?
            .passes()
    );
    let sorted = |order: &[u8; 3]| f64::from(order[2]) - f64::from(order[0]);
    let orders = [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]];
    assert!(
        test.run(&mut MetropolisHastings::new(sorted, Transposition), &sorted, orders)?.passes()
    );
    Ok(())
}

#[test]
fn a_pseudo_marginal_chain_keeps_the_target_through_its_noise() -> Result<(), Error> {
    // The estimate is the density times 1 - spread or 1 + spread, where the spread varies.
    let estimates = |state: u8| {
        [-1.0, 1.0].map(|sign| target(&state) + (sign * f64::from(state + 1) / 8.0).ln_1p())
    };
    let states = (0..STATES)
        .filter(|&state| state != 3)
        .flat_map(|state| estimates(state).map(|log| Estimated::with_log_estimate(state, log)));
    let extended = |state: &Estimated<u8>| state.log_estimate().unwrap();
    assert!(tells_right_from_wrong(|ring| {
        let estimate = |state: &u8, rng: &mut Stream| Ok(estimates(*state)[rng.random_range(0..2)]);
        let mut kernel = MetropolisHastings::local(PseudoMarginal::new(estimate, ring));
        let key = |state: &Estimated<u8>| (*state.value(), extended(state).to_bits());
        Ok(InvarianceTest::default()
            .run_by_key(&mut kernel, &extended, states.clone(), key)?
            .passes())
    })?);
    Ok(())
}

#[test]
fn tempering_keeps_the_product_of_the_tempered_targets() -> Result<(), Error> {
    const RUNGS: [f64; 3] = [1.0, 0.5, 0.1];
    fn keeps_product(
        kernel: impl Kernel<u8> + Clone,
        swaps_by: fn(&u8) -> f64,
    ) -> Result<bool, Error> {
        let product = |replicas: &Replicas<u8>| {
            replicas.iter().zip(RUNGS).map(|(state, power)| power * target(state)).sum()
        };
        let states =
            (0..343_u16).map(|code| [code / 49, code / 7 % 7, code % 7].map(|state| state as u8));
        let states = states.map(|[cold, warm, hot]| Replicas::new(cold, vec![warm, hot]));
        let mut tempering = ParallelTempering::new(kernel, swaps_by, Ladder::new(RUNGS)?)?;
        Ok(InvarianceTest::default().steps(5).run(&mut tempering, &product, states)?.passes())
    }
    assert!(tells_right_from_wrong(|ring| keeps_product(
        MetropolisHastings::new(target, ring),
        target
    ))?);
    assert!(tells_right_from_wrong(|ring| keeps_product(
        Repeat::new(MetropolisHastings::local(ring), 2),
        target
    ))?);
    assert!(tells_right_from_wrong(|ring| {
        let build = move |power: f64| {
            Ok(MetropolisHastings::new(move |state: &u8| power * target(state), ring.clone()))
        };
        keeps_product(Rebuilt::new(build)?, target)
    })?);
    assert!(!keeps_product(MetropolisHastings::local(Ring { honesty: 1.0 }), |state| target(
        state
    ) / 2.0)?);
    Ok(())
}

#[test]
fn frozen_samc_keeps_the_reweighted_target() -> Result<(), Error> {
    const LOG_WEIGHTS: [f64; 3] = [0.7, -0.4, 0.1];
    fn keeps_reweighted(mut kernel: impl Kernel<Weighted<u8>>) -> Result<bool, Error> {
        let reweighted = |state: &Weighted<u8>| {
            target(state.value()) - LOG_WEIGHTS[usize::from(state.value() % 3)]
        };
        let states = (0..STATES).map(Weighted::new);
        Ok(InvarianceTest::default()
            .run_by_key(&mut kernel, &reweighted, states, |state| *state.value())?
            .passes())
    }
    let histogram = FlatHistogram::new(3, Gain::new(10.0)?)?.log_weights(&LOG_WEIGHTS)?;
    assert!(tells_right_from_wrong(|ring| keeps_reweighted(Samc::new(
        target,
        ring,
        |state| usize::from(state % 3),
        histogram.clone()
    )))?);
    assert!(tells_right_from_wrong(|ring| {
        let region = |state: &u8, change: Option<&u8>| usize::from(change.unwrap_or(state) % 3);
        keeps_reweighted(Samc::local(ring, region, histogram.clone()).draws_per_update(3))
    })?);
    Ok(())
}
