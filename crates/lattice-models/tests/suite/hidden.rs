//! Hidden fields against enumeration.

use approx::assert_relative_eq;
use lattice_models::*;
use mcmc_core::model::{Model, PartlyObserved};
use mcmc_core::testing::{InvarianceTest, ModelCheck};
use mcmc_core::{Kernel, Step, Stream};
use ndarray::{Array2, array};

use crate::discrete::{LEVEL, Outcome, digits, over_pairs};

struct GivenValues<'a>(&'a HiddenField, &'a [f64]);

impl Kernel<NoisyLabels> for GivenValues<'_> {
    fn step(
        &mut self,
        state: &mut NoisyLabels,
        rng: &mut Stream,
    ) -> Result<Step, mcmc_core::Error> {
        self.0.advance_unobserved(state, self.1, rng)
    }
}

#[test]
fn the_classes_given_the_values_match_enumeration() -> Outcome {
    let (sites, values) = (Grid::new(2, 3).sites()?, array![0.3, 1.2, 2.4, -0.5, 0.9, 1.7]);
    for (classes, theta) in [
        (Classes::Potts(3), &[1.1, 0.0, 1.0, 2.0, 0.8][..]),
        (Classes::Ising, &[0.5, 0.2, 1.5, 0.7]),
    ] {
        let (model, sigma) =
            (HiddenField::new(&sites, classes, values.view())?, theta[theta.len() - 1]);
        let (count, apart) =
            (model.class_count(), if classes == Classes::Ising { -1.0 } else { 0.0 });
        let states: Vec<NoisyLabels> =
            digits(&sites, count).map(|own| model.state(own.view())).collect::<Result<_, _>>()?;
        let of_noise = |state: &NoisyLabels| {
            let errors =
                (&values - state.classes().mapv(|class| theta[1 + usize::from(class)])) / sigma;
            -errors.dot(&errors) / 2.0 - 6.0 * (sigma * std::f64::consts::TAU.sqrt()).ln()
        };
        let target = |state: &NoisyLabels| {
            let own = state.classes();
            theta[0] * over_pairs(&sites, |a, b| if own[a] == own[b] { 1.0 } else { apart })
                + of_noise(state)
        };
        assert_relative_eq!(
            model.log_density(&states[7], theta),
            target(&states[7]),
            epsilon = 1e-12
        );
        let test = InvarianceTest::default().replicates(20_000).steps(3);
        let outcome = test.run_by_key(
            &mut GivenValues(&model, theta),
            &target,
            states.clone(),
            NoisyLabels::classes,
        )?;
        assert!(outcome.p_value > LEVEL && outcome.moved > 0.2, "{outcome:?}");

        let mixture =
            states.iter().map(|state| of_noise(state).exp()).sum::<f64>() / states.len() as f64;
        assert_relative_eq!(
            model.anchor(theta).ok_or("no anchor")?.1,
            mixture.ln(),
            epsilon = 1e-12
        );

        let mut exact = Array2::<f64>::zeros((6, count));
        for state in &states {
            state
                .classes()
                .indexed_iter()
                .for_each(|(site, &class)| exact[(site, class.into())] += target(state).exp());
        }
        exact /= exact.row(0).sum();
        // A probability varies by at most 1/2, and 10 sweeps are ample for an independent draw.
        let found = model.classify(theta, 200_000, &mut Stream::new(1, 0))?;
        assert!(
            (&found.probabilities() - &exact)
                .iter()
                .all(|error| error.abs() < 4.5 * 0.5 / 20_000_f64.sqrt())
        );
        assert!(
            found
                .likeliest()
                .indexed_iter()
                .all(|(site, &class)| exact[(site, class.into())] >= 1.0 / count as f64)
        );
        ModelCheck::default().run(&model, theta)?;
    }
    Ok(())
}

#[test]
fn values_without_noise_and_bad_coefficients_are_errors() -> Outcome {
    let sites = Grid::new(2, 3).sites()?;
    for values in [
        array![1.0, 1.0, 1.0, 1.0, 1.0, 1.0],
        array![0.1, 0.1, 0.7, 0.7, 0.1, 0.7],
        array![0.0, 1.0, 2.0, f64::NAN, 1.0, 3.0],
    ] {
        assert!(HiddenField::new(&sites, Classes::Potts(2), values.view()).is_err(), "{values}");
    }
    let values = array![0.3, 1.2, 2.4, -0.5, 0.9, 1.7];
    assert!(
        [0, 1, 7, 256].iter().all(|&count| HiddenField::new(
            &sites,
            Classes::Potts(count),
            values.view()
        )
        .is_err())
    );
    let model = HiddenField::new(&sites, Classes::Ising, values.view())?;
    for theta in
        [&[0.1, 1.0, 0.0, 1.0][..], &[0.1, 0.0, 1.0, 0.0], &[f64::INFINITY, 0.0, 1.0, 1.0], &[]]
    {
        assert!(model.classify(theta, 10, &mut Stream::new(1, 0)).is_err());
    }
    Ok(())
}
