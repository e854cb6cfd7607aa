//! Patterns that change: `--updates`, `--watch`, and edits of a store's file.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use insta::assert_snapshot;

use crate::serial::Board;
use crate::support::Folder;

const STORE: &str = "[[pattern]]\nname = 'ab'\nmatch = 'ab'\n\n[[pattern]]\nname = 'b'\nmatch = 'b'\n";

const UPDATES: &str = r#"{"before_stream": 1, "add": {"name": "x", "match": "xab"}}

{"before_stream": 3, "add": {"name": "ab", "literal": "ab"}}
{"before_stream": 2, "remove": "ab"}
{"before_stream": 4, "replace": {"name": "b", "match": "xa", "nocase": true}}
{"before_stream": 9, "remove": "x"}
"#;

#[test]
fn every_command_replays_updates_alike() {
    let folder = Folder::with(&[("s.toml", STORE), ("u.jsonl", UPDATES), ("in", "xab\nxab\nxab\nxab\nXab\n")]);
    let board = Board::start(&folder, "--programmable --capacity 64");
    let run = format!("run --port {}", board.port);
    let circuits = [
        "sim --programmable --stall 0.3",
        "verify --programmable --capacity 40 --simulator icarus",
        &run,
        &format!("{run} --burst"),
    ];
    for command in
        ["scan", "scan --engine sbom --threads 1", "scan --engine neurons --threads 3"].iter().chain(&circuits)
    {
        let found = folder.json(&format!("polychron {command} s.toml in --format lines --updates u.jsonl"));
        let found: Vec<_> = found
            .iter()
            .filter_map(|found| Some(format!("{}:{}", found["stream"], found["pattern"].as_str()?)))
            .collect();
        assert_eq!(found.join(" "), "0:ab 0:b 1:ab 1:b 1:x 2:b 2:x 3:b 3:x 3:ab 4:b 4:ab", "{command}");
    }
}

