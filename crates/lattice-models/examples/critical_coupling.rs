//! Finds the critical coupling of the Ising model in two and three dimensions, as the point at which the Binder
//! cumulants of two sizes cross.
//!
//!     cargo run --release -p lattice-models --example critical_coupling

use lattice_models::{Boundary, Experiment, Grid, Ising, Measurements};
use mcmc_core::Error;

fn measure(axes: usize, side: usize, beta: f64) -> Result<Measurements, Error> {
    let sites = Grid::with_shape(vec![side; axes]).boundary(Boundary::Periodic).sites()?;
    Experiment::default().sweeps(400_000).spacing(10).run(&Ising::all_up(&sites), &[beta])
}

/// The crossing within `reach` of `guess`, and its Monte Carlo error. One simulation of each size serves all couplings.
fn crossing(axes: usize, side: usize, guess: f64, reach: f64) -> Result<(f64, f64), Error> {
    let (small, large) = (measure(axes, side, guess)?, measure(axes, 2 * side, guess)?);
    let difference = |beta: f64| {
        let [small, large] =
            [small.reweighted(beta)?, large.reweighted(beta)?].map(|own| own.binder_cumulant);
        Ok::<_, Error>((large.value - small.value, large.mcse.hypot(small.mcse)))
    };
    let (mut low, mut high) = (guess - reach, guess + reach);
    let slope = (difference(high)?.0 - difference(low)?.0) / (high - low);
    for _ in 0..12 {
        let middle = (low + high) / 2.0;
        *(if difference(middle)?.0 < 0.0 { &mut low } else { &mut high }) = middle;
    }
    Ok((low, difference(low)?.1 / slope))
}

fn main() -> Result<(), Error> {
    // The limits for infinite grids are those of Onsager (1944) and of Ferrenberg, Xu and Landau (2018).
    for (axes, side, guess, reach, limit) in
        [(2, 16, 0.44, 0.01, 0.440_687), (3, 8, 0.222, 0.003, 0.221_655)]
    {
        let (beta, error) = crossing(axes, side, guess, reach)?;
        println!(
            "{axes} dimensions, sides {side} and {}: {beta:.5} ± {error:.5} (limit {limit})",
            2 * side
        );
    }
    Ok(())
}
