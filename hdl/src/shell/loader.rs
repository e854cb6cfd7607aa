//! Cuts a payload into beats. `f5 f5` is the byte f5; `f5 n` says that the next beat ends its stream with n symbols.

use rust_hdl::prelude::*;

#[derive(LogicBlock, Default)]
pub(super) struct Loader {
    pub clock: Signal<In, Clock>,
    pub beat_bytes: Signal<In, Bits<8>>,
    pub restart: Signal<In, Bit>,
    pub strobe: Signal<In, Bit>,
    pub data: Signal<In, Bits<8>>,
    /// `data` is the next byte of the beat.
    pub shift: Signal<Out, Bit>,
    /// All its bytes have been shifted in.
    pub complete: Signal<Out, Bit>,
    pub last: Signal<Out, Bit>,
    pub symbols: Signal<Out, Bits<5>>,
    marked: DFF<Bit>,
    filled: DFF<Bits<8>>,
    is_last: DFF<Bit>,
    kept: DFF<Bits<5>>,
}

impl Logic for Loader {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, marked, filled, is_last, kept);
        self.last.next = self.is_last.q.val();
        self.symbols.next = self.kept.q.val();
        self.complete.next = self.filled.q.val() == self.beat_bytes.val();
        self.shift.next = false;
        if self.strobe.val() {
            self.marked.d.next = false;
            if self.marked.q.val() == (self.data.val() == 0xf5) {
                self.shift.next = true;
                self.filled.d.next = self.filled.q.val() + 1;
            } else if self.marked.q.val() {
                self.is_last.d.next = true;
                self.kept.d.next = self.data.val().get_bits::<5>(0);
            } else {
                self.marked.d.next = true;
            }
        }
        if self.restart.val() | (self.filled.q.val() == self.beat_bytes.val()) {
            self.marked.d.next = false;
            self.filled.d.next = 0.into();
            self.is_last.d.next = false;
        }
    }
}
