use std::fmt;
use std::sync::Arc;

use polychron_input::{Framing, Label, Origin};
use polychron_store::tokens::Assignment;
use polychron_store::{Batch, Matcher, Sink};

use crate::{Error, ErrorKind, Input, Match, Store, Summary};

/// A way to find matches in software. All give the same matches.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Whatever should be fastest for the store.
    #[default]
    Auto,
    /// Aho-Corasick. Like the next three, it takes only literals.
    AhoCorasick,
    /// Set Backward Oracle Matching.
    Sbom,
    /// Wu-Manber.
    WuManber,
    /// Boyer-Moore, with a pass for each pattern.
    BoyerMoore,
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
            Engine::AhoCorasick => polychron_engines::Engine::AhoCorasick,
            Engine::Sbom => polychron_engines::Engine::Sbom,
            Engine::WuManber => polychron_engines::Engine::WuManber,
            Engine::BoyerMoore => polychron_engines::Engine::BoyerMoore,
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

    /// A scanner for another thread, which shares this one's tables.
    #[must_use]
    pub fn fork(&self) -> Self {
        Self { store: self.store, matcher: self.matcher.fork() }
    }

    /// Reads an input to its end, and calls `each` with every match.
    pub fn scan(&mut self, input: Input<'_>, each: impl FnMut(Match<'_>)) -> Result<Summary, Error> {
        let store = &self.store.inner;
        let mut reader = input.open(store, Framing::for_matching(store))?;
        let (mut batch, mut sink) =
            (Batch::new(store.alphabet()), Each { store, each, origin: None, summary: Summary::default() });
        while let Some(origin) = reader.read(&mut batch).map_err(|cause| ErrorKind::Input.because(cause))? {
            sink.origin = Some(origin);
            self.matcher.scan(&batch, &mut sink);
            sink.summary.streams += batch.ends.len() as u64;
        }
        Ok(Summary { notes: reader.take_notes(), ..sink.summary })
    }
}

struct Each<'a, F> {
    store: &'a polychron_store::Store,
    each: F,
    origin: Option<Arc<Origin>>,
    summary: Summary,
}

impl<F: FnMut(Match<'_>)> Each<'_, F> {
    fn report(&mut self, mut found: Match<'_>) {
        if let Some(Label::Record(id)) = self.origin.as_ref().and_then(|origin| origin.label(found.stream)) {
            found.record = Some(id.into());
        }
        self.summary.matches += 1;
        (self.each)(found);
    }
}

impl<F: FnMut(Match<'_>)> Sink for Each<'_, F> {
    fn take(&mut self, matches: &[polychron_store::Match]) {
        matches.iter().for_each(|found| self.report(Match::new(self.store, found)));
    }

    fn take_assigned(&mut self, found: polychron_store::Match, assignment: Assignment) {
        self.report(Match { slots: Some(assignment.tokens), ..Match::new(self.store, &found) });
    }

    fn count(&mut self, read: u64) {
        self.summary.symbols += read;
    }
}

impl fmt::Debug for Scanner<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Scanner").finish_non_exhaustive()
    }
}
