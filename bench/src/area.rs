//! Logic cells and clocks of whole cores, placed and routed on an iCE40 HX8K.

use polychron_store::text::grouped;

use crate::Result;
use crate::measure::Shell;
use crate::page::Page;
use crate::tokens::order_free;
use crate::workloads::Workloads;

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

pub(crate) fn run(_: &Workloads, page: &Page) -> Result<()> {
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
