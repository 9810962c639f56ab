//! A model of your own: Conway-Maxwell-Poisson counts, with `g(y) = λ^y / (y!)^ν`.

use intractable::posterior::{Bayes, Mcmh};
use intractable::{Error, MaximumLikelihood, Samcmc};
use mcmc_core::model::Model;
use mcmc_core::{Step, Stream};
use rand::RngExt;

struct Counts(Vec<u32>);

/// The parameters are `log λ` and `log ν`.
fn log_mass(count: u32, theta: &[f64]) -> f64 {
    (1..=count).map(|factor| theta[0] - theta[1].exp() * f64::from(factor).ln()).sum()
}

impl Model for Counts {
    type State = Vec<u32>;

    fn parameter_names(&self) -> Vec<String> {
        vec!["log_lambda".into(), "log_nu".into()]
    }

    fn observed(&self) -> &Vec<u32> {
        &self.0
    }

    fn log_density(&self, counts: &Vec<u32>, theta: &[f64]) -> f64 {
        counts.iter().map(|&count| log_mass(count, theta)).sum()
    }

    /// A Metropolis step of one up or one down for each count.
    fn advance(
        &self,
        counts: &mut Vec<u32>,
        theta: &[f64],
        rng: &mut Stream,
    ) -> Result<Step, Error> {
        for count in counts {
            let proposed = if rng.random() { *count + 1 } else { count.saturating_sub(1) };
            if rng.random::<f64>().ln() < log_mass(proposed, theta) - log_mass(*count, theta) {
                *count = proposed;
            }
        }
        Ok(Step::default())
    }
}

fn main() -> Result<(), Error> {
    let tally = [(0, 2), (1, 11), (2, 19), (3, 17), (4, 8), (5, 3)];
    let model = Counts(tally.into_iter().flat_map(|(count, times)| vec![count; times]).collect());
    println!("{}\n", MaximumLikelihood::default().fit(&model)?);
    println!("{}\n", Samcmc::default().fit(&model)?);
    println!("{}\n", Bayes::default().sample(&model)?);
    println!("{}", Bayes::new(Mcmh::default()).precision(0.1).sample(&model)?);
    Ok(())
}
