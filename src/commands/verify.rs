//! `polychron verify`.

use std::path::PathBuf;
use std::sync::Arc;

use clap::Args;
use polychron_circuit::{Options, Plan};
use polychron_engines::Supply;
use polychron_hdl::Core;
use polychron_input::{Framing, Origin};
use polychron_sim::{Cycle, Observer};
use polychron_store::text::{counted, grouped, printable};
use polychron_store::{Batch, Match, Store};
use polychron_testbenches::{Difference, HdlSimulator, Rtl, Stage, Stimulus, Verifier, Witness};
use polychron_waveforms::TraceFile;

use super::sim;
use crate::cli::{Console, Feed, OutputOptions, Printer, Result, Summary, named};

#[derive(Args)]
#[group(skip)]
pub(crate) struct Arguments {
    /// The program that runs the Verilog
    #[arg(long, value_name = "NAME", default_value = "verilator", value_parser = named(&HdlSimulator::NAMED), ignore_case = true)]
    simulator: HdlSimulator,
    /// Check the Verilog that core.json in DIR lists, as it stands, and not a fresh core
    #[arg(long, value_name = "DIR", conflicts_with = "name")]
    rtl: Option<PathBuf>,
    /// In place of INPUT, make at least N symbols with planted matches and near misses of every pattern
    #[arg(long, value_name = "N", conflicts_with = "format")]
    random: Option<u64>,
    #[command(flatten)]
    sim: sim::Arguments,
}

pub(crate) fn run(arguments: &Arguments, console: &Console) -> Result<bool> {
    let sim = &arguments.sim;
    let store = sim.store.load(console)?;
    let (plan, rtl) = subject(arguments, &store, console)?;
    let mut verifier = Verifier::new(&store, &plan, sim.stalls.stalls()?, arguments.simulator)?;
    let mut views = sim.views.open(&store, &plan, &sim.core.name)?;
    // Nobody wants to read the matches in made-up input.
    let count = sim.output.count || arguments.random.is_some() && !sim.output.json;
    let mut printer = Printer::new(&store, OutputOptions { count, ..sim.output }, console)?;
    printer.keep_origins();

    let mut read = Ok(());
    if let Some(symbols) = arguments.random {
        if !sim.input.paths(&sim.store).is_empty() {
            return Err("--random makes its own input; give it or INPUT, not both".into());
        }
        printer.origin(Arc::new(Origin::unlabelled("random")));
        Stimulus::new(&store, symbols, sim.stalls.seed)
            .try_for_each(|batch| verifier.feed(&batch, &mut views.audience()))?;
    } else {
        let mut feed = Feed::new((&sim.input, &sim.store), &store, Framing::Beats(plan.lanes as usize), console)?;
        let mut batch = Batch::new(store.alphabet());
        while let Some(origin) = feed.read(&mut batch).map_err(|fault| read = Err(fault)).unwrap_or_default() {
            printer.origin(origin);
            verifier.feed(&batch, &mut views.audience())?;
        }
    }

    let mut audit =
        Audit { printer, console, simulator: arguments.simulator, fired: vec![false; store.pattern_count()] };
    let verdict = verifier.finish(&rtl, &mut views.audience(), &mut audit)?;
    // What came before a fault in the input has been printed.
    read?;
    let (fired, agree) = (audit.fired.iter().filter(|&&fired| fired).count() as u64, verdict.difference.is_none());
    audit.printer.finish(Summary { patterns_fired: Some(fired), agree: Some(agree), ..verdict.totals.into() });

    let tell =
        |line: &str| if sim.output.json || sim.output.bed { console.say(line) } else { console.print_line(line) };
    let name = arguments.simulator.name();
    tell(&format!("{} of {} fired", grouped(fired), counted(store.pattern_count() as u64, "pattern")));
    match &verdict.difference {
        None => tell(&format!(
            "PASS: the Verilog in {name} agrees with the simulator in every cycle, and both with software"
        )),
        Some(difference) => {
            tell(&format!("FAIL: {difference}"));
            tell(&format!("  waveform   {}", printable(&waveform(difference, &plan)?.to_string_lossy())));
        }
    }
    views.finish(verdict.totals.cycles)?;
    Ok(agree)
}

/// The plan, and the Verilog that should follow it.
fn subject(arguments: &Arguments, store: &Store, console: &Console) -> Result<(Plan, Rtl)> {
    let core = &arguments.sim.core;
    let Some(folder) = &arguments.rtl else {
        let plan = core.plan(store)?;
        let rtl = Core::new(store, &plan, &core.name)?.into();
        return Ok((plan, rtl));
    };
    let manifest = Rtl::manifest(folder)?;
    let plan = core.plan_or(store, Options { lanes: manifest.lanes, order_free: manifest.order_free() })?;
    let rtl = Rtl::read(folder, &plan)?;
    if manifest.store_hash != store.hash() {
        console.say(&format!("note: {} was written from another store", printable(&folder.to_string_lossy())));
    }
    Ok((plan, rtl))
}

/// Writes the cycles around a difference to a new file among the temporary ones.
fn waveform(difference: &Difference, plan: &Plan) -> Result<PathBuf> {
    let (_, path) = tempfile::Builder::new().prefix("polychron-difference-").suffix(".vcd").tempfile()?.keep()?;
    difference.write_wave(TraceFile::new(&path)?, plan)?;
    Ok(path)
}

/// Prints what the Verilog reports.
struct Audit<'a> {
    printer: Printer<'a>,
    console: &'a Console,
    simulator: HdlSimulator,
    fired: Vec<bool>,
}

impl Witness for Audit<'_> {
    fn matched(&mut self, found: Match, cycle: Cycle) {
        // A pattern that does not exist has no name to print; the verdict reports it.
        if let Some(fired) = self.fired.get_mut(found.pattern.index()) {
            *fired = true;
            self.printer.matched(found, cycle);
        }
    }

    fn progress(&mut self, stage: Stage) {
        let name = self.simulator.name();
        match stage {
            Stage::Building => self.console.wait_for(&format!("building the core in {name}")),
            Stage::Running(0, cycles) => {
                self.console.begin(&format!("running {name}"), Some(cycles), "{human_pos} cycles,")
            }
            Stage::Running(done, _) => self.console.advance(done),
        }
    }
}
