//! The ports as plain bits, for test vectors and waveforms.

use polychron_circuit::Plan;

use crate::Ports;

/// The most lanes of any core.
const MAX_LANES: usize = 16;

/// The values of a core's inputs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct InputWires {
    /// `rst`.
    pub reset: bool,
    /// `s_axis_tvalid`.
    pub valid: bool,
    /// `s_axis_tlast`.
    pub last: bool,
    /// `s_axis_tkeep`.
    pub keep: u64,
    /// `s_axis_tdata`, lane by lane.
    pub data: [u32; MAX_LANES],
    /// `m_axis_tready`.
    pub ready: bool,
}

/// The values of a core's outputs. `last` and `data` are zero without `valid`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct OutputWires {
    /// `s_axis_tready`.
    pub ready: bool,
    /// `m_axis_tvalid`.
    pub valid: bool,
    /// `m_axis_tlast`.
    pub last: bool,
    /// `m_axis_tdata`.
    pub data: u64,
}

/// The values of all of a core's ports just before a clock edge.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Wires {
    /// What goes in.
    pub inputs: InputWires,
    /// What comes out.
    pub outputs: OutputWires,
}

impl Wires {
    /// The bits of `ports`. What no beat defines is zero.
    pub fn of(ports: &Ports<'_>, plan: &Plan) -> Self {
        let mut inputs = InputWires { reset: ports.inputs.reset, ready: ports.inputs.ready, ..InputWires::default() };
        if let Some(beat) = &ports.inputs.beat {
            let bytes = beat.range.len() as u32 * plan.alphabet.symbol_bytes();
            (inputs.valid, inputs.last, inputs.keep) = (true, beat.last, ((1u128 << bytes) - 1) as u64);
            inputs.data.iter_mut().zip(beat.iter()).for_each(|(lane, symbol)| *lane = symbol);
        }
        let event = ports.outputs.event;
        let outputs = OutputWires {
            ready: ports.outputs.ready,
            valid: event.is_some(),
            last: event.is_some_and(|event| event.last),
            data: event.map_or(0, |event| plan.layout.pack(event)),
        };
        Self { inputs, outputs }
    }

    /// The symbols of the beat that the core takes at this edge, if it takes one.
    pub fn taken(&self, plan: &Plan) -> Option<&[u32]> {
        let symbols = self.inputs.keep.count_ones() / plan.alphabet.symbol_bytes();
        (self.inputs.valid && self.outputs.ready).then(|| &self.inputs.data[..symbols as usize])
    }
}
