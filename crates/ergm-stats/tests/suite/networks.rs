//! Building and converting networks, and terms that do not suit them.

use crate::common::{Outcome, Shape};
use ergm_stats::terms::EdgeCov;
use ergm_stats::{DyadValues, Ergm, Formula, Network};
use ndarray::{Array2, array};

#[test]
fn matrices_convert_both_ways() -> Outcome {
    let matrix = array![[0.0, 1.0, f64::NAN], [0.0, 0.0, 1.0], [1.0, 1.0, 0.0]];
    let network = Network::from_adjacency(matrix.view(), true)?;
    assert_eq!(
        network,
        Network::directed(3, [(0, 1), (1, 2), (2, 0), (2, 1)])?.with_missing([(0, 2)])?
    );
    assert_eq!(Network::from_adjacency(network.to_adjacency()?.view(), true)?, network);
    assert!(Network::from_adjacency(matrix.view(), false).is_err());
    let two_mode = Network::from_two_mode(array![[1.0, 0.0, 2.0], [0.0, 1.0, 0.0]].view())?;
    assert_eq!(two_mode, Network::bipartite(2, 3, [(0, 2), (4, 0), (1, 3)])?);
    Ok(())
}

#[cfg(feature = "petgraph")]
#[test]
fn graphs_convert_both_ways() -> Outcome {
    let (directed, undirected) =
        (Network::directed(4, [(2, 0), (0, 2), (1, 2)])?, Network::undirected(4, [(2, 0)])?);
    assert_eq!(Network::from_petgraph(&directed.to_petgraph::<petgraph::Directed>())?, directed);
    assert_eq!(
        Network::from_petgraph(&undirected.to_petgraph::<petgraph::Undirected>())?,
        undirected
    );
    let both_ways = Network::from_petgraph(&undirected.to_petgraph::<petgraph::Directed>())?;
    assert_eq!(both_ways, Network::directed(4, [(0, 2), (2, 0)])?);
    assert_eq!(directed.to_petgraph::<petgraph::Undirected>().edge_count(), 2);
    Ok(())
}

#[test]
fn a_covariate_is_the_same_as_a_matrix_and_as_a_list() -> Outcome {
    let network = Shape::Bipartite.network(5, [(0, 1), (3, 4), (2, 4)])?;
    let matrix = array![[1.5, 0.0], [0.0, 0.0], [7.0, -4.0]];
    for values in
        [DyadValues::Matrix(matrix), DyadValues::List(vec![(1, 0, 1.5), (3, 1, 7.0), (3, 4, -4.0)])]
    {
        let model = Ergm::new(&network, &Formula::new().with(EdgeCov::with_values("x", values)))?;
        assert_eq!(model.observed().statistics(), [-2.5]);
    }
    Ok(())
}

#[test]
fn what_does_not_suit_the_network_is_named() -> Outcome {
    let [undirected, directed, bipartite] =
        [Shape::Undirected, Shape::Directed, Shape::Bipartite].map(|shape| shape.network(6, []));
    let (undirected, directed, bipartite) = (undirected?, directed?, bipartite?);
    let parse = |network, formula| Ergm::parse(network, formula).map(drop);
    let covariate = |matrix| {
        Ergm::new(
            &undirected,
            &Formula::new().with(EdgeCov::with_values("x", DyadValues::Matrix(matrix))),
        )
        .map(drop)
    };
    let gaps =
        ergm_stats::Attribute::Numeric(vec![Some(1.0), None, None, Some(2.0), None, Some(1.0)]);
    let patchy = bipartite.clone().with_attribute("age", gaps)?;
    for (outcome, words) in [
        (parse(&undirected, "mutual"), "mutual: it needs a directed network"),
        (parse(&undirected, "gwidegree(1)"), "gwidegree: it needs a directed network"),
        (parse(&undirected, "ttriple"), "ttriple: it needs a directed network"),
        (parse(&undirected, "b1star(2)"), "b1star: it needs a bipartite network"),
        (parse(&directed, "kstar(2)"), "kstar: it needs an undirected network"),
        (parse(&directed, "esp(1, type='XYZ')"), "`XYZ` is not one of"),
        (parse(&bipartite, "gwesp(0.5)"), "gwesp: it needs a network of one mode"),
        (parse(&bipartite, "triangle"), "triangle: it needs a network of one mode"),
        (parse(&patchy, "b1cov('age')"), "b1cov: `age` is missing for 3"),
        (bipartite.with_ties([(0, 2)]).map(drop), "1 and 3 are of the same mode"),
        (
            covariate(Array2::zeros((5, 5))),
            "edgecov.x: the matrix is 5 x 5, and the network needs 6 x 6",
        ),
        (
            covariate(Array2::from_shape_fn((6, 6), |(i, _)| i as f64)),
            "not symmetric: the value between 2 and 1",
        ),
        (covariate(Array2::from_elem((6, 6), f64::NAN)), "the value between 1 and 2 is missing"),
    ] {
        let message = outcome.unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
    Ok(())
}

#[cfg(feature = "serde")]
#[test]
fn a_network_comes_back_whole_from_serde_and_a_broken_one_is_refused() -> crate::common::Outcome {
    use crate::common::Shape;
    for shape in [Shape::Undirected, Shape::Directed, Shape::Bipartite] {
        let network = (shape.network(6, [(0, 1), (4, 2)])?.with_missing([(3, 4)])?)
            .with_labels(["a", "b", "c", "d", "e", "f"])?
            .with_attribute(
                "odd",
                ergm_stats::Attribute::Numeric([None, Some(f64::INFINITY), Some(0.1)].repeat(2)),
            )?;
        let text = serde_json::to_string(&network)?;
        assert_eq!(serde_json::from_str::<Network>(&text)?, network);
        assert_eq!(postcard::from_bytes::<Network>(&postcard::to_allocvec(&network)?)?, network);
        assert!(serde_json::from_str::<Network>(&text.replace("[0,1]", "[0,9]")).is_err());
    }
    Ok(())
}
