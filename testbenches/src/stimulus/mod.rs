//! Input that is made from a store: planted matches and near misses of every pattern, in noise.

mod sequence;
mod tokens;
mod uncertain;

use polychron_store::{Batch, PatternId, Store};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// A batch is handed on once it has this many symbols.
const BATCH_SYMBOLS: usize = 16 << 10;

/// Makes the input of one kind.
trait Planter {
    /// Appends a match of a pattern, and a near miss.
    fn plant(&self, pattern: PatternId, random: &mut ChaCha8Rng, batch: &mut Batch);
}

/// Batches of whole streams. The same store, size and seed give the same batches on every machine.
pub struct Stimulus<'a> {
    store: &'a Store,
    planter: Box<dyn Planter + 'a>,
    random: ChaCha8Rng,
    symbols_wanted: u64,
    planted: usize,
    streams: u64,
}

impl<'a> Stimulus<'a> {
    /// At least `symbols` symbols, and more if it takes more to plant every pattern once.
    pub fn new(store: &'a Store, symbols: u64, seed: u64) -> Self {
        let planter: Box<dyn Planter> = match store {
            Store::Sequence(store) => Box::new(sequence::Sequences(store)),
            Store::Tokens(store) => Box::new(tokens::Lines(store)),
            Store::Uncertain(store) => Box::new(uncertain::Rows(store)),
            Store::Links(_) => unreachable!("the links kind has no circuit to drive"),
        };
        Self {
            store,
            planter,
            random: ChaCha8Rng::seed_from_u64(seed),
            symbols_wanted: symbols,
            planted: 0,
            streams: 0,
        }
    }
}

impl Iterator for Stimulus<'_> {
    type Item = Batch;

    fn next(&mut self) -> Option<Batch> {
        let patterns = self.store.pattern_count();
        let mut batch = Batch { stream: self.streams, ..Batch::new(self.store.alphabet()) };
        while batch.symbols.len() < BATCH_SYMBOLS
            && (self.planted < patterns || (batch.symbols.len() as u64) < self.symbols_wanted)
        {
            self.planter.plant(PatternId((self.planted % patterns) as u32), &mut self.random, &mut batch);
            self.planted += 1;
        }
        end_stream(&mut batch);
        self.symbols_wanted = self.symbols_wanted.saturating_sub(batch.symbols.len() as u64);
        self.streams += batch.ends.len() as u64;
        (!batch.is_empty()).then_some(batch)
    }
}

/// Ends the open stream, if it has begun.
fn end_stream(batch: &mut Batch) {
    if !batch.open().range.is_empty() {
        batch.close();
    }
}

/// A number in a range, and often one of its bounds, where faults hide.
fn near_bounds(min: u32, max: u32, random: &mut ChaCha8Rng) -> u32 {
    [min, max, random.random_range(min..=max)][random.random_range(0..3usize)]
}
