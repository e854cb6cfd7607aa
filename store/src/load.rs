//! From a file, a text or command-line expressions to a store.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::document::{self, Table};
use crate::error::{Error, Source};
use crate::sequence::{self, Collector, Spelling};
use crate::{Alphabet, Store, limits, text, tokens};

/// The newest store format that this release reads.
const FORMAT: u64 = 1;

/// How a store file is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StoreFormat {
    /// A TOML store.
    Toml,
    /// A literal on each non-empty line.
    List,
}

impl StoreFormat {
    /// Every format, by its name on the command line.
    pub const NAMED: [(&str, Self); 2] = [("toml", Self::Toml), ("list", Self::List)];

    fn of(path: &Path) -> Option<Self> {
        match path.extension()?.to_ascii_lowercase().to_str()? {
            "toml" => Some(Self::Toml),
            "txt" | "lst" => Some(Self::List),
            _ => None,
        }
    }
}

/// The settings of patterns that come without any: lists and expressions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Defaults {
    /// What a symbol is.
    pub alphabet: Alphabet,
    /// Whether ASCII letters match in either case.
    pub nocase: bool,
    /// How many symbols or sets may be wrong.
    pub mismatches: u8,
}

/// A store, and what its user should know about how it was read.
#[derive(Debug)]
pub struct Loaded {
    /// The store.
    pub store: Store,
    /// One line each, starting with `note:` or `warning:`.
    pub notes: Vec<String>,
}

/// Reads a store file. Without `format`, the file's name decides.
pub fn load(path: &Path, format: Option<StoreFormat>, defaults: Defaults) -> Result<Loaded, Error> {
    let (name, bytes) = (path.to_string_lossy(), contents(path, "store")?);
    let format = format.or_else(|| StoreFormat::of(path)).ok_or_else(|| {
        Error::whole(&name, "a store's name ends in .toml, .txt or .lst; for any other, give --store-format")
    })?;
    parse(&name, &bytes, format, defaults)
}

/// The bytes of a file that is within the limit. `what` is what errors call it.
pub(crate) fn contents(path: &Path, what: &str) -> Result<Vec<u8>, Error> {
    let name = path.to_string_lossy();
    let unreadable = |cause: std::io::Error| Error::whole(&name, format!("cannot read the {what}: {cause}"));
    let file = File::open(path).map_err(unreadable)?;
    let (size, mut bytes) = (file.metadata().map_err(unreadable)?.len(), Vec::new());
    if size <= limits::FILE_BYTES {
        file.take(limits::FILE_BYTES + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    }
    if size.max(bytes.len() as u64) > limits::FILE_BYTES {
        return Err(Error::whole(&name, format!("the {what} is over the limit of {} MiB", limits::FILE_BYTES >> 20)));
    }
    Ok(bytes)
}

/// Reads the contents of a store file. `name` is what errors call it.
pub fn parse(name: &str, bytes: &[u8], format: StoreFormat, defaults: Defaults) -> Result<Loaded, Error> {
    let text = text::decode(name, bytes)?;
    let source = Source { name, text: &text };
    let mut notes = Vec::new();
    let store = match format {
        StoreFormat::List => Store::Sequence(sequence::read_list(source, defaults, &mut notes)?),
        StoreFormat::Toml if defaults == Defaults::default() => document::read_text(name, &text, read_toml)?,
        StoreFormat::Toml => {
            let cause = "--alphabet, --ignore-case and --mismatches are for lists and -e; a TOML store sets its own";
            return Err(Error::whole(name, cause));
        }
    };
    Ok(Loaded { store: non_empty(name, store)?, notes })
}

fn read_toml(root: &Table<'_>) -> Result<Store, Error> {
    if let Some(format) = root.number("format", 1..=u32::MAX.into())?.filter(|&format| format > FORMAT) {
        return Err(root.error("format", format!("format {format} needs a newer polychron; this one reads {FORMAT}")));
    }
    type Reader = fn(&Table<'_>) -> Result<Store, Error>;
    let kinds: [(&str, Reader); 2] = [
        ("sequence", |root| sequence::read_table(root).map(Store::Sequence)),
        ("tokens", |root| tokens::read_table(root).map(Store::Tokens)),
    ];
    root.choice("kind", &kinds)?.unwrap_or(kinds[0].1)(root)
}

/// A store of patterns in the `sequence` syntax, each named by its text. A repeated one counts once.
pub fn from_expressions(
    patterns: impl IntoIterator<Item = impl AsRef<str>>,
    defaults: Defaults,
) -> Result<Store, Error> {
    from_texts("-e", patterns, Spelling::Syntax, defaults)
}

/// A store of literals, each named by itself. A repeated one counts once.
pub fn from_literals(literals: impl IntoIterator<Item = impl AsRef<str>>, defaults: Defaults) -> Result<Store, Error> {
    from_texts("literal", literals, Spelling::Literal, defaults)
}

fn from_texts(
    name: &str,
    texts: impl IntoIterator<Item = impl AsRef<str>>,
    spelling: Spelling,
    defaults: Defaults,
) -> Result<Store, Error> {
    let texts: Vec<_> = texts.into_iter().collect();
    let mut collector = Collector::new(spelling, defaults);
    for text in texts.iter().map(AsRef::as_ref) {
        collector.add(text).map_err(|fault| Source { name, text }.error(fault.offset, fault.message))?;
    }
    non_empty(name, Store::Sequence(collector.finish()))
}

fn non_empty(name: &str, store: Store) -> Result<Store, Error> {
    if store.pattern_count() == 0 { Err(Error::whole(name, "the store has no patterns")) } else { Ok(store) }
}

impl From<Store> for Loaded {
    fn from(store: Store) -> Self {
        Self { store, notes: Vec::new() }
    }
}
