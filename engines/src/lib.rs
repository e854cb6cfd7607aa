//! The choice among software engines. It sits above `host` and `sim`, so that neither has to know the other.
//!
//! This crate is internal to polychron and has no stable API; use the `polychron` crate.

use polychron_circuit::sequence::Network;
use polychron_sim::sequence::Method;
use polychron_store::{Matcher, Store};

/// A way to find matches in software. All give the same matches.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Engine {
    /// Whatever should be fastest for the store.
    #[default]
    Auto,
    /// A lazily built deterministic automaton.
    Dfa,
    /// The circuit's network, without the clock.
    Neurons,
    /// The definition of a match, run as it stands.
    Reference,
}

/// Why an engine cannot take a store.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

impl Engine {
    /// Every engine, by its name on the command line.
    pub const NAMED: [(&str, Self); 4] =
        [("auto", Self::Auto), ("dfa", Self::Dfa), ("neurons", Self::Neurons), ("reference", Self::Reference)];

    /// A matcher for a store.
    pub fn matcher(self, store: &Store) -> Result<Box<dyn Matcher>, Error> {
        Ok(match (self, store) {
            (Self::Reference, _) => polychron_host::reference(store),
            (Self::Auto, Store::Sequence(sequences)) if sequences.patterns.iter().any(|p| p.mismatches > 0) => {
                return Self::Neurons.matcher(store);
            }
            (Self::Auto | Self::Dfa, _) => polychron_host::general(store),
            (Self::Neurons, Store::Tokens(_)) => {
                return Err(Error(
                    "the engine neurons is for the sequence kind; a tokens store takes auto, dfa or reference".into(),
                ));
            }
            (Self::Neurons, Store::Sequence(store)) => {
                let network = Network::new(store.alphabet, store.iter());
                Method::best_for(&network).engine(&network)
            }
        })
    }
}
