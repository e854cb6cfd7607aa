//! Boyer-Moore, with a pass for each key: the bad-character and good-suffix rules, and Galil's for overlaps.

use std::sync::Arc;

use super::keys::Keys;
use super::{Finder, Hit, Key, KeyId};

struct Searcher {
    key: Key,
    /// For each byte, the distance from its last place in the key to the key's end, up to 255.
    distances: [u8; 256],
    /// For each number of bytes that matched from the right, how far the key can move.
    good_suffix: Box<[u32]>,
}

pub(super) struct BoyerMoore(Vec<Searcher>);

impl BoyerMoore {
    pub(super) fn new(keys: &[Key]) -> Self {
        Self(keys.iter().map(Searcher::new).collect())
    }
}

impl Searcher {
    fn new(key: &Key) -> Self {
        let length = key.len();
        let mut distances = [length.min(255) as u8; 256];
        key.iter().enumerate().for_each(|(at, &byte)| distances[usize::from(byte)] = (length - 1 - at).min(255) as u8);

        // `agree[shift]`: the bytes, from the right, in which the key agrees with itself moved by `shift`.
        let from_right = |index: usize| key[length - 1 - index];
        let (mut agree, mut furthest) = (vec![0; length + 1], 0..0);
        for shift in 1..length {
            let mut count =
                if furthest.contains(&shift) { agree[shift - furthest.start].min(furthest.end - shift) } else { 0 };
            while shift + count < length && from_right(count) == from_right(shift + count) {
                count += 1;
            }
            agree[shift] = count;
            if shift + count > furthest.end {
                furthest = shift..shift + count;
            }
        }
        // A shift that agrees to the key's left edge suits every longer suffix too; any other suits only its own.
        let (mut good_suffix, mut to_edge) = (vec![0; length + 1], length);
        for (matched, shift) in good_suffix.iter_mut().enumerate() {
            if matched < length && agree[length - matched] == matched {
                to_edge = length - matched;
            }
            *shift = to_edge as u32;
        }
        for shift in 1..length {
            good_suffix[agree[shift]] = good_suffix[agree[shift]].min(shift as u32);
        }
        Self { key: key.clone(), distances, good_suffix: good_suffix.into() }
    }

    fn find(&self, key: KeyId, bytes: &[u8], hits: &mut Vec<Hit>) {
        let length = self.key.len();
        // After a match, the bytes that the next window shares with it are known to match.
        let (mut start, mut unknown) = (0, length);
        while let Some(window) = bytes.get(start..start + length) {
            let matched =
                window.iter().rev().zip(self.key.iter().rev()).take(unknown).take_while(|(a, b)| a == b).count();
            if matched == unknown {
                hits.push(Hit { end: (start + length) as u32, key });
                unknown = self.good_suffix[length] as usize;
                start += unknown;
            } else {
                let bad_character =
                    usize::from(self.distances[usize::from(window[length - 1 - matched])]).saturating_sub(matched);
                start += bad_character.max(self.good_suffix[matched] as usize);
                unknown = length;
            }
        }
    }
}

impl Finder for Arc<BoyerMoore> {
    fn fork(&self) -> Box<dyn Finder> {
        Box::new(self.clone())
    }

    fn find(&mut self, _: &Keys, bytes: &[u8], hits: &mut Vec<Hit>) {
        (0..).zip(&self.0).for_each(|(key, searcher)| searcher.find(key, bytes, hits));
    }
}
