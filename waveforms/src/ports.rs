//! A core's ports in a trace.

use polychron_circuit::Plan;
use polychron_sim::{Cycle, OutputWires, Wires};
use polychron_store::atomic::WriteError;

use crate::trace::{Trace, TraceFile};

/// The signals that [`declare`] declares, and how many of them are outputs.
pub(crate) const PORTS: usize = 11;
const OUTPUTS: usize = 4;

/// The clock, the inputs, and the outputs.
pub(crate) fn declare(plan: &Plan) -> Vec<(String, u32)> {
    let ports: [_; PORTS] = [
        ("clk", 1),
        ("rst", 1),
        ("s_axis_tvalid", 1),
        ("s_axis_tlast", 1),
        ("s_axis_tkeep", plan.beat_bytes()),
        ("s_axis_tdata", 8 * plan.beat_bytes()),
        ("m_axis_tready", 1),
        ("s_axis_tready", 1),
        ("m_axis_tvalid", 1),
        ("m_axis_tlast", 1),
        ("m_axis_tdata", plan.layout.bits()),
    ];
    ports.map(|(name, width)| (name.to_owned(), width)).into()
}

/// Sets the signals of [`declare`]. Outputs are unknown if not given.
pub(crate) fn set(trace: &mut Trace, plan: &Plan, wires: &Wires, outputs: Option<OutputWires>) {
    let (inputs, symbol_bits) = (&wires.inputs, 8 * plan.alphabet.symbol_bytes());
    for (signal, bit) in [(1, inputs.reset), (2, inputs.valid), (3, inputs.last), (6, inputs.ready)] {
        trace.number(signal, 1, Some(bit.into()));
    }
    trace.number(4, plan.beat_bytes(), Some(inputs.keep));
    trace.bits(5, 8 * plan.beat_bytes(), |bit| {
        Some(inputs.data[(bit / symbol_bits) as usize] >> (bit % symbol_bits) & 1 == 1)
    });
    set_outputs(trace, PORTS - OUTPUTS, plan, outputs);
}

fn set_outputs(trace: &mut Trace, first: usize, plan: &Plan, outputs: Option<OutputWires>) {
    trace.number(first, 1, outputs.map(|outputs| outputs.ready.into()));
    trace.number(first + 1, 1, outputs.map(|outputs| outputs.valid.into()));
    trace.number(first + 2, 1, outputs.map(|outputs| outputs.last.into()));
    trace.number(first + 3, plan.layout.bits(), outputs.map(|outputs| outputs.data));
}

/// Writes the ports of the Verilog and, in a scope `expected`, the simulator's outputs and where they differ.
///
/// Each cycle has the simulator's wires and the Verilog's outputs, which are `None` where they had an unknown bit.
pub fn write_difference(
    file: TraceFile,
    top: &str,
    plan: &Plan,
    cycles: &[(Cycle, Wires, Option<OutputWires>)],
) -> Result<(), WriteError> {
    let mut expected = declare(plan).split_off(PORTS - OUTPUTS);
    expected.push(("differs".into(), 1));
    let [first, last] = [cycles.first(), cycles.last()].map(|entry| entry.map_or(Cycle(0), |entry| entry.0));
    let mut trace = Trace::new(file, &[(top.into(), declare(plan)), ("expected".into(), expected)], first);
    for (cycle, wires, seen) in cycles {
        trace.cycle(*cycle, |trace| {
            set(trace, plan, wires, *seen);
            set_outputs(trace, PORTS, plan, Some(wires.outputs));
            trace.number(PORTS + OUTPUTS, 1, Some((*seen != Some(wires.outputs)).into()));
        });
    }
    trace.finish(last)
}
