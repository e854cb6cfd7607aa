//! Imported rules, against code and a program that know nothing of the importers.

use std::collections::{BTreeSet, HashMap};
use std::fmt::Write;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::support::Folder;

/// A content, with the least and the most bytes that its modifiers let come before it.
#[derive(Default)]
struct Wanted {
    bytes: Vec<u8>,
    nocase: bool,
    is_relative: bool,
    skip: usize,
    reach: Option<usize>,
}

/// The contents of a rule on one line.
fn contents(rule: &str) -> Vec<Wanted> {
    let rule = rule.replace(r"\\", "|5c|").replace(r"\;", "|3b|").replace(r#"\""#, "|22|").replace('\\', "");
    let mut all: Vec<Wanted> = Vec::new();
    for option in rule.split_once('(').unwrap().1.split(';').map(str::trim) {
        let mut modifiers = option;
        if let Some((text, rest)) = option.strip_prefix("content:\"").and_then(|rest| rest.rsplit_once('"')) {
            let hex = |digits: &str| {
                let digits = digits.replace(' ', "");
                (0..digits.len() / 2).map(|at| u8::from_str_radix(&digits[2 * at..][..2], 16).unwrap()).collect()
            };
            let parts =
                text.split('|').enumerate().map(|(place, part)| if place % 2 == 0 { part.into() } else { hex(part) });
            all.push(Wanted { bytes: parts.collect::<Vec<Vec<u8>>>().concat(), ..Wanted::default() });
            modifiers = rest;
        } else if option.contains(',') || option.contains('"') {
            continue;
        }
        for modifier in modifiers.split(',') {
            let (name, value) = modifier.split_once([':', ' ']).unwrap_or((modifier, ""));
            let Some(last) = all.last_mut() else { continue };
            last.is_relative |= matches!(name, "distance" | "within");
            match name {
                "nocase" => last.nocase = true,
                "offset" | "distance" => last.skip = value.trim().parse().unwrap(),
                "depth" | "within" => last.reach = Some(value.trim().parse().unwrap()),
                "startswith" => last.reach = Some(last.bytes.len()),
                _ => {}
            }
        }
    }
    all
}

/// A payload with each content as early as it may come or, with `is_late`, as late; the last `excess` bytes later.
fn payload(contents: &[Wanted], is_late: bool, excess: usize) -> Vec<u8> {
    let filler = (0x80..=0xff).find(|byte| contents.iter().all(|content| !content.bytes.contains(byte))).unwrap();
    let mut payload = Vec::new();
    for (place, content) in contents.iter().enumerate() {
        let slack = content.reach.map_or(3, |reach| reach - content.bytes.len()) * usize::from(is_late);
        let start = if content.is_relative { payload.len() } else { 0 } + content.skip + slack;
        payload.resize(start + if place + 1 == contents.len() { excess } else { 0 }, filler);
        payload.extend(if content.nocase && is_late {
            content.bytes.to_ascii_uppercase()
        } else {
            content.bytes.clone()
        });
    }
    payload
}

/// `POLYCHRON_TEST_RULES` names more files for this test, with `:` between them.
#[test]
fn a_payload_made_from_each_exact_snort_rule_fires_it() {
    let example = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/intrusions.rules");
    for path in std::env::var("POLYCHRON_TEST_RULES").unwrap_or_default().split_terminator(':').chain([example]) {
        let (folder, text) = (Folder::with(&[]), std::fs::read_to_string(path).unwrap());
        let lines: Vec<_> = text.lines().collect();
        folder.write("all.rules", &text);
        folder.output("mkdir in");
        let mut expected = HashMap::new();
        for rule in folder.json("polychron store import all.rules -o all.toml") {
            let (name, line) = (rule["name"].as_str().unwrap(), lines[rule["line"].as_u64().unwrap() as usize - 1]);
            assert_eq!(rule["taken"] != "skipped", line.contains("content:\""), "{line}");
            if rule["taken"] == "exact" {
                let contents = contents(line);
                let too_late = contents.last().unwrap().reach.map(|_| ("beyond", true, 1));
                for (kind, is_late, excess) in [("early", false, 0), ("late", true, 0)].into_iter().chain(too_late) {
                    folder.write(&format!("in/{name}-{kind}"), payload(&contents, is_late, excess));
                    expected.insert((format!("in/{name}-{kind}"), name.to_owned()), excess == 0);
                }
            }
        }
        let found = folder.json("polychron scan all.rules in");
        let text = |found: &serde_json::Value, field: &str| found[field].as_str().unwrap_or_default().to_owned();
        let fired: BTreeSet<_> = found.iter().map(|found| (text(found, "source"), text(found, "pattern"))).collect();
        let wrong: Vec<_> = expected.iter().filter(|(pair, fires)| fired.contains(pair) != **fires).collect();
        assert!(wrong.is_empty() && expected.len() >= 6, "{wrong:?}");
        println!("{path}: {} payloads", expected.len());
    }
}

/// A string of YARA whose matches all have one length, so that the end of a match tells its start.
fn yara_string(random: &mut ChaCha8Rng) -> String {
    let pick = |random: &mut ChaCha8Rng, choices: &[&str]| choices.choose(random).unwrap().to_string();
    let many = |random: &mut ChaCha8Rng, choices: &[&str]| {
        (0..random.random_range(1..4)).map(|_| pick(random, choices)).collect::<String>()
    };
    match random.random_range(0..3) {
        0 => format!(
            "\"a{}\" {}",
            many(random, &["a", "b", "A", r"\x00"]),
            pick(random, &["", "nocase", "wide", "wide nocase", "xor(0-3)", "wide xor(32)"])
        ),
        1 => format!("{{ 61 {} 62 }}", many(random, &["41 ", "?? ", "4? ", "?1 ", "[2] 00 ", "(61 62 | 00 (41|42)) "])),
        _ => format!(
            "/b{}/{}",
            many(random, &["a", ".", "[^a]", "[A-B]{2}", r"(ab|\x00.)", r"\w"]),
            pick(random, &["", "i", "s", " wide"])
        ),
    }
}

#[test]
fn yara_strings_match_where_yara_finds_them() {
    let (mut random, mut rules) = (ChaCha8Rng::seed_from_u64(1), String::new());
    for number in 0..150 {
        writeln!(rules, "rule r{number} {{ strings: $s = {} condition: #s > 0 }}", yara_string(&mut random)).unwrap();
    }
    let pieces: [&[u8]; 11] = [b"a", b"b", b"A", b"B", b"\0", b"\n", b"a\0", b"b\0", b"A\0", b"A ", b"`"];
    let folder = Folder::with(&[("all.yar", &rules)]);
    folder.write("data", (0..20_000).flat_map(|_| *pieces.choose(&mut random).unwrap()).copied().collect::<Vec<_>>());

    let (mut expected, mut rule) = (BTreeSet::new(), "");
    let report = folder.output("yara --no-warnings --print-strings all.yar data");
    for line in report.lines() {
        match line.strip_prefix("0x").and_then(|line| line.split_once(':')) {
            Some((offset, _)) => expected.extend([(format!("{rule}:$s"), u64::from_str_radix(offset, 16).unwrap())]),
            None => rule = line.split(' ').next().unwrap(),
        }
    }
    let found = folder.json("polychron scan all.yar data");
    let place = |found: &serde_json::Value| Some((found["pattern"].as_str()?.to_owned(), found["start"].as_u64()?));
    let found: BTreeSet<_> = found.iter().filter_map(place).collect();
    assert_eq!(found.symmetric_difference(&expected).next(), None, "{rules}");
    assert!(expected.iter().map(|(name, _)| name).collect::<BTreeSet<_>>().len() > 120);
}
