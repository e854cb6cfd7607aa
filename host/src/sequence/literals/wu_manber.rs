//! Wu-Manber. The last few bytes of a window say how far it can move before some key could line up with them.

use rustc_hash::FxHashMap;

use super::windows::{Shifts, Windows};

#[derive(Clone)]
pub(super) struct WuManber {
    /// The bytes in a block.
    block: usize,
    hash_shift: u32,
    /// For each hash of a block, the least distance from such a block to the end of a key's window.
    shifts: Vec<u8>,
    /// The shift for a hash that no window has.
    farthest: u8,
    /// For updates: how often each hash has each distance, by [`tally`].
    tallies: Option<FxHashMap<u32, u32>>,
}

/// A hash has at most 24 bits.
fn tally(hash: usize, distance: u8) -> u32 {
    (hash as u32) << 8 | u32::from(distance)
}

impl WuManber {
    #[inline]
    fn hash(&self, block: &[u8]) -> usize {
        let packed = block.iter().fold(0, |packed, &byte| packed << 8 | u64::from(byte));
        (packed.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> self.hash_shift) as usize
    }
}

impl Shifts for WuManber {
    fn new(windows: &Windows) -> Self {
        // The paper's choice: enough bytes that there are twice as many possible blocks as the keys have.
        let blocks = 2 * windows.length * windows.nodes.len();
        let letters =
            (0..=u8::MAX).filter(|byte| windows.nodes.keys().take(1000).any(|window| window.contains(byte))).count();
        let block = (blocks.ilog(letters.max(2)) as usize + 1).clamp(2, 8).min(windows.length);
        let (bits, farthest) = ((blocks.ilog2() + 2).clamp(12, 24), (windows.length - block + 1) as u8);
        let mut tables =
            Self { block, hash_shift: u64::BITS - bits, shifts: vec![farthest; 1 << bits], farthest, tallies: None };
        windows.nodes.keys().for_each(|window| tables.insert(window));
        tables
    }

    fn search(&self, bytes: &[u8], length: usize, mut stop: impl FnMut(usize)) {
        let mut end = length;
        while let Some(block) = bytes.get(end - self.block..end) {
            let shift = self.shifts[self.hash(block)];
            if shift == 0 {
                stop(end - length);
            }
            end += usize::from(shift.max(1));
        }
    }

    fn prepare_updates(&mut self, windows: &Windows) {
        if self.tallies.is_none() {
            self.tallies = Some(FxHashMap::default());
            windows.nodes.keys().for_each(|window| self.insert(window));
        }
    }

    fn insert(&mut self, window: &[u8]) {
        for (distance, block) in (0..).zip(window.windows(self.block).rev()) {
            let hash = self.hash(block);
            self.shifts[hash] = self.shifts[hash].min(distance);
            self.tallies.iter_mut().for_each(|tallies| *tallies.entry(tally(hash, distance)).or_default() += 1);
        }
    }

    fn remove(&mut self, window: &[u8]) {
        for (distance, block) in (0..).zip(window.windows(self.block).rev()) {
            let hash = self.hash(block);
            let tallies = self.tallies.as_mut().expect("updates were prepared");
            if *tallies.entry(tally(hash, distance)).and_modify(|count| *count -= 1).or_default() == 0 {
                tallies.remove(&tally(hash, distance));
                let least =
                    (self.shifts[hash]..self.farthest).find(|&distance| tallies.contains_key(&tally(hash, distance)));
                self.shifts[hash] = least.unwrap_or(self.farthest);
            }
        }
    }
}
