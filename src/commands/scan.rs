//! `polychron scan`.

use clap::Args;
use polychron_engines::Engine;
use polychron_input::Framing;
use polychron_store::Store;

use crate::cli::{Console, Feed, InputOptions, OutputOptions, Printer, Result, StoreOptions, named};

#[derive(Args)]
pub(crate) struct Arguments {
    /// The matcher; all find the same matches
    #[arg(long, value_name = "NAME", default_value = "auto", value_parser = named(&Engine::NAMED), ignore_case = true)]
    engine: Engine,
    /// The threads that share the input; the order of the output is the same [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// For a tokens store, draw each match's matrix of tokens and slots, with the matching marked
    #[arg(long, conflicts_with_all = ["json", "count"])]
    explain: bool,
    #[command(flatten)]
    store: StoreOptions,
    #[command(flatten)]
    input: InputOptions,
    #[command(flatten)]
    output: OutputOptions,
}

pub(crate) fn run(arguments: &Arguments, console: &Console) -> Result<bool> {
    let store = arguments.store.load(console)?;

    let mut feed = Feed::new((&arguments.input, &arguments.store), &store, Framing::for_matching(&store), console)?;
    let mut matcher = arguments.engine.matcher(&store)?;
    let mut printer = Printer::new(&store, arguments.output, console)?;
    if arguments.explain {
        if !matches!(store, Store::Tokens(_)) {
            return Err("--explain is for the tokens kind; `sim --plot` shows why a sequence pattern fires".into());
        }
        printer.explain();
    }
    let cores = || std::thread::available_parallelism().map_or(1, usize::from);
    polychron_engines::scan(
        &store,
        matcher.as_mut(),
        arguments.threads.map_or_else(cores, usize::from),
        &mut feed,
        &mut printer,
    )?;
    let summary = printer.scanned();
    Ok(printer.finish(summary))
}
