//! Files and folders as users have them.

use insta::assert_snapshot;

use crate::support::Folder;

#[test]
fn each_input_is_read_as_its_name_says() {
    let folder = Folder::with(&[
        ("genes.FA", ">g1 first\nttGAA\nTTCaa\n>g2\nGACTC"),
        ("reads.fq", "@r1\nGAATTC\n+\nIIIIII\n@r2\nAGAATTC"),
        ("genes.txt", ">g1\nGAATTC\n"),
        ("proteins.fa", ">p1\nMFGPRL\n>p2\nfsprlga\n>p3\nFGPRLA\n"),
        ("motifs.dat", "ID   PYROKININ; PATTERN.\nAC   PS00539;\nPA   F-[GSTV]-P-R-L-[G>].\n"),
        ("numbers", "1, 2, 0x0103\n"),
    ]);
    folder.write("latin1.txt", b"caf\xe9\n");
    folder
        .output("mkdir -p all/deep none; gzip < genes.FA > all/deep/b.fasta.GZ; echo GAATTC > all/a; ln -s .. all/up");
    let lines = [
        "polychron scan -e GANTC -e GAATTC --syntax iupac genes.FA",
        "polychron scan -e GAGTC --syntax iupac --strands both genes.FA --bed",
        "polychron scan -e GAATTC all none --json",
        "polychron scan -e GAATTC genes.txt",
        "polychron scan -e GAATTC reads.fq",
        "polychron verify -e GAATTC reads.fq --simulator icarus --lanes 4",
        "polychron scan motifs.dat proteins.fa",
        "polychron sim motifs.dat proteins.fa --bed",
        r"polychron scan -e '\x02\u{103}' --alphabet u16 numbers --format numbers",
        r"polychron scan -e '\x02\u{103}' --alphabet u16 --format numbers --encoding latin-1 --count < numbers",
        "polychron scan -e café latin1.txt",
        "polychron scan -e café latin1.txt --encoding cp1252",
        "echo café | polychron scan latin1.txt --store-encoding latin1",
        "polychron store import genes.FA motifs.dat -o genes.txt",
    ];
    let report = |line: &str| {
        // Inputs are read ahead of the matching, so a note has no fixed place among the matches.
        let outcome = folder.run(line);
        format!("$ {line}\n{}{}[{}]\n", outcome.stdout, outcome.stderr, outcome.status)
    };
    assert_snapshot!(lines.map(report).concat());
}

#[test]
fn records_keep_their_ids_across_batches_and_threads() {
    let record = |number: usize| {
        format!(">id{number}\n{}GAATTC\n", "A".repeat(if number == 777 { 700_000 } else { number % 50 }))
    };
    let folder = Folder::with(&[("many.fa", &(0..30_000).map(record).collect::<String>())]);
    for command in ["scan --threads 3 -e GAATTC", "scan --threads 3 -e 'GA*TTC'", "sim --lanes 4 -e GAATTC"] {
        let found = folder.json(&format!("polychron {command} many.fa"));
        assert_eq!(found.len(), 30_001);
        assert!(
            found[..30_000].iter().enumerate().all(|(number, found)| found["record"] == format!("id{number}")),
            "{command}"
        );
    }
}

#[test]
fn there_is_a_man_page_and_a_completion_for_every_command() {
    let folder = Folder::with(&[]);
    folder.output("polychron man -o man");
    assert!(
        folder.read("man/polychron.1").contains("verify")
            && folder.read("man/polychron-store-import.1").contains("strands")
    );
    let completed = "source <(polychron completions bash); COMP_WORDS=(polychron ver); COMP_CWORD=1; _polychron polychron ver polychron";
    assert_eq!(folder.output(&format!("{completed}; echo \"${{COMPREPLY[*]}}\"")), "verilog verify\n");
}
