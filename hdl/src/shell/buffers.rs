//! The pointers of the two ring buffers, the core's handshakes, and the cycle counters.
//!
//! Beats are written as a frame arrives, *committed* when its checksum holds, and *released* to the core when a request
//! asks for it. Events stay until the host acknowledges them, so a lost reply can be sent again.

use rust_hdl::prelude::*;

#[derive(LogicBlock, Default)]
pub(super) struct Buffers {
    pub clock: Signal<In, Clock>,
    pub beat_depth: Signal<In, Bits<16>>,
    pub event_depth: Signal<In, Bits<16>>,
    pub clear: Signal<In, Bit>,
    pub loaded: Signal<In, Bit>,
    pub roll_back: Signal<In, Bit>,
    pub commit: Signal<In, Bit>,
    pub play: Signal<In, Bit>,
    pub acknowledge: Signal<In, Bits<16>>,
    pub beat_write: Signal<Out, Bit>,
    pub beats_written: Signal<Out, Bits<16>>,
    pub beat_read: Signal<Out, Bit>,
    pub beats_played: Signal<Out, Bits<16>>,
    pub in_valid: Signal<Out, Bit>,
    pub in_ready: Signal<In, Bit>,
    pub in_last: Signal<In, Bit>,
    pub out_valid: Signal<In, Bit>,
    pub out_ready: Signal<Out, Bit>,
    pub out_last: Signal<In, Bit>,
    pub events_written: Signal<Out, Bits<16>>,
    pub oldest_event: Signal<Out, Bits<16>>,
    pub events_waiting: Signal<Out, Bits<16>>,
    /// The stall cycles above the cycles.
    pub counters: Signal<Out, Bits<64>>,
    written: DFF<Bits<16>>,
    committed: DFF<Bits<16>>,
    released: DFF<Bits<16>>,
    played: DFF<Bits<16>>,
    offering: DFF<Bit>,
    events: DFF<Bits<16>>,
    acknowledged: DFF<Bits<16>>,
    /// The events that wait, and whether there is room for the next few, both a little out of date.
    waiting: DFF<Bits<16>>,
    has_room: DFF<Bit>,
    /// The streams whose last beat has gone in, and those whose closing event has come out.
    ended: DFF<Bits<8>>,
    closed: DFF<Bits<8>>,
    cycles: DFF<Bits<32>>,
    stalls: DFF<Bits<32>>,
    stored: Signal<Local, Bits<16>>,
}

impl Logic for Buffers {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self,
            clock,
            written,
            committed,
            released,
            played,
            offering,
            events,
            acknowledged,
            waiting,
            has_room,
            ended,
            closed,
            cycles,
            stalls
        );
        self.beats_written.next = self.written.q.val();
        self.beats_played.next = self.played.q.val();
        self.in_valid.next = self.offering.q.val();
        self.out_ready.next = self.has_room.q.val();
        self.events_written.next = self.events.q.val();
        self.oldest_event.next = self.acknowledged.q.val();
        self.events_waiting.next = self.waiting.q.val();
        self.counters.next = (bit_cast::<64, 32>(self.stalls.q.val()) << 32) | bit_cast::<64, 32>(self.cycles.q.val());

        // A damaged or repeated frame may hold more than fits, and must not overwrite what is committed.
        self.stored.next = self.written.q.val() - self.played.q.val();
        self.beat_write.next = false;
        if self.loaded.val() & (self.stored.val() != self.beat_depth.val()) {
            self.beat_write.next = true;
            self.written.d.next = self.written.q.val() + 1;
        }
        if self.roll_back.val() {
            self.written.d.next = self.committed.q.val();
        }
        if self.commit.val() {
            self.committed.d.next = self.written.q.val();
            self.acknowledged.d.next = self.acknowledge.val();
            if self.play.val() {
                self.released.d.next = self.written.q.val();
            }
        }

        self.beat_read.next = false;
        if (!self.offering.q.val()) | self.in_ready.val() {
            self.beat_read.next = true;
            self.offering.d.next = false;
            if self.played.q.val() != self.released.q.val() {
                self.offering.d.next = true;
                self.played.d.next = self.played.q.val() + 1;
            }
        }
        if self.offering.q.val() & self.in_ready.val() & self.in_last.val() {
            self.ended.d.next = self.ended.q.val() + 1;
        }

        self.waiting.d.next = self.events.q.val() - self.acknowledged.q.val();
        self.has_room.d.next = self.waiting.q.val() < (self.event_depth.val() - 2);
        if self.out_valid.val() & self.has_room.q.val() {
            self.events.d.next = self.events.q.val() + 1;
            if self.out_last.val() {
                self.closed.d.next = self.closed.q.val() + 1;
            }
        }

        if self.offering.q.val() | (self.ended.q.val() != self.closed.q.val()) {
            self.cycles.d.next = self.cycles.q.val() + 1;
        }
        if self.offering.q.val() & (!self.in_ready.val()) {
            self.stalls.d.next = self.stalls.q.val() + 1;
        }

        if self.clear.val() {
            self.written.d.next = 0.into();
            self.committed.d.next = 0.into();
            self.released.d.next = 0.into();
            self.played.d.next = 0.into();
            self.offering.d.next = false;
            self.events.d.next = 0.into();
            self.acknowledged.d.next = 0.into();
            self.ended.d.next = 0.into();
            self.closed.d.next = 0.into();
            self.cycles.d.next = 0.into();
            self.stalls.d.next = 0.into();
        }
    }
}
