// .replicas(
use mcmc_core::tempering::{Ladder, ParallelTempering};
use mcmc_core::{Runner, kernel::Slice};

fn main() {
    let (target, ladder) = (|x: &f64| -x * x, Ladder::geometric(3, 0.1).unwrap());
    let tempering = ParallelTempering::new(Slice::new(target), target, ladder).unwrap();
    Runner::new(tempering, [0.0], 1).run(10).unwrap();
}
