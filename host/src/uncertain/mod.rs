//! Matchers for the `uncertain` kind.

mod best_path;
mod graph;
mod paths;
mod reference;
mod rounding;
pub mod tolerance;
mod trellis;

pub use best_path::BestPath;
pub use graph::Arithmetic;
pub use reference::Reference;
pub use rounding::Rounding;
