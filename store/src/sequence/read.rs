//! Sequence stores from TOML tables, lists and expressions.

use rustc_hash::FxHashSet;

use super::measure::Measure;
use super::syntax::{Parsed, Parser, too_long};
use super::{Pattern, Store};
use crate::document::{COMMON_KEYS, Table, too_many_patterns};
use crate::error::{Error, Fault, Source};
use crate::text::{counted, grouped, printable};
use crate::{Alphabet, Defaults, limits};

const STORE_KEYS: &[&str] = &["alphabet"];
const PATTERN_KEYS: &[&str] = &["name", "match", "literal"];
/// Keys of a pattern that set the default when they stand at the top.
const SETTING_KEYS: &[&str] = &["nocase", "mismatches"];

/// How the text of a pattern is read.
#[derive(Clone, Copy)]
pub(crate) enum Spelling {
    Syntax,
    Literal,
}

/// Builds patterns, and holds them to the limits.
#[derive(Default)]
struct Builder {
    store_symbols: u64,
}

impl Builder {
    fn pattern(&mut self, name: &str, text: &str, spelling: Spelling, settings: Defaults) -> Result<Pattern, Fault> {
        let parser = Parser::new(text, settings.alphabet, settings.nocase);
        let (Parsed { nodes, at_start, at_end }, text) = match spelling {
            Spelling::Syntax => (parser.pattern()?, text.into()),
            Spelling::Literal => (parser.literal()?, escaped(text).into()),
        };
        let measure = Measure::of(&nodes);
        self.store_symbols = self.store_symbols.saturating_add(measure.symbols).saturating_add(measure.joints);
        self.check(measure, settings.mismatches).map_err(|message| Fault::new(0, message))?;
        let (nodes, mismatches, length) = (nodes.into(), settings.mismatches, measure.length);
        Ok(Pattern { name: name.into(), text, nodes, at_start, at_end, mismatches, length })
    }

    fn check(&self, measure: Measure, mismatches: u8) -> Result<(), String> {
        let over = |what: &str, limit: u64| Err(format!("{what} over the limit of {}", grouped(limit)));
        if measure.symbols > limits::PATTERN_SYMBOLS {
            Err(too_long())
        } else if measure.joints > limits::PATTERN_SYMBOLS {
            over("with its repeats written out, the pattern's gaps and groups are", limits::PATTERN_SYMBOLS)
        } else if measure.gap_steps > limits::PATTERN_GAPS {
            over("the pattern's gaps add up to a length", limits::PATTERN_GAPS)
        } else if self.store_symbols > limits::STORE_SYMBOLS {
            over("with its repeats written out, the store's symbols are", limits::STORE_SYMBOLS)
        } else if mismatches > limits::MISMATCHES {
            over("the mismatches are", limits::MISMATCHES.into())
        } else if measure.fewest_symbols == 0 {
            Err("the pattern would match anything: every path through it needs a symbol or a set".into())
        } else if measure.fewest_symbols <= mismatches.into() {
            let (allowed, fewest) = (counted(mismatches.into(), "mismatch"), counted(measure.fewest_symbols, "symbol"));
            Err(format!("with {allowed} the pattern would match anything: a path through it has only {fewest}"))
        } else {
            Ok(())
        }
    }
}

/// A literal in the pattern syntax.
fn escaped(literal: &str) -> String {
    let mut text = String::with_capacity(literal.len());
    for c in literal.chars() {
        if r"\?*[](){|^$".contains(c) {
            text.push('\\');
        }
        text.push(c);
    }
    text
}

/// Collects patterns that are named by their own text.
pub(crate) struct Collector<'a> {
    spelling: Spelling,
    defaults: Defaults,
    builder: Builder,
    seen: FxHashSet<&'a str>,
    patterns: Vec<Pattern>,
}

impl<'a> Collector<'a> {
    pub(crate) fn new(spelling: Spelling, defaults: Defaults) -> Self {
        Self { spelling, defaults, builder: Builder::default(), seen: FxHashSet::default(), patterns: Vec::new() }
    }

    pub(crate) fn add(&mut self, text: &'a str) -> Result<(), Fault> {
        if self.seen.insert(text) {
            if self.patterns.len() == limits::PATTERNS {
                return Err(Fault::new(0, too_many_patterns()));
            }
            self.patterns.push(self.builder.pattern(text, text, self.spelling, self.defaults)?);
        }
        Ok(())
    }

    pub(crate) fn finish(self) -> Store {
        Store { alphabet: self.defaults.alphabet, patterns: self.patterns }
    }
}

/// Reads a literal from each non-empty line.
pub(crate) fn read_list(source: Source<'_>, defaults: Defaults, notes: &mut Vec<String>) -> Result<Store, Error> {
    let mut collector = Collector::new(Spelling::Literal, defaults);
    let (mut offset, mut padded, mut first_padded) = (0, 0, None);
    for line in source.text.split('\n') {
        // Lists that were joined with `cat` have a byte-order mark at the start of each part.
        let literal = line.trim_end_matches('\r').trim_start_matches('\u{feff}');
        if !literal.is_empty() {
            collector.add(literal).map_err(|fault| source.error(offset + fault.offset, fault.message))?;
        }
        if literal.trim() != literal {
            padded += 1;
            first_padded.get_or_insert(offset);
        }
        offset += line.len() + 1;
    }
    if let Some(offset) = first_padded {
        let (name, line, count) = (printable(source.name), source.line(offset), counted(padded, "line"));
        notes.push(format!(
            "note: {name}:{line}: white space at the edge of a line is part of its pattern ({count} in all)"
        ));
    }
    Ok(collector.finish())
}

/// Reads a TOML store of this kind.
pub(crate) fn read_table(root: &Table<'_>) -> Result<Store, Error> {
    if let Some(key) = root.keys().find(|key| matches!(*key, "signatures" | "tokenizer")) {
        return Err(root.error(key, format!("`{key}` needs kind = \"tokens\" at the top of the file")));
    }
    root.allow(&[COMMON_KEYS, STORE_KEYS, SETTING_KEYS], PATTERN_KEYS)?;
    let alphabet = root.choice("alphabet", &Alphabet::NAMED)?.unwrap_or_default();
    let defaults = settings(root, Defaults { alphabet, ..Defaults::default() })?;
    let mut builder = Builder::default();
    let read = |table: &Table<'_>| {
        table.allow(&[PATTERN_KEYS, SETTING_KEYS], &["format", "kind", "alphabet"])?;
        let (text, spelling) = match (table.text("match")?, table.text("literal")?) {
            (Some(text), None) => (text, Spelling::Syntax),
            (None, Some(text)) => (text, Spelling::Literal),
            (Some(_), Some(_)) => return Err(table.error("literal", "give `match` or `literal`, not both")),
            (None, None) => return Err(table.error("name", "the pattern has neither `match` nor `literal`")),
        };
        let name = table.text("name")?.map_or(text.value, |name| name.value);
        builder.pattern(name, text.value, spelling, settings(table, defaults)?).map_err(|fault| text.error(fault))
    };
    Ok(Store { alphabet, patterns: root.patterns(read, |pattern| &pattern.name)? })
}

fn settings(table: &Table<'_>, defaults: Defaults) -> Result<Defaults, Error> {
    let mismatches = table.number("mismatches", 0..=limits::MISMATCHES.into())?;
    Ok(Defaults {
        alphabet: defaults.alphabet,
        nocase: table.flag("nocase")?.unwrap_or(defaults.nocase),
        mismatches: mismatches.map_or(defaults.mismatches, |mismatches| mismatches as u8),
    })
}
