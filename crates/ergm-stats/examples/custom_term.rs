//! A term of your own, with a cache: how many different teams each node reaches, summed over the nodes.
//!
//! `cargo run -p ergm-stats --example custom_term`

use std::collections::BTreeSet;
use std::sync::Arc;

use ergm_stats::terms::{ChangeStatistics, Definition, Edges, Surroundings, Term};
use ergm_stats::testing::check_term;
use ergm_stats::{Ergm, Error, Formula, Network};
use mcmc_core::Stream;
use mcmc_core::model::Model;

const TEAMS: usize = 4;

#[derive(Clone, Debug)]
struct Reach {
    team_of: Arc<[usize]>,
}

impl Term for Reach {
    fn define(&self, network: &Network) -> Result<Definition, Error> {
        if network.is_directed() || network.node_count() != self.team_of.len() {
            return Err(Error::term(
                "reach",
                "it needs an undirected network, and a team for each node",
            ));
        }
        let contacts = vec![[0; TEAMS]; network.node_count()];
        let changes = Contacts { team_of: Arc::clone(&self.team_of), contacts };
        Ok(Definition::new(["reach"]).changes(changes).non_negative())
    }
}

/// The cache: each node's ties to each team.
#[derive(Clone, Debug)]
struct Contacts {
    team_of: Arc<[usize]>,
    contacts: Vec<[u32; TEAMS]>,
}

impl ChangeStatistics for Contacts {
    fn change(&self, dyad: &Surroundings<'_>, add: &mut dyn FnMut(usize, f64)) {
        let (i, j) = dyad.ends();
        for (node, other) in [(i, j), (j, i)] {
            // The cache counts the dyad's own tie.
            let others = self.contacts[node][self.team_of[other]] - u32::from(dyad.is_tied());
            add(0, f64::from(others == 0));
        }
    }

    fn toggle(&mut self, dyad: &Surroundings<'_>) {
        let (i, j) = dyad.ends();
        for (node, other) in [(i, j), (j, i)] {
            let contacts = &mut self.contacts[node][self.team_of[other]];
            *contacts = if dyad.is_tied() { *contacts - 1 } else { *contacts + 1 };
        }
    }

    /// A tie adds 0, 1 or 2. Knowing that lets a sweep skip most dyads of a sparse network.
    fn upper_bound(&self, coefficients: &[f64], _: usize) -> f64 {
        2.0 * coefficients[0].max(0.0)
    }
}

impl Reach {
    fn recount(&self, network: &Network) -> Vec<f64> {
        let reached =
            network.ties().flat_map(|(i, j)| [(i, self.team_of[j]), (j, self.team_of[i])]);
        vec![reached.collect::<BTreeSet<_>>().len() as f64]
    }
}

fn ring() -> Result<(Network, Reach), Error> {
    let network = Network::undirected(30, (0..30).map(|node| (node, (node + 1) % 30)))?;
    Ok((network, Reach { team_of: (0..30).map(|node| node % TEAMS).collect() }))
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (network, reach) = ring()?;
    check_term(reach.clone(), &network, |network| reach.recount(network), 1)?;

    let model = Ergm::new(&network, &Formula::new().with(Edges).with(reach))?;
    let (mut state, mut rng) = (model.observed().clone(), Stream::new(1, 0));
    for _ in 0..100 {
        model.advance(&mut state, &[-4.0, 1.2], &mut rng)?;
    }
    println!("observed {:?}, simulated {:?}", model.observed().statistics(), state.statistics());
    Ok(())
}

#[test]
fn the_term_passes_its_check_and_a_wrong_recount_does_not() -> Result<(), Box<dyn std::error::Error>>
{
    main()?;
    let (network, reach) = ring()?;
    let ends = |network: &Network| vec![2.0 * network.tie_count() as f64];
    let message = check_term(reach, &network, ends, 1).unwrap_err().to_string();
    assert!(message.ends_with("is 58, and by the recount 60"), "{message}");
    Ok(())
}
