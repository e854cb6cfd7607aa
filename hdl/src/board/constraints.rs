//! Pin and clock constraints, and the script for Vivado.

use super::{Board, Family};
use crate::File;

impl Board {
    pub(super) fn constraints(&self) -> File {
        let (mhz, standard) = (self.clock_mhz(), self.io_standard.as_deref());
        let pin = |(port, pin): &(&str, String)| {
            let (place, standard) = match self.family {
                Family::Ice40 => (format!("set_io {port} {pin}\n"), None),
                Family::Ecp5 => (
                    format!("LOCATE COMP \"{port}\" SITE \"{pin}\";\n"),
                    standard.map(|s| format!("IOBUF PORT \"{port}\" IO_TYPE={s};\n")),
                ),
                Family::Gowin => (
                    format!("IO_LOC \"{port}\" {pin};\n"),
                    standard.map(|s| format!("IO_PORT \"{port}\" IO_TYPE={s};\n")),
                ),
                Family::Xilinx7 => (
                    format!("set_property PACKAGE_PIN {pin} [get_ports {port}]\n"),
                    standard.map(|s| format!("set_property IOSTANDARD {s} [get_ports {port}]\n")),
                ),
            };
            place + &standard.unwrap_or_default()
        };
        let (suffix, clock) = match self.family {
            Family::Ice40 => ("pcf", format!("set_frequency clk {mhz}\n")),
            Family::Ecp5 => ("lpf", format!("FREQUENCY PORT \"clk\" {mhz} MHZ;\n")),
            // This format has no clocks; nextpnr gets the frequency on its command line.
            Family::Gowin => ("cst", String::new()),
            Family::Xilinx7 => ("xdc", format!("create_clock -name clk -period {:.3} [get_ports clk]\n", 1e3 / mhz)),
        };
        File { name: format!("pins.{suffix}"), text: self.pins.iter().map(pin).chain([clock]).collect() }
    }

    pub(super) fn vivado_script(&self, top: &str, sources: &[String], bitstream: &str) -> File {
        let text = format!(
            "# Run with: vivado -mode batch -source build.tcl\n\
             read_verilog {{{sources}}}\n\
             read_xdc pins.xdc\n\
             synth_design -top {top} -part {part}\n\
             opt_design\n\
             place_design\n\
             route_design\n\
             report_utilization -file utilization.txt\n\
             report_timing_summary -file timing.txt\n\
             if {{[get_property SLACK [get_timing_paths -setup]] < 0}} {{\n  error \"the design misses timing; see timing.txt\"\n}}\n\
             write_bitstream -force {bitstream}\n",
            sources = sources.join(" "),
            part = self.part,
        );
        File { name: "build.tcl".into(), text }
    }
}
