//! Matches and summaries, for people and as JSON lines.

use std::io::Write;
use std::sync::Arc;

use polychron_engines::Consumer;
use polychron_input::Origin;
use polychron_sim::{Cycle, Observer, Totals};
use polychron_store::text::{counted, grouped, printable};
use polychron_store::tokens::Assignment;
use polychron_store::{Match, Sink, Store};
use serde::Serialize;

use super::{Console, OutputOptions, explain};

/// Output is written once there is this much, and whenever the input has to be waited for.
const BUFFER_BYTES: usize = 64 << 10;

#[derive(Serialize)]
#[serde(tag = "type", rename = "match")]
struct MatchLine<'a> {
    stream: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    start: Option<u64>,
    end: u64,
    pattern: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    mismatches: Option<u8>,
    #[serde(skip_serializing_if = "Option::is_none")]
    slots: Option<&'a [usize]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    cycle: Option<u64>,
    source: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    line: Option<u64>,
}

/// The last line of a command's results.
#[derive(Default, Serialize)]
#[serde(tag = "type", rename = "summary")]
pub(crate) struct Summary {
    pub(crate) matches: u64,
    pub(crate) streams: u64,
    pub(crate) symbols: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) cycles: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) stall_cycles: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) patterns_fired: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) agree: Option<bool>,
}

impl From<Totals> for Summary {
    fn from(Totals { cycles, stall_cycles, streams, symbols }: Totals) -> Self {
        Self { streams, symbols, cycles: Some(cycles), stall_cycles: Some(stall_cycles), ..Self::default() }
    }
}

pub(crate) struct Printer<'a> {
    store: &'a Store,
    options: OutputOptions,
    console: &'a Console,
    /// The inputs so far. A circuit's matches come after their input has been read.
    origins: Vec<Arc<Origin>>,
    buffer: Vec<u8>,
    matches: u64,
    streams: u64,
    read: u64,
    explains: bool,
}

impl<'a> Printer<'a> {
    pub(crate) fn new(store: &'a Store, options: OutputOptions, console: &'a Console) -> Self {
        Self {
            store,
            options,
            console,
            origins: Vec::new(),
            buffer: Vec::new(),
            matches: 0,
            streams: 0,
            read: 0,
            explains: false,
        }
    }

    /// Draws the matrix of each match that has one.
    pub(crate) fn explain(&mut self) {
        self.explains = true;
    }

    /// The streams and symbols that software matchers have read.
    pub(crate) fn scanned(&self) -> Summary {
        Summary { streams: self.streams, symbols: self.read, ..Summary::default() }
    }

    /// Says where the next streams come from.
    pub(crate) fn origin(&mut self, origin: Arc<Origin>) {
        if self.origins.last() != Some(&origin) {
            self.origins.push(origin);
        }
    }

    pub(crate) fn flush(&mut self) {
        self.console.print(&self.buffer);
        self.buffer.clear();
    }

    fn print(&mut self, found: &Match, cycle: Option<Cycle>, assignment: Option<&Assignment>) {
        let earlier = self.origins.partition_point(|origin| origin.first_stream <= found.stream);
        let origin = self.origins[..earlier].last();
        let line = MatchLine {
            stream: found.stream,
            start: self.store.start(found),
            end: found.end,
            pattern: self.store.name(found.pattern),
            mismatches: matches!(self.store, Store::Sequence(_)).then_some(found.mismatches),
            slots: assignment.map(|assignment| &assignment.tokens[..]),
            cycle: cycle.map(|cycle| cycle.0),
            source: origin.map_or("", |origin| &origin.name),
            line: origin.filter(|origin| origin.by_line).map(|origin| found.stream - origin.first_stream + 1),
        };
        // Writing to memory cannot fail.
        let _ = if self.options.json { json(&line, &mut self.buffer) } else { line.for_people(&mut self.buffer) };
        if let (Store::Tokens(store), Some(assignment)) = (self.store, assignment.filter(|_| self.explains)) {
            let _ = explain::explain(store, &store.patterns[found.pattern.index()], assignment, &mut self.buffer);
        }
        if self.buffer.len() >= BUFFER_BYTES {
            self.flush();
        }
    }

