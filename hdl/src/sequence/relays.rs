//! The stage that joins a neuron's sum with its relays.
//!
//! A firing is kept as one signal for each number n of mismatches, which says "fired with at most n". The best of
//! several firings is then their OR.

use polychron_circuit::bits_for;
use polychron_circuit::sequence::{Circuit, Neuron, NeuronId, Relay, Source};
use polychron_store::sequence::Span;
use rustc_hash::FxHashMap;

use super::encoder::Firing;
use super::sums::Misses;
use crate::front::Control;
use crate::netlist::{Clocked, Expr, Module};

/// A delay this long goes into RAM.
const RAM_DELAY: u32 = 128;

/// A relay that stays open for longer than this uses a counter, and not an OR of taps. No core has more lanes.
const MAX_TAPPED: u32 = 16;

/// The longest delay that a relay taps in a chain of flip-flops.
fn tapped(delay: Span) -> u32 {
    delay.max.filter(|max| max - delay.min <= MAX_TAPPED).unwrap_or(delay.min)
}

pub(super) struct Relays<'a> {
    circuit: &'a Circuit,
    lanes: u32,
    beat: Control,
    /// For registers that remember the current stream.
    remembering: Clocked,
    /// The beats of the stream before the current one. It may wrap.
    age: Option<Expr>,
    /// For some numbers, whether at least that many beats of the stream came before the current one.
    past: FxHashMap<u32, Expr>,
    /// For each neuron, the longest delay that any relay taps.
    reach: Vec<u32>,
    /// For each intermediate neuron and each number of mismatches, its firings in this beat and as far back as that.
    lines: FxHashMap<NeuronId, Vec<Expr>>,
}

impl<'a> Relays<'a> {
    pub(super) fn new(m: &mut Module, circuit: &'a Circuit, beat: Control) -> Self {
        let lanes = beat.keep.width();
        let mut reach = vec![0; circuit.network.neurons.len()];
        let mut oldest = 0;
        let neurons = circuit.network.neurons.iter().filter(|neuron| !neuron.is_plain());
        for Relay { source, delay } in neurons.flat_map(|neuron| &neuron.relays) {
            match source {
                Source::Start => oldest = oldest.max(delay.max.unwrap_or(delay.min.saturating_sub(1)).div_ceil(lanes)),
                Source::Neuron(_) if delay.min >= RAM_DELAY => oldest = oldest.max(delay.min / lanes),
                Source::Neuron(id) => reach[id.index()] = reach[id.index()].max(tapped(*delay)),
            }
        }
        m.section("Relays forget everything at the end of a stream.");
        let forget = m.wire("forget", &m.reset | &beat.valid & &beat.last);
        let remembering = Clocked::when(&beat.valid).cleared_by(&forget);
        let age = (oldest > 0).then(|| m.counter(&remembering, "age_q", bits_for(oldest.into())));
        Self { circuit, lanes, beat, remembering, age, past: FxHashMap::default(), reach, lines: FxHashMap::default() }
    }

    /// Completes a neuron, and returns its firing if it is an output.
    pub(super) fn neuron(&mut self, m: &mut Module, id: NeuronId, misses: Option<Misses>) -> Option<Firing> {
        let (neuron, stem, lanes) = (&self.circuit.network.neurons[id.index()], self.circuit.stem(id), self.lanes);
        let levels = usize::from(neuron.budget) + 1;
        let open = self.open(m, neuron, stem);
        let own = |most: usize| misses.as_ref().map_or(Expr::ones(lanes), |misses| misses.at_most(most));
        let allowed = if neuron.at_end { self.last_lane() } else { Expr::ones(lanes) };
        let within = |most: usize| {
            let ways = open.iter().take(most + 1).enumerate().map(|(carried, open)| open & own(most - carried));
            m.wire(&format!("within{most}_{stem}"), Expr::any(lanes, ways) & &allowed)
        };
        let within: Vec<_> = (0..levels).map(within).collect();
        if neuron.is_output {
            return Some(self.firing(m, id, &within));
        }
        let line =
            |(most, now): (usize, &Expr)| self.line(m, &format!("was{most}_{stem}"), now, self.reach[id.index()]);
        let lines = within.iter().enumerate().map(line).collect();
        self.lines.insert(id, lines);
        None
    }

    fn firing(&self, m: &mut Module, id: NeuronId, within: &[Expr]) -> Firing {
        let (clocked, budget) = (Clocked::when(&self.beat.valid), within.len() - 1);
        let hit = m.latch(&clocked, &self.circuit.fire_name(id), within[budget].clone());
        let bit = |place: u32| {
            let counts = (1..=budget).filter(|count| count >> place & 1 == 1);
            let value = Expr::any(self.lanes, counts.map(|count| &within[count] & !&within[count - 1]));
            m.latch(&clocked, &format!("cost{place}_{}_q", self.circuit.stem(id)), value)
        };
        Firing { hit, mismatches: (0..bits_for(budget as u64)).map(bit).collect() }
    }

