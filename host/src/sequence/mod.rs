//! Matchers for the `sequence` kind.

mod dfa;
mod literals;
mod merge;
mod reference;

pub use dfa::Dfa;
pub(crate) use dfa::automata;
pub use literals::{Algorithm, Coverage, Literals, coverage};
pub use merge::{Merger, merged};
pub use reference::Reference;
