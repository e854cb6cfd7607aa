//! The front of a `sequence` core: delay lines, sums, relays, and encoders.
//!
//! Every signal here has a bit for each lane, with the newest symbol in bit 0, so that a delay is a shift and all
//! logic is the same for any number of lanes. A number is a list of such signals, one for each of its bits.

mod encoder;
mod relays;
mod sums;

use polychron_circuit::Plan;
use polychron_circuit::sequence::{Circuit, InputId, Neuron, NeuronId};
use polychron_store::sequence::Store;

use self::encoder::Firing;
use self::relays::Relays;
use self::sums::Sums;
use crate::TopName;
use crate::front::Control;
use crate::netlist::{Clocked, Expr, Module, quoted};

const INTRODUCTION: &str = "\
Time-delay neurons. Each symbol or set that a pattern uses is decoded once, into a delay line `saw_*_q` whose
bit d says that it came d symbols ago. A neuron taps the lines so that the spikes of a match arrive together.
Gaps and branches cut a pattern into parts, each a neuron whose firing is relayed to the next.

The pipeline never stops. Only the registers that remember earlier symbols wait for a valid beat.";

pub(crate) fn module(top: &TopName, plan: &Plan, circuit: &Circuit, store: &Store) -> Module {
    let mut m = Module::new(format!("{top}_neurons"), INTRODUCTION.into());
    let (stages, lanes) = (circuit.stages, plan.lanes);
    let incoming = Control::inputs(&mut m, "in", plan);
    let data = m.input("in_data", 8 * plan.beat_bytes());

    m.section("The control bits of the beat in each stage. Stage 0 is the input register.");
    let valid = m.shift_register(&Clocked::always().cleared_by(&m.reset), "valid_q", incoming.valid, stages.total());
    let last = m.shift_register(&Clocked::always(), "last_q", incoming.last, stages.total());
    let keep = m.shift_register(&Clocked::always(), "keep_q", incoming.keep, stages.total());
    let data = m.latch(&Clocked::always(), "data_q", data);
    let after = |edges: u32| Control {
        valid: valid.bit(edges - 1),
        last: last.bit(edges - 1),
        keep: keep.part(edges - 1, lanes),
    };

    let lines = delay_lines(&mut m, plan, circuit, &data, &after(1));
    let mut sums = Sums::new(circuit, lines, lanes);
    let mut relays = stages.relay.then(|| Relays::new(&mut m, circuit, after(stages.summed())));
    let mut firings = Vec::new();
    for (id, neuron) in circuit.network.iter() {
        m.section(description(circuit, store, id, neuron));
        let misses = sums.misses(&mut m, id);
        firings.extend(match &mut relays {
            Some(relays) => relays.neuron(&mut m, id, misses),
            None => misses.map(|misses| Firing { hit: misses.at_most(0), mismatches: Vec::new() }),
        });
    }
    let places = encoder::places(&mut m, plan, stages.encode, firings);
    after(stages.total()).outputs(&mut m, places);
    m
}

/// The input neurons, each with its recent spikes.
fn delay_lines(m: &mut Module, plan: &Plan, circuit: &Circuit, data: &Expr, beat: &Control) -> Vec<Expr> {
    m.section("Input neurons. A stream's first beat empties their delay lines.");
    let first = m.latch(&Clocked::when(&beat.valid).preset_by(&m.reset), "first_q", beat.last.clone());
    let (lanes, symbol_bits) = (plan.lanes, 8 * plan.alphabet.symbol_bytes());
    let inputs = (0..).map(InputId).zip(&circuit.network.inputs).zip(circuit.network.longest_delays());
    let line = |((id, class), longest): ((InputId, &polychron_store::sequence::Class), u32)| {
        let spikes = Expr::pack((0..lanes).rev().map(|lane| data.part(lane, symbol_bits).is_in(class.ranges())));
        let line = m.register(&circuit.delay_line_name(id), lanes + longest);
        let older = (longest > 0).then(|| first.choose(&Expr::zeros(longest), &line.bits(0..longest)));
        m.update(&Clocked::when(&beat.valid), &line, Expr::pack([spikes].into_iter().chain(older)));
        line
    };
    inputs.map(line).collect()
}

fn description(circuit: &Circuit, store: &Store, id: NeuronId, neuron: &Neuron) -> String {
    let pattern = &store.patterns[neuron.pattern.index()];
    let sum = format!("{} of {} synapses", neuron.threshold().max(0), neuron.synapses.len());
    match (neuron.is_output, neuron.pattern.0) {
        (false, number) => format!("Part {} of pattern {number}: needs {sum}.", circuit.stem(id)),
        (true, number) if pattern.name == pattern.text => {
            format!("Pattern {number}, {}: needs {sum}.", quoted(&pattern.name))
        }
        (true, number) => {
            format!("Pattern {number}, {} = {}: needs {sum}.", quoted(&pattern.name), quoted(&pattern.text))
        }
    }
}
