//! Hashes that tie what was built to what it was made from.

use sha2::{Digest, Sha256};

use crate::Store;

/// Feeds values to SHA-256 so that no two series of values give the same bytes.
#[derive(Default)]
pub(crate) struct Hasher(Sha256);

impl Hasher {
    pub(crate) fn number(&mut self, number: impl Into<u64>) {
        self.0.update(number.into().to_le_bytes());
    }

    pub(crate) fn text(&mut self, text: &str) {
        self.number(text.len() as u64);
        self.0.update(text);
    }

    fn finish(self) -> String {
        self.0.finalize().iter().map(|byte| format!("{byte:02x}")).collect()
    }
}

/// SHA-256, in hexadecimal, of some texts.
pub fn hash_of(texts: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let mut hasher = Hasher::default();
    texts.into_iter().for_each(|text| hasher.text(text.as_ref()));
    hasher.finish()
}

impl Store {
    /// SHA-256, in hexadecimal, of the names and the parsed patterns. Comments and layout do not change it.
    pub fn hash(&self) -> String {
        let mut hasher = Hasher::default();
        hasher.text(self.kind());
        match self {
            Self::Sequence(store) => store.hash(&mut hasher),
            Self::Tokens(store) => store.hash(&mut hasher),
            Self::Uncertain(store) => store.hash(&mut hasher),
            Self::Links(store) => store.hash(&mut hasher),
        }
        hasher.finish()
    }
}
