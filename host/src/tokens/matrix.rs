//! The first stage: each token runs once through one automaton of all the signatures in scope.

use std::borrow::Borrow;

use polychron_store::tokens::{Demand, SignatureId, Store};
use regex_automata::hybrid::dfa::{Cache, DFA};
use regex_automata::nfa::thompson::{Compiler, Config, NFA, WhichCaptures};
use regex_automata::util::start;
use regex_automata::{Anchored, MatchKind};
use regex_syntax::hir::Hir;

use super::Fits;
use super::line::Line;

/// The memory for the states of one automaton. They are built when they are first reached, and all dropped when it is
/// full, so a signature whose automaton would explode costs time but no more memory.
const CACHE_BYTES: usize = 8 << 20;

pub(super) fn compile(expressions: &[impl Borrow<Hir>]) -> NFA {
    let config = Config::new().utf8(false).which_captures(WhichCaptures::Implicit).nfa_size_limit(None);
    Compiler::new().configure(config).build_many_from_hir(expressions).expect("the store limits the size of signatures")
}

/// A lazily built automaton of some signatures.
pub(super) struct Classifier {
    signatures: Vec<SignatureId>,
    dfa: DFA,
    cache: Cache,
}

impl Classifier {
    pub(super) fn new(store: &Store, signatures: Vec<SignatureId>) -> Self {
        let expressions: Vec<_> = signatures.iter().map(|id| &store.signatures[id.index()].hir).collect();
        let config =
            DFA::config().match_kind(MatchKind::All).cache_capacity(CACHE_BYTES).skip_cache_capacity_check(true);
        let dfa = DFA::builder().configure(config).build_from_nfa(compile(&expressions));
        let dfa = dfa.expect("the store refuses Unicode word boundaries");
        Self { signatures, cache: dfa.create_cache(), dfa }
    }

    pub(super) fn bytes(&self) -> usize {
        self.dfa.get_nfa().memory_usage() + self.cache.memory_usage()
    }

    /// The signatures that match the whole of a token.
    #[inline]
    fn classify(&mut self, token: &[u8]) -> impl Iterator<Item = SignatureId> {
        const NEVER_GIVES_UP: &str = "the automaton is configured never to give up";
        let Self { signatures, dfa, cache } = self;
        let mut state = dfa.start_state(cache, &start::Config::new().anchored(Anchored::Yes)).expect(NEVER_GIVES_UP);
        for &byte in token {
            state = dfa.next_state(cache, state, byte).expect(NEVER_GIVES_UP);
            if state.is_dead() {
                break;
            }
        }
        let state = dfa.next_eoi_state(cache, state).expect(NEVER_GIVES_UP);
        let matches = if state.is_match() { dfa.match_len(cache, state) } else { 0 };
        (0..matches).map(move |index| signatures[dfa.match_pattern(cache, state, index)])
    }
}

/// The token × signature matrix of a line. Most of it is empty, so each column is a list of tokens.
pub(super) struct Matrix {
    columns: Vec<Vec<usize>>,
    /// The columns that are not empty.
    pub(super) occurred: Vec<SignatureId>,
    tokens: usize,
    buffer: Vec<u8>,
}

impl Matrix {
    pub(super) fn new(signatures: usize) -> Self {
        Self { columns: vec![Vec::new(); signatures], occurred: Vec::new(), tokens: 0, buffer: Vec::new() }
    }

    pub(super) fn fill(&mut self, line: &Line<'_>, classifier: &mut Classifier) {
        self.occurred.drain(..).for_each(|signature| self.columns[signature.index()].clear());
        self.tokens = line.token_count();
        for token in 0..self.tokens {
            for signature in classifier.classify(line.token(token, &mut self.buffer)) {
                let column = &mut self.columns[signature.index()];
                if column.is_empty() {
                    self.occurred.push(signature);
                }
                column.push(token);
            }
        }
    }

    /// Whether the line could have enough tokens for a demand.
    pub(super) fn may_meet(&self, demand: &Demand) -> bool {
        let tokens: usize = demand.signatures.iter().map(|id| self.columns[id.index()].len()).sum();
        demand.signatures.is_empty() || tokens >= demand.slots as usize
    }

    pub(super) fn meets(&self, demand: &Demand, token: usize) -> bool {
        demand.signatures.is_empty()
            || demand.signatures.iter().any(|id| self.columns[id.index()].binary_search(&token).is_ok())
    }

    /// Overwrites `rows` with the demands that each token meets.
    pub(super) fn select(&self, demands: &[Demand], rows: &mut Vec<Fits>) {
        rows.clear();
        rows.resize(
            self.tokens,
            demands.iter().position(|demand| demand.signatures.is_empty()).map_or(0, |any| 1 << any),
        );
        for (index, demand) in demands.iter().enumerate() {
            demand
                .signatures
                .iter()
                .flat_map(|id| &self.columns[id.index()])
                .for_each(|&token| rows[token] |= 1 << index);
        }
    }
}
