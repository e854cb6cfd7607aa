//! Glushkov's automaton: a position for each symbol or set of an expression, and no empty moves.

use std::collections::BTreeSet;

use polychron_store::uncertain::{Expression, SymbolId};

#[derive(Default)]
pub(super) struct Glushkov<'a> {
    /// The symbols of each position, and the positions that can come before it.
    pub(super) positions: Vec<(&'a [SymbolId], BTreeSet<usize>)>,
}

/// How a part of an expression joins its neighbours.
#[derive(Default)]
pub(super) struct Ends {
    pub(super) first: Vec<usize>,
    pub(super) last: Vec<usize>,
    is_optional: bool,
}

impl Ends {
    fn empty() -> Self {
        Self { is_optional: true, ..Self::default() }
    }
}

impl<'a> Glushkov<'a> {
    pub(super) fn add(&mut self, expression: &'a Expression) -> Ends {
        match expression {
            Expression::OneOf(symbols) => {
                self.positions.push((symbols, BTreeSet::new()));
                Ends { first: vec![self.positions.len() - 1], last: vec![self.positions.len() - 1], is_optional: false }
            }
            Expression::Series(parts) => parts.iter().fold(Ends::empty(), |before, part| {
                let after = self.add(part);
                self.join(before, after)
            }),
            Expression::Either(parts) => parts.iter().map(|part| self.add(part)).fold(Ends::default(), |a, b| Ends {
                first: [a.first, b.first].concat(),
                last: [a.last, b.last].concat(),
                is_optional: a.is_optional || b.is_optional,
            }),
            Expression::Repeat(inner, min, max) => {
                let copies: Vec<_> = (0..max.unwrap_or((*min).max(1))).map(|_| self.add(inner)).collect();
                copies.last().filter(|_| max.is_none()).into_iter().for_each(|last| self.connect(last, last));
                // As a(a(a)?)?, in which a copy follows only the one before it.
                copies.into_iter().enumerate().rfold(Ends::empty(), |after, (number, copy)| {
                    let joined = self.join(copy, after);
                    Ends { is_optional: joined.is_optional || number >= *min as usize, ..joined }
                })
            }
        }
    }

    fn connect(&mut self, before: &Ends, after: &Ends) {
        after.first.iter().for_each(|&position| self.positions[position].1.extend(&before.last));
    }

    fn join(&mut self, mut before: Ends, mut after: Ends) -> Ends {
        self.connect(&before, &after);
        before.first.extend(after.first.iter().filter(|_| before.is_optional));
        after.last.extend(before.last.iter().filter(|_| after.is_optional));
        Ends { first: before.first, last: after.last, is_optional: before.is_optional && after.is_optional }
    }
}
