//! `polychron store show`.

use clap::Args;
use polychron_circuit::listing;
use polychron_store::Store;

use crate::cli::{Console, CoreOptions, Result, StoreOptions};

#[derive(Args)]
pub(crate) struct Arguments {
    /// For a links store, print the automata for Graphviz's dot
    #[arg(long)]
    dot: bool,
    #[command(flatten)]
    store: StoreOptions,
    #[command(flatten)]
    core: CoreOptions,
}

pub(super) fn run(arguments: &Arguments, console: &Console) -> Result<bool> {
    let store = arguments.store.load_alone(console)?;
    let text = match (&store, arguments.dot) {
        (Store::Links(store), true) => store.dot(),
        (Store::Links(store), false) => store.listing(),
        (_, true) => return Err("--dot is for the links kind".into()),
        _ => listing(&store, &arguments.core.plan(&store)?),
    };
    console.print(text.as_bytes());
    Ok(true)
}
