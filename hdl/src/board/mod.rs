//! Boards as data, and the project that puts a core on one.

mod constraints;
mod floorplan;
mod flow;
mod report;
mod steps;
mod top;
mod writes;

use std::path::Path;

pub use flow::Flow;
use polychron_circuit::Plan;
use polychron_store::document::{self, Table};
use polychron_store::text::printable;
pub use report::Report;

use crate::{Core, Error, File};

/// The speed of the serial line, unless a board's file sets another.
pub const DEFAULT_BAUD: u32 = 1_000_000;

const BUILT_IN: [(&str, &str); 5] = [
    ("icebreaker", include_str!("../../boards/icebreaker.toml")),
    ("hx8k", include_str!("../../boards/hx8k.toml")),
    ("ulx3s", include_str!("../../boards/ulx3s.toml")),
    ("tangnano9k", include_str!("../../boards/tangnano9k.toml")),
    ("arty", include_str!("../../boards/arty.toml")),
];

const KEYS: &[&str] = &[
    "format",
    "family",
    "part",
    "device",
    "package",
    "loader",
    "clock_hz",
    "baud",
    "burst_bytes",
    "burst_events",
    "pins",
];
const PIN_KEYS: &[&str] =
    &["io_standard", "clock", "rx", "tx", "activity_led", "match_led", "leds_active_low", "reset", "reset_active_low"];

/// The ports of a board's top level, by their keys in a board's file.
const PORTS: [(&str, &str); 6] = [
    ("clock", "clk"),
    ("rx", "rx"),
    ("tx", "tx"),
    ("activity_led", "activity_led"),
    ("match_led", "match_led"),
    ("reset", "reset_button"),
];

/// The fewest clock cycles of a bit on the serial line, and how far its length may be from the ideal.
const MIN_BIT_CYCLES: u64 = 6;
const BIT_TOLERANCE: f64 = 0.02;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Family {
    Ice40,
    Ecp5,
    Gowin,
    Xilinx7,
}

/// A board. Every text in it is safe as a word of a shell command, a Makefile, Tcl or a constraint.
#[derive(Clone, Debug)]
pub struct Board {
    name: String,
    family: Family,
    part: String,
    device: String,
    package: String,
    loader: Option<String>,
    clock_hz: u64,
    bit_cycles: u64,
    burst_bytes: u32,
    burst_events: u32,
    /// Each port that the board has, and its pin.
    pins: Vec<(&'static str, String)>,
    io_standard: Option<String>,
    leds_active_low: bool,
    reset_active_low: bool,
}

impl Board {
    /// A built-in board by its name, or a board's file.
    pub fn find(name: &Path) -> Result<Self, Error> {
        let read = match BUILT_IN.iter().find(|(known, _)| name.as_os_str().eq_ignore_ascii_case(known)) {
            Some((name, text)) => document::read_text(name, text, |root| Self::read(name, root)),
            None if name.extension().is_some() || name.is_file() => document::read_file(name, |root| {
                Self::read(&name.file_stem().unwrap_or_default().to_string_lossy(), root)
            }),
            None => {
                let (name, known) = (name.to_string_lossy(), BUILT_IN.map(|(name, _)| name).join(", "));
                return Err(Error(format!(
                    "unknown board `{}`; give one of {known}, or a .toml file",
                    printable(&name)
                )));
            }
        };
        read.map_err(|cause| Error(cause.to_string()))
    }

