//! Wu-Manber. The last few bytes of a window say how far it can move before some key could line up with them.

use super::trie::Windows;
use super::{Hit, Key, Tables};

pub(super) struct WuManber {
    windows: Windows,
    /// The bytes in a block.
    block: usize,
    hash_shift: u32,
    /// For each hash of a block, the least distance from such a block to the end of a key's window.
    shifts: Vec<u8>,
}

impl WuManber {
    pub(super) fn new(keys: &[Key]) -> Self {
        let windows = Windows::new(keys);
        // The paper's choice: enough bytes that there are twice as many possible blocks as the keys have.
        let blocks = 2 * windows.length * windows.nodes.len();
        let letters =
            (0..=u8::MAX).filter(|byte| windows.nodes.keys().take(1000).any(|window| window.contains(byte))).count();
        let block = (blocks.ilog(letters.max(2)) as usize + 1).clamp(2, 8).min(windows.length);
        let bits = (blocks.ilog2() + 2).clamp(12, 24);
        let shifts = vec![(windows.length - block + 1) as u8; 1 << bits];
        let mut tables = Self { windows, block, hash_shift: u64::BITS - bits, shifts };
        for window in tables.windows.nodes.keys() {
            for (distance, block) in window.windows(block).rev().enumerate() {
                let hash = tables.hash(block);
                tables.shifts[hash] = tables.shifts[hash].min(distance as u8);
            }
        }
        tables
    }

    #[inline]
    fn hash(&self, block: &[u8]) -> usize {
        let packed = block.iter().fold(0, |packed, &byte| packed << 8 | u64::from(byte));
        (packed.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> self.hash_shift) as usize
    }
}

impl Tables for WuManber {
    fn find(&self, bytes: &[u8], hits: &mut Vec<Hit>) {
        let mut end = self.windows.length;
        while let Some(block) = bytes.get(end - self.block..end) {
            let shift = self.shifts[self.hash(block)];
            if shift == 0 {
                self.windows.confirm(bytes, end - self.windows.length, hits);
            }
            end += usize::from(shift.max(1));
        }
    }
}
