//! A term that is watched for the promises that samplers and estimators take on trust.

use std::sync::{Arc, OnceLock};

use crate::terms::{
    BoxedChanges, ChangeStatistics, Definition, DyadCovariate, Part, Surroundings, Term,
};
use crate::{Error, Network};

/// The first promise that was found broken.
type Fault = Arc<OnceLock<String>>;

#[derive(Clone, Debug)]
pub(super) struct Audited {
    definition: Definition,
    fault: Fault,
}

impl Audited {
    pub(super) fn new(mut definition: Definition, network: &Network) -> Result<Self, Error> {
        let (fault, size) = (Fault::default(), definition.names.len());
        for part in &mut definition.parts {
            match part {
                Part::Covariate { values, is_mutual: false } => {
                    check_covariate(&**values, size, network)
                        .map_err(|problem| Error::term(definition.names.join(", "), problem))?;
                }
                Part::Changes(changes) => {
                    let watched = Watched { changes: changes.clone(), size, fault: fault.clone() };
                    *changes = BoxedChanges::new(watched);
                }
                _ => {}
            }
        }
        Ok(Self { definition, fault })
    }

    /// Fails if a promise was broken so far, or these statistics break one.
    pub(super) fn check(&self, statistics: &[f64]) -> Result<(), Error> {
        let names = &self.definition.names;
        if let Some(problem) = self.fault.get() {
            return Err(Error::term(names.join(", "), problem));
        }
        match statistics.iter().position(|&value| self.definition.non_negative && value < -1e-9) {
            Some(at) => Err(Error::term(
                &names[at],
                format!("it is `non_negative`, and is {}", statistics[at]),
            )),
            None => Ok(()),
        }
    }
}

impl Term for Audited {
    fn define(&self, _: &Network) -> Result<Definition, Error> {
        Ok(self.definition.clone())
    }
}

/// Each coefficient alone and all together, of either sign.
fn trial_coefficients(size: usize) -> impl Iterator<Item = Vec<f64>> {
    let pattern = move |only: usize| (0..size).map(move |at| only == size || only == at);
    (0..=size).flat_map(move |only| {
        [2.0, -2.0]
            .map(|value| pattern(only).map(|is_set| if is_set { value } else { 0.0 }).collect())
    })
}

/// What `produce` adds to each of `size` statistics.
fn gather(
    size: usize,
    produce: impl FnOnce(&mut dyn FnMut(usize, f64)),
) -> Result<Vec<f64>, String> {
    let (mut values, mut stray) = (vec![0.0; size], None);
    produce(&mut |at, value| match values.get_mut(at) {
        Some(sum) => *sum += value,
        None => stray = Some(at),
    });
    stray.map_or(Ok(values), |at| Err(format!("it has no statistic number {at}, counted from 0")))
}

fn check_bound(
    bound: f64,
    coefficients: &[f64],
    values: &[f64],
    (i, j): (usize, usize),
) -> Result<(), String> {
    let added = mcmc_core::model::dot(coefficients, values);
    if added <= bound + 1e-9 * (1.0 + added.abs()) {
        return Ok(());
    }
    Err(format!(
        "with the coefficients {coefficients:?} its upper bound is {bound}, and a tie from node {i} to \
         node {j} adds {added}"
    ))
}

fn check_covariate(
    covariate: &dyn DyadCovariate,
    size: usize,
    network: &Network,
) -> Result<(), String> {
    let (nodes, has_tails) =
        (network.node_count(), network.is_directed() || network.is_bipartite());
    let pairs = (0..nodes).flat_map(|i| (0..nodes).map(move |j| (i, j)));
    let is_dyad = |&(i, j): &(usize, usize)| network.stored(i, j) == Some((i, j));
    for coefficients in trial_coefficients(size) {
        let mut bounds = vec![f64::INFINITY; nodes];
        covariate.upper_bounds(&coefficients, &mut bounds);
        for (i, j) in pairs.clone().filter(is_dyad) {
            let values = gather(size, |add| covariate.values(i, j, add))?;
            let bound = if has_tails { bounds[i] } else { bounds[i].min(bounds[j]) };
            check_bound(bound, &coefficients, &values, (i, j))?;
        }
    }
    Ok(())
}

#[derive(Clone, Debug)]
struct Watched {
    changes: BoxedChanges,
    size: usize,
    fault: Fault,
}

impl Watched {
    fn audit(&self, dyad: &Surroundings<'_>) -> Result<(), String> {
        let values = gather(self.size, |add| self.changes.change(dyad, add))?;
        let ((i, j), nodes) = (dyad.ends(), 0..dyad.node_count());
        let touch = |a, b| dyad.has_tie(a, b) || dyad.has_tie(b, a);
        if dyad.is_tied() || touch(i, j) || nodes.clone().any(|k| touch(i, k) && touch(j, k)) {
            return Ok(());
        }
        let highest = nodes.map(|node| dyad.degree(node)).max().unwrap_or(0);
        trial_coefficients(self.size).try_for_each(|coefficients| {
            check_bound(
                self.changes.upper_bound(&coefficients, highest),
                &coefficients,
                &values,
                (i, j),
            )
        })
    }
}

impl ChangeStatistics for Watched {
    fn change(&self, dyad: &Surroundings<'_>, add: &mut dyn FnMut(usize, f64)) {
        if let Err(problem) = self.audit(dyad) {
            self.fault.get_or_init(|| problem);
        }
        self.changes.change(dyad, add);
    }

    fn empty(&self, add: &mut dyn FnMut(usize, f64)) {
        self.changes.empty(add);
    }

    fn toggle(&mut self, dyad: &Surroundings<'_>) {
        self.changes.toggle(dyad);
    }
}
