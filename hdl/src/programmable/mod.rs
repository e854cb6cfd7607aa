//! The front of a programmable core: the RAM of synapses, the chain of positions, and what takes their hits apart.

mod bus;

pub(crate) use bus::PORTS as BUS_PORTS;
use polychron_circuit::programmable::{ROWS, Shape, WORD_BITS};
use polychron_circuit::{Plan, bits_for};

use self::bus::Bus;
use crate::TopName;
use crate::front::{BEAT_REPEATS, Control, FRONT_READY, Place, ROOM};
use crate::netlist::{Clocked, Expr, Module};

const INTRODUCTION: &str = "\
A chain of positions, in words of 32. Each stands for a symbol of a pattern. A RAM has a row for each byte, with
a bit for each position that takes it. A position spikes if the one before it did and the byte is right; `within0_*`
has those spikes, and `within1_*` and so on those that allow for so many mismatches. Flags mark the last position
of each pattern (`ends`), those that a `*` follows (`holds`), and the budget of each pattern.

The pipeline moves while `advance` is high. It falls while the queue is half full, and for a cycle for each hit of
a byte after its first.";

/// The positions that share a word of the bus.
struct Word {
    /// For each number of mismatches, the positions that spike with at most so many.
    within: Vec<Expr>,
    /// The patterns that are complete.
    hits: Expr,
    /// Whether there will be any after the next byte.
    will_hit: Expr,
    /// For each number of mismatches, what the first position of the next word follows.
    carries: Vec<Expr>,
}

/// One signal for thousands of positions is slow to route, so each region of this many words has copies of its own.
const REGION_WORDS: u32 = 8;

/// What the words of a region share.
struct Region {
    advance: Expr,
    /// A byte goes from the RAM's output into the positions.
    step: Clocked,
    /// That byte starts its stream.
    is_first: Expr,
    /// What the bus writes.
    value: Expr,
}

pub(crate) fn module(top: &TopName, plan: &Plan, shape: Shape) -> Module {
    let mut m = Module::new(format!("{top}_positions"), INTRODUCTION.into());
    let (incoming, byte, room) = (Control::inputs(&mut m, "in", plan), m.input("in_data", 8), m.input(ROOM, 1));

    m.section("The control bits of the byte at the RAM's output (bit 0) and in the positions (bit 1).");
    let advance = m.net("advance", 1);
    let valid = m.shift_register(&Clocked::when(&advance).cleared_by(&m.reset), "valid_q", incoming.valid.clone(), 2);
    let last = m.shift_register(&Clocked::when(&advance), "last_q", incoming.last.clone(), 2);
    let keep = m.shift_register(&Clocked::when(&advance), "keep_q", incoming.keep, 2);
    let in_stream = m.latch(&Clocked::when(&incoming.valid).cleared_by(&m.reset), "in_stream_q", !incoming.last);
    let is_drained = m.wire("is_drained", !&in_stream & !valid.any_bit());
    let bus = Bus::new(&mut m, shape, &is_drained);

    m.section(format!("Copies for each region of {REGION_WORDS} words."));
    let region = |index: u32| {
        let advancing = Clocked::when(&advance).cleared_by(&m.reset).for_copy();
        let is_valid = m.latch(&advancing, &format!("valid_{index}_q"), incoming.valid.clone());
        let step = Clocked::when(&m.wire(&format!("step_{index}"), &advance & is_valid));
        let is_first = m.latch(&step.clone().preset_by(&m.reset).for_copy(), &format!("first_{index}_q"), last.bit(0));
        Region { advance: advance.clone(), step, is_first, value: bus.value(&mut m, index) }
    };
    let regions: Vec<_> = (0..shape.words().div_ceil(REGION_WORDS)).map(region).collect();
    let mut words: Vec<Word> = Vec::new();
    for index in 0..shape.words() {
        let start = vec![Expr::ones(1); usize::from(shape.max_mismatches) + 1];
        let carries = words.last().map_or(&start, |before| &before.carries);
        words.push(word(&mut m, shape, index, &bus, &regions[(index / REGION_WORDS) as usize], &byte, carries));
    }

    let arriving = Expr::pack(words.iter().map(|word| word.will_hit.clone())).when(&(valid.bit(0) & keep.bit(0)));
    let held = Control { valid: valid.bit(1), last: last.bit(1), keep: keep.bit(1) };
    let is_free = hits(&mut m, plan, &words, arriving, held, &room);
    m.assign(&advance, is_free);
    m.output(FRONT_READY, advance & !bus.is_clearing & (in_stream | !bus.is_holding));
    m
}

