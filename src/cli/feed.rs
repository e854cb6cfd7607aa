//! Reads the inputs of a command, with progress and notes.

use std::io::IsTerminal;
use std::path::Path;
use std::sync::Arc;

use polychron_engines::Supply;
use polychron_input::{Framing, Origin, Reader, Source};
use polychron_store::{Batch, Store};

use super::{Console, InputOptions, Result, StoreOptions};

pub(crate) struct Feed<'a> {
    reader: Reader<'static>,
    console: &'a Console,
    /// Whether a person is typing the input, whom a progress bar would disturb.
    is_typed: bool,
}

impl<'a> Feed<'a> {
    /// Checks that every input exists. With no path, the input is standard input.
    pub(crate) fn new(
        (input, options): (&InputOptions, &StoreOptions),
        store: &Store,
        framing: Framing,
        console: &'a Console,
    ) -> Result<Self> {
        let (stdin, paths) = (Path::new("-"), input.paths(options));
        let paths = if paths.is_empty() { vec![stdin] } else { paths };
        let mut sources = Vec::new();
        for path in &paths {
            sources.extend(Source::paths(path)?);
        }
        console.begin("reading", sources.iter().map(Source::size).sum(), "{bytes}, {bytes_per_sec},");
        let reader = Reader::new(sources, input.decoding(options), store, framing)?;
        Ok(Self { reader, console, is_typed: paths.contains(&stdin) && std::io::stdin().is_terminal() })
    }

    pub(crate) fn show_progress(&self) {
        if !self.is_typed {
            self.console.advance(self.reader.bytes_read());
        }
    }
}

impl Supply for Feed<'_> {
    type Origin = Arc<Origin>;
    type Error = polychron_input::Error;

    fn is_live(&self) -> bool {
        self.reader.is_live()
    }

    fn read(&mut self, batch: &mut Batch) -> std::result::Result<Option<Arc<Origin>>, polychron_input::Error> {
        let origin = self.reader.read(batch);
        self.console.notes(self.reader.take_notes());
        self.show_progress();
        origin
    }
}
