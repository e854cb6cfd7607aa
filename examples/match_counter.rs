//! A rust-hdl design that counts matches with a polychron core. It prints the Verilog of both.

use polychron::{Circuit, CoreBlock, Store};
use rust_hdl::prelude::*;

#[derive(LogicBlock, Default)]
struct MatchCounter {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub data: Signal<In, Bits<8>>,
    pub valid: Signal<In, Bit>,
    pub ready: Signal<Out, Bit>,
    pub count: Signal<Out, Bits<16>>,
    core: CoreBlock<8, 1, 40>,
    counter: DFF<Bits<16>>,
}

impl Logic for MatchCounter {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, counter);
        self.core.clk.next = self.clock.val();
        self.core.rst.next = self.reset.val();
        // The input is one endless stream, so every event is a match.
        self.core.s_axis_tdata.next = self.data.val();
        self.core.s_axis_tkeep.next = 1.into();
        self.core.s_axis_tlast.next = false;
        self.core.s_axis_tvalid.next = self.valid.val();
        self.core.m_axis_tready.next = true;
        self.ready.next = self.core.s_axis_tready.val();
        self.count.next = self.counter.q.val();
        if self.reset.val() {
            self.counter.d.next = 0.into();
        } else if self.core.m_axis_tvalid.val() {
            self.counter.d.next = self.counter.q.val() + 1;
        }
    }
}

/// The Verilog of the design, whose top module is `top`.
pub(crate) fn verilog() -> Result<String, polychron::Error> {
    let store = Store::from_expressions(["cat", "c?t"])?;
    let mut design = MatchCounter { core: CoreBlock::new(&Circuit::new(&store)?)?, ..MatchCounter::default() };
    design.connect_all();
    Ok(generate_verilog(&design))
}

#[cfg(not(test))]
fn main() -> Result<(), polychron::Error> {
    verilog().map(|verilog| print!("{verilog}"))
}