fn word(m: &mut Module, shape: Shape, index: u32, bus: &Bus, region: &Region, byte: &Expr, carries: &[Expr]) -> Word {
    let width = WORD_BITS.min(shape.capacity - index * WORD_BITS);
    m.section(format!("Positions {} to {}.", index * WORD_BITS, index * WORD_BITS + width - 1));
    let (value, synapses) = (region.value.bits(0..width), m.memory(&format!("synapses_{index}"), width, ROWS.ilog2()));
    m.update(&bus.synapses(index), &synapses.word(&bus.row), value.clone());
    let takes = m.latch(&Clocked::when(&region.advance), &format!("takes_{index}_q"), synapses.word(byte));
    let plane = |plane: u32| {
        let name =
            ["ends", "holds"].get(plane as usize).map_or_else(|| format!("budget{}", plane - 2), |&name| name.into());
        m.latch(&bus.flags(plane, index), &format!("{name}_{index}_q"), value.clone())
    };
    let flags: Vec<_> = (0..shape.planes()).map(plane).collect();
    let (ends, holds, budget) = (&flags[0], &flags[1], &flags[2..]);

    let (mut within, mut next, mut carried) = (Vec::new(), Vec::new(), Vec::new());
    let mut one_fewer = Expr::zeros(width);
    for (level, carry) in carries.iter().enumerate() {
        let spikes = m.register(&format!("within{level}_{index}_q"), width);
        let earlier = m.wire(&format!("earlier{level}_{index}"), spikes.when(&!&region.is_first));
        let passed_on = &earlier | ends;
        let follows = passed_on.shifted_in(carry.clone());
        let now = m.wire(&format!("within{level}_{index}_d"), &follows & &takes | one_fewer | earlier & holds);
        m.update(&region.step, &spikes, now.clone());
        one_fewer = follows;
        carried.push(passed_on.bit(width - 1));
        within.push(spikes);
        next.push(now);
    }
    let hits = |levels: &[Expr]| {
        let has_budget = |level: usize| {
            Expr::all(
                width,
                budget
                    .iter()
                    .enumerate()
                    .map(|(bit, plane)| if level >> bit & 1 == 1 { plane.clone() } else { !plane }),
            )
        };
        ends & Expr::any(width, levels.iter().enumerate().map(|(level, spikes)| spikes & has_budget(level)))
    };
    Word { hits: hits(&within), will_hit: hits(&next).any_bit(), within, carries: carried }
}

/// The number of the one bit that is set.
fn number_of(pick: &Expr, bits: u32) -> impl Iterator<Item = Expr> {
    let with_bit = move |bit: u32| {
        Expr::any(1, (0..pick.width()).filter(|place| place >> bit & 1 == 1).map(|place| pick.bit(place)))
    };
    (0..bits).map(with_bit)
}

/// Hands the hits of a byte to the queue, one a clock. `arriving` marks the words in which the next byte will have some,
/// and `held` is the byte in the positions. Returns whether that byte may go.
fn hits(m: &mut Module, plan: &Plan, words: &[Word], arriving: Expr, held: Control, room: &Expr) -> Expr {
    m.section("The words whose hits have yet to be taken, and the hits that are left of the one that was taken last.");
    let (waiting, left) = (m.register("waiting_q", words.len() as u32), m.register("left_q", WORD_BITS));
    let (next_word, next_hit) = (m.wire("next_word", waiting.lowest_bit()), m.wire("next_hit", left.lowest_bit()));
    let (later_words, later_hits) =
        (m.wire("later_words", &waiting & !&next_word), m.wire("later_hits", &left & !&next_hit));
    let (is_last_word, is_last_hit) =
        (m.wire("is_last_word", !later_words.any_bit()), m.wire("is_last_hit", !later_hits.any_bit()));
    let taking = m.wire("taking", room & &is_last_hit);
    let mut chosen = |name: &str, of: &dyn Fn(&Word) -> &Expr| {
        let offers = (0..).zip(words).map(|(index, word)| of(word).widened(WORD_BITS).when(&next_word.bit(index)));
        m.gather(name, WORD_BITS, offers.collect())
    };
    let next_hits = chosen("next_hits", &|word| &word.hits);
    let next_within: Vec<_> = (0..words[0].within.len() - 1)
        .map(|level| chosen(&format!("next_within{level}"), &|word| &word.within[level]))
        .collect();
    let (on_taking, reset) = (Clocked::when(&taking), m.reset.clone());
    m.update(&on_taking.clone().cleared_by(&reset), &waiting, is_last_word.choose(&arriving, &later_words));
    m.update(&Clocked::when(room).cleared_by(&reset), &left, is_last_hit.choose(&next_hits, &later_hits));
    let word_bits = plan.layout.pattern.bits - WORD_BITS.ilog2();
    let number =
        (word_bits > 0).then(|| m.latch(&on_taking, "left_word_q", Expr::pack(number_of(&next_word, word_bits))));
    let within: Vec<_> = (0..)
        .zip(next_within)
        .map(|(level, spikes)| m.latch(&on_taking, &format!("left_within{level}_q"), spikes))
        .collect();
    let valid = m.latch(&on_taking.clone().cleared_by(&reset), "left_valid_q", held.valid);
    let control = m.latch(&on_taking, "left_control_q", Expr::pack([held.last, held.keep, is_last_word.clone()]));

    m.section("One hit. Its mismatches are the fewest with which its position spikes.");
    let always = Clocked::always();
    let fewest = within.iter().enumerate().rev().fold(None, |more: Option<Expr>, (level, spikes)| {
        let count = |count: usize| Expr::number(bits_for(within.len() as u64), count as u64);
        Some((spikes & &next_hit).any_bit().choose(&count(level), &more.unwrap_or_else(|| count(within.len()))))
    });
    let details = m.latch(
        &always,
        "hit_details_q",
        Expr::pack(number_of(&next_hit, WORD_BITS.ilog2()).chain(number).chain(fewest)),
    );
    let is_final = m.wire("is_final", is_last_hit & control.bit(2));
    let repeats = m.latch(&always, "hit_repeats_q", !&is_final);
    let beat = Control {
        valid: m.latch(&always.clone().cleared_by(&reset), "hit_valid_q", room & valid),
        last: m.latch(&always, "hit_last_q", control.bit(0) & is_final),
        keep: m.latch(&always, "hit_keep_q", control.bit(1)),
    };
    let hit = m.latch(&always, "hit_q", left.any_bit());
    beat.outputs(m, vec![Place { hit, details: vec![details] }]);
    m.output(BEAT_REPEATS, repeats);
    taking & is_last_word
}
