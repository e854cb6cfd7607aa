//! Reads one input after another into batches.

use std::io::{ErrorKind, Read};
use std::sync::Arc;

use polychron_store::text::{counted, printable};
use polychron_store::{Alphabet, Batch, Store, Symbols};

use crate::access_log::AccessLog;
use crate::lines::Lines;
use crate::source::unreadable;
use crate::symbols::SymbolDecoder;
use crate::text::Text;
use crate::{Error, Format, Source};

/// The most bytes in one read: small enough to stay in the cache, large enough to spread the cost of a batch.
const READ_BYTES: usize = 256 << 10;

/// Where a batch may cut an open stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Framing {
    /// Anywhere: symbols are handed on as they arrive.
    Eager,
    /// After whole beats of this many symbols. The newest beat is held back, since it may be the stream's last.
    Beats(usize),
}

impl Framing {
    /// The earliest delivery that software matchers allow for a store.
    pub fn for_matching(store: &Store) -> Self {
        if store.needs_last_symbol() { Self::Beats(1) } else { Self::Eager }
    }
}

/// The input that a run of streams came from.
#[derive(Debug, PartialEq, Eq)]
pub struct Origin {
    /// The path as it was given, or `-`.
    pub name: String,
    /// The number of its first stream.
    pub first_stream: u64,
    /// Whether each of its lines is a stream.
    pub by_line: bool,
}

/// The input that is being read.
struct Open<'a> {
    origin: Arc<Origin>,
    bytes: Box<dyn Read + Send + 'a>,
    is_live: bool,
    text: Text,
    lines: Lines,
    log: Option<AccessLog>,
    symbols: SymbolDecoder,
}

/// Streams inputs as batches. A batch never holds symbols of two inputs.
pub struct Reader<'a> {
    sources: std::vec::IntoIter<Source<'a>>,
    format: Format,
    alphabet: Alphabet,
    framing: Framing,
    open: Option<Open<'a>>,
    buffer: Vec<u8>,
    /// The start of the next batch.
    held: Batch,
    /// An error that waits until what was read before it has been handed on.
    failure: Option<Error>,
    notes: Vec<String>,
    bytes_read: u64,
}

impl<'a> Reader<'a> {
    /// Prepares to read `sources` in order.
    pub fn new(sources: Vec<Source<'a>>, format: Format, alphabet: Alphabet, framing: Framing) -> Result<Self, Error> {
        if matches!(alphabet, Alphabet::U16 | Alphabet::U32) && format != Format::Raw {
            let cause = format!("symbols of the {} alphabet are binary words, not text; use raw", alphabet.name());
            return Err(Error::new("--format", cause));
        }
        Ok(Self {
            sources: sources.into_iter(),
            format,
            alphabet,
            framing,
            open: None,
            buffer: Vec::new(),
            held: Batch::new(alphabet),
            failure: None,
            notes: Vec::new(),
            bytes_read: 0,
        })
    }

    /// The bytes read so far, of all inputs.
    pub fn bytes_read(&self) -> u64 {
        self.bytes_read
    }

    /// Whether the input that is being read is a pipe or the like, whose next bytes may be long in coming.
    pub fn is_live(&self) -> bool {
        self.open.as_ref().is_some_and(|open| open.is_live)
    }

    /// What the user should know about the input read since the last call; one line each.
    pub fn take_notes(&mut self) -> Vec<String> {
        std::mem::take(&mut self.notes)
    }

