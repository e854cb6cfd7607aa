//! The best path through rows of probabilities, beside OpenFst.

use polychron_waveforms::rounded;
use rand::RngExt;

use crate::Result;
use crate::measure::{Shell, WATCHED, real};
use crate::page::Page;
use crate::workloads::{random_text, seeded};

/// Rows for random DNA with a promoter every 10,000 bases. The true base gets more than its share, but often not most.
fn rows(count: usize) -> String {
    let mut random = seeded(8);
    let mut bases = random_text(b"ACGT", count, &mut random).into_bytes();
    bases.chunks_mut(10_000).for_each(|stretch| {
        stretch[500..506].copy_from_slice(b"TTGACA");
        stretch[523..529].copy_from_slice(b"TATAAT");
    });
    let row = |&base: &u8| {
        let weights = b"ACGT".map(|column| random.random_range(0.01..if column == base { 12.0 } else { 1.0 }));
        weights.map(|weight| format!("{:.4}", weight / weights.iter().sum::<f64>())).join(",") + "\n"
    };
    bases.iter().map(row).collect()
}

pub(crate) fn run(page: &Page) -> Result<()> {
    let shell = Shell::new()?;
    shell.write("s.toml", include_str!("../../examples/promoter.toml"))?;
    shell.write("rows.csv", rows(100_000))?;
    shell.write("openfst.py", include_str!("../peers/openfst.py"))?;
    let (theirs, peer) = shell.run_peer("openfst.py rows.csv")?;
    let mut rows = vec![format!("OpenFst, 100,000 rows | {theirs:.3} | 1.00 | {}", rounded(shell.peak_memory()?))];

    let (ours, lines) = shell.run_often(&format!("{WATCHED} polychron scan s.toml rows.csv --json --threads 1"))?;
    let (best, expected) =
        (lines.lines().filter_map(|line| real(line, "score").ok()).fold(f64::MIN, f64::max), real(&peer, "score")?);
    // OpenFst's weights have single precision.
    if (best - expected).abs() > 1e-3 {
        return Err(format!("the best score is {best}, and OpenFst's {expected}").into());
    }
    rows.push(format!(
        "`scan`, 100,000 rows | {ours:.3} | {} | {}",
        rounded(theirs / ours),
        rounded(shell.peak_memory()?)
    ));
    for (what, copies) in [("a million", 10), ("ten million", 100)] {
        let (seconds, _) = shell.run(&format!(
            "cat {} | {WATCHED} polychron scan s.toml --json --threads 1 | tail -n 1",
            "rows.csv ".repeat(copies)
        ))?;
        rows.push(format!("`scan`, {what} rows from a pipe | {seconds:.3} | | {}", rounded(shell.peak_memory()?)));
    }
    page.table(
        "uncertain",
        "Program | Seconds | Times as fast | Peak memory, MB",
        &rows,
        &format!("Both find the best score {best:.3}."),
    )
}
