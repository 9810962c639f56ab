//! Chains under a bias potential, against exact enumeration.

use ergm_stats::{Constraints, Ergm, NetworkState, Storage};
use mcmc_core::model::{
    BiasedKernel, Change, ExponentialFamily, LocalMoves, Model, ModelKernel, Potential,
    QuadraticPotential, advance_biased,
};
use mcmc_core::testing::InvarianceTest;
use mcmc_core::{Error, Kernel, Step, Stream};
use ndarray::Array2;

use crate::common::enumeration::{all_states, code, dyads};
use crate::common::{Outcome, Shape};

/// Some 40 tests are made, so each has this level.
const LEVEL: f64 = 1e-5;

/// It couples every pair of statistics.
fn potential(size: usize) -> Result<QuadraticPotential, Error> {
    let entry = |(row, at): (usize, usize)| if row == at { 0.5 } else { -0.15 };
    QuadraticPotential::new(&vec![2.0; size], Array2::from_shape_fn((size, size), entry).view())
}

/// The p-value of the test that `kernel` keeps the biased distribution on these states.
fn p_value(
    (model, theta): (&Ergm, &[f64]),
    mut kernel: Box<dyn Kernel<NetworkState> + '_>,
    states: Vec<NetworkState>,
) -> Outcome<f64> {
    let (potential, dyads) = (potential(theta.len())?, dyads(model.observed()));
    let target = |state: &NetworkState| {
        model.log_density(state, theta) - potential.value(&state.statistics())
    };
    let test = InvarianceTest::default().replicates(30_000).steps(3);
    let outcome = test.run_by_key(&mut kernel, &target, states, |state| code(state, &dyads))?;
    assert!(outcome.moved > 0.2, "{outcome:?}");
    Ok(outcome.p_value)
}

fn biased<'a, M: Model<State = NetworkState>>(
    model: &'a M,
    theta: &[f64],
) -> Outcome<Box<dyn Kernel<NetworkState> + 'a>> {
    Ok(Box::new(BiasedKernel::new(model, theta, potential(theta.len())?)?))
}

#[test]
fn a_sweep_keeps_the_biased_distribution_and_a_free_one_does_not() -> Outcome {
    use Shape::{Bipartite, Directed, Undirected};
    let models: [(Shape, usize, &str, &[f64]); 7] = [
        (Undirected, 5, "edges + gwesp(0.5, fixed=TRUE)", &[-2.0, 0.9]),
        (Undirected, 5, "edges + kstar(2) + nodematch('team')", &[-1.0, 0.45, 0.8]),
        (Undirected, 5, "edges + nodecov('size') + edgecov('trade')", &[-1.5, 0.7, 0.3]),
        (Undirected, 5, "edges + gwdsp(0.5, fixed=TRUE) + triadcensus(3)", &[-1.6, 0.3, 0.4]),
        (Directed, 3, "edges + mutual + gwesp(0.3, fixed=TRUE)", &[-1.0, 1.2, 0.4]),
        (Directed, 3, "edges + gwidegree(0.5, fixed=TRUE) + twopath", &[-0.4, -0.5, 0.3]),
        (Bipartite, 6, "edges + gwb1dsp(0.5, fixed=TRUE)", &[-1.0, 0.3]),
    ];
    for (shape, nodes, formula, theta) in models {
        for storage in [Storage::BitRows, Storage::SortedLists] {
            let (empty, parsed) = (shape.network(nodes, [])?, formula.parse()?);
            let model = Ergm::builder(&empty, &parsed).storage(storage).build()?;
            let test = |kernel| p_value((&model, theta), kernel, all_states(&model)?);
            assert!(test(biased(&model, theta)?)? > LEVEL, "{formula}, {storage:?}");
            assert!(test(Box::new(ModelKernel::new(&model, theta)?))? < LEVEL, "{formula}");
        }
    }
    Ok(())
}

#[test]
fn so_do_the_moves_under_constraints_and_infinite_coefficients() -> Outcome {
    type Allows = fn(&[f64]) -> bool;
    let ring = Shape::Undirected.network(5, [(0, 1), (1, 2), (2, 3), (3, 4), (0, 4)])?;
    let formula = "edges + triangle + degree(c(0, 4))".parse()?;
    let cases: [(Constraints, f64, Allows); 3] = [
        ("edges".parse()?, 0.3, |statistics| statistics[0] == 5.0),
        ("bd(maxout=3)".parse()?, 0.3, |statistics| statistics[3] == 0.0),
        (Constraints::new(), f64::NEG_INFINITY, |statistics| statistics[2] == 0.0),
    ];
    for (constraints, isolates, allows) in cases {
        let model = Ergm::builder(&ring, &formula).constraints(constraints).build()?;
        let mut states = all_states(&model)?;
        states.retain(|state| allows(&state.statistics()));
        let theta = [-0.4, 0.7, isolates, 0.2];
        assert!(p_value((&model, &theta), biased(&model, &theta)?, states)? > LEVEL);
    }
    Ok(())
}

/// It admits every move, and follows the order.
#[derive(Default)]
struct Following {
    order: f64,
    rise: f64,
}

impl Potential for Following {
    fn begin(&mut self, _: &[f64], order: f64) {
        self.order = order;
    }

    fn rise(&mut self, change: Change<'_>) -> f64 {
        self.rise = change.order;
        0.0
    }

    fn commit(&mut self) {
        self.order += self.rise;
    }
}

#[test]
fn a_potential_is_told_every_change_of_the_order() -> Outcome {
    let model = Ergm::parse(&Shape::Directed.network(20, [(0, 1)])?, "edges + twopath")?;
    let (mut state, mut potential, mut rng) =
        (model.observed().clone(), Following::default(), Stream::new(1, 0));
    for _ in 0..5 {
        advance_biased(
            &model,
            &mut state,
            &[-2.0, -0.1],
            (&mut potential, &mut [0.0; 2]),
            &mut rng,
        )?;
        assert!(potential.order > 1.0 && potential.order == model.order(&state));
    }
    Ok(())
}

/// A model that has local moves, and no sweep that takes a potential.
struct Plain(Ergm);

impl Model for Plain {
    type State = NetworkState;

    fn parameter_names(&self) -> Vec<String> {
        self.0.parameter_names()
    }

    fn observed(&self) -> &NetworkState {
        self.0.observed()
    }

    fn log_density(&self, state: &NetworkState, theta: &[f64]) -> f64 {
        self.0.log_density(state, theta)
    }

    fn advance(
        &self,
        state: &mut NetworkState,
        theta: &[f64],
        rng: &mut Stream,
    ) -> Result<Step, Error> {
        self.0.advance(state, theta, rng)
    }

    fn as_exponential_family(&self) -> Option<&dyn ExponentialFamily<State = NetworkState>> {
        Some(&self.0)
    }

    fn as_local_moves(&self) -> Option<&dyn LocalMoves<State = NetworkState>> {
        Some(&self.0)
    }
}

#[test]
fn so_does_the_fallback_on_local_moves() -> Outcome {
    let plain = Plain(Ergm::parse(&Shape::Undirected.network(5, [])?, "edges + triangle")?);
    let (model, theta) = (&plain.0, [-0.5, 0.6]);
    assert!(p_value((model, &theta), biased(&plain, &theta)?, all_states(model)?)? > LEVEL);
    Ok(())
}
