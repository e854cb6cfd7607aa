//! `polychron store`.

mod import;
mod show;

use clap::Subcommand;

use crate::cli::{Console, Result};

#[derive(Subcommand)]
pub(crate) enum Command {
    /// List the circuit of each pattern: its neurons, synapses, delays and thresholds
    Show(show::Arguments),
    /// Write rule files as one TOML store, and list what became of each rule
    Import(import::Arguments),
}

pub(crate) fn run(command: &Command, console: &Console) -> Result<bool> {
    match command {
        Command::Show(arguments) => show::run(arguments, console),
        Command::Import(arguments) => import::run(arguments, console),
    }
}
