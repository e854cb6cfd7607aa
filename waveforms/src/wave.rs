//! `--wave`: the ports, the delay lines and the firings of a simulation, named as in the Verilog.

use std::collections::VecDeque;
use std::ops::Range;

use polychron_circuit::sequence::{InputId, MAX_RUN, Stages};
use polychron_circuit::{Front, Plan};
use polychron_sim::{Cycle, Observer, Ports, Wires};
use polychron_store::atomic::WriteError;
use polychron_store::sequence::Class;
use polychron_store::{Match, PatternId};

use crate::ports::{self, PORTS};
use crate::trace::{Trace, TraceFile};

/// A beat on its way through the pipeline.
struct Moving {
    /// The edges that have moved it so far.
    edges: u32,
    /// A symbol for each lane.
    symbols: Vec<u32>,
    is_first: bool,
    /// The patterns that it completes, and a bit for the lane of each.
    firings: Vec<(PatternId, u64)>,
}

/// Writes a trace of a simulation.
pub struct Wave<'a> {
    plan: &'a Plan,
    window: Range<u64>,
    trace: Trace,
    written: Option<Cycle>,
    /// The class and the width of each delay line.
    lines: Vec<(&'a Class, u32)>,
    /// The edges after which a beat is in the `fire` registers.
    fire_edges: u32,
    pipeline: VecDeque<Moving>,
    next_firings: Vec<(PatternId, u64)>,
    next_is_first: bool,
    /// What the delay lines hold: the stream's symbols, the newest first. `None` before the first beat.
    recent: Option<VecDeque<u32>>,
    /// The `fire` registers, and those of them that have changed since they were last written.
    fire: Vec<Option<u64>>,
    changed: Vec<usize>,
    firing: Vec<usize>,
}

impl<'a> Wave<'a> {
    /// Prepares to write the cycles of `window`.
    pub fn new(file: TraceFile, top: &str, plan: &'a Plan, window: Range<u64>) -> Self {
        let (mut signals, mut lines) = (Vec::new(), Vec::new());
        let fire_edges = match &plan.front {
            Front::Sequence(circuit) => {
                for (id, longest) in (0..).map(InputId).zip(circuit.network.longest_delays()) {
                    signals.push((circuit.delay_line_name(id), plan.lanes + longest));
                    lines.push((&circuit.network.inputs[id.index()], plan.lanes + longest));
                }
                let outputs = circuit.network.iter().filter(|(_, neuron)| neuron.is_output);
                signals.extend(outputs.map(|(id, _)| (circuit.fire_name(id), plan.lanes)));
                circuit.stages.fire()
            }
        };
        let patterns = signals.len() - lines.len();
        Self {
            plan,
            trace: Trace::new(
                file,
                &[(top.into(), ports::declare(plan)), ("u_front".into(), signals)],
                Cycle(window.start),
            ),
            window,
            written: None,
            lines,
            fire_edges,
            pipeline: VecDeque::new(),
            next_firings: Vec::new(),
            next_is_first: true,
            recent: None,
            fire: vec![None; patterns],
            changed: (0..patterns).collect(),
            firing: Vec::new(),
        }
    }

    /// Moves the file into place. Returns false, and writes nothing, if the simulation never reached the window.
    pub fn finish(self) -> Result<bool, WriteError> {
        self.written.map_or(Ok(false), |last| self.trace.finish(last).map(|()| true))
    }

    fn write(&mut self, cycle: Cycle, wires: &Wires) {
        self.trace.cycle(cycle, |trace| {
            ports::set(trace, self.plan, wires, Some(wires.outputs));
            for (index, (class, width)) in self.lines.iter().enumerate() {
                let spike = |bit: u32| {
                    Some(self.recent.as_ref()?.get(bit as usize).is_some_and(|&symbol| class.contains(symbol)))
                };
                trace.bits(PORTS + index, *width, spike);
            }
            for pattern in self.changed.drain(..) {
                trace.number(PORTS + self.lines.len() + pattern, self.plan.lanes, self.fire[pattern]);
            }
        });
        self.written = Some(cycle);
    }

    /// Moves every beat on by one register.
    fn advance(&mut self) {
        for beat in &mut self.pipeline {
            beat.edges += 1;
            if beat.edges == Stages::SPIKES {
                let recent = self.recent.get_or_insert_default();
                recent.truncate(if beat.is_first { 0 } else { MAX_RUN as usize });
                beat.symbols.iter().for_each(|&symbol| recent.push_front(symbol));
            }
        }
        let Some(beat) = self.pipeline.pop_front_if(|beat| beat.edges == self.fire_edges) else { return };
        if self.fire[0].is_none() {
            self.firing = (0..self.fire.len()).collect();
        }
        let quiet = std::mem::replace(&mut self.firing, beat.firings.iter().map(|firing| firing.0.index()).collect());
        quiet.iter().for_each(|&pattern| self.fire[pattern] = Some(0));
        for (pattern, lane) in beat.firings {
            self.fire[pattern.index()] = self.fire[pattern.index()].map(|lanes| lanes | lane);
        }
        // Before the window every register is still listed.
        if self.written.is_some() {
            self.changed.extend(quiet.iter().chain(&self.firing));
        }
    }
}

impl Observer for Wave<'_> {
    fn caused(&mut self, found: Match) {
        if self.written.is_none_or(|written| written.0 + 1 < self.window.end) {
            let lanes = u64::from(self.plan.lanes);
            self.next_firings.push((found.pattern, 1 << (lanes - 1 - (found.end - 1) % lanes)));
        }
    }

    fn wants_ports(&self, cycle: Cycle) -> bool {
        cycle.0 < self.window.end
    }

    fn ports(&mut self, ports: &Ports<'_>) {
        if !self.wants_ports(ports.cycle) {
            return;
        }
        let wires = Wires::of(ports, self.plan);
        if self.window.contains(&ports.cycle.0) {
            self.write(ports.cycle, &wires);
        }
        if let Some(beat) = ports.taken() {
            self.pipeline.push_back(Moving {
                edges: 0,
                symbols: wires.inputs.data[..self.plan.lanes as usize].to_vec(),
                is_first: std::mem::replace(&mut self.next_is_first, beat.last),
                firings: std::mem::take(&mut self.next_firings),
            });
        }
        self.advance();
    }
}
