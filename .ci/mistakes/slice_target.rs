// OnSlice
use mcmc_core::{MetropolisHastings, Runner, proposal::RandomWalk};

fn target(x: &[f64]) -> f64 {
    -x[0] * x[0]
}

fn main() {
    let kernel = MetropolisHastings::new(target, RandomWalk::default());
    Runner::new(kernel, [vec![0.0]], 1).run(10).unwrap();
}
