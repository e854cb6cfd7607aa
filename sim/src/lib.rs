//! Runs a plan, cycle-accurately.
//!
//! This crate is internal to polychron and has no stable API; use the `polychron` crate.
//!
//! Which neurons fire at which symbol does not depend on stalls. So the firings are computed a block at a time with
//! no clock, and `clock` then gives each event its exact cycle from a model of the handshakes and the event queue.

mod clock;
mod ports;
pub mod sequence;
mod stalls;
mod wires;

use polychron_circuit::{Event, Front, Plan};
use polychron_store::{Batch, Match, Matcher, Segment};

use crate::clock::Clock;
pub use crate::ports::{Audience, Beat, Cycle, Inputs, Observer, Outputs, Ports, Totals};
pub use crate::stalls::Stalls;
pub use crate::wires::{InputWires, OutputWires, Wires};

/// A core, with a sender on its input port and a receiver on its output port.
pub struct Simulator {
    neurons: Box<dyn Matcher>,
    clock: Clock,
    lanes: usize,
}

impl Simulator {
    /// A core just after reset.
    pub fn new(plan: &Plan, stalls: Stalls) -> Self {
        let neurons = match &plan.front {
            Front::Sequence(circuit) => sequence::Method::best_for(&circuit.network).engine(&circuit.network),
        };
        Self { neurons, clock: Clock::new(plan, stalls), lanes: plan.lanes as usize }
    }

    /// Sends a batch. What it holds of an open stream must be whole beats, and not include the stream's last.
    pub fn feed(&mut self, batch: &Batch, observer: &mut dyn Observer) {
        assert!(batch.open().range.len().is_multiple_of(self.lanes), "a batch must not end inside a beat");
        let segment = batch.segment(0);
        let mut sender = Sender { batch, clock: &mut self.clock, observer, lanes: self.lanes, at: 0, segment };
        self.neurons.scan(batch, &mut |matches: &[Match]| {
            for found in matches {
                sender.send_before(found.stream, found.end);
                sender.observer.caused(*found);
                let Match { end, pattern, mismatches, .. } = *found;
                sender.clock.attach(Event { end, pattern, mismatches, last: false });
            }
        });
        let open = batch.open();
        sender.send_before(open.stream, open.position(open.range.end) + 1);
    }

    /// Runs until every event has left.
    pub fn finish(&mut self, observer: &mut dyn Observer) -> Totals {
        self.clock.drain(observer)
    }

    /// Holds `rst` for one cycle. Whatever is in the core is lost, and cycles and streams count from 0 again.
    pub fn reset(&mut self, observer: &mut dyn Observer) {
        self.clock.reset(observer);
    }
}

/// Walks through a batch beat by beat.
struct Sender<'a> {
    batch: &'a Batch,
    clock: &'a mut Clock,
    observer: &'a mut dyn Observer,
    lanes: usize,
    /// The first symbol of the batch that has not been sent.
    at: usize,
    segment: Segment,
}

impl Sender<'_> {
    /// Sends every beat before the one that holds symbol number `end`, from 1, of `stream`.
    fn send_before(&mut self, stream: u64, end: u64) {
        while self.segment.stream < stream {
            let length = self.segment.position(self.segment.range.end);
            self.send_whole_beats(length);
            self.clock.attach(Event { end: length, last: true, ..Event::default() });
            let beat = Beat { symbols: &self.batch.symbols, range: self.at..self.segment.range.end, last: true };
            self.clock.send(beat, self.observer);
            self.at = self.segment.range.end;
            self.segment = self.batch.segment((self.segment.stream + 1 - self.batch.stream) as usize);
        }
        self.send_whole_beats(end);
    }

    /// Sends the beats of the current stream before the one that holds its symbol number `end`.
    fn send_whole_beats(&mut self, end: u64) {
        let before = end.saturating_sub(self.segment.position(self.at) + 1) as usize;
        let range = self.at..self.at + (before & !(self.lanes - 1));
        self.at = range.end;
        self.clock.send_run(&self.batch.symbols, range, self.observer);
    }
}
