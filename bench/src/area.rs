//! Logic cells and clocks of cores and of whole boards.

use polychron_store::text::grouped;
use serde_json::Value;

use crate::Result;
use crate::measure::Shell;
use crate::page::Page;
use crate::tokens::order_free;
use crate::workloads::{Workloads, guides};

/// The logic cells of the core that `polychron verilog` writes with these arguments.
fn cells(shell: &Shell, arguments: &str) -> Result<u64> {
    shell.run(&format!(
        "polychron verilog {arguments} -o core && timeout 900 yosys -q -p 'synth_ice40 -top polychron_core -json core.json' core/*.v \
         && timeout 900 nextpnr-ice40 --hx8k --package ct256 --json core.json --pack-only --log log"
    ))?;
    let log = shell.read("log")?;
    let used = log.split_once("ICESTORM_LC:").and_then(|(_, rest)| rest.split('/').next());
    Ok(used.ok_or("nextpnr reported no logic cells")?.trim().parse()?)
}

pub(crate) fn slots(page: &Page) -> Result<()> {
    let shell = Shell::new()?;
    let row = |slots: usize| -> Result<String> {
        let mut row = slots.to_string();
        for settings in ["", "within = 64"] {
            shell.write("s.toml", order_free(slots, settings))?;
            let is_hall = shell.run("polychron store show s.toml")?.1.contains("Hall");
            for (circuit, is_chosen) in [("hall", is_hall), ("augmenting", !is_hall)] {
                let mark = if is_chosen { "**" } else { "" };
                let cells = (circuit != "hall" || slots <= 8)
                    .then(|| cells(&shell, &format!("s.toml --order-free {circuit}")))
                    .transpose()?;
                row +=
                    &format!(" | {}", cells.map_or(String::new(), |cells| format!("{mark}{}{mark}", grouped(cells))));
            }
        }
        Ok(row)
    };
    let heading = "Slots | Hall, no window | Augmenting, no window | Hall, within 64 | Augmenting, within 64";
    page.table("tokens-area", heading, &[2, 3, 4, 5, 6, 8, 16].into_iter().map(row).collect::<Result<Vec<_>>>()?, "")
}

/// A store as the arguments of a command, with its name and its symbols.
struct Subject {
    name: String,
    arguments: String,
    symbols: usize,
}

fn list(shell: &Shell, name: String, literals: &[String], options: &str) -> Result<Subject> {
    shell.write(&format!("{name}.txt"), literals.join("\n"))?;
    Ok(Subject { arguments: format!("{name}.txt {options}"), name, symbols: literals.iter().map(String::len).sum() })
}

/// The logic cells of a build, its cells and RAMs as table cells, its clock and its throughput.
fn build(shell: &Shell, arguments: &str) -> Result<(f64, String, f64, f64)> {
    // A build takes up to an hour, and `build` does not repeat one whose files, options and tools are the same.
    let name: String = arguments.chars().filter(char::is_ascii_alphanumeric).collect();
    let folder = format!("'{}/builds/{name}'", env!("CARGO_TARGET_TMPDIR"));
    let (seconds, json) = shell.run(&format!("timeout 6000 polychron build {arguments} -o {folder} --json"))?;
    eprintln!("{arguments}, in {seconds:.0} s: {json}");
    let report: Value = serde_json::from_str(&json)?;
    let number = |path: &str| report.pointer(path).and_then(Value::as_f64).unwrap_or(f64::NAN);
    let usage = ["cells", "rams"].map(|what| {
        ["used", "available"].map(|count| grouped(number(&format!("/{what}/{count}")) as u64)).join(" of ")
    });
    Ok((number("/cells/used"), usage.join(" | "), number("/clock_mhz"), number("/gbit_per_second")))
}

pub(crate) fn cores(workloads: &Workloads, page: &Page) -> Result<()> {
    let shell = Shell::new()?;
    let words = |count: usize| list(&shell, format!("W{count}"), &workloads.long_sample(count), "");
    let (w100, w300, g40) = (words(100)?, words(300)?, list(&shell, "G40".into(), &guides(40), "--mismatches 3")?);
    let builds = [
        (&w300, "ulx3s", 16),
        (&w300, "ulx3s", 1),
        (&w300, "hx8k", 1),
        (&g40, "hx8k", 1),
        (&w100, "hx8k", 1),
        (&w100, "hx8k", 2),
        (&w100, "hx8k", 4),
    ];

    let row = |&(subject, board, lanes): &(&Subject, &str, u32)| -> Result<String> {
        let Subject { name, arguments, symbols } = subject;

        let (cells, usage, mhz, gbit) =
            build(&shell, &format!("{arguments} --board {board} --lanes {lanes} --core-only --clock 60"))?;
        let each = [*symbols as f64, name[1..].parse()?].map(|count| cells / count);
        Ok(format!("{name} on `{board}` | {lanes} | {usage} | {:.2} | {:.1} | {mhz:.1} | {gbit:.2}", each[0], each[1]))
    };
    let heading = "Core | Lanes | Logic cells | RAMs | Cells a symbol | Cells a pattern | MHz | Gbit/s";
    page.table("cores", heading, &builds.iter().map(row).collect::<Result<Vec<_>>>()?, "")
}

pub(crate) fn boards(workloads: &Workloads, page: &Page) -> Result<()> {
    let (shell, mut rows) = (Shell::new()?, Vec::new());
    shell.write("web.toml", include_str!("../../examples/web.toml"))?;
    let Subject { arguments, symbols, .. } = list(&shell, "W300".into(), &workloads.long_sample(300), "")?;
    let words = (format!("300 words of {} symbols", grouped(symbols as u64)), arguments);
    let tokens = ("`examples/web.toml`".to_owned(), "web.toml".to_owned());
    for (board, (what, store)) in
        [("icebreaker", &words), ("icebreaker", &tokens), ("ulx3s", &tokens), ("tangnano9k", &tokens)]
    {
        let (_, usage, mhz, _) = build(&shell, &format!("{store} --board {board}"))?;
        rows.push(format!("`{board}`: {what} | {usage} | {mhz:.1}"));
    }
    page.table("boards", "Bitstream | Logic cells | RAMs | MHz reached", &rows, "")
}
