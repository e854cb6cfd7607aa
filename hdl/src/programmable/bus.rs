//! The AXI4-Lite port of a programmable core.

use polychron_circuit::programmable::{ROWS, Shape, register};

use crate::netlist::{Clocked, Expr, Module};

/// The ports, each with its width and whether it is an input.
pub(crate) const PORTS: [(&str, u32, bool); 17] = [
    ("s_axi_awaddr", register::ADDRESS_BITS, true),
    ("s_axi_awvalid", 1, true),
    ("s_axi_awready", 1, false),
    ("s_axi_wdata", 32, true),
    ("s_axi_wstrb", 4, true),
    ("s_axi_wvalid", 1, true),
    ("s_axi_wready", 1, false),
    ("s_axi_bresp", 2, false),
    ("s_axi_bvalid", 1, false),
    ("s_axi_bready", 1, true),
    ("s_axi_araddr", register::ADDRESS_BITS, true),
    ("s_axi_arvalid", 1, true),
    ("s_axi_arready", 1, false),
    ("s_axi_rdata", 32, false),
    ("s_axi_rresp", 2, false),
    ("s_axi_rvalid", 1, false),
    ("s_axi_rready", 1, true),
];

/// What the bus asks of the rest of the core.
pub(super) struct Bus {
    /// No new stream may start.
    pub(super) is_holding: Expr,
    /// Every flag, and one row of the RAM after another, goes to zero.
    pub(super) is_clearing: Expr,
    /// The row that is written.
    pub(super) row: Expr,
    wdata: Expr,
    address: Expr,
    writes_flags: Expr,
    writes_synapses: Expr,
}

/// Whether an address is in the word at `known`.
fn is_at(address: &Expr, known: u32) -> Expr {
    address.bits(2..register::ADDRESS_BITS).is(known >> 2)
}

/// SLVERR where `is_refused`, and else OKAY.
fn response(is_refused: Expr) -> Expr {
    Expr::pack([Expr::zeros(1), is_refused])
}

impl Bus {
    /// `is_drained` says that the core is between streams, and has no byte in it that needs a flag or the RAM.
    pub(super) fn new(m: &mut Module, shape: Shape, is_drained: &Expr) -> Self {
        let signals = PORTS
            .map(|(name, width, is_input)| if is_input { m.input(name, width) } else { m.output_port(name, width) });
        let [awaddr, awvalid, awready, wdata, wstrb, wvalid, wready, bresp, bvalid, bready, read_ports @ ..] = signals;
        let (always, reset) = (Clocked::always(), m.reset.clone());
        let controlled = Clocked::always().cleared_by(&reset);

        m.section("Writes. One that would change a pattern waits until the input is held, and is refused unless that has been asked for.");
        let [holding, clearing, accepting, responding] =
            ["holding_q", "clearing_q", "accepting_q", "responding_q"].map(|name| m.register(name, 1));
        let is_held = m.wire("is_held", &holding & is_drained & !&clearing);
        let may_go = !&clearing & (is_at(&awaddr, register::CONTROL) | !&holding | &is_held);
        m.update(&controlled, &accepting, awvalid & wvalid & !&accepting & (!&responding | &bready) & may_go);
        m.update(&controlled, &responding, &accepting | &responding & !bready);
        let address = m.latch(&always, "address_q", awaddr);
        let asks_to_hold = m.latch(&always, "asks_to_hold_q", wdata.bit(0));
        let is_whole = m.latch(&always, "is_whole_q", wstrb.every_bit());
        let (obeying, changing) = (&accepting & &is_whole, &accepting & &is_whole & &holding);

        let has_word = |word: Expr| !word.at_least(shape.words());
        let is_flags = address.bits(16..20).is(register::FLAGS >> 16) & !address.bits(12..16).at_least(shape.planes());
        let writes_control = m.wire("writes_control", obeying & is_at(&address, register::CONTROL));
        let writes_clear = m.wire("writes_clear", &changing & is_at(&address, register::CLEAR));
        let writes_flags = m.wire("writes_flags", &changing & is_flags & has_word(address.bits(2..12)));
        let writes_synapses = m.wire("writes_synapses", changing & address.bit(19) & has_word(address.bits(10..19)));
        let is_obeyed = &writes_control | &writes_clear | &writes_flags | &writes_synapses;
        let refused = m.latch(&Clocked::when(&accepting).cleared_by(&reset), "refused_q", !is_obeyed);
        m.update(&Clocked::when(&writes_control).preset_by(&reset), &holding, asks_to_hold);
        [(awready, accepting.clone()), (wready, accepting), (bvalid, responding), (bresp, response(refused))]
            .into_iter()
            .for_each(|(port, value)| m.assign(&port, value));

        m.section("Reset, or a write to CLEAR, sweeps the RAM.");
        let sweep = m.counter(&Clocked::when(&clearing).cleared_by(&reset), "sweep_q", ROWS.ilog2());
        m.update(&always.preset_by(&reset), &clearing, writes_clear | &clearing & !sweep.every_bit());
        let row = m.wire("row", clearing.choose(&sweep, &address.bits(2..10)));

        reads(m, read_ports, [&holding, &is_held], shape);
        Self { is_holding: holding, is_clearing: clearing, row, wdata, address, writes_flags, writes_synapses }
    }

    /// A region's copy of the value that a row or a word of flags gets.
    pub(super) fn value(&self, m: &mut Module, region: u32) -> Expr {
        let data = m.latch(&Clocked::always().for_copy(), &format!("data_{region}_q"), self.wdata.clone());
        m.wire(&format!("value_{region}"), data.when(&!&self.is_clearing))
    }

    /// When a word of flags changes.
    pub(super) fn flags(&self, plane: u32, word: u32) -> Clocked {
        let is_addressed = self.address.bits(2..16).is(register::flags(plane, word) >> 2 & 0x3fff);
        Clocked::when(&(&self.is_clearing | &self.writes_flags & is_addressed))
    }

    /// When a word of the RAM's `row` changes.
    pub(super) fn synapses(&self, word: u32) -> Clocked {
        Clocked::when(&(&self.is_clearing | &self.writes_synapses & self.address.bits(10..19).is(word)))
    }
}

fn reads(m: &mut Module, ports: [Expr; 7], [holding, is_held]: [&Expr; 2], shape: Shape) {
    let [araddr, arvalid, arready, rdata, rresp, rvalid, rready] = ports;
    m.section("Reads. Only the registers below the flags can be read.");
    let values = [
        (register::CONTROL, holding.widened(32)),
        (register::STATUS, is_held.widened(32)),
        (register::CAPACITY, Expr::number(32, shape.capacity)),
        (register::MAX_MISMATCHES, Expr::number(32, shape.max_mismatches)),
    ];
    let answering = m.register("answering_q", 1);
    m.update(&Clocked::always().cleared_by(&m.reset), &answering, answering.choose(&!rready, &arvalid));
    let listening = Clocked::when(&!&answering);
    let answer = m.latch(
        &listening,
        "answer_q",
        Expr::any(32, values.iter().map(|(at, value)| value.when(&is_at(&araddr, *at)))),
    );
    let unknown = m.latch(&listening, "unreadable_q", !Expr::any(1, values.iter().map(|(at, _)| is_at(&araddr, *at))));
    [(arready, !&answering), (rvalid, answering), (rdata, answer), (rresp, response(unknown))]
        .into_iter()
        .for_each(|(port, value)| m.assign(&port, value));
}
