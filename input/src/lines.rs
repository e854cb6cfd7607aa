//! Cuts text into lines without holding a line in memory.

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
