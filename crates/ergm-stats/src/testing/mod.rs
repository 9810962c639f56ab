//! A check for terms of your own.

mod audit;

use audit::Audited;
use mcmc_core::Stream;
use mcmc_core::model::ExponentialFamily;
use rand::RngExt;

use crate::terms::Term;
use crate::{Ergm, Error, Formula, Network, NetworkState, Storage};

const TOGGLES: usize = 200;

/// Checks a term against `recount`, which counts its statistics from their definition.
///
/// It starts from `network` and toggles 200 dyads, half of them ties, in each form of storage. Before
/// each toggle it checks the change statistics, and after it the statistics that the state keeps. Use a
/// small network that has the patterns which the term counts.
///
/// It also tries what the term promises: its upper bounds, with coefficients of either sign, and that it is
/// [`non_negative`](crate::terms::Definition::non_negative). A broken promise gives wrong fits, and nothing
/// else checks it.
///
/// ```
/// use ergm_stats::{Network, terms::Isolates, testing::check_term};
///
/// let isolates = |network: &Network| {
///     let is_alone = |&node: &usize| network.ties().all(|(i, j)| i != node && j != node);
///     vec![(0..network.node_count()).filter(is_alone).count() as f64]
/// };
/// check_term(Isolates, &Network::directed(9, [(0, 1), (1, 2)])?, isolates, 1)?;
/// # Ok::<(), ergm_stats::Error>(())
/// ```
///
/// # Errors
/// With the statistic, the dyad and the two values at the first difference, or if the term breaks a
/// promise or does not suit the network.
pub fn check_term(
    term: impl Term,
    network: &Network,
    recount: impl Fn(&Network) -> Vec<f64>,
    seed: u64,
) -> Result<(), Error> {
    let (audited, mut rng) = (Audited::new(term.define(network)?, network)?, Stream::new(seed, 0));
    let formula = Formula::new().with(audited.clone());
    for storage in [Storage::BitRows, Storage::SortedLists] {
        let model = Ergm::builder(network, &formula).storage(storage).build()?;
        let (names, mut state) = (model.statistic_names(), model.observed().clone());
        audited.check(&state.statistics())?;
        let mut before = recount(&state.to_network());
        compare(&names, &state.statistics(), &before, &before, "of the network given")?;
        for _ in 0..TOGGLES {
            let Some((i, j)) = pick(&state, &mut rng) else { break };
            let (change, was_tied) = (state.change(i, j)?, state.has_tie(i, j));
            state.toggle(i, j)?;
            try_others(&state, &mut rng)?;
            audited.check(&state.statistics())?;
            let (after, sign) = (recount(&state.to_network()), if was_tied { -1.0 } else { 1.0 });
            let difference: Vec<f64> =
                after.iter().zip(&before).map(|(a, b)| sign * (a - b)).collect();
            let tie = format!(
                "the {} tie {}",
                if was_tied { "present" } else { "absent" },
                network.describe(i, j)
            );
            compare(&names, &change, &difference, &after, &format!("of the change for {tie}"))?;
            compare(
                &names,
                &state.statistics(),
                &after,
                &after,
                &format!("after a toggle of {tie}"),
            )?;
            before = after;
        }
        try_others(&state.with_ties([])?, &mut rng)?;
        audited.check(&before)?;
    }
    Ok(())
}

/// Asks for the change at more dyads, so that the audit sees them.
fn try_others(state: &NetworkState, rng: &mut Stream) -> Result<(), Error> {
    (0..20).filter_map(|_| pick(state, rng)).try_for_each(|(i, j)| state.change(i, j).map(drop))
}

fn pick(state: &NetworkState, rng: &mut Stream) -> Option<(usize, usize)> {
    let (i, j) = if state.tie_count() > 0 && rng.random() {
        state.chain.random_tie(rng)
    } else {
        state.layout().space.random_dyad(rng)?
    };
    Some(state.layout().numbering.outer_dyad(i, j))
}

/// Rounding errors are judged against `sizes`.
fn compare(
    names: &[String],
    found: &[f64],
    expected: &[f64],
    sizes: &[f64],
    place: &str,
) -> Result<(), Error> {
    if expected.len() != names.len() {
        let problem =
            format!("it has {} statistics, and the recount {}", names.len(), expected.len());
        return Err(Error::term(names.join(", "), problem));
    }
    let is_close = |at: usize| (found[at] - expected[at]).abs() <= 1e-9 * (1.0 + sizes[at].abs());
    match (0..names.len()).find(|&at| !is_close(at)) {
        Some(at) => {
            let problem =
                format!("the value {place} is {}, and by the recount {}", found[at], expected[at]);
            Err(Error::term(&names[at], problem))
        }
        None => Ok(()),
    }
}
