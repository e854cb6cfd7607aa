//! The matchers, the simulator and the Verilog give the same matches on random stores and inputs.

mod engines;
mod harness;
mod sequence;
mod tokens;
mod updates;