    fn read(name: &str, root: &Table<'_>) -> Result<Self, polychron_store::Error> {
        root.allow(&[KEYS], &[])?;
        root.number("format", 1..=1)?;
        let families =
            [("ice40", Family::Ice40), ("ecp5", Family::Ecp5), ("gowin", Family::Gowin), ("xilinx7", Family::Xilinx7)];
        let family = required(root, "family", root.choice("family", &families)?)?;
        let pins = required(root, "pins", root.table("pins")?)?;
        pins.allow(&[PIN_KEYS], KEYS)?;
        let mut ports: Vec<(_, String)> = Vec::new();
        for (key, port) in PORTS {
            let pin = word(&pins, key)?;
            if let Some((other, _)) = ports.iter().find(|(_, other)| Some(other) == pin.as_ref()) {
                return Err(pins.error(key, format!("this pin is already `{other}`")));
            }
            ports.extend(
                if matches!(key, "clock" | "rx" | "tx") { Some(required(&pins, key, pin)?) } else { pin }
                    .map(|pin| (port, pin)),
            );
        }
        let needed_for = |key, families: &[Family]| match word(root, key)? {
            given if families.contains(&family) => required(root, key, given),
            given => Ok(given.unwrap_or_default()),
        };
        let clock_hz = required(root, "clock_hz", root.number("clock_hz", 100_000..=2_000_000_000)?)?;
        Ok(Self {
            name: name.into(),
            family,
            part: required(root, "part", word(root, "part")?)?,
            device: needed_for("device", &[Family::Ice40, Family::Ecp5, Family::Gowin])?,
            package: needed_for("package", &[Family::Ice40, Family::Ecp5])?,
            loader: word(root, "loader")?,
            clock_hz,
            bit_cycles: bit_cycles(root, clock_hz)?,
            burst_bytes: power_of_two(root, "burst_bytes", 2048)?,
            burst_events: power_of_two(root, "burst_events", 512)?,
            pins: ports,
            io_standard: word(&pins, "io_standard")?,
            leds_active_low: pins.flag("leds_active_low")?.unwrap_or(false),
            reset_active_low: pins.flag("reset_active_low")?.unwrap_or(false),
        })
    }

    /// The clock cycles of a bit on the serial line.
    pub fn bit_cycles(&self) -> u64 {
        self.bit_cycles
    }

    /// The board's clock.
    pub fn clock_mhz(&self) -> f64 {
        self.clock_hz as f64 / 1e6
    }

    /// The name of the top level, and the Verilog that goes around a core, the top level first.
    pub fn design(&self, plan: &Plan, core: &Core) -> (String, Vec<File>) {
        let (top, shell) = (format!("{}_board", core.manifest.top), format!("{}_shell", core.manifest.top));
        let files = vec![
            File { name: format!("{top}.v"), text: top::module(&top, &shell, self, plan, &core.manifest).verilog() },
            File { name: format!("{shell}.v"), text: crate::shell::verilog(&shell) },
        ];
        (top, files)
    }

    /// The same board with no reset button, which an emulator could not press.
    pub fn emulated(mut self) -> Self {
        self.pins.retain(|(port, _)| *port != "reset_button");
        self
    }

    fn has(&self, port: &str) -> bool {
        self.pins.iter().any(|(known, _)| *known == port)
    }
}

fn required<T>(table: &Table<'_>, key: &str, value: Option<T>) -> Result<T, polychron_store::Error> {
    value.ok_or_else(|| table.error(key, format!("the board has no `{key}`")))
}

fn word(table: &Table<'_>, key: &str) -> Result<Option<String>, polychron_store::Error> {
    let is_word = |text: &str| {
        text.starts_with(|c: char| c.is_ascii_alphanumeric())
            && text.chars().all(|c| c.is_ascii_alphanumeric() || "_-./".contains(c))
    };
    match table.text(key)? {
        Some(text) if !is_word(text.value) => {
            Err(table.error(key, format!("`{key}` must be a letter or digit, then those or _ - . /")))
        }
        text => Ok(text.map(|text| text.value.into())),
    }
}

fn power_of_two(table: &Table<'_>, key: &str, default: u64) -> Result<u32, polychron_store::Error> {
    let number = table.number(key, 256..=32_768)?.unwrap_or(default);
    if number.is_power_of_two() {
        Ok(number as u32)
    } else {
        Err(table.error(key, format!("`{key}` must be a power of two")))
    }
}

fn bit_cycles(table: &Table<'_>, clock_hz: u64) -> Result<u64, polychron_store::Error> {
    let baud = table.number("baud", 300..=100_000_000)?.unwrap_or(DEFAULT_BAUD.into());
    let (ideal, cycles) = (clock_hz as f64 / baud as f64, (clock_hz + baud / 2) / baud);
    if !(MIN_BIT_CYCLES..=u16::MAX.into()).contains(&cycles) || (cycles as f64 / ideal - 1.0).abs() > BIT_TOLERANCE {
        let cause = format!(
            "at {baud} baud a bit is {ideal:.2} cycles; set `baud` so that it is within 2% of a whole number from {MIN_BIT_CYCLES} to 65,535"
        );
        return Err(table.error(if table.keys().any(|key| key == "baud") { "baud" } else { "clock_hz" }, cause));
    }
    Ok(cycles)
}