    /// Prints the summary, with the matches counted here, and returns whether there were any.
    pub(crate) fn finish(mut self, summary: Summary) -> bool {
        let summary = Summary { matches: self.matches, ..summary };
        if self.options.json {
            let _ = json(&summary, &mut self.buffer);
        }
        if self.explains && self.matches > 0 {
            let _ = writeln!(self.buffer, "{}", explain::LEGEND);
        }
        self.flush();
        if !self.options.json && !self.console.is_closed() {
            // A list of matches alone is for other programs to read, as grep's is.
            let is_result = self.options.count || summary.cycles.is_some();
            let text = summary.for_people(self.store.unit());
            if is_result { self.console.print_line(&text) } else { self.console.say(&text) }
        }
        self.matches > 0
    }
}

impl Drop for Printer<'_> {
    /// What was found before an error is still printed.
    fn drop(&mut self) {
        self.flush();
    }
}

fn json(line: &impl Serialize, out: &mut Vec<u8>) -> std::io::Result<()> {
    serde_json::to_writer(&mut *out, line)?;
    writeln!(out)
}

impl MatchLine<'_> {
    fn for_people(&self, out: &mut Vec<u8>) -> std::io::Result<()> {
        write!(out, "{}:", printable(self.source))?;
        self.line.map_or(Ok(()), |line| write!(out, "{line}:"))?;
        self.start.map_or(Ok(()), |start| write!(out, "{start}"))?;
        write!(out, "..{}: {}", self.end, printable(self.pattern))?;
        let mismatches = self.mismatches.filter(|&count| count > 0).map(|count| counted(count.into(), "mismatch"));
        let slots = self.slots.map(|slots| format!("slots {slots:?}"));
        let details: Vec<_> =
            mismatches.into_iter().chain(slots).chain(self.cycle.map(|cycle| format!("cycle {cycle}"))).collect();
        if details.is_empty() { writeln!(out) } else { writeln!(out, " ({})", details.join(", ")) }
    }
}

impl Summary {
    fn for_people(&self, unit: &str) -> String {
        let (matches, streams) = (counted(self.matches, "match"), counted(self.streams, "stream"));
        let timing = self
            .cycles
            .zip(self.stall_cycles)
            .map(|(cycles, stalls)| format!("; {}, {} of them stalled", counted(cycles, "cycle"), grouped(stalls)));
        format!("{matches} in {streams} of {} in all{}", counted(self.symbols, unit), timing.unwrap_or_default())
    }
}

impl Sink for Printer<'_> {
    fn take_assigned(&mut self, found: Match, assignment: Assignment) {
        self.matches += 1;
        if !self.options.count {
            self.print(&found, None, Some(&assignment));
        }
    }

    fn wants_matrix(&self) -> bool {
        self.explains
    }

    fn count(&mut self, read: u64) {
        self.read += read;
    }

    fn take(&mut self, matches: &[Match]) {
        self.matches += matches.len() as u64;
        if !self.options.count {
            matches.iter().for_each(|found| self.print(found, None, None));
        }
    }
}

impl Consumer<Arc<Origin>> for Printer<'_> {
    fn begin(&mut self, origin: Arc<Origin>, streams: u64) {
        self.origin(origin);
        self.streams += streams;
    }

    fn end(&mut self) -> bool {
        self.flush();
        !self.console.is_closed()
    }
}

impl Observer for Printer<'_> {
    fn matched(&mut self, found: Match, cycle: Cycle) {
        self.matches += 1;
        if !self.options.count {
            self.print(&found, Some(cycle), None);
        }
    }
}
