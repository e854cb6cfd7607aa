//! `polychron build`.

use std::path::PathBuf;

use clap::Args;
use polychron_hdl::{Board, Flow};
use polychron_testbenches::Project;

use crate::cli::{BOARD_HELP, Console, CoreOptions, Result, StoreOptions, positive};

#[derive(Args)]
pub(crate) struct Arguments {
    #[arg(long, help = BOARD_HELP)]
    board: PathBuf,
    /// The folder for the project, the logs, report.json and the bitstream
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// Load the bitstream onto the board with openFPGALoader
    #[arg(long)]
    flash: bool,
    /// Place and route the core without the serial shell, to learn its own size and clock; makes no bitstream
    #[arg(long, conflicts_with = "flash")]
    core_only: bool,
    /// With --core-only, the clock that the core must reach [default: the board's]
    #[arg(long, value_name = "MHZ", requires = "core_only", value_parser = positive)]
    clock: Option<f64>,
    /// Print the report as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    store: StoreOptions,
    #[command(flatten)]
    core: CoreOptions,
}

pub(crate) fn run(arguments: &Arguments, console: &Console) -> Result<bool> {
    let (board, (store, plan, core)) =
        (Board::find(&arguments.board)?, arguments.core.design(&arguments.store, console)?);
    let mut flow = match arguments.core_only {
        true => Flow::core_only(&board, &plan, &core, arguments.clock.unwrap_or(board.clock_mhz())),
        false => Flow::with_shell(&board, &plan, &core),
    };
    flow.check(arguments.flash)?;
    let mut project = Project::new(&store, &plan, core);
    project.files.append(&mut flow.files);
    project.write(&arguments.output)?;

    let begin = |activity: &str| console.wait_for(activity);
    let earlier = flow.earlier_build(&arguments.output);
    console
        .notes(earlier.is_some().then(|| "note: the folder holds this very build already, so no tool was run".into()));
    let report = earlier.map_or_else(|| flow.build(&arguments.output, &begin), Ok)?;
    console.print_line(&if arguments.json { serde_json::to_string(&report)? } else { report.to_string() });
    if arguments.flash {
        flow.flash(&arguments.output, &begin)?;
        console.say("openFPGALoader has loaded the bitstream");
    }
    Ok(true)
}
