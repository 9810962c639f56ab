//! Finds a disc and a square behind noise, with a hidden Potts field.
//!
//!     cargo run --release -p intractable --example segment_image

use intractable::MaximumLikelihood;
use lattice_models::{Classes, Grid, HiddenField};
use mcmc_core::rand::RngExt;
use mcmc_core::rand_distr::StandardNormal;
use mcmc_core::{Error, Stream};
use ndarray::Array2;

fn main() -> Result<(), Error> {
    let truth = Array2::from_shape_fn((32, 64), |(row, column)| match (row, column) {
        _ if (row as f64 - 16.0).hypot(column as f64 - 18.0) < 12.0 => 1,
        (6..26, 38..58) => 2,
        _ => 0_u8,
    });
    let mut rng = Stream::new(1, 0);
    let image = truth.mapv(|class| f64::from(class) + 0.6 * rng.sample::<f64, _>(StandardNormal));

    let sites = Grid::new(32, 64).sites()?;
    let model = HiddenField::new(&sites, Classes::Potts(3), image.view())?;
    let fit = MaximumLikelihood::default().fit(&model)?;
    let classes = model.classify(&fit.coefficients(), 1000, &mut rng)?.likeliest();

    println!("{fit}\n");
    for row in sites.to_array(classes.iter().copied(), 0).rows() {
        println!(
            "{}",
            row.iter().map(|&class| ['.', 'o', '#'][usize::from(class)]).collect::<String>()
        );
    }
    let by_pixel = image
        .iter()
        .zip(&truth)
        .filter(|&(value, &class)| value.round().clamp(0.0, 2.0) != f64::from(class));
    let by_field = classes.iter().zip(&truth).filter(|(found, class)| found != class);
    println!(
        "\nWrong pixels: {} by the nearest mean, and {} by the field",
        by_pixel.count(),
        by_field.count()
    );
    Ok(())
}
