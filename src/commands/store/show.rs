//! `polychron store show`.

use clap::Args;
use polychron_circuit::listing;

use crate::cli::{Console, CoreOptions, Result, StoreOptions};

#[derive(Args)]
pub(crate) struct Arguments {
    #[command(flatten)]
    store: StoreOptions,
    #[command(flatten)]
    core: CoreOptions,
}

pub(super) fn run(arguments: &Arguments, console: &Console) -> Result<bool> {
    let store = arguments.store.load_alone(console)?;
    console.print(listing(&store, &arguments.core.plan(&store)?).as_bytes());
    Ok(true)
}
