//! A UART: eight data bits, no parity, one stop bit.

use rust_hdl::prelude::*;

#[derive(LogicBlock, Default)]
pub(super) struct Receiver {
    pub clock: Signal<In, Clock>,
    pub bit_cycles: Signal<In, Bits<16>>,
    pub line: Signal<In, Bit>,
    /// High for a cycle when `data` is a new byte.
    pub strobe: Signal<Out, Bit>,
    pub data: Signal<Out, Bits<8>>,
    // The line passes two registers, inverted so that they start out idle.
    sampled_low: DFF<Bit>,
    low: DFF<Bit>,
    /// The bits still to be sampled: from 10 for the start bit, down to 1 for the stop bit.
    left: DFF<Bits<4>>,
    timer: DFF<Bits<16>>,
    shifted: DFF<Bits<8>>,
    done: DFF<Bit>,
}

impl Logic for Receiver {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, sampled_low, low, left, timer, shifted, done);
        self.strobe.next = self.done.q.val();
        self.data.next = self.shifted.q.val();
        self.sampled_low.d.next = !self.line.val();
        self.low.d.next = self.sampled_low.q.val();
        self.done.d.next = false;
        self.timer.d.next = self.timer.q.val() - 1;
        if self.left.q.val() == 0 {
            self.timer.d.next = self.bit_cycles.val() >> 1;
            if self.low.q.val() {
                self.left.d.next = 10.into();
            }
        } else if self.timer.q.val() == 1 {
            self.timer.d.next = self.bit_cycles.val();
            self.left.d.next = self.left.q.val() - 1;
            if self.left.q.val() == 1 {
                self.done.d.next = !self.low.q.val();
            } else if (self.left.q.val() == 10) & (!self.low.q.val()) {
                // What looked like a start bit was a glitch.
                self.left.d.next = 0.into();
            } else if self.low.q.val() {
                self.shifted.d.next = self.shifted.q.val() >> 1;
            } else {
                self.shifted.d.next = (self.shifted.q.val() >> 1) | 0x80;
            }
        }
    }
}

#[derive(LogicBlock, Default)]
pub(super) struct Transmitter {
    pub clock: Signal<In, Clock>,
    pub bit_cycles: Signal<In, Bits<16>>,
    /// Sends `data`, unless `busy`.
    pub strobe: Signal<In, Bit>,
    pub data: Signal<In, Bits<8>>,
    pub busy: Signal<Out, Bit>,
    pub line: Signal<Out, Bit>,
    left: DFF<Bits<4>>,
    timer: DFF<Bits<16>>,
    /// The bits to send, inverted so that the line starts out idle.
    lows: DFF<Bits<9>>,
    inverted: Signal<Local, Bits<8>>,
}

impl Logic for Transmitter {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, left, timer, lows);
        self.busy.next = self.left.q.val().any();
        self.line.next = !self.lows.q.val().get_bit(0);
        self.inverted.next = !self.data.val();
        self.timer.d.next = self.timer.q.val() - 1;
        if self.left.q.val() == 0 {
            self.timer.d.next = self.bit_cycles.val();
            if self.strobe.val() {
                self.left.d.next = 10.into();
                self.lows.d.next = (bit_cast::<9, 8>(self.inverted.val()) << 1) | 1;
            }
        } else if self.timer.q.val() == 1 {
            self.timer.d.next = self.bit_cycles.val();
            self.left.d.next = self.left.q.val() - 1;
            self.lows.d.next = self.lows.q.val() >> 1;
        }
    }
}
