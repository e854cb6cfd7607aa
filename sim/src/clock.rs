//! The handshakes and the event queue, cycle by cycle.

use std::collections::VecDeque;
use std::ops::Range;

use polychron_circuit::tokens::stage;
use polychron_circuit::{Event, Plan, QUEUE_DEPTH};
use polychron_store::{Match, Symbols};

use crate::{Beat, Cycle, Inputs, Observer, Outputs, Ports, Stalls, Totals};

/// The state of a core that decides when things happen. Events stay in one list in their final order, and the
/// registers only count them.
#[derive(Default)]
struct Core {
    /// Every event that is in the core, or attached to the next beat.
    events: VecDeque<Event>,
    /// The events of the next beat.
    attached: usize,
    /// The cycles for which the next beat will stop the pipeline.
    attached_stall: u32,
    /// The edges at which the pipeline has moved. Those of skipped cycles are left out, as only differences matter.
    moves: u64,
    /// The stalls to come: the move after which each begins, and its cycles.
    stalls: VecDeque<(u64, u32)>,
    /// The cycles left of the current stall.
    frozen: u32,
    /// The records in the pipeline: the move at which each enters the queue, and its number of events.
    in_flight: VecDeque<(u64, usize)>,
    /// The number of events of each record in the queue's memory.
    queue: VecDeque<usize>,
    /// The events in the memory's read register.
    head: usize,
    /// The events left in the record that is being taken apart.
    pending: usize,
    /// Whether an event has been picked from it.
    picked: bool,
    /// `m_axis_tvalid`.
    offering: bool,
    /// The queue was half full a cycle ago.
    crowded: bool,
    totals: Totals,
}

pub(crate) struct Clock {
    front_stages: u64,
    pub(crate) lanes: usize,
    stalls: Stalls,
    core: Core,
}

impl Clock {
    pub(crate) fn new(plan: &Plan, stalls: Stalls) -> Self {
        Self { front_stages: plan.front_stages().into(), lanes: plan.lanes as usize, stalls, core: Core::default() }
    }

    /// Says that the next beat completes a match.
    pub(crate) fn attach_match(&mut self, found: Match, observer: &mut dyn Observer) {
        observer.caused(found);
        self.attach(Event { end: found.end, pattern: found.pattern, mismatches: found.mismatches, last: false });
    }

    /// Says that the next beat ends a stream of this length.
    pub(crate) fn attach_close(&mut self, length: u64) {
        self.attach(Event { end: length, last: true, ..Event::default() });
    }

    fn attach(&mut self, event: Event) {
        self.core.events.push_back(event);
        self.core.attached += 1;
    }

    /// Says that the next beat stops the pipeline for some cycles, once it has reached the matchers of a `tokens` core.
    pub(crate) fn attach_stall(&mut self, cycles: u32) {
        self.core.attached_stall = cycles;
    }

    /// Runs until the core has taken a beat.
    pub(crate) fn send(&mut self, beat: Beat<'_>, observer: &mut dyn Observer) {
        while !self.stalls.willing(self.cycle()).0 {
            self.step(None, observer);
        }
        // AXI4-Stream: a beat that has been offered stays on offer.
        while !self.step(Some(beat.clone()), observer) {
            self.core.totals.stall_cycles += 1;
        }
    }

    /// Sends whole beats that do not end their stream. Only the first can have events.
    pub(crate) fn send_run(&mut self, symbols: &Symbols, mut range: Range<usize>, observer: &mut dyn Observer) {
        while !range.is_empty() {
            if self.is_idle() && !observer.wants_ports(self.cycle()) {
                return self.skip((range.len() / self.lanes) as u64);
            }
            self.send(Beat { symbols, range: range.start..range.start + self.lanes, last: false }, observer);
            range.start += self.lanes;
        }
    }

    /// Sends beats that cause no event to an idle core, which takes each as soon as it is offered.
    fn skip(&mut self, mut beats: u64) {
        if self.stalls.is_none() {
            self.core.totals.cycles += beats;
            return;
        }
        while beats > 0 {
            beats -= u64::from(self.stalls.willing(self.cycle()).0);
            self.core.totals.cycles += 1;
        }
    }

    pub(crate) fn drain(&mut self, observer: &mut dyn Observer) -> Totals {
        while !self.is_idle() {
            self.step(None, observer);
        }
        self.core.totals
    }

    pub(crate) fn reset(&mut self, observer: &mut dyn Observer) {
        let inputs = Inputs { reset: true, beat: None, ready: false };
        observer.ports(&Ports { cycle: self.cycle(), inputs, outputs: self.outputs() });
        self.core = Core::default();
    }

    fn cycle(&self) -> Cycle {
        Cycle(self.core.totals.cycles)
    }

    fn is_idle(&self) -> bool {
        self.core.events.is_empty() && self.core.stalls.is_empty() && self.core.frozen == 0
    }

    fn outputs(&self) -> Outputs {
        Outputs {
            ready: !self.core.crowded && self.core.frozen == 0,
            is_moving: self.core.frozen == 0,
            event: self.core.events.front().copied().filter(|_| self.core.offering),
        }
    }

    /// One clock edge. Returns whether the core took `beat`.
    fn step(&mut self, beat: Option<Beat<'_>>, observer: &mut dyn Observer) -> bool {
        let (cycle, outputs) = (self.cycle(), self.outputs());
        let (taken, ready) = (beat.is_some() && outputs.ready, self.stalls.willing(cycle).1);
        if observer.wants_ports(cycle) {
            observer.ports(&Ports { cycle, inputs: Inputs { reset: false, beat, ready }, outputs });
        }
        let core = &mut self.core;
        core.crowded = core.queue.len() >= QUEUE_DEPTH as usize / 2;
        if let Some(event) = outputs.event.filter(|_| ready) {
            core.deliver(event, cycle, observer);
        }
        if ready || !core.offering {
            core.move_events();
        }
        if outputs.is_moving {
            core.move_pipeline(taken, self.front_stages);
        } else {
            core.frozen -= 1;
        }
        core.totals.cycles += 1;
        taken
    }
}

impl Core {
    fn move_pipeline(&mut self, taken: bool, stages: u64) {
        if taken && self.attached > 0 {
            self.in_flight.push_back((self.moves + stages, std::mem::take(&mut self.attached)));
        }
        if taken && self.attached_stall > 0 {
            self.stalls
                .push_back((self.moves + u64::from(stage::MATCHERS - 1), std::mem::take(&mut self.attached_stall)));
        }
        if let Some((_, events)) = self.in_flight.pop_front_if(|(due, _)| *due == self.moves) {
            self.queue.push_back(events);
        }
        self.frozen = self.stalls.pop_front_if(|(due, _)| *due == self.moves).map_or(0, |(_, cycles)| cycles);
        self.moves += 1;
    }

    fn deliver(&mut self, event: Event, cycle: Cycle, observer: &mut dyn Observer) {
        self.events.pop_front();
        let Event { end, pattern, mismatches, last } = event;
        if last {
            self.totals.streams += 1;
            self.totals.symbols += end;
        } else {
            observer.matched(Match { stream: self.totals.streams, end, pattern, mismatches }, cycle);
        }
    }

    /// Everything after the queue's memory moves together, whenever the output register is free.
    fn move_events(&mut self) {
        self.offering = self.picked;
        self.picked = self.pending > 0;
        if self.pending > 1 {
            self.pending -= 1;
        } else {
            self.pending = self.head;
            self.head = self.queue.pop_front().unwrap_or(0);
        }
    }
}
