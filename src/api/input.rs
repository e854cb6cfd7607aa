use std::fmt;
use std::io::Read;
use std::path::Path;

use polychron_input::{Framing, Reader, Source};
use polychron_store::Store;

use crate::{Error, ErrorKind};

/// How an input becomes streams. No match crosses from one stream into the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// One stream of bytes, untouched.
    Raw,
    /// One stream of text: a byte-order mark is dropped, and UTF-16 that has one becomes UTF-8.
    Text,
    /// As `Text`, and each line without its LF or CRLF is a stream.
    Lines,
    /// As `Lines`, but a stream is the request target of a line in the Common or Combined log format.
    AccessLog,
}

/// Data to match. It is read as it is needed, so it may be of any size.
pub struct Input<'a> {
    source: Source<'a>,
    format: Option<Format>,
}

impl<'a> Input<'a> {
    /// Bytes in memory.
    pub fn bytes(bytes: &'a (impl AsRef<[u8]> + ?Sized)) -> Self {
        Self::reader(bytes.as_ref())
    }

    /// Anything that can be read.
    pub fn reader(reader: impl Read + Send + 'a) -> Self {
        Self { source: Source::reader("input", reader), format: None }
    }

    /// A file, or standard input for `-`.
    pub fn file(path: impl AsRef<Path>) -> Result<Self, Error> {
        Ok(Self { source: Source::path(path.as_ref()).map_err(|cause| ErrorKind::Input.because(cause))?, format: None })
    }

    /// Sets the format. The default is that of the command line, which follows the store.
    #[must_use]
    pub fn format(self, format: Format) -> Self {
        Self { format: Some(format), ..self }
    }

    pub(crate) fn open(self, store: &Store, framing: Framing) -> Result<Reader<'a>, Error> {
        let format = match self.format {
            None => polychron_input::Format::default_for(store),
            Some(Format::Raw) => polychron_input::Format::Raw,
            Some(Format::Text) => polychron_input::Format::Text,
            Some(Format::Lines) => polychron_input::Format::Lines,
            Some(Format::AccessLog) => polychron_input::Format::AccessLog,
        };
        Reader::new(vec![self.source], format, store.alphabet(), framing)
            .map_err(|cause| ErrorKind::Options.because(cause))
    }
}

impl fmt::Debug for Input<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Input").field("format", &self.format).finish_non_exhaustive()
    }
}
