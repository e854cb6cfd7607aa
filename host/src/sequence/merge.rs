//! Several matchers of different patterns, as one.

use polychron_store::{Batch, Match, Matcher, Sink};

/// The matchers take turns on a piece of a batch. A piece shrinks after more matches than this, to bound memory.
const MANY_MATCHES: usize = 1 << 16;
const MIN_PIECE: usize = 1 << 10;
const MAX_PIECE: usize = 1 << 16;

struct Merged {
    parts: Vec<Box<dyn Matcher>>,
    piece: usize,
    found: Vec<Match>,
}

/// One matcher of the patterns of several, of which there must be at least one.
pub fn merged(mut parts: Vec<Box<dyn Matcher>>) -> Box<dyn Matcher> {
    if parts.len() == 1 { parts.remove(0) } else { Box::new(Merged::new(parts)) }
}

impl Merged {
    fn new(parts: Vec<Box<dyn Matcher>>) -> Self {
        Self { parts, piece: MIN_PIECE, found: Vec::new() }
    }
}

impl Matcher for Merged {
    fn scan(&mut self, batch: &Batch, sink: &mut dyn Sink) {
        sink.count(batch.symbols.len() as u64);
        let mut start = 0;
        loop {
            let end = batch.symbols.len().min(start + self.piece);
            let piece = batch.piece(start..end);
            self.parts.iter_mut().for_each(|part| part.scan(&piece, &mut self.found));
            // The standard sort merges runs that are already in order.
            self.found.sort();
            sink.take(&self.found);
            self.piece = if self.found.len() > MANY_MATCHES { MIN_PIECE } else { MAX_PIECE.min(2 * self.piece) };
            self.found.clear();
            if end == batch.symbols.len() {
                break;
            }
            start = end;
        }
    }

    fn fork(&self) -> Box<dyn Matcher> {
        Box::new(Self::new(self.parts.iter().map(|part| part.fork()).collect()))
    }
}
