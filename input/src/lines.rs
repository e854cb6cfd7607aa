//! Cuts text into lines without holding a line in memory.

use crate::Fault;

/// Finds LF and CRLF across the edges of buffers.
#[derive(Default)]
pub(crate) struct Lines {
    /// The previous buffer ended in a CR, which was held back in case an LF follows.
    held_cr: bool,
    /// The current line has begun.
    open: bool,
    has_seen_lf: bool,
    has_seen_cr: bool,
}

impl Lines {
    /// What to say of an input that has ended.
    pub(crate) fn warning(&self) -> Option<String> {
        let cause = "it has CR but no LF, so it was read as one line; lines must end in LF or CRLF";
        (self.has_seen_cr && !self.has_seen_lf).then(|| cause.into())
    }

    /// Calls `piece` with each part of a line in `bytes`, and whether the line ends there.
    pub(crate) fn split(&mut self, bytes: &[u8], last: bool, mut piece: impl FnMut(&[u8], bool)) {
        if bytes.is_empty() && !last {
            return;
        }
        if std::mem::take(&mut self.held_cr) && !bytes.starts_with(b"\n") {
            piece(b"\r", false);
        }
        if !self.has_seen_lf {
            self.has_seen_lf = bytes.contains(&b'\n');
            self.has_seen_cr |= bytes.contains(&b'\r');
        }
        let mut start = 0;
        for end in memchr::memchr_iter(b'\n', bytes) {
            let line = &bytes[start..end];
            piece(line.strip_suffix(b"\r").unwrap_or(line), true);
            (start, self.open) = (end + 1, false);
        }
        let rest = &bytes[start..];
        self.open |= !rest.is_empty();
        self.held_cr = !last && rest.ends_with(b"\r");
        if self.open {
            piece(&rest[..rest.len() - usize::from(self.held_cr)], last);
        }
    }
}

/// A part of a line.
#[derive(Clone, Copy)]
pub(crate) struct Piece<'a> {
    pub(crate) bytes: &'a [u8],
    /// The number of its line, from 1.
    pub(crate) line: u64,
    /// Whether its line ends with it.
    pub(crate) ends: bool,
}

/// Cuts lines at LF, CRLF and CR, for the formats in which a CR cannot be data.
#[derive(Default)]
pub(crate) struct AnyLines {
    /// The previous buffer ended in a CR, so an LF that comes next ends no line.
    after_cr: bool,
    is_open: bool,
    ended: u64,
}

impl AnyLines {
    /// The lines that have ended.
    pub(crate) fn count(&self) -> u64 {
        self.ended
    }

    /// Calls `each` with every part of a line in `bytes`.
    pub(crate) fn split(
        &mut self,
        mut bytes: &[u8],
        last: bool,
        mut each: impl FnMut(Piece<'_>) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        while !bytes.is_empty() {
            if std::mem::take(&mut self.after_cr) && bytes[0] == b'\n' {
                bytes = &bytes[1..];
                continue;
            }
            let end = memchr::memchr2(b'\n', b'\r', bytes);
            let mut piece = &bytes[..end.unwrap_or(bytes.len())];
            if !self.is_open {
                // Files that were joined with `cat` have a byte-order mark at the start of each part.
                piece = piece.strip_prefix("\u{feff}".as_bytes()).unwrap_or(piece);
            }
            each(Piece { bytes: piece, line: self.ended + 1, ends: end.is_some() })?;
            (self.is_open, self.after_cr) = (end.is_none(), end.is_some_and(|end| bytes[end] == b'\r'));
            self.ended += u64::from(end.is_some());
            bytes = end.map_or(&[], |end| &bytes[end + 1..]);
        }
        if last && std::mem::take(&mut self.is_open) {
            self.ended += 1;
            each(Piece { bytes: &[], line: self.ended, ends: true })?;
        }
        Ok(())
    }
}
