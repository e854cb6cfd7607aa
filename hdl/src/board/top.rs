//! A board's top level: the shell, the core, and a memory on each side of the core.

use polychron_circuit::{Front, Plan, bits_for};
use polychron_store::text::hex_byte;

use super::Board;
use super::writes::{self, Feed};
use crate::Manifest;
use crate::netlist::{Clocked, Expr, Module};

/// The outputs of the shell, and their widths.
const SHELL_OUTPUTS: [(&str, u32); 16] = [
    ("tx", 1),
    ("activity_led", 1),
    ("match_led", 1),
    ("load_byte", 8),
    ("load_shift", 1),
    ("load_last", 1),
    ("load_symbols", 5),
    ("beat_write", 1),
    ("beat_write_address", 16),
    ("beat_read", 1),
    ("beat_read_address", 16),
    ("core_reset", 1),
    ("in_valid", 1),
    ("out_ready", 1),
    ("event_write_address", 16),
    ("event_read_address", 16),
];

pub(super) fn module(name: &str, shell_name: &str, board: &Board, plan: &Plan, manifest: &Manifest) -> Module {
    // A programmable core needs the RAM more than bursts do.
    let share = |depth: u32| if plan.programmable().is_some() { (depth / 8).max(256) } else { depth };
    let (beat_depth, event_depth) =
        (1u32 << (share(board.burst_bytes) / plan.beat_bytes()).max(2).ilog2(), share(board.burst_events));
    let comment = format!(
        "{} on the {}, behind a serial line of {} baud. `polychron run` talks to it.\n\
         Input is stored in `beats` and played from there at a beat a clock; events wait in `events`.",
        manifest.top,
        board.part,
        board.clock_hz / board.bit_cycles,
    );
    let mut m = Module::without_reset(name.into(), comment);
    let rx = m.input("rx", 1);
    let button = board.has("reset_button").then(|| m.input("reset_button", 1));
    let button = button.map_or(Expr::zeros(1), |button| if board.reset_active_low { !button } else { button });

    m.section("From the shell, and from the core.");
    let mut wiring: Vec<_> =
        SHELL_OUTPUTS.iter().map(|&(port, width)| (port, m.net(&format!("shell_{port}"), width))).collect();
    let shell = |port: &str| wiring.iter().find(|(name, _)| *name == port).expect("the shell has the port").1.clone();
    let [in_ready, out_valid, out_last] = ["in_ready", "out_valid", "out_last"].map(|name| m.net(name, 1));
    let out_data = m.net("out_data", plan.layout.bits());
    m.output("tx", shell("tx"));
    for led in ["activity_led", "match_led"].into_iter().filter(|led| board.has(led)) {
        m.output(led, if board.leds_active_low { !shell(led) } else { shell(led) });
    }

    m.section(
        "Beats. The bytes of one are shifted in from the top, and stored with `tlast` and their number of symbols.",
    );
    let (data_bits, count_bits) =
        (8 * plan.beat_bytes(), bits_for(plan.lanes.into()) + u32::from(plan.programmable().is_some()));
    let loading = m.register("loading_q", data_bits);
    m.update(
        &Clocked::when(&shell("load_shift")),
        &loading,
        Expr::pack([loading.clone(), shell("load_byte")]).bits(8..data_bits + 8),
    );
    let beats = m.memory("beats", data_bits + 1 + count_bits, beat_depth.ilog2());
    let [writing, reading] =
        ["beat_write_address", "beat_read_address"].map(|port| beats.word(&shell(port).bits(0..beat_depth.ilog2())));
    m.update(
        &Clocked::when(&shell("beat_write")),
        &writing,
        Expr::pack([loading, shell("load_last"), shell("load_symbols").bits(0..count_bits)]),
    );
    let beat = m.latch(&Clocked::when(&shell("beat_read")), "beat_q", reading);
    let (last, symbols) = (beat.bit(data_bits), beat.bits(data_bits + 1..beat.width()));
    let keep =
        Expr::pack((1..=plan.lanes).map(|lane| (!&last | symbols.at_least(lane)).repeat(plan.alphabet.symbol_bytes())));

    m.section("Events, each with its `tlast`.");
    // Without the padding, events take one block RAM fewer on an iCE40.
    let event_bits = plan.layout.value.lsb + plan.layout.value.bits;
    let events = m.memory("events", event_bits + 1, event_depth.ilog2());
    let [writing, reading] = ["event_write_address", "event_read_address"]
        .map(|port| events.word(&shell(port).bits(0..event_depth.ilog2())));
    m.update(
        &Clocked::when(&(&out_valid & shell("out_ready"))),
        &writing,
        Expr::pack([out_data.bits(0..event_bits), out_last.clone()]),
    );
    let event = m.latch(&Clocked::always(), "event_q", reading);
    // With a score, an event fits in a word only without the top of its end, which the host can restore.
    let end_bits = if matches!(plan.front, Front::Uncertain(_)) { 20 } else { 32 };
    let fields = Expr::pack([event.bits(0..end_bits), event.bits(32..event_bits)]);
    let event_word = Expr::pack([fields.widened(63), event.bit(event_bits)]);

    let feed = Feed { valid: shell("in_valid"), ready: in_ready.clone(), last: last.clone() };
    let (feed, mut core) = match plan.programmable() {
        Some(_) => writes::split_off(&mut m, feed, &beat.bits(0..8), &(&last & symbols.bit(1)), &shell("core_reset")),
        None => (feed, Vec::new()),
    };

    m.section("The core and the shell.");
    core.extend([
        ("clk", m.clock.clone()),
        ("rst", shell("core_reset")),
        ("s_axis_tdata", beat.bits(0..data_bits)),
        ("s_axis_tkeep", keep),
        ("s_axis_tlast", last.clone()),
        ("s_axis_tvalid", feed.valid),
        ("s_axis_tready", in_ready),
        ("m_axis_tdata", out_data),
        ("m_axis_tlast", out_last.clone()),
        ("m_axis_tvalid", out_valid.clone()),
        ("m_axis_tready", shell("out_ready")),
    ]);
    m.foreign_instance(&manifest.top, "u_core", core);
    let [identity_low, identity_high] = identity(plan, manifest, beat_depth, event_depth);
    wiring.extend([
        ("clock", m.clock.clone()),
        ("button", button),
        ("rx", rx),
        ("bit_cycles", Expr::number(16, board.bit_cycles)),
        ("beat_bytes", Expr::number(8, plan.beat_bytes())),
        ("beat_depth", Expr::number(16, beat_depth)),
        ("event_depth", Expr::number(16, event_depth)),
        ("identity_low", identity_low),
        ("identity_high", identity_high),
        ("in_ready", feed.ready),
        ("in_last", feed.last),
        ("out_valid", out_valid),
        ("out_last", out_last),
        ("event_word", event_word),
    ]);
    m.foreign_instance(shell_name, "u_shell", wiring);
    m
}

/// The sixteen bytes with which every reply says what the board holds.
fn identity(plan: &Plan, manifest: &Manifest, beat_depth: u32, event_depth: u32) -> [Expr; 2] {
    let shape =
        [plan.lanes, plan.alphabet.symbol_bytes(), plan.layout.pattern.bits, beat_depth.ilog2(), event_depth.ilog2()];
    let contents = match plan.programmable() {
        Some(shape) => [&shape.capacity.to_le_bytes()[..], &[shape.max_mismatches, 0, 0, 0, 0, 0]].concat(),
        None => manifest
            .store_hash
            .as_bytes()
            .as_chunks()
            .0
            .iter()
            .take(10)
            .filter_map(|&[high, low]| hex_byte(high, low))
            .collect(),
    };
    let version = crate::shell::PROTOCOL | u8::from(plan.programmable().is_some()) << 7;
    let bytes: Vec<u8> = [version].into_iter().chain(shape.map(|number| number as u8)).chain(contents).collect();
    [0, 1].map(|word| Expr::number(64, u64::from_le_bytes(bytes.as_chunks().0[word])))
}