    /// Overwrites `batch` with the next one and returns its origin, or returns `None` after the last.
    ///
    /// It waits for no more input than it needs for a batch, so a pipe is matched as it arrives.
    pub fn read(&mut self, batch: &mut Batch) -> Result<Option<Arc<Origin>>, Error> {
        loop {
            if let Some(failure) = self.failure.take() {
                return Err(failure);
            }
            let Some(mut open) = self.current()? else { return Ok(None) };
            if let Symbols::Bytes(bytes) = &mut batch.symbols
                && bytes.len() > self.buffer.len()
            {
                // Its bytes are initialised, so reading into it needs no clearing first.
                std::mem::swap(bytes, &mut self.buffer);
            }
            batch.symbols.truncate(0);
            batch.symbols.extend_from(&self.held.symbols, 0..self.held.symbols.len());
            batch.ends.clear();
            (batch.stream, batch.offset) = (self.held.stream, self.held.offset);

            let mut notes = Vec::new();
            let ended = self.fill(&mut open, batch, &mut notes)?;
            let origin = Arc::clone(&open.origin);
            self.notes.extend(notes.iter().map(|note| format!("note: {}: {note}", printable(&origin.name))));
            let warnings = ended.then(|| [open.lines.warning(), open.log.as_ref().and_then(AccessLog::warning)]);
            self.notes.extend(
                warnings
                    .into_iter()
                    .flatten()
                    .flatten()
                    .map(|warning| format!("warning: {}: {warning}", printable(&origin.name))),
            );
            self.open = (!ended).then_some(open);

            let waiting = batch.open().range.len();
            let held = match self.framing {
                Framing::Beats(lanes) if waiting > 0 => (waiting - 1) % lanes + 1,
                _ => 0,
            };
            self.held = batch.split_off(batch.symbols.len() - held);
            if !batch.is_empty() {
                return Ok(Some(origin));
            }
        }
    }

    fn current(&mut self) -> Result<Option<Open<'a>>, Error> {
        if self.open.is_some() {
            return Ok(self.open.take());
        }
        let Some(source) = self.sources.next() else { return Ok(None) };
        let origin =
            Origin { name: source.name.clone(), first_stream: self.held.stream, by_line: self.format.is_by_line() };
        Ok(Some(Open {
            origin: Arc::new(origin),
            is_live: source.size().is_none(),
            bytes: source.open()?,
            text: if self.format == Format::Raw { Text::Unchanged } else { Text::Undecided(Vec::new()) },
            lines: Lines::default(),
            log: (self.format == Format::AccessLog).then(AccessLog::default),
            symbols: SymbolDecoder::new(self.alphabet),
        }))
    }

    /// Reads once into `batch`, and returns whether the input has ended.
    fn fill(&mut self, open: &mut Open<'a>, batch: &mut Batch, notes: &mut Vec<String>) -> Result<bool, Error> {
        let name = &open.origin.name;
        self.buffer.resize(READ_BYTES, 0);
        let count = loop {
            match open.bytes.read(&mut self.buffer) {
                Err(cause) if cause.kind() == ErrorKind::Interrupted => {}
                result => break result.map_err(|cause| unreadable(name, &cause))?,
            }
        };
        self.buffer.truncate(count);
        self.bytes_read += count as u64;
        let ended = count == 0;
        open.text.decode(&mut self.buffer, ended, notes).map_err(|cause| Error::new(name, cause))?;

        let was_clean = !open.symbols.replaced;
        match (&mut batch.symbols, self.format) {
            // The common case needs no copy.
            (Symbols::Bytes(bytes), Format::Raw | Format::Text) if bytes.is_empty() && !ended => {
                std::mem::swap(bytes, &mut self.buffer);
            }
            (_, format) => {
                let mut piece = |bytes: &[u8], ends: bool| {
                    let bytes = open.log.as_mut().map_or(bytes, |log| log.read(bytes, ends).unwrap_or_default());
                    open.symbols.decode(bytes, ends, &mut batch.symbols);
                    if ends {
                        batch.close();
                    }
                };
                if format.is_by_line() {
                    open.lines.split(&self.buffer, ended, piece)
                } else {
                    piece(&self.buffer, ended)
                }
            }
        }
        if was_clean && open.symbols.replaced {
            notes.push("bytes that are not UTF-8 were read as U+FFFD".into());
        }
        if ended && open.symbols.left_over() > 0 {
            let (left, alphabet) = (counted(open.symbols.left_over() as u64, "byte"), self.alphabet.name());
            self.failure =
                Some(Error::new(name, format!("the input ends with {left} of an unfinished {alphabet} word")));
        }
        Ok(ended)
    }
}
