//! Users' names as parts of signal names, the same in Verilog and in waveforms.

use polychron_store::sequence::Class;
use rustc_hash::FxHashSet;

/// The most characters of a user's name in a signal name.
const STEM_CHARS: usize = 32;

/// Hands out distinct stems of lower-case letters, digits and single underscores.
///
/// A signal is a fixed prefix, a stem and a fixed suffix, so no stem can make a keyword or another signal's name.
#[derive(Default)]
pub(crate) struct Stems(FxHashSet<String>);

impl Stems {
    /// A new stem that resembles `name`. `number` sets it apart where it has to be.
    pub(crate) fn take(&mut self, name: &str, number: usize) -> String {
        let words = name.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
        let mut stem = words.collect::<Vec<_>>().join("_").to_ascii_lowercase();
        stem.truncate(STEM_CHARS);
        stem.truncate(stem.trim_end_matches('_').len());
        if stem.is_empty() {
            stem = format!("p{number}");
        }
        while !self.0.insert(stem.clone()) {
            stem = format!("{stem}_{number}");
        }
        stem
    }
}

/// The stem for a class, distinct for distinct classes and numbers.
pub fn class_stem(class: &Class, number: usize) -> String {
    match *class {
        Class::Symbol(symbol) => match char::from_u32(symbol) {
            Some(c) if c.is_ascii_alphanumeric() => c.into(),
            _ => format!("x{symbol:02x}"),
        },
        Class::Letter(lower) => format!("{}{}", char::from(lower), char::from(lower.to_ascii_uppercase())),
        Class::Set(_) => format!("set{number}"),
    }
}
