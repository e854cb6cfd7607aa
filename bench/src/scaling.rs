//! The whole program on large inputs and large stores.

use std::io::Write;

use polychron_waveforms::rounded;

use crate::Result;
use crate::measure::{Shell, WATCHED, agree, field, median};
use crate::page::Page;
use crate::workloads::{Workloads, random_literals};

pub(crate) fn run(workloads: &Workloads, page: &Page) -> Result<()> {
    let shell = Shell::new()?;
    shell.write("w1000.txt", workloads.w1000().join("\n"))?;
    shell.write("words.txt", workloads.sample(100_000).join("\n"))?;
    let copies = 100_000_000usize.div_ceil(workloads.english.len());
    for (name, copies) in [("100MB", copies), ("1GB", 10 * copies)] {
        let mut file = std::fs::File::create(shell.path(name))?;
        (0..copies).try_for_each(|_| file.write_all(&workloads.english))?;
        file.sync_all()?;
    }
    shell.write("million.txt", random_literals(1_000_000).join("\n"))?;

    let mut rows = Vec::new();
    let mut row = |what: &str, before: &str, command: &str, often: bool| -> Result<()> {
        let line = format!("{before} {WATCHED} polychron {command} --count");
        let seconds = if often { shell.run_often(&line) } else { shell.run(&line) }?.0;
        rows.push(format!("{what} | {seconds:.3} | {}", rounded(shell.peak_memory()?)));
        Ok(())
    };
    row("`scan` of W1000, one thread, 100 MB file", "", "scan w1000.txt 100MB --threads 1", true)?;
    row("the same, 1 GB file", "", "scan w1000.txt 1GB --threads 1", true)?;
    row("`scan` of W1000, 2 GB through a pipe", "cat 1GB 1GB |", "scan w1000.txt", false)?;
    row("`sim` of W1000, 2 GB through a pipe", "cat 1GB 1GB |", "sim w1000.txt", false)?;
    for engine in ["auto", "ac", "sbom", "wm"] {
        row(
            &format!("Load a million random literals of 8 to 16 letters, and build `{engine}`"),
            "",
            &format!("scan million.txt /dev/null --engine {engine}"),
            false,
        )?;
    }
    page.table("scaling", "Whole program | Seconds | Peak memory, MB", &rows, "")?;

    let threads = |(what, store, runs): (&str, &str, usize)| -> Result<String> {
        let run = |threads| shell.run(&format!("polychron scan {store} 1GB --count --json --threads {threads}"));
        let (mut one, mut two) = (Vec::new(), Vec::new());
        for _ in 0..runs {
            let (alone, shared) = (run(1)?, run(2)?);
            agree("two threads", field(&alone.1, "matches")?, field(&shared.1, "matches")?)?;
            one.push(alone.0);
            two.push(shared.0);
        }
        let (one, two) = (median(one), median(two));
        Ok(format!("{what} | {one:.3} | {two:.3} | {:.2}", one / two))
    };
    let rows = [("W1000", "w1000.txt", 9), ("100,000 words", "words.txt", 1)].map(threads);
    page.table(
        "threads",
        "`scan` of a 1 GB file | One thread, s | Two threads, s | Ratio",
        &rows.into_iter().collect::<Result<Vec<_>>>()?,
        "",
    )
}
