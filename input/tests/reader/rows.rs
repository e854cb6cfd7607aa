//! Rows of probabilities, from tables, NumPy arrays and FASTQ.

use polychron_input::{Format, Options, Values};
use proptest::prelude::*;

use crate::{config, damaged, read_all};

const STORE: &str = "kind = 'uncertain'\nsymbols = 'ACGT'\n[[pattern]]\nmatch = 'A'";
const ROWS: [[f64; 4]; 2] = [[0.5, 0.25, 0.125, 0.125], [0.0, 0.0, 0.25, 0.75]];

const TABLES: [&str; 9] = [
    "0.5,0.25,0.125,0.125\n0,0,0.25,0.75\n",
    "\u{feff}T,g,C,A\r\n\r\n.125,.125,.25,.5\r\n.75,.25,0,0",
    "0,5;0,25;0,125;0,125;\n0;0;0,25;0,75;\n;;;;\n",
    "Run 7\nA\tC\tG\tT\n5e-1\t0.25\t0.125\t0.125\n0\t0\t0.25\t0.75\n",
    ",A,C,G,T\n0,0.5,0.25,0.125,0.125\n1,0,0,0.25,0.75\n",
    ",0,1,2,3\n0,0.5,0.25,0.125,0.125\n1,0,0,0.25,0.75\n",
    "# A C G T\n0.5  0.25 0.125 0.125\n# half way\n0 0 0.25 0.75\n",
    "\"0,5\",\"0,25\",\"0,125\",\"0,125\"\n0,0,\"0,25\",\"0,75\"\n",
    "A,C,G,T\r0.5,0.25,0.125,0.125\rA,C,G,T\r0,0,0.25,0.75\r",
];

/// The probabilities, to nine places, and where the streams end.
fn rows(input: impl AsRef<[u8]>, format: Format, values: Values) -> Result<(Vec<[f64; 4]>, Vec<usize>), String> {
    let (batch, _) =
        read_all(STORE, input, Options { format: Some(format), values: Some(values), ..Options::default() })?;
    let row = |at| std::array::from_fn(|symbol| (batch.symbols.row(at)[symbol].exp2() * 1e9).round() / 1e9);
    Ok(((0..batch.symbols.len()).map(row).collect(), batch.ends))
}

/// A file of version 1.0, as NumPy's manual describes it.
fn npy(kind: &str, is_fortran: &str, shape: &str, data: impl IntoIterator<Item = u8>) -> Vec<u8> {
    let header =
        format!("{:117}\n", format!("{{'descr': '{kind}', 'fortran_order': {is_fortran}, 'shape': {shape}, }}"));
    [&b"\x93NUMPY\x01\x00\x76\x00"[..], header.as_bytes()].concat().into_iter().chain(data).collect()
}

fn arrays() -> [Vec<u8>; 4] {
    let (by_row, by_column) = (ROWS.concat().into_iter(), (0..8).map(|at| ROWS[at % 2][at / 2]));
    let halves = [0x3800u16, 0x3400, 0x3000, 0x3000, 0, 0, 0x3400, 0x3a00];
    [
        npy("<f8", "False", "(2, 4)", by_row.clone().flat_map(f64::to_le_bytes)),
        npy(">f4", "True", "(2, 4)", by_column.flat_map(|value| (value as f32).to_be_bytes())),
        npy("<f2", "False", "(2, 4)", halves.into_iter().flat_map(u16::to_le_bytes)),
        npy("<f8", "False", "(2, 1, 4)", by_row.flat_map(f64::to_le_bytes)),
    ]
}

#[test]
fn a_table_gives_the_same_rows_however_it_was_saved() {
    for table in TABLES {
        assert_eq!(rows(table, Format::Table, Values::Probabilities), Ok((ROWS.into(), vec![2])), "{table}");
    }
    for (values, shift) in [(Values::Log, 0.0), (Values::Logits, 900.0)] {
        let table = ROWS.map(|row| row.map(|share| (share.ln() + shift).to_string()).join(",")).join("\n");
        assert_eq!(rows(table, Format::Table, values), Ok((ROWS.into(), vec![2])));
    }
}

#[test]
fn an_array_of_three_dimensions_is_several_streams() {
    for (array, ends) in arrays().into_iter().zip([vec![2], vec![2], vec![2], vec![1, 2]]) {
        assert_eq!(rows(&array, Format::Npy, Values::Probabilities), Ok((ROWS.into(), ends)));
        let cut_short = rows(&array[..array.len() - 1], Format::Npy, Values::Probabilities).unwrap_err();
        assert!(cut_short.starts_with("in: the file is truncated after"), "{cut_short}");
    }
}

#[test]
fn a_quality_gives_the_called_base_its_share() {
    let options = Options { format: Some(Format::Fastq), ..Options::default() };
    let (batch, _) = read_all(STORE, "@r\ngN\nT\n+\n+I\n5\n", options).unwrap();
    let expected = [[0.1 / 3.0, 0.1 / 3.0, 0.9, 0.1 / 3.0], [0.25; 4], [0.01 / 3.0, 0.01 / 3.0, 0.01 / 3.0, 0.99]];
    assert_eq!(batch.ends, [3]);
    for (at, row) in expected.iter().enumerate() {
        assert!(batch.symbols.row(at).iter().zip(row).all(|(log2, share)| (log2.exp2() - share).abs() < 1e-12));
    }
}

#[test]
fn a_faulty_row_is_named_with_the_likely_option() {
    for (row, expected) in [
        ("1,0,0,nan", "has NaN, which no --values allows"),
        ("1,0,0", "has 3 fields, and should have 4, one for each of the store's `symbols`"),
        ("1,0,0,0,0", "has 5 fields, and should have 4; if one is CTC's blank"),
        ("#N/A,1,0,0", "has `#N/A`, which is no number"),
        ("1,0,0,x", "has `x`, which is no number"),
        (
            "-0.693,-1.386,-2.079,-2.079",
            "has the negative probability -2.079; these look like logarithms: give --values log",
        ),
        ("3,2,0,0", "sums to 5.0000, and not to 1; if these are a network's raw scores, give --values logits"),
    ] {
        let error = rows(format!("A,C,G,T\n1,0,0,0\n{row}"), Format::Table, Values::Probabilities).unwrap_err();
        assert!(error.starts_with(&format!("in:3: row 2 {expected}")), "{error}");
    }
    assert!(rows("1,0,0,0", Format::Table, Values::Log).unwrap_err().ends_with("give --values probabilities"));
    let turned = rows(npy("<f8", "False", "(4, 2)", [0; 64]), Format::Npy, Values::Logits).unwrap_err();
    assert!(turned.ends_with("move that axis last"), "{turned}");
}

proptest! {
    #![proptest_config(config(3000))]

    #[test]
    fn damage_gives_probabilities_or_an_error(
        table in damaged(TABLES.map(Vec::from).into()),
        array in damaged(arrays().into()),
        values in prop::sample::select(&[Values::Probabilities, Values::Logits]),
    ) {
        for outcome in [rows(table, Format::Table, values), rows(array, Format::Npy, values)] {
            let is_distribution = |row: &[f64; 4]| (row.iter().sum::<f64>() - 1.0).abs() < 0.11;
            prop_assert!(outcome.map_or_else(|error| error.starts_with("in:"), |(rows, _)| rows.iter().all(is_distribution)));
        }
    }
}
