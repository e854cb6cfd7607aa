use std::fmt;

use polychron_input::Framing;
use polychron_store::{Batch, Matcher};

use crate::{Error, ErrorKind, Input, Match, Store, Summary};

/// A way to find matches in software. All give the same matches.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Whatever should be fastest for the store.
    #[default]
    Auto,
    /// A lazily built deterministic automaton.
    Dfa,
    /// The circuit's network, without the clock.
    Neurons,
    /// The definition of a match, run as it stands. Slow.
    Reference,
}

/// Finds a store's patterns in software.
pub struct Scanner<'a> {
    store: &'a Store,
    matcher: Box<dyn Matcher>,
}

/// The options of a [`Scanner`].
#[derive(Clone, Debug)]
#[must_use]
pub struct ScannerBuilder<'a> {
    store: &'a Store,
    engine: Engine,
}

impl<'a> ScannerBuilder<'a> {
    /// Chooses the engine.
    pub fn engine(self, engine: Engine) -> Self {
        Self { engine, ..self }
    }

    /// Builds the scanner. Fails if the engine cannot take the store.
    pub fn build(self) -> Result<Scanner<'a>, Error> {
        let engine = match self.engine {
            Engine::Auto => polychron_engines::Engine::Auto,
            Engine::Dfa => polychron_engines::Engine::Dfa,
            Engine::Neurons => polychron_engines::Engine::Neurons,
            Engine::Reference => polychron_engines::Engine::Reference,
        };
        let matcher = engine.matcher(&self.store.inner).map_err(|cause| ErrorKind::Options.because(cause))?;
        Ok(Scanner { store: self.store, matcher })
    }
}

impl<'a> Scanner<'a> {
    /// A scanner with the default options.
    pub fn new(store: &'a Store) -> Result<Self, Error> {
        Self::builder(store).build()
    }

    /// Starts from the default options.
    pub fn builder(store: &'a Store) -> ScannerBuilder<'a> {
        ScannerBuilder { store, engine: Engine::default() }
    }

    /// Reads an input to its end, and calls `each` with every match.
    pub fn scan(&mut self, input: Input<'_>, mut each: impl FnMut(Match<'_>)) -> Result<Summary, Error> {
        let store = &self.store.inner;
        let mut reader = input.open(store, Framing::for_matching(store))?;
        let (mut batch, mut summary) = (Batch::new(store.alphabet()), Summary::default());
        while reader.read(&mut batch).map_err(|cause| ErrorKind::Input.because(cause))?.is_some() {
            self.matcher.scan(&batch, &mut |matches: &[polychron_store::Match]| {
                summary.matches += matches.len() as u64;
                matches.iter().for_each(|found| each(Match::new(store, found)));
            });
            summary.streams += batch.ends.len() as u64;
            summary.symbols += batch.symbols.len() as u64;
        }
        Ok(Summary { notes: reader.take_notes(), ..summary })
    }
}

impl fmt::Debug for Scanner<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Scanner").finish_non_exhaustive()
    }
}
