//! Reads the inputs of a command, with progress and notes.

use std::io::IsTerminal;
use std::path::Path;
use std::sync::Arc;

use polychron_engines::Supply;
use polychron_input::{Format, Framing, Origin, Reader, Source};
use polychron_store::{Batch, Store};

use super::{Console, Result};

pub(crate) struct Feed<'a> {
    reader: Reader<'static>,
    console: &'a Console,
    /// Whether a person is typing the input, whom a progress bar would disturb.
    is_typed: bool,
}

impl<'a> Feed<'a> {
    /// Checks that every input exists. With no path, the input is standard input.
    pub(crate) fn new(
        paths: &[&Path],
        format: Option<Format>,
        store: &Store,
        framing: Framing,
        console: &'a Console,
    ) -> Result<Self> {
        let stdin = Path::new("-");
        let paths = if paths.is_empty() { &[stdin] } else { paths };
        let sources = paths.iter().map(|path| Source::path(path)).collect::<std::result::Result<Vec<_>, _>>()?;
        console.begin("reading", sources.iter().map(Source::size).sum(), "{bytes}, {bytes_per_sec},");
        let reader =
            Reader::new(sources, format.unwrap_or_else(|| Format::default_for(store)), store.alphabet(), framing)?;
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
