use std::path::Path;

use polychron_circuit::{Options, Plan};
use polychron_hdl::{Core, TopName};
use polychron_input::Framing;
use polychron_sim::{Cycle, Observer, Simulator, Stalls};
use polychron_store::Batch;
use polychron_testbenches::Project;

use crate::{Error, ErrorKind, Input, Match, Store, Summary};

/// The circuit of a store.
#[derive(Debug)]
pub struct Circuit<'a> {
    store: &'a Store,
    pub(crate) plan: Plan,
    top: TopName,
    stalls: Stalls,
}

/// The options of a [`Circuit`].
#[derive(Clone, Debug)]
#[must_use]
pub struct CircuitBuilder<'a> {
    store: &'a Store,
    options: Options,
    name: String,
    stalls: (f64, u64),
}

impl<'a> CircuitBuilder<'a> {
    /// Sets the symbols a clock: 1 (the default), 2, 4, 8 or 16.
    pub fn lanes(self, lanes: u32) -> Self {
        Self { options: Options { lanes, ..self.options }, ..self }
    }

    /// Names the top module. The default is `polychron_core`.
    pub fn name(self, name: &str) -> Self {
        Self { name: name.into(), ..self }
    }

    /// In a simulation, makes the sender pause and the receiver push back in each cycle with a probability from 0
    /// (the default) to 0.99.
    pub fn stalls(self, probability: f64, seed: u64) -> Self {
        Self { stalls: (probability, seed), ..self }
    }

    /// Plans the circuit.
    pub fn build(self) -> Result<Circuit<'a>, Error> {
        Ok(Circuit {
            store: self.store,
            top: self.name.parse().map_err(|cause| ErrorKind::Options.because(cause))?,
            stalls: Stalls::new(self.stalls.0, self.stalls.1).map_err(|cause| ErrorKind::Options.because(cause))?,
            plan: Plan::new(&self.store.inner, self.options).map_err(|cause| ErrorKind::Options.because(cause))?,
        })
    }
}

impl<'a> Circuit<'a> {
    /// A circuit with the default options.
    pub fn new(store: &'a Store) -> Result<Self, Error> {
        Self::builder(store).build()
    }

    /// Starts from the default options.
    pub fn builder(store: &'a Store) -> CircuitBuilder<'a> {
        CircuitBuilder { store, options: Options::default(), name: TopName::default().to_string(), stalls: (0.0, 0) }
    }

    /// The cycles from taking a match's last symbol to offering its event, with nothing else waiting.
    pub fn latency(&self) -> u32 {
        self.plan.latency()
    }

    /// Simulates the circuit from reset, cycle by cycle, and calls `each` with every match.
    pub fn simulate(&self, input: Input<'_>, mut each: impl FnMut(Match<'_>)) -> Result<Summary, Error> {
        let store = &self.store.inner;
        let mut reader = input.open(store, Framing::Beats(self.plan.lanes as usize))?;
        let (mut simulator, mut batch, mut matches) =
            (Simulator::new(&self.plan, self.stalls), Batch::new(store.alphabet()), 0);
        let mut observer = Each(|found, cycle: Cycle| {
            matches += 1;
            each(Match { cycle: Some(cycle.0), ..Match::new(store, &found) });
        });
        while reader.read(&mut batch).map_err(|cause| ErrorKind::Input.because(cause))?.is_some() {
            simulator.feed(&batch, &mut observer);
        }
        let totals = simulator.finish(&mut observer);
        Ok(Summary {
            instances: None,
            matches,
            streams: totals.streams,
            symbols: totals.symbols,
            cycles: Some(totals.cycles),
            stall_cycles: Some(totals.stall_cycles),
            notes: reader.take_notes(),
        })
    }

    pub(crate) fn core(&self) -> Result<Core, Error> {
        Core::new(&self.store.inner, &self.plan, &self.top).map_err(|cause| ErrorKind::Options.because(cause))
    }

    /// Writes the Verilog, `core.json` and a self-checking testbench into a folder, which is made if it is missing.
    pub fn write_verilog(&self, folder: impl AsRef<Path>) -> Result<(), Error> {
        Project::new(&self.store.inner, &self.plan, self.core()?)
            .write(folder.as_ref())
            .map_err(|cause| ErrorKind::Output.because(cause))
    }
}

struct Each<F>(F);

impl<F: FnMut(polychron_store::Match, Cycle)> Observer for Each<F> {
    fn matched(&mut self, found: polychron_store::Match, cycle: Cycle) {
        self.0(found, cycle);
    }
}
