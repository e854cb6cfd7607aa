//! The three-way comparison.

use std::collections::VecDeque;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, BufWriter, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Stdio};

use polychron_circuit::Plan;
use polychron_circuit::programmable::Load;
use polychron_host::sequence::Merger;
use polychron_sim::{Audience, Cycle, Observer, OutputWires, Simulator, Stalls, Totals, Wires};
use polychron_store::{Batch, Match, Matcher, Store};
use tempfile::TempDir;

use crate::difference::{Difference, Finding};
use crate::judge::{self, Judge};
use crate::simulator::failure;
use crate::vectors::{self, Recorder, VECTORS_FILE, hex};
use crate::{Error, HdlSimulator, Rtl};

const SOFTWARE_FILE: &str = "software.bin";
const LOG_FILE: &str = "stderr.log";

/// The cycles before and after the first difference that its waveform shows.
const CYCLES_BEFORE: usize = 256;
const CYCLES_AFTER: u64 = 32;

/// What [`Verifier::finish`] is busy with.
#[derive(Clone, Copy, Debug)]
pub enum Stage {
    /// The Verilog is being compiled.
    Building,
    /// It has run the first number of cycles, of the second.
    Running(u64, u64),
}

/// Follows the run of the Verilog.
pub trait Witness {
    /// The Verilog reported a match. In faulty Verilog, its pattern may not exist.
    fn matched(&mut self, found: Match, cycle: Cycle);

    /// The work has moved on.
    fn progress(&mut self, _stage: Stage) {}
}

impl Witness for Vec<(Match, Cycle)> {
    fn matched(&mut self, found: Match, cycle: Cycle) {
        self.push((found, cycle));
    }
}

/// The outcome of a comparison.
pub struct Verdict {
    /// The simulator's cycles, and the streams and symbols that the Verilog reported.
    pub totals: Totals,
    /// The first difference, unless all three agree.
    pub difference: Option<Difference>,
}

/// Takes input as a simulator does, and then puts the same through the Verilog.
pub struct Verifier<'a> {
    store: &'a Store,
    plan: &'a Plan,
    hdl_simulator: HdlSimulator,
    scratch: TempDir,
    simulator: Simulator,
    recorder: Recorder<'a, BufWriter<File>>,
    software: Box<dyn Matcher>,
    /// In a programmable core, the slot of each pattern.
    slots: Option<Vec<u32>>,
    software_matches: BufWriter<File>,
    /// The vectors up to and including the last reset.
    prelude: u64,
}

impl<'a> Verifier<'a> {
    /// Checks that the HDL simulator is installed, and gets ready for input.
    pub fn new(store: &'a Store, plan: &'a Plan, stalls: Stalls, hdl_simulator: HdlSimulator) -> Result<Self, Error> {
        hdl_simulator.check()?;
        let scratch = tempfile::Builder::new().prefix("polychron-").tempdir()?;
        fs::create_dir(scratch.path().join("testbench"))?;
        Ok(Self {
            store,
            plan,
            hdl_simulator,
            simulator: Simulator::new(plan, stalls),
            recorder: Recorder::new(plan, BufWriter::new(File::create(scratch.path().join(VECTORS_FILE))?)),
            software: polychron_host::like_a_circuit(store),
            slots: None,
            software_matches: BufWriter::new(File::create(scratch.path().join(SOFTWARE_FILE))?),
            scratch,
            prelude: 0,
        })
    }

    /// Sends a batch, framed as for [`Simulator::feed`]. `observer` sees the simulator's side.
    pub fn feed(&mut self, batch: &Batch, observer: &mut dyn Observer) -> Result<(), Error> {
        self.simulator.feed(batch, &mut Audience(vec![&mut self.recorder, observer]));
        let mut saved = Ok(());
        let mut save = |matches: &[Match]| {
            if saved.is_ok() {
                saved = matches.iter().try_for_each(|found| judge::save(found, &mut self.software_matches));
            }
        };
        match &self.slots {
            None => self.software.scan(batch, &mut save),
            Some(slots) => Merger::default().scan(batch, &mut save, |piece, found| {
                self.software.scan(piece, found);
                found.iter_mut().for_each(|found| found.pattern.0 = slots[found.pattern.index()]);
            }),
        }
        Ok(saved?)
    }

