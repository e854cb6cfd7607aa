//! Prints matches as they come, and then a summary.

use std::io::Write;
use std::sync::Arc;

use polychron_engines::Consumer;
use polychron_input::Origin;
use polychron_sim::{Cycle, Observer};
use polychron_store::text::counted;
use polychron_store::tokens::Assignment;
use polychron_store::{Match, Sink, Store};

use super::lines::{MatchLine, Summary, json};
use super::origins::Origins;
use super::{Console, OutputOptions, Result, explain};

/// Output is written once there is this much, and whenever the input has to be waited for.
const BUFFER_BYTES: usize = 64 << 10;

pub(crate) struct Printer<'a> {
    store: &'a Store,
    options: OutputOptions,
    console: &'a Console,
    origins: Origins,
    buffer: Vec<u8>,
    matches: u64,
    streams: u64,
    read: u64,
    explains: bool,
}

impl<'a> Printer<'a> {
    pub(crate) fn new(store: &'a Store, options: OutputOptions, console: &'a Console) -> Result<Self> {
        if options.bed {
            let Store::Sequence(store) = store else { return Err("--bed is for the sequence kind".into()) };
            let varying = store.patterns.iter().filter(|pattern| pattern.length.fixed().is_none()).count() as u64;
            let note = format!(
                "note: for {} of no fixed length, BED has the true end and the shortest length",
                counted(varying, "pattern")
            );
            console.notes((varying > 0).then_some(note));
        }
        Ok(Self {
            store,
            options,
            console,
            origins: Origins::default(),
            buffer: Vec::new(),
            matches: 0,
            streams: 0,
            read: 0,
            explains: false,
        })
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
        self.origins.push(origin);
    }

    /// Says that the matches will come only after all the input.
    pub(crate) fn keep_origins(&mut self) {
        self.origins.keep_all();
    }

    pub(crate) fn flush(&mut self) {
        self.console.print(&self.buffer);
        self.buffer.clear();
    }

    fn print(&mut self, found: &Match, cycle: Option<Cycle>, assignment: Option<&Assignment>) {
        let origin = self.origins.of(found.stream);
        let line = MatchLine {
            stream: found.stream,
            start: self.store.start(found),
            end: found.end,
            pattern: self.store.name(found.pattern),
            mismatches: matches!(self.store, Store::Sequence(_)).then_some(found.mismatches),
            slots: assignment.map(|assignment| &assignment.tokens[..]),
            cycle: cycle.map(|cycle| cycle.0),
            source: origin.map_or("", |origin| &origin.name),
            label: origin.and_then(|origin| origin.label(found.stream)),
        };
        // Writing to memory cannot fail.
        let _ = match self.store {
            _ if self.options.json => json(&line, &mut self.buffer),
            Store::Sequence(store) if self.options.bed => {
                line.bed(&store.patterns[found.pattern.index()], &mut self.buffer)
            }
            _ => line.for_people(&mut self.buffer),
        };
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
            let is_result = self.options.count || summary.cycles.is_some() && !self.options.bed;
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
