//! The `predict` subcommand.

use intractable::Fit;
use intractable_io::write_predictions;

use crate::Error;
use crate::arguments::Predict;
use crate::data::{Family, Kind, Loaded};
use crate::report::Report;

pub(crate) fn run<S>(
    loaded: &Loaded<'_, S>,
    options: &Predict,
    saved: Option<&Fit>,
    report: &mut Report,
) -> Result<(), Error> {
    let Kind::Network { model: Family::Binary(model), .. } = loaded.kind else {
        return Err(Error::Usage("predict is for one binary network".into()));
    };
    if saved.is_some_and(|fit| fit.taper.is_some()) {
        let problem = "a tapered fit predicts nothing: it is centred on the very ties that are to be predicted";
        return Err(Error::Usage(problem.into()));
    }
    let theta = saved.map_or_else(|| options.coef.clone(), |fit| fit.estimate.to_vec());
    let (probabilities, network) = (model.predict(theta)?, model.network());
    report.write(Some(&options.out), |out| write_predictions(&network, probabilities, out));
    report
        .field("dyads", network.dyad_count())
        .text(format_args!("Dyads: {}", network.dyad_count()));
    Ok(())
}