    /// For each number of mismatches that a relay can carry, whether one is open with at most that many.
    fn open(&mut self, m: &mut Module, neuron: &Neuron, stem: &str) -> Vec<Expr> {
        if neuron.is_plain() {
            return vec![Expr::ones(self.lanes)];
        }
        let mut ways: Vec<Vec<Expr>> = Vec::new();
        for relay in &neuron.relays {
            let levels = match relay.source {
                Source::Start => vec![self.position_in(m, relay.delay)],
                Source::Neuron(source) => self.relay(m, source, relay.delay, stem),
            };
            ways.resize(ways.len().max(levels.len()), Vec::new());
            ways.iter_mut().zip(levels).for_each(|(ways, level)| ways.push(level));
        }
        let level = |(most, ways)| m.wire(&format!("open{most}_{stem}"), Expr::any(self.lanes, ways));
        ways.into_iter().enumerate().map(level).collect()
    }

    fn relay(&mut self, m: &mut Module, source: NeuronId, mut delay: Span, stem: &str) -> Vec<Expr> {
        let (lanes, mut lines) = (self.lanes, self.lines[&source].clone());
        if delay.min >= RAM_DELAY {
            let beats = delay.min / lanes;
            let delayed = self.through_ram(m, Expr::pack(lines.iter().map(|line| line.bits(0..lanes))), beats, stem);
            delay = Span { min: delay.min - beats * lanes, max: delay.max.map(|max| max - beats * lanes) };
            let line =
                |most: u32| self.line(m, &format!("late{most}_{stem}"), &delayed.part(most, lanes), tapped(delay));
            lines = (0..lines.len() as u32).map(line).collect();
        }
        let level = |(most, line): (usize, &Expr)| {
            let tap = |delay: u32| line.bits(delay..delay + lanes);
            match delay.max.map(|max| max - delay.min) {
                Some(0..=MAX_TAPPED) => Expr::any(lanes, (delay.min..=tapped(delay)).map(tap)),
                more => self.hold(m, &format!("hold{most}_{stem}_q"), &tap(delay.min), more),
            }
        };
        lines.iter().enumerate().map(level).collect()
    }

    /// `now`, below its values for the `reach` symbols before.
    fn line(&self, m: &mut Module, name: &str, now: &Expr, reach: u32) -> Expr {
        if reach == 0 {
            return now.clone();
        }
        let history = m.register(&format!("{name}_q"), reach);
        m.update(&self.remembering, &history, history.shifted_in(now.clone()));
        Expr::pack([now.clone(), history])
    }

    /// `value` as it was some beats ago in this stream.
    fn through_ram(&mut self, m: &mut Module, value: Expr, beats: u32, stem: &str) -> Expr {
        let address = self.age().bits(0..bits_for(u64::from(beats) - 1));
        let (ring, clocked) =
            (m.memory(&format!("ring_{stem}"), value.width(), address.width()), Clocked::when(&self.beat.valid));
        m.update(&clocked, &ring.word(&address), value);
        // The word is read a beat before it is needed.
        let earlier = m.wire(&format!("ring_address_{stem}"), address.minus(&address.like(beats - 1)));
        let word = m.latch(&clocked, &format!("ring_word_{stem}_q"), ring.word(&earlier));
        let is_written = self.past(m, beats);
        m.wire(&format!("delayed_{stem}"), word.when(&is_written))
    }

    /// Stretches each spike over `more` further steps, or to the end of the stream.
    fn hold(&self, m: &mut Module, name: &str, spikes: &Expr, more: Option<u32>) -> Expr {
        let lanes = self.lanes;
        let so_far = |bit: u32| spikes.bits(bit..lanes).any_bit();
        let Some(more) = more else {
            let held = m.register(name, 1);
            m.update(&self.remembering, &held, &held | so_far(0));
            return Expr::pack((0..lanes).map(|bit| &held | so_far(bit)));
        };
        // The steps, from the next beat's first, that are still covered.
        let left = m.register(name, bits_for(more.into()));
        let run_down = left.minus(&left.like(lanes)).when(&left.at_least(lanes));
        let next = (0..lanes).rev().fold(run_down, |older, bit| spikes.bit(bit).choose(&left.like(more - bit), &older));
        m.update(&self.remembering, &left, next);
        Expr::pack((0..lanes).map(|bit| left.at_least(lanes - bit) | so_far(bit)))
    }

    /// Whether the symbols of the stream, up to and including a lane's, number within `span`.
    fn position_in(&mut self, m: &mut Module, span: Span) -> Expr {
        let lanes = self.lanes;
        let mut reached = |position: u32| {
            Expr::pack((0..lanes).map(|bit| self.past(m, position.saturating_sub(lanes - bit).div_ceil(lanes))))
        };
        reached(span.min) & span.max.map_or(Expr::ones(lanes), |max| !reached(max + 1))
    }

    fn age(&self) -> &Expr {
        self.age.as_ref().expect("`new` saw the relay that needs the age")
    }

    fn past(&mut self, m: &mut Module, beats: u32) -> Expr {
        if beats == 0 {
            return Expr::ones(1);
        }
        if !self.past.contains_key(&beats) {
            let past = m.register(&format!("past{beats}_q"), 1);
            m.update(&self.remembering, &past, &past | self.age().is(beats - 1));
            self.past.insert(beats, past);
        }
        self.past[&beats].clone()
    }

    /// The lane that holds the stream's last symbol, and those after it, whose hits the queue ignores.
    fn last_lane(&self) -> Expr {
        let is_final = |lane: u32| if lane + 1 < self.lanes { !self.beat.keep.bit(lane + 1) } else { Expr::ones(1) };
        Expr::pack((0..self.lanes).rev().map(|lane| &self.beat.last & is_final(lane)))
    }
}
