//! The fastest search for keys that are all long: it looks at a few bytes in every so many.
//!
//! If every key has at least `gram + stride - 1` bytes, each occurrence covers a *gram* that starts at a multiple of
//! `stride`. Those grams are tested in a Bloom filter. No test depends on the one before, so the processor overlaps
//! them, which it cannot do for the steps of an automaton or the shifts of Wu-Manber.

use std::sync::{Arc, OnceLock};

use memchr::memmem;

use super::aho_corasick::AhoCorasick;
use super::bloom::{Bloom, Hash};
use super::keys::Keys;
use super::{Finder, Hit, Key, KeyId, shortest};

/// Shorter keys are left to the automaton.
const MIN_KEY: usize = 4;

/// Up to this many short keys are each sought by `memchr`'s vector search.
const FEW_KEYS: usize = 3;

/// The work of a comparison, in bytes of input that the automaton would read in the same time.
const COMPARISON_COST: usize = 4;
/// After sampling has cost more than the automaton would have, this many slices go to the automaton.
const RETREAT: u32 = 64;

pub(super) fn suits(keys: &[Key]) -> bool {
    shortest(keys) >= MIN_KEY || keys.len() <= FEW_KEYS && shortest(keys) > 1
}

/// A gram of a key.
#[derive(Clone, Copy, Default)]
struct Entry {
    key: KeyId,
    /// Where the gram starts in the key.
    offset: u8,
    /// More bits of the gram's hash, which rule out most comparisons.
    check: u16,
}

struct Filter {
    bloom: Bloom,
    stride: usize,
    /// Where the entries of each word of the Bloom filter start.
    starts: Vec<u32>,
    entries: Vec<Entry>,
}

fn check(hash: Hash) -> u16 {
    (hash.rest >> 6) as u16
}

impl Filter {
    fn new(keys: &[Key]) -> Self {
        // A longer gram passes less often, and a longer stride makes fewer tests.
        let shortest = shortest(keys);
        let stride = match shortest {
            9.. => 4,
            6.. => 2,
            _ => 1,
        };
        let mut bloom = Bloom::new((shortest - stride + 1).min(8), 2 * keys.len() * stride);
        let grams =
            || (0..).zip(keys).flat_map(|(id, key)| (0..stride).map(move |offset| (id, offset, &key[offset..])));

        let mut starts = vec![0u32; bloom.word_count() + 1];
        for (_, _, gram) in grams() {
            let hash = bloom.hash(gram);
            bloom.insert(hash);
            starts[hash.word] += 1;
        }
        (1..starts.len()).for_each(|word| starts[word] += starts[word - 1]);
        let mut entries = vec![Entry::default(); keys.len() * stride];
        for (key, offset, gram) in grams() {
            let hash = bloom.hash(gram);
            starts[hash.word] -= 1;
            entries[starts[hash.word] as usize] = Entry { key, offset: offset as u8, check: check(hash) };
        }
        Self { bloom, stride, starts, entries }
    }

    /// Appends the hits, or gives up, with `None`, once that has cost more than the automaton would.
    fn find(&self, keys: &[Key], bytes: &[u8], places: &mut Vec<u32>, hits: &mut Vec<Hit>) -> Option<()> {
        let mut allowance = bytes.len() + 256;
        self.bloom.sift(bytes, self.stride, places);
        for at in places.drain(..).map(|at| at as usize) {
            let hash = self.bloom.hash(&bytes[at..]);
            let entries = &self.entries[self.starts[hash.word] as usize..self.starts[hash.word + 1] as usize];
            allowance = allowance.checked_sub(COMPARISON_COST + entries.len())?;
            for &Entry { key, offset, .. } in entries.iter().filter(|entry| entry.check == check(hash)) {
                let (text, start) = (&keys[key as usize], at.checked_sub(offset.into()));
                allowance = allowance.checked_sub(COMPARISON_COST + text.len() / 32)?;
                hits.extend(
                    start
                        .filter(|&start| bytes[start..].starts_with(text))
                        .map(|start| Hit { end: (start + text.len()) as u32, key }),
                );
            }
        }
        Some(())
    }
}

enum Method {
    Filter(Filter),
    Few(Vec<memmem::Finder<'static>>),
}

/// Appends the hits of each key in turn, or gives up as [`Filter::find`] does.
fn find_few(finders: &[memmem::Finder<'_>], bytes: &[u8], hits: &mut Vec<Hit>) -> Option<()> {
    let mut allowance = bytes.len() + 256;
    for (key, finder) in (0..).zip(finders) {
        let mut from = 0;
        while let Some(start) = finder.find(&bytes[from..]).map(|start| from + start) {
            allowance = allowance.checked_sub(COMPARISON_COST)?;
            hits.push(Hit { end: (start + finder.needle().len()) as u32, key });
            from = start + 1;
        }
    }
    Some(())
}

#[derive(Clone)]
pub(super) struct Sampler {
    keys: Arc<Keys>,
    method: Arc<Method>,
    /// For input that defeats sampling. It is built when that first happens.
    shared_fallback: Arc<OnceLock<AhoCorasick>>,
    fallback: Option<AhoCorasick>,
    retreat: u32,
    places: Vec<u32>,
}

impl Sampler {
    pub(super) fn new(keys: &Arc<Keys>) -> Self {
        let bytes = &keys.bytes;
        let method =
            match bytes.len() <= FEW_KEYS && bytes.iter().all(|key| key.len() <= 32) || shortest(bytes) < MIN_KEY {
                true => Method::Few(bytes.iter().map(|key| memmem::Finder::new(key).into_owned()).collect()),
                false => Method::Filter(Filter::new(bytes)),
            };
        Self {
            keys: Arc::clone(keys),
            method: Arc::new(method),
            shared_fallback: Arc::default(),
            fallback: None,
            retreat: 0,
            places: Vec::new(),
        }
    }
}

impl Finder for Sampler {
    fn find(&mut self, bytes: &[u8], hits: &mut Vec<Hit>) {
        if self.retreat == 0 {
            let before = hits.len();
            let finished = match &*self.method {
                Method::Filter(filter) => filter.find(&self.keys.bytes, bytes, &mut self.places, hits),
                Method::Few(finders) => find_few(finders, bytes, hits),
            };
            if finished.is_some() {
                return;
            }
            hits.truncate(before);
            self.retreat = RETREAT;
        }
        self.retreat -= 1;
        let build = || self.shared_fallback.get_or_init(|| AhoCorasick::new(&self.keys.bytes)).clone();
        self.fallback.get_or_insert_with(build).find(bytes, hits);
    }

    fn fork(&self) -> Box<dyn Finder> {
        Box::new(self.clone())
    }
}
