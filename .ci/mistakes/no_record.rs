// .record(
use mcmc_core::{Runner, kernel::Gibbs};

#[derive(Clone)]
struct State;

fn main() {
    let kernel = Gibbs::new(1, |_: &mut State, _, _| Ok(()));
    Runner::new(kernel, [State], 1).run(10).unwrap();
}
