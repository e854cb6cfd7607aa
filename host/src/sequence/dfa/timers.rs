//! Long gaps, which are counted outside the automaton.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};
use std::ops::Range;

use polychron_store::sequence::Span;
use rustc_hash::FxHashMap;

/// The timers that have been started in the current stream.
#[derive(Default)]
pub(super) struct Timers {
    /// For each timer and each number of mismatches, the positions at which it holds its node, in order.
    holds: FxHashMap<u32, Vec<VecDeque<Range<u64>>>>,
    /// Positions at which a timer may change what it holds.
    alarms: BinaryHeap<Reverse<(u64, u32)>>,
}

impl Timers {
    pub(super) fn clear(&mut self) {
        self.holds.clear();
        self.alarms.clear();
    }

    /// The position of the next alarm.
    pub(super) fn next_alarm(&self) -> Option<u64> {
        self.alarms.peek().map(|alarm| alarm.0.0)
    }

    pub(super) fn start(&mut self, timer: u32, mismatches: u8, position: u64, delay: Span) {
        let hold = position + u64::from(delay.min)..position + u64::from(delay.max.unwrap_or(u32::MAX)) + 1;
        let levels = self.holds.entry(timer).or_default();
        levels.resize_with(levels.len().max(usize::from(mismatches) + 1), VecDeque::new);
        let holds = &mut levels[usize::from(mismatches)];
        match holds.back_mut() {
            Some(last) if hold.start <= last.end => last.end = hold.end,
            Some(_) => holds.push_back(hold),
            None => {
                self.alarms.push(Reverse((hold.start, timer)));
                holds.push_back(hold);
            }
        }
    }

    /// A timer whose alarm is at `position`, and the mismatches with which it holds its node from there on.
    pub(super) fn ring(&mut self, position: u64) -> Option<(u32, Option<u8>)> {
        let Reverse(alarm @ (_, timer)) = *self.alarms.peek().filter(|alarm| alarm.0.0 == position)?;
        while self.alarms.peek() == Some(&Reverse(alarm)) {
            self.alarms.pop();
        }
        let levels = self.holds.get_mut(&timer)?;
        for holds in levels.iter_mut().filter(|holds| holds.front().is_some_and(|hold| hold.end <= position)) {
            holds.pop_front();
        }
        let fronts = || levels.iter().map(VecDeque::front);
        let next_change =
            fronts().flatten().map(|hold| if hold.start > position { hold.start } else { hold.end }).min();
        self.alarms.extend(next_change.map(|at| Reverse((at, timer))));
        let held = fronts().position(|hold| hold.is_some_and(|hold| hold.start <= position));
        Some((timer, held.map(|mismatches| mismatches as u8)))
    }
}
