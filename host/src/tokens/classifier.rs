//! A lazily built deterministic automaton of some signatures.

use std::borrow::Borrow;

use polychron_store::tokens::{SignatureId, Store};
use regex_automata::hybrid::LazyStateID;
use regex_automata::hybrid::dfa::{Cache, DFA};
use regex_automata::nfa::thompson::{Compiler, Config, NFA, WhichCaptures};
use regex_automata::util::start;
use regex_automata::{Anchored, MatchKind};
use regex_syntax::hir::Hir;

/// The memory for the states of one automaton. They are built when they are first reached, and all dropped when it is
/// full, so a signature whose automaton would explode costs time but no more memory.
const CACHE_BYTES: usize = 8 << 20;

const NEVER_GIVES_UP: &str = "the automaton is configured never to give up";

pub(super) fn compile(expressions: &[impl Borrow<Hir>]) -> NFA {
    let config = Config::new().utf8(false).which_captures(WhichCaptures::Implicit).nfa_size_limit(None);
    Compiler::new().configure(config).build_many_from_hir(expressions).expect("the store limits the size of signatures")
}

struct Automaton {
    signatures: Vec<SignatureId>,
    dfa: DFA,
    cache: Cache,
    /// What each state of the small table stands for.
    small_states: Vec<LazyStateID>,
}

impl Automaton {
    fn start(&mut self) -> LazyStateID {
        self.dfa.start_state(&mut self.cache, &start::Config::new().anchored(Anchored::Yes)).expect(NEVER_GIVES_UP)
    }

    fn step(&mut self, state: LazyStateID, byte: u8) -> LazyStateID {
        self.dfa.next_state(&mut self.cache, state, byte).expect(NEVER_GIVES_UP)
    }

    /// Appends the signatures that match a token which ends in `state`.
    fn accept(&mut self, state: LazyStateID, signatures: &mut Vec<SignatureId>) {
        let Self { dfa, cache, .. } = self;
        let state = dfa.next_eoi_state(cache, state).expect(NEVER_GIVES_UP);
        let matches = if state.is_match() { dfa.match_len(cache, state) } else { 0 };
        signatures.extend((0..matches).map(|index| self.signatures[dfa.match_pattern(cache, state, index)]));
    }
}

/// A copy of an automaton in a byte for each transition, for as long as it has that few states. With a thousand
/// scopes, the automaton of each is cold when its line comes, and its size in the cache decides the speed.
struct Small {
    columns: [u8; 256],
    width: usize,
    table: Vec<u8>,
    /// Where the signatures of each state start in `accepted`.
    starts: Vec<u32>,
    accepted: Vec<SignatureId>,
}

impl Small {
    const START: u8 = 0;
    const DEAD: u8 = 254;
    const UNKNOWN: u8 = 255;

    fn new(automaton: &mut Automaton) -> Option<Self> {
        let classes = automaton.dfa.byte_classes();
        let (columns, width) = (std::array::from_fn(|byte| classes.get(byte as u8)), classes.alphabet_len() - 1);
        let (mut small, start) =
            (Self { columns, width, table: Vec::new(), starts: vec![0], accepted: Vec::new() }, automaton.start());
        small.number(automaton, start).map(|_| small)
    }

    /// The small number of a state, unless there are too many or the automaton has dropped them.
    fn number(&mut self, automaton: &mut Automaton, state: LazyStateID) -> Option<u8> {
        let number = automaton.small_states.iter().position(|&known| known == state).unwrap_or_else(|| {
            automaton.small_states.push(state);
            automaton.accept(state, &mut self.accepted);
            self.starts.push(self.accepted.len() as u32);
            self.table.resize(self.table.len() + self.width, Self::UNKNOWN);
            automaton.small_states.len() - 1
        });
        (number < Self::DEAD.into() && automaton.cache.clear_count() == 0).then_some(number as u8)
    }

    #[inline]
    fn classify(
        &mut self,
        automaton: &mut Automaton,
        token: &[u8],
        has_grown: &mut bool,
    ) -> Option<std::ops::Range<usize>> {
        let mut state = usize::from(Self::START);
        for &byte in token {
            let place = state * self.width + usize::from(self.columns[usize::from(byte)]);
            if self.table[place] == Self::UNKNOWN {
                let next = automaton.step(automaton.small_states[state], byte);
                let is_dead = next.is_dead() && automaton.cache.clear_count() == 0;
                (self.table[place], *has_grown) =
                    (if is_dead { Self::DEAD } else { self.number(automaton, next)? }, true);
            }
            if self.table[place] == Self::DEAD {
                return Some(0..0);
            }
            state = self.table[place].into();
        }
        Some(self.starts[state] as usize..self.starts[state + 1] as usize)
    }
}

pub(super) struct Classifier {
    small: Option<Small>,
    automaton: Box<Automaton>,
    accepted: Vec<SignatureId>,
    bytes: usize,
}

impl Classifier {
    pub(super) fn new(store: &Store, signatures: Vec<SignatureId>) -> Self {
        let expressions: Vec<_> = signatures.iter().map(|id| &store.signatures[id.index()].hir).collect();
        let config =
            DFA::config().match_kind(MatchKind::All).cache_capacity(CACHE_BYTES).skip_cache_capacity_check(true);
        let dfa = DFA::builder()
            .configure(config)
            .build_from_nfa(compile(&expressions))
            .expect("the store refuses Unicode word boundaries");
        let mut automaton =
            Box::new(Automaton { signatures, cache: dfa.create_cache(), dfa, small_states: Vec::new() });
        let mut classifier = Self { small: Small::new(&mut automaton), automaton, accepted: Vec::new(), bytes: 0 };
        classifier.weigh();
        classifier
    }

    pub(super) fn bytes(&self) -> usize {
        self.bytes
    }

    fn weigh(&mut self) {
        self.bytes = self.automaton.dfa.get_nfa().memory_usage() + self.automaton.cache.memory_usage();
    }

    /// The signatures that match the whole of a token.
    #[inline]
    pub(super) fn classify(&mut self, token: &[u8]) -> &[SignatureId] {
        let mut has_grown = false;
        let found = self.small.as_mut().and_then(|small| small.classify(&mut self.automaton, token, &mut has_grown));
        if found.is_none() {
            let (automaton, mut bytes) = (&mut self.automaton, token.iter());
            let mut state = automaton.start();
            while let Some(&byte) = bytes.next().filter(|_| !state.is_dead()) {
                state = automaton.step(state, byte);
            }
            self.accepted.clear();
            automaton.accept(state, &mut self.accepted);
            (self.small, has_grown) = (None, true);
        }
        if has_grown {
            self.weigh();
        }
        self.small.as_ref().zip(found).map_or(&self.accepted, |(small, found)| &small.accepted[found])
    }
}
