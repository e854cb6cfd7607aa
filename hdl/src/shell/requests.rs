//! Takes request frames apart: SLIP framing, an eight-byte header, a payload, and a checksum.

use rust_hdl::prelude::*;

use super::crc::Crc;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Expecting {
    Delimiter,
    Header,
    Payload,
    Checksum,
}

#[derive(LogicBlock, Default)]
pub(super) struct Requests {
    pub clock: Signal<In, Clock>,
    pub strobe: Signal<In, Bit>,
    pub data: Signal<In, Bits<8>>,
    /// Input is ignored, and `header` kept, while a reply is being sent.
    pub deaf: Signal<In, Bit>,
    /// A frame may begin, so whatever an unfinished one has loaded must be dropped.
    pub begins: Signal<Out, Bit>,
    /// A frame has ended with the right length and checksum.
    pub accepted: Signal<Out, Bit>,
    pub header: Signal<Out, Bits<64>>,
    pub payload_strobe: Signal<Out, Bit>,
    pub payload: Signal<Out, Bits<8>>,
    crc: Crc,
    expecting: DFF<Expecting>,
    escaped: DFF<Bit>,
    /// The bytes of the current part so far.
    count: DFF<Bits<16>>,
    collected: DFF<Bits<64>>,
    /// The newest byte, with its escape undone.
    plain: DFF<Bits<8>>,
    is_new: DFF<Bit>,
    is_delimiter: DFF<Bit>,
}

impl Logic for Requests {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, crc);
        dff_setup!(self, clock, expecting, escaped, count, collected, plain, is_new, is_delimiter);
        self.is_new.d.next = false;
        self.is_delimiter.d.next = self.strobe.val() & (self.data.val() == 0xc0);
        if self.strobe.val() {
            self.escaped.d.next = self.data.val() == 0xdb;
            self.is_new.d.next = (self.data.val() != 0xc0) & (self.data.val() != 0xdb);
            self.plain.d.next = self.data.val();
            if self.escaped.q.val() & (self.data.val() == 0xdc) {
                self.plain.d.next = 0xc0.into();
            } else if self.escaped.q.val() & (self.data.val() == 0xdd) {
                self.plain.d.next = 0xdb.into();
            }
        }

        self.crc.restart.next = self.is_delimiter.q.val();
        self.crc.strobe.next = self.is_new.q.val();
        self.crc.data.next = self.plain.q.val();
        self.header.next = self.collected.q.val();
        self.payload.next = self.plain.q.val();
        self.payload_strobe.next = false;
        self.begins.next = false;
        self.accepted.next = false;
        if self.is_new.q.val() {
            self.count.d.next = self.count.q.val() + 1;
        }
        match self.expecting.q.val() {
            Expecting::Header => {
                if self.is_new.q.val() {
                    self.collected.d.next =
                        (self.collected.q.val() >> 8) | (bit_cast::<64, 8>(self.plain.q.val()) << 56);
                } else if self.count.q.val() == 8 {
                    self.count.d.next = 0.into();
                    self.expecting.d.next = Expecting::Payload;
                }
            }
            Expecting::Payload => {
                self.payload_strobe.next = self.is_new.q.val();
                if self.count.q.val() == self.collected.q.val().get_bits::<16>(48) {
                    self.count.d.next = 0.into();
                    self.expecting.d.next = Expecting::Checksum;
                }
            }
            _ => {}
        }
        if self.deaf.val() {
            self.expecting.d.next = Expecting::Delimiter;
        } else if self.is_delimiter.q.val() {
            self.count.d.next = 0.into();
            if (self.expecting.q.val() == Expecting::Checksum) & (self.count.q.val() == 4) & (self.crc.value.val() == 0)
            {
                self.accepted.next = true;
                self.expecting.d.next = Expecting::Delimiter;
            } else {
                self.begins.next = true;
                self.expecting.d.next = Expecting::Header;
            }
        }
    }
}
