//! When a relay is open.

use std::collections::VecDeque;
use std::ops::Range;

use polychron_store::sequence::Span;

/// The steps, counted across streams, at which a relay is open because of earlier firings in the current stream.
#[derive(Clone, Default)]
pub(super) struct Openings(VecDeque<Range<u64>>);

/// The steps at which a relay with this delay is open if its source fires at `step`.
#[inline]
pub(super) fn opening(step: u64, delay: Span) -> Range<u64> {
    step + u64::from(delay.min)..delay.max.map_or(u64::MAX, |max| step + u64::from(max) + 1)
}

impl Openings {
    /// Records a firing. Steps must not decrease.
    #[inline]
    pub(super) fn fire(&mut self, step: u64, delay: Span) {
        let open = opening(step, delay);
        match self.0.back_mut() {
            Some(last) if open.start <= last.end => last.end = open.end,
            _ => self.0.push_back(open),
        }
    }

    /// Forgets what is over by `step`, and returns the rest in order.
    #[inline]
    pub(super) fn since(&mut self, step: u64) -> impl Iterator<Item = &Range<u64>> {
        while self.0.front().is_some_and(|open| open.end <= step) {
            self.0.pop_front();
        }
        self.0.iter()
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn clear(&mut self) {
        self.0.clear();
    }
}