    /// Between two streams, loads a store into a programmable core. Software then matches it afresh, and the matches of
    /// all three have slots in place of patterns.
    pub fn load(&mut self, store: &Store, load: &Load, observer: &mut dyn Observer) {
        self.simulator.write(&load.writes, &mut Audience(vec![&mut self.recorder, observer]));
        (self.software, self.slots) = (polychron_host::general(store), Some(load.slots.clone()));
    }

    /// Resets the core, whatever it is doing. What came before is still compared with the simulator, cycle by cycle.
    pub fn reset(&mut self) -> Result<(), Error> {
        self.simulator.reset(&mut self.recorder);
        self.prelude = self.recorder.count();
        self.software_matches.flush()?;
        self.software_matches = BufWriter::new(File::create(self.scratch.path().join(SOFTWARE_FILE))?);
        Ok(())
    }

    /// Ends the input, runs the Verilog, and compares.
    pub fn finish(
        mut self,
        rtl: &Rtl,
        observer: &mut dyn Observer,
        witness: &mut dyn Witness,
    ) -> Result<Verdict, Error> {
        let totals = self.simulator.finish(&mut Audience(vec![&mut self.recorder, observer]));
        let (_, vector_count) = self.recorder.finish()?;
        self.software_matches.flush()?;

        witness.progress(Stage::Building);
        let (folder, plan) = (self.scratch.path(), self.plan);
        let files = [&[vectors::testbench(&rtl.top, &[], plan, 0)], &rtl.files[..]].concat();
        let mut command = self.hdl_simulator.build(folder, &format!("{}_tb", rtl.top), &files)?;
        let spawned =
            command.arg("+report").stdout(Stdio::piped()).stderr(File::create(folder.join(LOG_FILE))?).spawn();
        let child =
            spawned.map_err(|cause| Error::Message(format!("cannot run {}: {cause}", self.hdl_simulator.name())))?;
        let mut run = Run::new(child, folder);

        let judge = || Judge::new(plan, File::open(folder.join(SOFTWARE_FILE))?);
        let mut replay = Replay { simulator: judge()?, verilog: judge()?, finding: None, recent: VecDeque::new() };
        for (index, wires) in (0..).zip(read_vectors(folder)?) {
            let (wires, seen) = (wires?, run.outputs(index)?);
            let is_judged = index >= self.prelude;
            let cycle = Cycle(if is_judged { index - self.prelude } else { index });
            replay.cycle(cycle, wires, seen, is_judged)?.into_iter().for_each(|found| witness.matched(found, cycle));
            if index % 4096 == 0 {
                witness.progress(Stage::Running(index, vector_count));
            }
        }
        replay.finish(Cycle(totals.cycles));

        let input = read_vectors(folder)?.skip(self.prelude as usize);
        let describe = |finding| Difference::new(self.store, plan, &rtl.top, finding, replay.recent.into(), input);
        let difference = replay.finding.map(describe).transpose()?;
        Ok(Verdict {
            totals: Totals { streams: replay.verilog.streams, symbols: replay.verilog.symbols, ..totals },
            difference,
        })
    }
}

fn read_vectors(folder: &Path) -> io::Result<impl Iterator<Item = io::Result<Wires>> + use<>> {
    let lines = BufReader::new(File::open(folder.join(VECTORS_FILE))?).lines();
    Ok(lines.map(|line| vectors::parse(&line?).ok_or_else(|| io::Error::other("the vectors were damaged"))))
}

