//! The event queue, which every kind shares.

use polychron_circuit::{Group, Plan, QUEUE_DEPTH, bits_for};

use crate::TopName;
use crate::front::{BEAT_REPEATS, Control, ROOM};
use crate::netlist::{Clocked, Expr, Module};

const INTRODUCTION: &str = "\
The event queue. A beat that holds a match or ends a stream is stored as one record, and each record is
taken apart into events, one a clock. `room` falls while the queue is half full, which leaves the other
half for the beats that are already on their way here.";

/// The parts of a record.
struct Record {
    /// A bit for each event: the hits by lane and then by group, and above them the end of the stream.
    events: Expr,
    /// What says more about the events: the keep bits, the beats of the stream before this one, and the details.
    facts: Expr,
}

/// `has_repeats` says that the front may send a beat several times, each with another hit.
pub(crate) fn module(top: &TopName, plan: &Plan, has_repeats: bool) -> Module {
    let mut m = Module::new(format!("{top}_events"), INTRODUCTION.into());
    let beat = Control::inputs(&mut m, "beat", plan);
    let hits = m.input("beat_hits", plan.lanes * plan.groups.len() as u32);
    let detail_bits = plan.lanes * plan.groups.iter().map(|group| group.bits() - 1).sum::<u32>();
    let details = (detail_bits > 0).then(|| m.input("beat_details", detail_bits));
    let ready = m.input("event_ready", 1);

    let repeats = if has_repeats { m.input(BEAT_REPEATS, 1) } else { Expr::zeros(1) };

    let incoming = record(&mut m, plan, &beat, &hits, details, &repeats);

    m.section("Everything after the memory moves together, whenever the output register is free.");
    let offering = m.register("offering_q", 1);
    let pending = m.register("pending_q", incoming.events.width());
    let moving = m.wire("moving", !&offering | ready);
    let pick = m.wire("pick", pending.lowest_bit());
    let rest = m.wire("rest", &pending & !&pick);
    let finishing = m.wire("finishing", !rest.any_bit());
    let loading = m.wire("loading", &moving & &finishing);

    let head = memory(&mut m, &beat.valid, incoming, &loading);

    m.section("The record that is being taken apart. `pending_q` has a bit for each event that it still holds.");
    let controlled = Clocked::when(&moving).cleared_by(&m.reset);
    m.update(&controlled, &pending, finishing.choose(&head.events, &rest));
    let facts = m.latch(&Clocked::when(&loading), "facts_q", head.facts);
    let picked = m.latch(&controlled, "picked_q", pending.any_bit());
    m.update(&controlled, &offering, picked);

    let (data, last) = event(&mut m, plan, &pick, &facts, &Clocked::when(&moving));
    m.output("event_data", data);
    m.output("event_last", last);
    m.output("event_valid", offering);
    m
}

/// The bits that count beats; with the bits of a lane's number, they make `end`.
fn beat_bits(plan: &Plan) -> u32 {
    plan.layout.end.bits - plan.lanes.ilog2()
}

fn record(m: &mut Module, plan: &Plan, beat: &Control, hits: &Expr, details: Option<Expr>, repeats: &Expr) -> Record {
    m.section("The record of the incoming beat. Lanes beyond the end of the stream have no hits.");
    let counting =
        Clocked::when(&(&beat.valid & beat.keep.bit(0) & !repeats)).cleared_by(&(&m.reset | &beat.valid & &beat.last));
    let beats = m.counter(&counting, "beats_q", beat_bits(plan));
    let kept = |lane| hits.part(lane, plan.groups.len() as u32).when(&beat.keep.bit(lane));
    let events = m.wire("events", Expr::pack((0..plan.lanes).map(kept).chain([beat.last.clone()])));
    Record { events, facts: Expr::pack([beat.keep.clone(), beats].into_iter().chain(details)) }
}

