//! The top level: the AXI4-Stream ports around a front and the event queue.

use polychron_circuit::Plan;
use polychron_store::Store;
use polychron_store::text::counted;

use crate::TopName;
use crate::front::FRONT_READY;
use crate::netlist::{Expr, Module, quoted};

/// Patterns that the opening comment names.
const NAMED_PATTERNS: usize = 12;

pub(crate) fn module(top: &TopName, store: &Store, plan: &Plan, front: &Module, queue: &Module) -> Module {
    let mut m = Module::new(top.to_string(), introduction(top, store, plan));
    let data = m.input("s_axis_tdata", 8 * plan.beat_bytes());
    let keep = m.input("s_axis_tkeep", plan.beat_bytes());
    let last = m.input("s_axis_tlast", 1);
    let valid = m.input("s_axis_tvalid", 1);
    let ready = m.output_port("s_axis_tready", 1);
    let event = m.output_port("m_axis_tdata", plan.layout.bits());
    let event_last = m.output_port("m_axis_tlast", 1);
    let event_valid = m.output_port("m_axis_tvalid", 1);
    let event_ready = m.input("m_axis_tready", 1);

    m.section("Finds the matches.");
    let mut wiring: Vec<_> = front.outputs().map(|(name, width)| (name, m.net(name, width))).collect();
    let lane_kept = |lane| keep.part(lane, plan.alphabet.symbol_bytes()).every_bit();
    wiring.extend([
        ("in_valid", valid & &ready),
        ("in_last", last),
        ("in_keep", Expr::pack((0..plan.lanes).map(lane_kept))),
        ("in_data", data),
    ]);
    m.instance(front, "u_front", &wiring);

    m.section("Sends them out in order, one a clock.");
    let room = m.net("room", 1);
    wiring.extend([
        ("room", room.clone()),
        ("event_data", event),
        ("event_last", event_last),
        ("event_valid", event_valid),
        ("event_ready", event_ready),
    ]);
    m.instance(queue, "u_events", &wiring);
    let front_ready = wiring.iter().filter(|(name, _)| *name == FRONT_READY).map(|(_, net)| net.clone());
    m.assign(&ready, Expr::all(1, front_ready.chain([room])));
    m
}

fn introduction(top: &TopName, store: &Store, plan: &Plan) -> String {
    let count = store.pattern_count();
    let mut names: String = store
        .names()
        .take(NAMED_PATTERNS)
        .enumerate()
        .map(|(id, name)| format!("  {id:>2}  {}\n", quoted(name)))
        .collect();
    if count > NAMED_PATTERNS {
        names += &format!("  and {} more; core.json lists them all.\n", count - NAMED_PATTERNS);
    }
    let fields: Vec<_> =
        plan.layout.fields().map(|(name, at)| format!("{name} [{}:{}]", at.lsb + at.bits - 1, at.lsb)).collect();
    format!(
        "{top} finds {patterns} of kind {kind} over the alphabet {alphabet}:\n\
         \n\
         {names}\n\
         clk, rst  One clock. The reset is synchronous and active high, and one cycle of it is enough.\n\
         s_axis_*  AXI4-Stream in: {symbols} of {bits} bits a beat, the first in the low bits. tlast comes with a\n\
         \x20         stream's last symbol. Only that beat may be partial; tkeep is 0 only for an empty stream.\n\
         m_axis_*  AXI4-Stream out: a beat for each match, in order of end and then of pattern, and then a beat\n\
         \x20         with tlast whose end is the stream's {unit}s. tdata: {fields}.\n\
         \n\
         With nothing else waiting, a match's event is offered {latency} cycles after its last symbol is taken. When\n\
         matches come faster than they leave, s_axis_tready falls; none is dropped.\n\
         \n\
         Written by polychron from the store with hash {hash}.",
        patterns = counted(count as u64, "pattern"),
        kind = store.kind(),
        unit = store.unit(),
        alphabet = plan.alphabet.name(),
        symbols = counted(plan.lanes.into(), "symbol"),
        bits = 8 * plan.alphabet.symbol_bytes(),
        fields = fields.join(", "),
        latency = plan.latency(),
        hash = &store.hash()[..16],
    )
}
