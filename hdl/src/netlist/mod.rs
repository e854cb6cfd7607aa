//! A small netlist builder that checks widths, and prints Verilog-2005.
//!
//! A width that does not fit is a fault of the generator, never of the user, so it panics.

mod expr;
mod module;
mod print;

pub(crate) use expr::Expr;
pub(crate) use module::{Clocked, Module};
pub(crate) use print::quoted;
