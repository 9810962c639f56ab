//! The Metropolis-Hastings kernel, with proposals and with local moves.

use mcmc_core::rand::RngExt;
use mcmc_core::testing::InvarianceTest;
use mcmc_core::{Candidate, Error, Kernel, LocalMove, MetropolisHastings, Proposal, Stream};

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
