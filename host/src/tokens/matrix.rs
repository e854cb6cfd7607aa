//! The first stage: each token runs once through one automaton of all the signatures in scope.

use polychron_store::tokens::{Demand, SignatureId};

use super::Fits;
use super::classifier::Classifier;
use super::line::Line;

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
            for &signature in classifier.classify(line.token(token, &mut self.buffer)) {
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
