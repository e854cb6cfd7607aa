//! Matchers for the `sequence` kind.

mod dfa;
mod reference;

pub use dfa::Dfa;
pub use reference::Reference;
