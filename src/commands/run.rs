//! `polychron run`.

use std::path::PathBuf;

use clap::Args;
use polychron_engines::Supply;
use polychron_hdl::DEFAULT_BAUD;
use polychron_host::link::Link;
use polychron_input::Framing;
use polychron_store::Batch;
use polychron_store::text::counted;

use crate::cli::{Console, Feed, InputOptions, OutputOptions, Printer, Result, StoreOptions, Summary};

/// The line is slow, so results are printed and progress shown after every piece of about this many symbols.
const PIECE_SYMBOLS: usize = 8 << 10;

#[derive(Args)]
pub(crate) struct Arguments {
    /// The board's serial device, or the one that `emulate` printed
    #[arg(long, value_name = "DEV")]
    port: PathBuf,
    /// The speed of the line, as in the board's file
    #[arg(long, value_name = "N", default_value_t = DEFAULT_BAUD, value_parser = clap::value_parser!(u32).range(300..))]
    baud: u32,
    /// Fill the board's memory before playing it at full rate, and report the board's cycles
    #[arg(long)]
    burst: bool,
    #[command(flatten)]
    store: StoreOptions,
    #[command(flatten)]
    input: InputOptions,
    #[command(flatten)]
    output: OutputOptions,
}

pub(crate) fn run(arguments: &Arguments, console: &Console) -> Result<bool> {
    let store = arguments.store.load(console)?;
    let mut link = Link::open(&arguments.port, arguments.baud, &store, arguments.burst)?;

    let mut feed = Feed::new((&arguments.input, &arguments.store), &store, Framing::Beats(link.lanes()), console)?;
    let mut printer = Printer::new(&store, arguments.output, console)?;

    let mut batch = Batch::new(store.alphabet());
    let read = loop {
        match feed.read(&mut batch) {
            Ok(Some(origin)) if !console.is_closed() => printer.origin(origin),
            other => break other,
        }
        for piece in batch.pieces(PIECE_SYMBOLS, link.lanes()).take_while(|_| !console.is_closed()) {
            link.feed(&piece, &mut printer)?;
            printer.flush();
            feed.show_progress();
        }
    };
    let (beats, events) = link.capacity();
    let counts = link.finish(&mut printer)?;
    read?;

    if counts.retries > 0 {
        console.say(&format!("note: {} had to be sent again; no result was lost", counted(counts.retries, "request")));
    }
    if arguments.burst && !counts.is_one_burst {
        let (beats, events) = (counted(beats, "beat"), counted(events, "event"));
        console.say(&format!(
            "note: one burst holds {beats} and {events}; this took more, so the cycles are not those of `sim`"
        ));
    }
    let [cycles, stall_cycles] = [counts.cycles, counts.stall_cycles].map(|count| arguments.burst.then_some(count));
    Ok(printer.finish(Summary {
        streams: counts.streams,
        symbols: counts.symbols,
        cycles,
        stall_cycles,
        ..Summary::default()
    }))
}
