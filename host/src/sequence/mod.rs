//! Matchers for the `sequence` kind.

mod dfa;
mod literals;
mod reference;

pub use dfa::Dfa;
pub use literals::{Algorithm, Coverage, Literals, coverage};
pub use reference::Reference;
