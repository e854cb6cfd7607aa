//! The active states of an automaton.

use polychron_circuit::tokens::Automaton;
use polychron_store::sequence::Class;

pub(super) struct Active {
    classes: Vec<Class>,
    /// The states that follow each state and, last, those that follow the start.
    targets: Vec<Vec<usize>>,
    accepting: Vec<Vec<usize>>,
    /// The active states, in order. The start counts as the state after the last.
    states: Vec<usize>,
    marked: Vec<usize>,
    spare: Vec<usize>,
}

impl Active {
    pub(super) fn new(automaton: &Automaton) -> Self {
        let start = automaton.states.len();
        let mut targets = vec![Vec::new(); start + 1];
        for (target, state) in automaton.states.iter().enumerate() {
            state
                .sources
                .iter()
                .chain(state.is_initial.then_some(&start))
                .for_each(|&source| targets[source].push(target));
        }
        Self {
            classes: automaton.states.iter().map(|state| state.class.clone()).collect(),
            targets,
            accepting: automaton.expressions.iter().map(|expression| expression.accepting.clone()).collect(),
            states: Vec::new(),
            marked: Vec::new(),
            spare: Vec::new(),
        }
    }

    pub(super) fn restart(&mut self) {
        self.states.clear();
        self.states.push(self.classes.len());
    }

    pub(super) fn read(&mut self, byte: u8) {
        let targets = self.states.drain(..).flat_map(|state| &self.targets[state]);
        self.spare.extend(targets.filter(|&&target| self.classes[target].contains(byte.into())));
        self.spare.sort_unstable();
        self.spare.dedup();
        std::mem::swap(&mut self.states, &mut self.spare);
    }

    pub(super) fn mark(&mut self) {
        self.marked.clone_from(&self.states);
    }

    /// Returns to the states at the last mark.
    pub(super) fn go_back(&mut self) {
        self.states.clone_from(&self.marked);
    }

    pub(super) fn expression_count(&self) -> usize {
        self.accepting.len()
    }

    pub(super) fn accepts(&self, expression: usize) -> bool {
        self.accepting[expression].iter().any(|state| self.states.binary_search(state).is_ok())
    }
}