/// The comparison, as it goes through the cycles.
struct Replay<'a> {
    simulator: Judge<'a>,
    verilog: Judge<'a>,
    finding: Option<Finding>,
    recent: VecDeque<(Cycle, Wires, Option<OutputWires>)>,
}

impl Replay<'_> {
    /// Reads a cycle, and returns the match that leaves the Verilog in it.
    fn cycle(
        &mut self,
        cycle: Cycle,
        wires: Wires,
        seen: Option<OutputWires>,
        is_judged: bool,
    ) -> io::Result<Option<Match>> {
        if self.finding.is_none() && self.recent.len() == CYCLES_BEFORE {
            self.recent.pop_front();
        }
        let follows = self.recent.back().is_none_or(|newest| newest.0 < cycle);
        if self.finding.is_none() && !follows {
            self.recent.clear();
        }
        if self.finding.as_ref().is_none_or(|first| follows && cycle.0 <= first.cycle.0 + CYCLES_AFTER) {
            self.recent.push_back((cycle, wires.clone(), seen));
        }
        if self.finding.is_none() && seen != Some(wires.outputs) {
            self.finding = Some(Finding::of_ports(cycle, &self.simulator, wires.outputs, seen));
        }
        let mut found = None;
        if is_judged {
            self.simulator.cycle(&wires, wires.outputs)?;
            found = self.verilog.cycle(&wires, seen.unwrap_or_default())?;
            self.note_disputes(cycle);
        }
        Ok(found)
    }

    fn finish(&mut self, cycle: Cycle) {
        self.simulator.finish();
        self.verilog.finish();
        self.note_disputes(cycle);
    }

    fn note_disputes(&mut self, cycle: Cycle) {
        let disputes = [self.verilog.dispute, self.simulator.dispute];
        if disputes.iter().any(Option::is_some) {
            self.finding.get_or_insert(Finding { cycle, ports: None, disputes }).disputes = disputes;
        }
    }
}

/// The running testbench.
struct Run<'a> {
    child: Child,
    folder: &'a Path,
    stdout: Option<BufReader<ChildStdout>>,
    current: Option<OutputWires>,
    /// The next change: its vector, and the outputs unless they have an unknown bit.
    next: (u64, Option<OutputWires>),
    /// The first lines that are not part of the report.
    log: String,
}

impl<'a> Run<'a> {
    fn new(mut child: Child, folder: &'a Path) -> Self {
        Self {
            stdout: child.stdout.take().map(BufReader::new),
            child,
            folder,
            current: None,
            next: (0, None),
            log: String::new(),
        }
    }

    /// The outputs at a vector. Fails if the testbench stopped before it.
    fn outputs(&mut self, index: u64) -> Result<Option<OutputWires>, Error> {
        while self.next.0 <= index {
            self.current = self.next.1;
            self.next = self.read_change()?;
        }
        Ok(self.current)
    }

    fn read_change(&mut self) -> Result<(u64, Option<OutputWires>), Error> {
        let mut bytes = Vec::new();
        while self.stdout.as_mut().map_or(Ok(0), |stdout| stdout.read_until(b'\n', &mut bytes))? > 0 {
            let line = String::from_utf8_lossy(&bytes);
            let mut fields = line.split_ascii_whitespace();
            if let (Some("@" | "="), Some(index)) = (fields.next(), hex(fields.next())) {
                let known = hex(fields.next()).zip(hex(fields.next()));
                return Ok((index as u64, known.map(|(flags, data)| vectors::outputs(flags, data))));
            }
            if self.log.len() < 4096 {
                self.log += &line;
            }
            bytes.clear();
        }
        let (status, errors) = (self.child.wait()?, fs::read(self.folder.join(LOG_FILE))?);
        let log = String::from_utf8_lossy(&errors).into_owned() + &self.log;
        Err(failure(&format!("the Verilog stopped before the end of the input ({status})"), &log))
    }
}

impl Drop for Run<'_> {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
