//! `polychron store`.

use clap::{Args, Subcommand};
use polychron_circuit::listing;

use crate::cli::{Console, CoreOptions, Result, StoreOptions};

#[derive(Subcommand)]
pub(crate) enum Command {
    /// List the circuit of each pattern: its neurons, synapses, delays and thresholds
    Show(Show),
}

#[derive(Args)]
pub(crate) struct Show {
    #[command(flatten)]
    store: StoreOptions,
    #[command(flatten)]
    core: CoreOptions,
}

pub(crate) fn run(command: &Command, console: &Console) -> Result<bool> {
    let Command::Show(show) = command;
    let store = show.store.load_alone(console)?;
    console.print(listing(&store, &show.core.plan(&store)?).as_bytes());
    Ok(true)
}
