//! The IUPAC codes of nucleotides, and the other strand of a pattern.

use std::sync::LazyLock;

use super::{Class, Group, Node, SymbolSet, spell_repeat};

/// Each code stands for the bases that its index has bits for: A is 1, C is 2, G is 4, and T is 8.
const CODES: &[u8; 16] = b"-ACMGRSVTWYHKDBN";

/// The bases that a code stands for, as bits. U is T.
pub(super) fn bases(symbol: u32) -> Option<u8> {
    let code = u8::try_from(symbol).ok()?.to_ascii_uppercase();
    let index = CODES.iter().position(|&known| known == if code == b'U' { b'T' } else { code })?;
    (index > 0).then_some(index as u8)
}

/// The codes, in either case, that stand for some of the bases `allowed` and for nothing else. So R takes A, G and R.
pub(super) fn class_of(allowed: u8) -> Class {
    static CLASSES: LazyLock<Vec<Class>> = LazyLock::new(|| {
        let class = |allowed: u8| {
            let letters = (0..0x80).filter(|&letter| bases(letter).is_some_and(|bases| bases & !allowed == 0));
            SymbolSet::new(letters.map(|letter| (letter, letter))).into_class()
        };
        (1..16).filter_map(class).collect()
    });
    CLASSES[usize::from(allowed) - 1].clone()
}

/// The inverse of [`class_of`].
pub(super) fn bases_of(class: &Class) -> u8 {
    [1, 2, 4, 8].into_iter().filter(|&base| class.contains(CODES[usize::from(base)].into())).sum()
}

/// A and T change places, and so do C and G: the four bits in reverse.
fn complement(bases: u8) -> u8 {
    bases.reverse_bits() >> 4
}

/// The nodes of an IUPAC pattern as they read on the other strand.
pub(super) fn reverse_complement(nodes: &[Node]) -> Vec<Node> {
    let node = |node: &Node| match node {
        Node::One(class) => Node::One(class_of(complement(bases_of(class)))),
        Node::Gap(span) => Node::Gap(*span),
        Node::Group(group) => {
            let branches = group.branches.iter().map(|branch| reverse_complement(branch)).collect();
            Node::Group(Box::new(Group { branches, ..**group }))
        }
    };
    nodes.iter().rev().map(node).collect()
}

/// Nodes in the `iupac` syntax.
pub(super) fn spell(nodes: &[Node]) -> String {
    let node = |node: &Node| match node {
        Node::One(class) => char::from(CODES[usize::from(bases_of(class))]).into(),
        Node::Gap(span) => span.spell(),
        Node::Group(group) => {
            let branches: Vec<_> = group.branches.iter().map(|branch| spell(branch)).collect();
            format!("({}){}", branches.join("|"), spell_repeat(group.min, group.max))
        }
    };
    nodes.iter().map(node).collect()
}
