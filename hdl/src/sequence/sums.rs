//! Pipelined sums of synapses. What is counted is the spikes that are missing, since that count can saturate.

use polychron_circuit::bits_for;
use polychron_circuit::sequence::{Circuit, NeuronId, Synapse, TAPS_PER_CELL};
use rustc_hash::FxHashMap;

use crate::netlist::{Clocked, Expr, Module};

/// How many of a neuron's synapses did not spike.
pub(super) struct Misses {
    /// Whether the count fits in `bits`. With no bits, this is the AND of the synapses.
    fits: Expr,
    /// The count, from its lowest bit.
    bits: Vec<Expr>,
}

impl Misses {
    fn unpack(packed: &Expr, lanes: u32) -> Self {
        let count_bits = packed.width() / lanes - 1;
        Self {
            fits: packed.part(count_bits, lanes),
            bits: (0..count_bits).map(|bit| packed.part(bit, lanes)).collect(),
        }
    }

    fn pack(self) -> Expr {
        Expr::pack(self.bits.into_iter().chain([self.fits]))
    }

    /// The misses among up to four spikes.
    fn among(spikes: &[Expr], count_bits: usize) -> Self {
        let lanes = spikes[0].width();
        let [a, b, c, d] = std::array::from_fn(|tap| spikes.get(tap).map_or(Expr::zeros(lanes), |spike| !spike));
        let two_or_more = (&a | &b) & (&c | &d) | &a & &b | &c & &d;
        let (odd, four) = (&a ^ &b ^ &c ^ &d, a & b & c & d);
        match count_bits {
            1 => Self { fits: !two_or_more, bits: vec![odd] },
            2 => Self { fits: !four, bits: vec![odd, two_or_more] },
            _ => {
                let mut bits = vec![odd, two_or_more & !&four, four];
                bits.resize(count_bits, Expr::zeros(lanes));
                Self { fits: Expr::ones(lanes), bits }
            }
        }
    }

    /// A ripple adder in gates: on so few bits, a carry chain would be larger and slower.
    fn plus(&self, other: &Self) -> Self {
        let mut carry = Expr::zeros(self.fits.width());
        let add = |(a, b): (&Expr, &Expr)| {
            let sum = a ^ b ^ &carry;
            carry = a & b | (a | b) & &carry;
            sum
        };
        let bits = self.bits.iter().zip(&other.bits).map(add).collect();
        Self { fits: &self.fits & &other.fits & !carry, bits }
    }

    /// Whether the count is at most `limit`, which must fit in its bits.
    pub(super) fn at_most(&self, limit: usize) -> Expr {
        let compare = |below: Expr, (place, bit): (usize, &Expr)| {
            if limit >> place & 1 == 1 { !bit | below } else { !bit & below }
        };
        &self.fits & self.bits.iter().enumerate().fold(Expr::ones(self.fits.width()), compare)
    }
}

pub(super) struct Sums<'a> {
    circuit: &'a Circuit,
    lines: Vec<Expr>,
    lanes: u32,
    /// The lanes' own copies of each tap, in a core that has them.
    copies: FxHashMap<Synapse, Expr>,
    /// The register of each group of taps, by the bits of its count. Neurons share these.
    groups: FxHashMap<(&'a [Synapse], u32), Expr>,
}

impl<'a> Sums<'a> {
    pub(super) fn new(circuit: &'a Circuit, lines: Vec<Expr>, lanes: u32) -> Self {
        Self { circuit, lines, lanes, copies: FxHashMap::default(), groups: FxHashMap::default() }
    }

    /// A neuron's misses, in the last register of the sums, if it has any synapse.
    pub(super) fn misses(&mut self, m: &mut Module, id: NeuronId) -> Option<Misses> {
        let (circuit, lanes) = (self.circuit, self.lanes);
        let (neuron, stages) = (&circuit.network.neurons[id.index()], circuit.stages);
        let count_bits = bits_for(neuron.budget.into());
        // Groups are cut from the end of the run, where the delays of different patterns line up.
        let groups = neuron.synapses.rchunks(TAPS_PER_CELL);
        if stages.sum == 1 && !stages.relay {
            let taps = self.taps(m, &neuron.synapses);
            let fire = m.latch(&Clocked::always(), &circuit.fire_name(id), Expr::all(lanes, taps));
            return Some(Misses::unpack(&fire, lanes));
        }
        let mut terms: Vec<_> = groups.map(|synapses| self.group(m, synapses, count_bits)).collect();
        for stage in 2..=stages.sum {
            let is_firing = stage == stages.sum && !stages.relay;
            let name = if is_firing { circuit.fire_name(id) } else { format!("sum{stage}_{}_q", circuit.stem(id)) };
            let sum = |terms: &[Expr]| {
                let sum = match terms {
                    [a, b] if count_bits > 0 => {
                        m.call(&format!("add_misses{count_bits}"), vec![a.clone(), b.clone()], |formals| {
                            Misses::unpack(&formals[0], lanes).plus(&Misses::unpack(&formals[1], lanes)).pack()
                        })
                    }
                    _ => Expr::all(terms[0].width(), terms.iter().cloned()),
                };
                m.latch(&Clocked::always(), &name, sum)
            };
            terms = terms.chunks(if count_bits > 0 { 2 } else { usize::MAX }).map(sum).collect();
        }
        assert!(terms.len() <= 1, "the plan gives the sum enough stages");
        terms.first().map(|sum| Misses::unpack(sum, lanes))
    }

    /// With copies, the placer can make an island of each lane, and few wires are long.
    fn taps(&mut self, m: &mut Module, synapses: &[Synapse]) -> Vec<Expr> {
        let tap = |&Synapse { input, delay }: &Synapse| {
            let spikes = self.lines[input.index()].bits(delay..delay + self.lanes);
            if !self.circuit.stages.copy {
                return spikes;
            }
            let name = format!("tap_{}{delay}_q", self.circuit.input_stem(input));
            let copy = || m.latch(&Clocked::always().for_copy(), &name, spikes);
            self.copies.entry(Synapse { input, delay }).or_insert_with(copy).clone()
        };
        synapses.iter().map(tap).collect()
    }

    fn group(&mut self, m: &mut Module, synapses: &'a [Synapse], count_bits: u32) -> Expr {
        if let Some(shared) = self.groups.get(&(synapses, count_bits)) {
            return shared.clone();
        }
        let taps = self.taps(m, synapses);
        let (prefix, value) = if count_bits == 0 {
            ("all", Expr::all(self.lanes, taps))
        } else {
            let function = format!("misses{count_bits}_of{}", taps.len());
            ("misses", m.call(&function, taps, |spikes| Misses::among(spikes, count_bits as usize).pack()))
        };
        let name: String =
            synapses.iter().map(|tap| format!("_{}{}", self.circuit.input_stem(tap.input), tap.delay)).collect();
        let register = m.latch(&Clocked::always(), &format!("{prefix}{name}_q"), value);
        self.groups.insert((synapses, count_bits), register.clone());
        register
    }
}
