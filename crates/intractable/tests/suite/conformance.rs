//! The built-in models pass the check that users run on theirs.

use intractable::posterior::{AnyMethod, Bayes, DoubleMetropolis};
use lattice_models::{Autonormal, Grid, Potts};
use mcmc_core::Error;
use mcmc_core::testing::ModelCheck;
use ndarray::array;

use crate::common::{Outcome, small_lattice, small_network};

#[test]
fn the_built_in_models_conform() -> Outcome {
    let (check, sites) = (ModelCheck::default(), Grid::new(3, 3).sites()?);
    check.run(&small_network("edges + nodematch('team')")?, &[-0.5, 0.3])?;
    check.run(&small_network("edges + triangle")?, &[-0.5, 0.3])?;
    check.run(&small_network("edges + gwesp(0.5)")?, &[-0.5, 0.3, 0.6])?;
    assert!(check.run(&small_lattice()?, &[0.1, 0.3])?.abilities.contains(&"PerfectSampler"));
    check.run(&Potts::new(&sites, 3, array![[0, 1, 1], [2, 2, 1], [0, 0, 1]].view())?, &[0.6])?;
    let values = array![[0.3, 1.0, 0.2], [-0.5, 0.1, 0.9], [-1.2, -0.4, 0.6]];
    let field = Autonormal::new(&sites, values.view())?;
    check.run(&field, &mcmc_core::model::Model::safe_parameters(&field))?;
    Ok(())
}

#[test]
fn a_method_chosen_at_run_time_is_the_same_method() -> Outcome {
    let model = small_network("edges + triangle")?;
    let chosen =
        |name: &str| Bayes::new(name.parse::<AnyMethod>()?).seed(1).precision(0.2).sample(&model);
    let typed = Bayes::new(DoubleMetropolis::default()).seed(1).precision(0.2).sample(&model)?;
    assert_eq!(chosen("dmh")?.draws, typed.draws);
    assert!(matches!(chosen("moller"), Err(Error::Unsupported(_))));
    assert!(matches!(chosen("gibbs"), Err(Error::Invalid { .. })));
    assert_eq!(AnyMethod::all().count(), 11);
    Ok(())
}
