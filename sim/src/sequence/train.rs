//! Spike trains as bit vectors.

use std::array::from_fn;
use std::ops::{BitAnd, BitOr, Range};

const WORDS: usize = 16;

/// The steps in a block. The taps of a typical store then fit in the first two levels of cache.
pub(super) const STEPS: usize = WORDS * 64;

/// One bit for each step of a block.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Train(pub(super) [u64; WORDS]);

impl BitAnd for Train {
    type Output = Self;

    #[inline(always)]
    fn bitand(self, other: Self) -> Self {
        Self(from_fn(|word| self.0[word] & other.0[word]))
    }
}

impl BitOr for Train {
    type Output = Self;

    #[inline(always)]
    fn bitor(self, other: Self) -> Self {
        Self(from_fn(|word| self.0[word] | other.0[word]))
    }
}

impl Train {
    pub(super) const NONE: Self = Self([0; WORDS]);
    pub(super) const ALL: Self = Self([u64::MAX; WORDS]);

    #[inline(always)]
    pub(super) fn any(&self) -> bool {
        self.0.iter().fold(0, |all, word| all | word) != 0
    }

    #[inline(always)]
    pub(super) fn count(&self) -> u32 {
        self.0.iter().map(|word| word.count_ones()).sum()
    }

    #[inline(always)]
    pub(super) fn get(&self, step: usize) -> bool {
        self.0[step / 64] >> (step % 64) & 1 == 1
    }

    #[inline(always)]
    pub(super) fn set(&mut self, step: usize) {
        self.0[step / 64 % WORDS] |= 1 << (step % 64);
    }

    pub(super) fn set_range(&mut self, steps: Range<usize>) {
        if steps.is_empty() {
            return;
        }
        let (first, last) = (steps.start / 64, (steps.end - 1) / 64);
        for word in first..=last {
            let from = if word == first { steps.start % 64 } else { 0 };
            let to = if word == last { (steps.end - 1) % 64 } else { 63 };
            self.0[word] |= u64::MAX << from & u64::MAX >> (63 - to);
        }
    }

    /// The steps that are set, in order.
    pub(super) fn steps(&self) -> impl Iterator<Item = usize> + '_ {
        self.0.iter().enumerate().flat_map(|(index, &word)| {
            let without_lowest = |&rest: &u64| Some(rest & (rest - 1)).filter(|&rest| rest != 0);
            std::iter::successors(Some(word).filter(|&word| word != 0), without_lowest)
                .map(move |rest| index * 64 + rest.trailing_zeros() as usize)
        })
    }
}

/// A train, after the 64 steps that came before it.
#[derive(Clone)]
pub(super) struct History([u64; WORDS + 1]);

impl History {
    pub(super) const EMPTY: Self = Self([0; WORDS + 1]);

    /// Moves on to a new block. The previous one had `steps` steps.
    #[inline(always)]
    pub(super) fn advance(&mut self, steps: usize, train: &Train) {
        let (low, high) = (self.0[steps / 64], self.0.get(steps / 64 + 1).copied().unwrap_or(0));
        self.0[0] = ((u128::from(high) << 64 | u128::from(low)) >> (steps % 64)) as u64;
        self.0[1..].copy_from_slice(&train.0);
    }

    /// The train, delayed by fewer than 64 steps.
    #[inline(always)]
    pub(super) fn delayed(&self, delay: u32) -> Train {
        Train(from_fn(|word| self.0[word + 1] << (delay % 64) | self.0[word] >> 1 >> (63 - delay % 64)))
    }
}
