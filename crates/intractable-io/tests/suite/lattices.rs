//! Lattice files.

use intractable_io::{Error, Lattice, LatticeReader, Source, examples};
use mcmc_core::ndarray::array;

fn read(reader: LatticeReader, text: impl AsRef<[u8]>) -> Result<Lattice, Error> {
    reader.read(&Source::from_bytes("l.csv", text.as_ref())?)
}

#[test]
fn every_form_of_a_lattice_reads_alike() -> Result<(), Error> {
    let texts = [
        "0,1,1\n1,0,0\n",
        "Plot 4\n\nV1;V2;V3\n-1;1;1\n1;-1;-1\n",
        "\"\",\"a\",\"b\",\"c\"\n\"1\",2,5,5\n\"2\",5,2,2\n",
        "a b c\n1 0 1 1\n2 1 0 0\n",
        "FALSE\tTRUE\tTRUE\nTRUE\tFALSE\tFALSE\n",
        "Col,Row,ill\n7,3,yes\n5,3,no\n6,3,yes\n5,4,yes\n6,4,no\n7,4,no\n",
    ];
    for text in texts {
        assert_eq!(
            read(LatticeReader::default(), text)?.spins()?.0,
            array![[-1, 1, 1], [1, -1, -1]],
            "{text}"
        );
    }
    assert_eq!(examples::wheat().values()?.dim(), (20, 25));
    Ok(())
}

#[test]
fn a_table_is_a_map_and_is_written_as_it_was_read() -> Result<(), Box<dyn std::error::Error>> {
    let text = "row,col,y,x\n2,5,1,0.5\n3,5,0,1.5\n3,6,1,-2\n";
    let lattice = read(LatticeReader::default().covariate("x"), text)?;
    assert_eq!(lattice.grid().sites()?.pair_count(), 2);
    let (values, mut written) = (lattice.values()?, Vec::new());
    lattice.write_like(|cell| values[cell].to_string(), &mut written)?;
    assert_eq!(String::from_utf8(written)?, text);
    Ok(())
}

#[test]
fn errors_name_the_line_and_the_cause() {
    let cases = [
        ("0,1,1\n1,0\n", "line 2: this row has 2 cells, and line 1 has 3"),
        ("0,1\n1,0\n2,1\n", "line 3: the value 2 is one too many"),
        ("0,1\nNaN,0\n", "line 2: a value is missing"),
        (",1,0\n1,0,1\n0,1,1\n", "line 1: a value is missing"),
        ("0,1\nx,0\n", "line 2: `x` is not a number"),
        ("row,col,y\n1,1,0\n1,1,1\n", "line 3: this site is also on line 2"),
        ("row,col,y\n1,1.5,0\n", "`1.5` under `col` is not a whole number"),
        ("row,col,y,z\n1,1,0,0\n", "--response: y, z"),
        ("row,col,y\n1,1,0\n900000,900000,1\n", "must count cells"),
    ];
    for (text, cause) in cases {
        let message = read(LatticeReader::default(), text)
            .and_then(|lattice| lattice.spins())
            .unwrap_err()
            .to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn an_esri_grid_has_its_map_and_a_row_of_column_numbers_is_a_header()
-> Result<(), intractable_io::Error> {
    let read = |bytes: &[u8]| LatticeReader::default().read(&Source::from_bytes("grid", bytes)?);
    let map = read(include_bytes!("../files/map.asc"))?;
    assert_eq!(map.mask(), ndarray::array![[true, true, false], [true, true, true]]);
    let field = read(b"0,1,2\n0.5,1.5,0.25\n-1.5,0.75,2.5\n")?;
    assert_eq!((field.mask().dim(), field.warnings().len()), ((2, 3), 1));
    Ok(())
}
