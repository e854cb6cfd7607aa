//! `polychron sim`.

use clap::Args;
use polychron_engines::Supply;
use polychron_input::Framing;
use polychron_sim::{Audience, Simulator};
use polychron_store::Batch;

use crate::cli::{
    Console, CoreOptions, Feed, InputOptions, OutputOptions, Printer, Result, StallOptions, StoreOptions, ViewOptions,
};

#[derive(Args)]
pub(crate) struct Arguments {
    #[command(flatten)]
    pub(super) store: StoreOptions,
    #[command(flatten)]
    pub(super) input: InputOptions,
    #[command(flatten)]
    pub(super) core: CoreOptions,
    #[command(flatten)]
    pub(super) stalls: StallOptions,
    #[command(flatten)]
    pub(super) views: ViewOptions,
    #[command(flatten)]
    pub(super) output: OutputOptions,
}

pub(crate) fn run(arguments: &Arguments, console: &Console) -> Result<bool> {
    let store = arguments.store.load(console)?;
    let plan = arguments.core.plan(&store)?;

    let mut feed =
        Feed::new((&arguments.input, &arguments.store), &store, Framing::Beats(plan.lanes as usize), console)?;
    let mut simulator = Simulator::new(&plan, arguments.stalls.stalls()?);
    let mut views = arguments.views.open(&store, &plan, &arguments.core.name)?;
    let mut printer = Printer::new(&store, arguments.output, console)?;

    let mut batch = Batch::new(store.alphabet());
    let read = loop {
        match feed.read(&mut batch) {
            Ok(Some(origin)) if !console.is_closed() || views.is_wanted() => printer.origin(origin),
            other => break other,
        }
        simulator.feed(&batch, &mut Audience(vec![&mut printer, &mut views.audience()]));
        printer.flush();
    };
    // The matches that are still in the core come before any error.
    let totals = simulator.finish(&mut Audience(vec![&mut printer, &mut views.audience()]));
    read?;
    let matched = printer.finish(totals.into());
    views.finish(totals.cycles)?;
    Ok(matched)
}
