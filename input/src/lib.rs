//! Data in: files and pipes become batches of streams.
//!
//! This crate is internal to polychron and has no stable API; use the `polychron` crate.
//!
//! Bytes pass three steps: `text` drops a byte-order mark and turns UTF-16 into UTF-8, `lines` finds the ends of
//! streams, and `symbols` turns bytes into the symbols of an alphabet.

mod access_log;
mod lines;
mod reader;
mod source;
mod symbols;
mod text;

use polychron_store::text::printable;
use polychron_store::{Alphabet, Store};
pub use reader::{Framing, Origin, Reader};
pub use source::Source;

/// How an input becomes streams.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// A file is a stream of bytes, untouched.
    Raw,
    /// A file is a stream of text: a byte-order mark is dropped, and UTF-16 that has one becomes UTF-8.
    Text,
    /// As `Text`, and each line without its LF or CRLF is a stream.
    Lines,
    /// As `Lines`, but a stream is the request target of a line in the Common or Combined log format.
    AccessLog,
}

impl Format {
    /// Every format, by its name on the command line.
    pub const NAMED: [(&str, Self); 4] =
        [("raw", Self::Raw), ("text", Self::Text), ("lines", Self::Lines), ("access-log", Self::AccessLog)];

    /// The format of an input for which none is given.
    pub fn default_for(store: &Store) -> Self {
        match store.alphabet() {
            _ if matches!(store, Store::Tokens(_)) => Self::Lines,
            Alphabet::U16 | Alphabet::U32 => Self::Raw,
            Alphabet::Bytes | Alphabet::Unicode => Self::Text,
        }
    }

    /// Whether each line is a stream.
    pub fn is_by_line(self) -> bool {
        matches!(self, Self::Lines | Self::AccessLog)
    }
}

/// Why an input could not be read.
#[derive(Debug, thiserror::Error)]
#[error("{}: {cause}", printable(name))]
pub struct Error {
    name: String,
    cause: String,
}

impl Error {
    fn new(name: &str, cause: impl ToString) -> Self {
        Self { name: name.to_owned(), cause: cause.to_string() }
    }
}