/// Stores records, and returns the oldest. It has no events if the memory was empty.
fn memory(m: &mut Module, valid: &Expr, record: Record, loading: &Expr) -> Record {
    m.section("The memory. The pointers have a bit more than an address, so that full differs from empty.");
    let (address_bits, event_bits) = (QUEUE_DEPTH.ilog2(), record.events.width());
    let pushing = m.wire("pushing", valid & record.events.any_bit());
    let word = Expr::pack([record.events, record.facts]);
    let records = m.memory("records", word.width(), address_bits);
    let write = m.counter(&Clocked::when(&pushing).cleared_by(&m.reset), "write_q", address_bits + 1);
    m.update(&Clocked::when(&pushing), &records.word(&write.bits(0..address_bits)), word);

    let read = m.register("read_q", address_bits + 1);
    let has_record = m.wire("has_record", !write.equals(&read));
    let reading = Clocked::when(loading).cleared_by(&m.reset);
    m.update(&reading, &read, has_record.choose(&read.plus(&read.like(1u8)), &read));
    let head_valid = m.latch(&reading, "head_valid_q", has_record);
    let head = m.latch(&Clocked::when(loading), "head_q", records.word(&read.bits(0..address_bits)));

    let stored = m.wire("stored", write.minus(&read));
    let room = m.latch(&Clocked::always().preset_by(&m.reset), "room_q", !stored.at_least(QUEUE_DEPTH / 2));
    m.output(ROOM, room);
    Record { events: head.bits(0..event_bits).when(&head_valid), facts: head.bits(event_bits..head.width()) }
}

/// The data and `tlast` of the event that `pick` selects, two registers later.
fn event(m: &mut Module, plan: &Plan, pick: &Expr, facts: &Expr, moving: &Clocked) -> (Expr, Expr) {
    let (lanes, groups, layout) = (plan.lanes, plan.groups.len() as u32, plan.layout);
    let (keep, beats) = (facts.bits(0..lanes), facts.bits(lanes..lanes + beat_bits(plan)));
    let closing = pick.bit(lanes * groups);

    m.section("The event that was picked. Its end is that many symbols into the beat.");
    let number = |symbols: u32| Expr::number(bits_for(lanes.into()), symbols);
    let kept = (0..lanes).fold(number(0), |fewer, lane| keep.bit(lane).choose(&number(lane + 1), &fewer));
    let in_lane = (0..lanes).map(|lane| number(lane + 1).when(&pick.part(lane, groups).any_bit()));
    let symbols = Expr::any(kept.width(), in_lane.chain([kept.when(&closing)]));
    let mut next_detail = lanes + beats.width();
    let identities = (0..lanes * groups).map(|place| {
        let group = &plan.groups[(place % groups) as usize];
        let details: Vec<_> = (next_detail..next_detail + group.bits() - 1).map(|bit| facts.bit(bit)).collect();
        next_detail += group.bits() - 1;
        identity(plan, group, &details).when(&pick.bit(place))
    });
    let identity = Expr::any(layout.pattern.bits + layout.value.bits, identities);
    let identity = m.latch(moving, "picked_pattern_q", identity);
    let beats = m.latch(moving, "picked_beats_q", beats);
    let symbols = m.latch(moving, "picked_symbols_q", symbols);
    let closing = m.latch(moving, "picked_last_q", closing);

    m.section("The output register.");
    let before = Expr::pack((lanes > 1).then(|| Expr::zeros(lanes.ilog2())).into_iter().chain([beats]));
    let end = m.latch(moving, "end_q", before.plus(&symbols.widened(layout.end.bits)));
    let identity = m.latch(moving, "pattern_q", identity);
    (Expr::pack([end, identity]).widened(layout.bits()), m.latch(moving, "last_q", closing))
}

/// The `pattern` and value fields of a group's hit.
fn identity(plan: &Plan, group: &Group, details: &[Expr]) -> Expr {
    let (index, value) = details.split_at(group.index_bits() as usize);
    let shared_bits = plan.layout.pattern.bits - group.index_bits();
    let shared = (shared_bits > 0).then(|| Expr::number(shared_bits, group.patterns.start >> group.index_bits()));
    let known = Expr::pack(index.iter().cloned().chain(shared).chain(value.iter().cloned()));
    known.widened(plan.layout.pattern.bits + plan.layout.value.bits)
}
