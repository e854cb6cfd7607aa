//! Remembers where streams came from until their matches have been printed.

use std::collections::VecDeque;
use std::sync::Arc;

use polychron_input::Origin;

/// A circuit's matches come after their input has been read, but no core or board holds this many streams.
const LAG: u64 = 1 << 17;

#[derive(Default)]
pub(super) struct Origins {
    recent: VecDeque<Arc<Origin>>,
    keeps_all: bool,
}

impl Origins {
    pub(super) fn keep_all(&mut self) {
        self.keeps_all = true;
    }

    pub(super) fn push(&mut self, origin: Arc<Origin>) {
        let newest = origin.first_stream;
        // An origin with the same first stream has every label that the one before has.
        self.recent.pop_back_if(|last| last.first_stream == newest);
        self.recent.push_back(origin);
        while !self.keeps_all && self.recent.get(1).is_some_and(|second| second.first_stream + LAG < newest) {
            self.recent.pop_front();
        }
    }

    pub(super) fn of(&self, stream: u64) -> Option<&Origin> {
        let index = self.recent.partition_point(|origin| origin.first_stream <= stream).checked_sub(1)?;
        Some(&self.recent[index])
    }
}
