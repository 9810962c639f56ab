//! Files of draws.

use intractable_io::{Error, Source, read_draws, write_draws};
use mcmc_core::Draws;
use mcmc_core::ndarray::array;

fn read(text: impl AsRef<[u8]>) -> Result<Draws, Error> {
    read_draws(&Source::from_bytes("d.csv", text.as_ref())?)
}

#[test]
fn written_draws_read_back_exactly() -> Result<(), Box<dyn std::error::Error>> {
    let values = array![[[0.1, 1e-300], [1.0 / 3.0, f64::INFINITY]], [[-2.0, 1.234], [7e22, 0.0]]];
    let draws = Draws::new(vec!["m[1,2]".into(), "=x".into()], values)?;
    let mut bytes = Vec::new();
    write_draws(&draws, &mut bytes)?;
    assert_eq!(read(bytes)?, draws);
    Ok(())
}

#[test]
fn rows_find_their_chain_and_iteration() -> Result<(), Error> {
    let texts = [
        "a,.chain,.iteration,.draw\n1,1,1,1\n2,1,2,2\n3,2,1,3\n4,2,2,4\n",
        "\"\";Chain;Iteration;a\n1;2;2;4,0\n2;1;2;2\n3;2;1;3\n4;1;1;1\n",
        "# made by a sampler\nchain a\n1 1\n2 3\n1 2\n2 4\n",
    ];
    for text in texts {
        let draws = read(text)?;
        assert_eq!(
            (draws.names(), draws.view()),
            (&["a".to_owned()][..], array![[[1.0], [2.0]], [[3.0], [4.0]]].view())
        );
    }
    assert_eq!(read("1.5\n2.5\n")?.view(), array![[[1.5], [2.5]]]);
    Ok(())
}

#[test]
fn bad_draws_are_errors() {
    let cases = [
        (".chain,a\n1,1\n1,2\n2,3\n", "chain 1 has 2 draws and chain 2 has 1"),
        (".iteration,a\n1,1\n1,2\n", "line 3: this chain and iteration are also on line 2"),
        ("a,b\n1,2\n3,many\n", "line 3: `many` under `b` is not a number"),
        (".chain,a\n", "no draws"),
    ];
    for (text, cause) in cases {
        let message = read(text).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn only_draws_of_variables_are_read_and_the_rest_is_named() -> Result<(), intractable_io::Error> {
    let read = |bytes: &[u8]| {
        intractable_io::DrawsReader::default().read(&Source::from_bytes("draws", bytes)?)
    };
    let stan = read(include_bytes!("../files/stan.csv"))?;
    assert_eq!(
        (stan.draws.names(), stan.draws.len(), stan.warnings.len()),
        (&["lp__", "mu"].map(String::from)[..], 3, 2)
    );
    let football = read(b"home,draw,.log_weight\n0.5,0.3,0\n0.6,0.1,0\n0.7,0.2,0\n")?;
    assert_eq!(football.draws.pooled(), ndarray::array![[0.5, 0.3], [0.6, 0.1], [0.7, 0.2]]);
    assert!(football.warnings[0].message.contains("`.log_weight`"));
    Ok(())
}
