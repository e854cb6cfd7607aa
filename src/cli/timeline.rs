//! Remembers what held for each stream, such as its input or its patterns, until its matches have been printed.

use std::collections::VecDeque;

/// A circuit's matches come after their input has been read, but no core or board holds this many streams.
const LAG: u64 = 1 << 17;

pub(super) struct Timeline<T> {
    /// Each value, with the first stream that it holds for.
    recent: VecDeque<(u64, T)>,
    keeps_all: bool,
}

impl<T> Timeline<T> {
    pub(super) fn new() -> Self {
        Self { recent: VecDeque::new(), keeps_all: false }
    }

    pub(super) fn keep_all(&mut self) {
        self.keeps_all = true;
    }

    pub(super) fn clear(&mut self) {
        self.recent.clear();
    }

    pub(super) fn push(&mut self, first_stream: u64, value: T) {
        self.recent.pop_back_if(|(last, _)| *last == first_stream);
        self.recent.push_back((first_stream, value));
        if !self.keeps_all {
            self.forget_before(first_stream.saturating_sub(LAG));
        }
    }

    pub(super) fn forget_before(&mut self, stream: u64) {
        while self.recent.get(1).is_some_and(|(second, _)| *second <= stream) {
            self.recent.pop_front();
        }
    }

    pub(super) fn of(&self, stream: u64) -> Option<&T> {
        let index = self.recent.partition_point(|(first, _)| *first <= stream).checked_sub(1)?;
        Some(&self.recent[index].1)
    }
}
