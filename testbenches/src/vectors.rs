//! Test vectors, in the format that `testbench.v` describes, and the testbench that plays them.

use std::io::{self, Write};

use polychron_circuit::{Plan, QUEUE_STAGES};
use polychron_hdl::File;
use polychron_sim::{Cycle, InputWires, Observer, OutputWires, Ports, Wires};

/// Where the testbench looks for the vectors.
pub(crate) const VECTORS_FILE: &str = "testbench/vectors.hex";

/// The command that runs the testbench of a core with these files.
pub(crate) fn command(top: &str, files: &[String]) -> String {
    format!("iverilog -o testbench/run.vvp testbench/{top}_tb.v {} && vvp testbench/run.vvp", files.join(" "))
}

/// The testbench. Checking by itself, it passes only after exactly `cycles` vectors.
pub(crate) fn testbench(top: &str, files: &[String], plan: &Plan, cycles: u64) -> File {
    let text = include_str!("testbench.v")
        .replace("@BEAT_BYTES@", &plan.beat_bytes().to_string())
        .replace("@EVENT_BITS@", &plan.layout.bits().to_string())
        .replace("@VECTORS@", VECTORS_FILE)
        .replace("@CYCLES@", &cycles.to_string())
        .replace("@TOP@", top)
        .replace("@COMMAND@", &command(top, files));
    File { name: format!("testbench/{top}_tb.v"), text }
}

/// Writes a vector for each cycle of a simulation.
pub(crate) struct Recorder<'a, W> {
    plan: &'a Plan,
    out: W,
    failure: Option<io::Error>,
    count: u64,
    previous: InputWires,
}

impl<'a, W: Write> Recorder<'a, W> {
    pub(crate) fn new(plan: &'a Plan, out: W) -> Self {
        Self { plan, out, failure: None, count: 0, previous: InputWires::default() }
    }

    /// The vectors so far.
    pub(crate) fn count(&self) -> u64 {
        self.count
    }

    /// Adds idle cycles, in which a core that has more to say would say it. Returns the writer and the count.
    pub(crate) fn finish(mut self) -> io::Result<(W, u64)> {
        let idle = Wires {
            inputs: InputWires { ready: true, ..InputWires::default() },
            outputs: OutputWires { ready: true, ..OutputWires::default() },
        };
        (0..self.plan.latency() + QUEUE_STAGES).for_each(|_| self.record(idle));
        self.failure.map_or_else(|| self.out.flush(), Err).map(|()| (self.out, self.count))
    }

    fn record(&mut self, Wires { mut inputs, outputs }: Wires) {
        // What the protocol leaves undefined gets misleading values, which a sound core ignores.
        let kept = (inputs.keep.count_ones() / self.plan.alphabet.symbol_bytes()) as usize;
        inputs.data[kept..].copy_from_slice(&self.previous.data[kept..]);
        if !inputs.valid {
            (inputs.keep, inputs.last) = (self.previous.keep, self.count.is_multiple_of(3));
        }
        self.previous = inputs;
        self.count += 1;
        if self.failure.is_none() {
            self.failure = self.write(&inputs, outputs).err();
        }
    }

    fn write(&mut self, inputs: &InputWires, outputs: OutputWires) -> io::Result<()> {
        let flags = [inputs.reset, inputs.valid, inputs.last, inputs.ready, outputs.ready, outputs.valid, outputs.last];
        write!(
            self.out,
            "{:02x} {:x} ",
            flags.into_iter().fold(0, |all, flag| all << 1 | u8::from(flag)),
            inputs.keep
        )?;
        let digits = 2 * self.plan.alphabet.symbol_bytes() as usize;
        for symbol in inputs.data[..self.plan.lanes as usize].iter().rev() {
            write!(self.out, "{symbol:0digits$x}")?;
        }
        writeln!(self.out, " {:x}", outputs.data)
    }
}

impl<W: Write> Observer for Recorder<'_, W> {
    fn wants_ports(&self, _: Cycle) -> bool {
        true
    }

    fn ports(&mut self, ports: &Ports<'_>) {
        self.record(Wires::of(ports, self.plan));
    }
}

pub(crate) fn hex(field: Option<&str>) -> Option<u64> {
    u64::from_str_radix(field?, 16).ok()
}

/// Outputs from the low three bits of the flags, and the event.
pub(crate) fn outputs(flags: u64, data: u64) -> OutputWires {
    OutputWires { ready: flags & 4 != 0, valid: flags & 2 != 0, last: flags & 1 != 0, data }
}

/// Reads a vector back.
pub(crate) fn parse(line: &str, plan: &Plan) -> Option<Wires> {
    let mut fields = line.split_ascii_whitespace();
    let (flags, keep, lanes) = (hex(fields.next())?, hex(fields.next())?, fields.next()?);
    let mut data = InputWires::default().data;
    for (symbol, digits) in data.iter_mut().zip(lanes.as_bytes().rchunks(2 * plan.alphabet.symbol_bytes() as usize)) {
        *symbol = hex(str::from_utf8(digits).ok())? as u32;
    }
    let [reset, valid, last, ready] = [6, 5, 4, 3].map(|bit| flags >> bit & 1 == 1);
    Some(Wires {
        inputs: InputWires { reset, valid, last, keep, data, ready },
        outputs: outputs(flags, hex(fields.next())?),
    })
}
