//! `run` against `emulate`, directly and through a line that does damage.

use std::fs::File;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Stdio};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::{Mode, OFlags};
use rustix::pty::{self, OpenptFlags};

use crate::support::{Folder, Outcome};

pub(crate) struct Board {
    emulator: Child,
    pub(crate) port: String,
}

impl Board {
    pub(crate) fn start(folder: &Folder, arguments: &str) -> Self {
        let mut emulator = folder
            .command(&format!("exec polychron emulate {arguments}"))
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let mut port = String::new();
        BufReader::new(emulator.stdout.take().unwrap()).read_line(&mut port).unwrap();
        assert!(port.starts_with("/dev/"), "emulate {arguments} printed {port:?}");
        Self { emulator, port: port.trim().into() }
    }
}

impl Drop for Board {
    fn drop(&mut self) {
        let _ = self.emulator.kill();
        let _ = self.emulator.wait();
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Fault {
    Flip,
    Lose,
    /// The byte becomes a frame's delimiter.
    Delimit,
    /// This byte and all after it are lost.
    Silence,
    Close,
}

const TO_BOARD: usize = 0;
const TO_HOST: usize = 1;

/// Runs a command through a second terminal, with a fault at one byte in one direction.
fn through_fault(
    folder: &Folder,
    board: &Board,
    command: &str,
    (direction, place, fault): (usize, usize, Fault),
) -> Outcome {
    let open = |path: &str| {
        File::from(rustix::fs::open(path, OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC, Mode::empty()).unwrap())
    };
    let master = pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC).unwrap();
    pty::unlockpt(&master).unwrap();
    let path = pty::ptsname(&master, Vec::new()).unwrap().into_string().unwrap();
    let (ends, _kept_open) = ([File::from(master), open(&board.port)], open(&path));
    std::thread::scope(|scope| {
        let run = scope.spawn(|| folder.run(&format!("{command} --port {path}")));
        let mut passed = 0;
        while !run.is_finished() && (fault != Fault::Close || passed <= place) {
            let mut waiting = ends.each_ref().map(|end| PollFd::new(end, PollFlags::IN));
            poll(&mut waiting, Some(&Timespec { tv_sec: 0, tv_nsec: 20_000_000 })).unwrap();
            for from in (0..2).filter(|&from| waiting[from].revents().contains(PollFlags::IN)) {
                let mut bytes = vec![0; 4096];
                let count = (&ends[from]).read(&mut bytes).unwrap();
                let damage = |byte: u8| {
                    passed += usize::from(from == direction);
                    match fault {
                        _ if from != direction || passed <= place => Some(byte),
                        Fault::Silence | Fault::Close => None,
                        _ if passed > place + 1 => Some(byte),
                        Fault::Flip => Some(byte ^ 0x04),
                        Fault::Lose => None,
                        Fault::Delimit => Some(0xc0),
                    }
                };
                (&ends[1 - from])
                    .write_all(&bytes[..count].iter().copied().filter_map(damage).collect::<Vec<_>>())
                    .unwrap();
            }
        }
        drop(ends);
        run.join().unwrap()
    })
}

const PATTERNS: &str = r"-e a -e aa -e '[a\xc0\xdb\xf5]' -e 'b*{2,40}\xf5$'";

fn folder() -> Folder {
    let folder = Folder::with(&[("small", "aab\n\nxa\n"), ("dense", &"a".repeat(2500))]);
    let noise = |n: u64| {
        b"ab\n\xc0\xdb\xf5\xdc\xdd........"[(n.wrapping_mul(n).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 60) as usize]
    };
    folder.write("mixed", (0..3000).map(noise).collect::<Vec<_>>());
    folder
}

/// The lines of JSON without the fields that only some commands have.
fn matches(folder: &Folder, command: &str) -> Vec<serde_json::Value> {
    let mut lines = folder.json(command);
    lines
        .iter_mut()
        .for_each(|line| line.as_object_mut().unwrap().retain(|key, _| !matches!(key.as_str(), "cycle" | "slots")));
    lines
}

#[test]
fn a_board_finds_what_scan_does_and_counts_what_sim_does() {
    let folder = folder();
    for core in ["--lanes 1", "--lanes 4"] {
        let board = Board::start(&folder, &format!("{PATTERNS} {core} --board hx8k"));
        let run = format!("polychron run {PATTERNS} --port {}", board.port);
        for input in ["small mixed --format lines", "dense mixed", "/dev/null small"] {
            assert_eq!(
                matches(&folder, &format!("{run} {input}")),
                matches(&folder, &format!("polychron scan {PATTERNS} {input}"))
            );
        }
        folder.output("head -c 150 dense > crowded");
        for input in ["small --format lines", "crowded"] {
            let simulated = matches(&folder, &format!("polychron sim {PATTERNS} {core} {input}"));
            assert_eq!(matches(&folder, &format!("{run} {input} --burst")), simulated);
            assert!(
                input != "crowded"
                    || simulated.last().unwrap()["stall_cycles"].as_u64() > Some(0)
                    || core == "--lanes 4"
            );
        }
        let overflowing = folder.run(&format!("{run} dense --burst --count"));
        assert!(
            overflowing.stdout.starts_with("7,499 matches") && overflowing.stderr.contains("not those of `sim`"),
            "{overflowing:?}"
        );
    }
}

#[test]
fn tokens_wide_symbols_and_rows_run_on_a_board() {
    let root = env!("CARGO_MANIFEST_DIR");
    let folder = Folder::with(&[("text", "三国é\n三个国")]);
    let tokens = (
        format!("{root}/examples/web.toml"),
        format!("{root}/examples/access.log --format access-log"),
        "--order-free augmenting",
    );
    let unicode = ("-e '三?国' --mismatches 1 --alphabet unicode".into(), "text".into(), "--lanes 2");
    let uncertain = (format!("{root}/examples/word.toml"), format!("{root}/examples/word.csv"), "");
    for (store, input, core) in [tokens, unicode, uncertain] {
        let board = Board::start(&folder, &format!("{store} {core}"));
        let run = format!("polychron run {store} {input} --port {} --burst", board.port);
        assert_eq!(matches(&folder, &run), matches(&folder, &format!("polychron sim {store} {input} {core}")));
    }
}

#[test]
fn a_board_serves_one_run_after_another_whatever_the_last_left() {
    let folder = folder();
    let board = Board::start(&folder, &format!("{PATTERNS} --lanes 1 --board hx8k"));
    let (port, expected) = (&board.port, folder.output(&format!("polychron scan {PATTERNS} small")));
    let other = folder.run(&format!("polychron run -e other small --port {port}"));
    assert!(
        other.status == 2 && other.stdout.is_empty() && other.stderr.contains("built from another store"),
        "{other:?}"
    );
    for mess in [
        format!("yes a | timeout -s KILL 1 polychron run {PATTERNS} --port {port}"),
        format!(r"printf '\xc0\x01\x02\xdb' > {port}"),
    ] {
        folder.run(&mess);
        assert_eq!(folder.output(&format!("polychron run {PATTERNS} small --port {port}")), expected);
    }
    // The first run has printed a match, and so begun, before the second starts.
    let intruder = format!(
        "echo aaa; until [ -s out ]; do sleep 0.1; done; sleep 1; polychron run {PATTERNS} small --port {port} >&2; echo aaa"
    );
    let displaced = folder.run(&format!("({intruder}) | polychron run {PATTERNS} --port {port} > out"));
    assert!(displaced.status == 2 && displaced.stderr.contains("another program took it over"), "{displaced:?}");
}

#[test]
fn a_damaged_line_gives_the_right_result_or_an_error() {
    let folder = folder();
    let board = Board::start(&folder, &format!("{PATTERNS} --lanes 1 --board hx8k"));
    let (run, expected) =
        (format!("polychron run {PATTERNS} mixed"), folder.output(&format!("polychron scan {PATTERNS} mixed")));
    for fault in [Fault::Flip, Fault::Lose, Fault::Delimit] {
        for (direction, place) in [(TO_BOARD, 3), (TO_BOARD, 21), (TO_BOARD, 900), (TO_HOST, 20), (TO_HOST, 1500)] {
            let outcome = through_fault(&folder, &board, &run, (direction, place, fault));
            assert!(outcome.status == 0 && outcome.stdout == expected, "{fault:?} at {place}: {}", outcome.stderr);
            assert!(outcome.stderr.contains("had to be sent again"), "{fault:?} at {place} went unnoticed");
        }
    }
    for (fault, said) in [(Fault::Close, "closed or unplugged"), (Fault::Silence, "stopped answering")] {
        let outcome = through_fault(&folder, &board, &run, (TO_HOST, 3000, fault));
        assert!(outcome.status == 2 && outcome.stderr.contains(said), "{fault:?}: {}", outcome.stderr);
        assert!(
            !outcome.stdout.is_empty()
                && expected.starts_with(&outcome.stdout)
                && !outcome.stderr.contains("matches in")
        );
    }
    assert!(
        folder.run(&format!("{run} --port nowhere")).stderr.starts_with("error: nowhere: cannot open the serial port")
    );
}