#[test]
fn a_store_of_another_kind_is_updated_too() {
    let store = "kind = 'tokens'\n[signatures]\nn = '[0-9]+'\n[[pattern]]\nname = 'p'\nmatch = 'n n'\n";
    let folder =
        Folder::with(&[("s.toml", store), ("u", r#"{"before_stream": 1, "replace": {"name": "p", "match": "n"}}"#)]);
    assert_eq!(
        folder.output(r"printf '1 2\n1 2\n' | polychron scan s.toml --updates u"),
        "-:1:..2: p (slots [0, 1])\n-:2:..1: p (slots [0])\n"
    );
}

#[test]
fn a_watched_store_counts_from_the_next_stream_and_a_broken_one_does_not() {
    let folder = Folder::with(&[]);
    let board = Board::start(&folder, "--programmable --capacity 64");
    for command in ["scan".into(), format!("run --port {}", board.port)] {
        folder.write("s.toml", STORE);
        let mut command = folder.command(&format!("exec polychron {command} s.toml --watch --format lines"));
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let (mut input, mut output) =
            (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
        let mut ask = |line: &str, answers: usize| {
            writeln!(input, "{line}").unwrap();
            output.by_ref().take(answers).map(Result::unwrap).collect::<Vec<_>>().join(" ")
        };
        assert_eq!(ask("new b", 1), "-:1:4..5: b");
        folder.output("polychron store add s.toml new 'n?w'");
        assert_eq!(ask("new b", 2), "-:2:0..3: new -:2:4..5: b");
        let whole = folder.read("s.toml");
        folder.write("s.toml", &whole[..whole.len() - 3]);
        assert_eq!(ask("new b", 2), "-:3:0..3: new -:3:4..5: b");
        folder.write("s.toml", whole);
        folder.output("polychron store remove s.toml b ab");
        assert_eq!(ask("b new", 1), "-:4:2..5: new");
        drop(input);
        let messages = String::from_utf8(child.wait_with_output().unwrap().stderr).unwrap();
        assert!(
            messages.contains("warning: the old patterns stay: s.toml:11:")
                && messages.ends_with("6 matches in 4 streams of 20 symbols in all\n"),
            "{messages}"
        );
    }
}

#[test]
fn edits_keep_comments_layout_and_encoding() {
    let store = "# Head\nnocase   = true\n\n# First\n[[pattern]]\nname = 'a'\nmatch = 'a'\n\n[[pattern]]  # Second\nname  = 'b'\nmatch = 'b'  # why\nmismatches = 0\n\n# Tail\n";
    let expected = "# Head\nnocase   = true\n\n# First\n\n[[pattern]]  # Second\nname  = 'b'\nmatch = \"b*c\"  # why\nmismatches = 0\n\n# Tail\n\n[[pattern]]\nname = \"it's\"\nliteral = 'x\\y'\nmismatches = 1\n";
    let utf16 = |text: &str| {
        [0xfeff].into_iter().chain(text.replace('\n', "\r\n").encode_utf16()).flat_map(u16::to_le_bytes).collect()
    };
    for saved in [|text: &str| Vec::from(text), utf16] {
        let folder = Folder::with(&[]);
        folder.write("real.toml", saved(store));
        folder.output("chmod 640 real.toml; ln -s real.toml s.toml; polychron store replace s.toml b 'b*c'");
        folder.output(
            r#"polychron store add s.toml "it's" 'x\y' --literal --mismatches 1 && polychron store remove s.toml a"#,
        );
        assert_eq!(
            std::fs::read(folder.path("real.toml")).unwrap().escape_ascii().to_string(),
            saved(expected).escape_ascii().to_string()
        );
        assert_eq!(folder.output("stat -c %a real.toml; ls -A"), "640\nreal.toml\ns.toml\n");
    }
    let folder = Folder::with(&[("l.txt", "one\r\n\r\ntwo")]);
    folder.output(
        "polychron store add l.txt 'a*' && polychron store replace l.txt one 1 && polychron store remove l.txt two",
    );
    assert_eq!(folder.read("l.txt"), "1\r\n\r\na*\r\n");
}

#[test]
fn neither_a_second_editor_nor_a_kill_loses_a_pattern() {
    let folder = Folder::with(&[]);
    folder.output("for n in $(seq 20); do polychron store add new.toml p$n x$n & done; wait");
    assert_eq!(folder.read("new.toml").matches("[[pattern]]").count(), 20);

    let table = |number: usize| format!("\n[[pattern]]\nname = \"p{number}\"\nmatch = \"x\"\n");
    let (old, mut outcomes) = ((0..2000).map(table).collect::<String>(), [0; 2]);
    // The kill comes ever later, until the edit has got through a few times.
    for step in (0..).take_while(|&step| step < 400) {
        folder.write("s.toml", &old);
        let mut child =
            folder.command("exec polychron store add s.toml p2000 x").stderr(Stdio::null()).spawn().unwrap();
        std::thread::sleep(std::time::Duration::from_micros(40 * step * step));
        child.kill().and_then(|()| child.wait()).unwrap();
        let now = folder.read("s.toml");
        assert!(now == old || now == old.clone() + &table(2000));
        outcomes[usize::from(now != old)] += 1;
        if outcomes[1] == 3 {
            break;
        }
    }
    assert!(outcomes[0] > 0 && outcomes[1] > 0, "{outcomes:?}");
}

#[test]
fn each_fault_of_an_update_gets_one_clear_message() {
    let folder = Folder::with(&[
        ("s.toml", STORE),
        ("in", "ab\n"),
        ("l.txt", "a\n"),
        ("r.rules", ""),
        ("bad.toml", "[[pattern]\n"),
    ]);
    let replay = |command: &str, line: &str| {
        format!("echo '{{\"before_stream\": 0, {line}}}' > u; polychron {command} s.toml in --updates u")
    };
    let lines = [
        replay("scan", r#""remove": "abb""#),
        replay("scan", r#""add": {"name": "b", "match": "c"}"#),
        replay("scan", r#""add": {"name": "c", "match": "c("}"#),
        replay("scan", r#""add": {"name": "c", "mach": "c"}"#),
        replay("scan", r#""delete": "b""#),
        replay("scan --engine wm", r#""add": {"name": "c", "match": "c?d"}"#),
        replay("sim", r#""remove": "b""#),
        replay("sim --programmable", r#""add": {"name": "c", "match": "(c|d)"}"#),
        replay("sim --programmable --capacity 32", r#""add": {"name": "c", "match": "c{30}"}"#),
        "polychron sim --programmable -e 'a*{1,3}b' in".into(),
        "polychron sim --programmable -e '^a' in".into(),
        "polychron sim --programmable -e abc --mismatches 1 in".into(),
        "polychron sim --programmable -e a --lanes 2 in".into(),
        "polychron verilog --programmable --capacity 99999 -o out".into(),
        "polychron store add s.toml b c".into(),
        "polychron store add s.toml c 'c('".into(),
        "polychron store add s.toml c c --set order_free=true".into(),
        "polychron store remove s.toml b c".into(),
        "polychron store remove s.toml b ab".into(),
        "polychron store add l.txt name pattern".into(),
        "polychron store add r.rules a".into(),
        "polychron store add bad.toml a".into(),
    ];
    assert_snapshot!(lines.map(|line: String| folder.refusal(&line)).concat());
    assert_eq!((folder.read("s.toml").as_str(), folder.read("l.txt").as_str()), (STORE, "a\n"));
}

#[test]
fn a_pattern_that_joins_primers_is_read_as_they_are() {
    let folder = Folder::with(&[("p.fa", ">p\nAAAAAA\n"), ("in", "GTC-GTT-GAC")]);
    folder.write("u", r#"{"before_stream": 0, "add": {"name": "new", "match": "GTY"}}"#);
    folder.output("polychron store import p.fa --strands both -o s.toml && polychron store add s.toml new GTY");
    for store in ["s.toml", "p.fa --strands both --updates u"] {
        assert_eq!(
            folder.output(&format!("polychron scan {store} in")),
            "in:0..3: new\nin:4..7: new\nin:8..11: new/rc\n"
        );
    }
    folder.output("polychron store replace s.toml new --set strands=forward");
    assert_eq!(folder.output("polychron scan s.toml in"), "in:0..3: new\nin:4..7: new\n");
}
