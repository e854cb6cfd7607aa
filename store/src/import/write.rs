//! Imported rules as a TOML store.

use toml_edit::Value;

use super::{Fidelity, Import};
use crate::sequence::Syntax;
use crate::text::printable;
use crate::{Alphabet, Defaults};

impl Import {
    /// The text of a store with the same patterns. Why a rule is loose or skipped stands in a comment.
    pub fn to_toml(&self) -> String {
        let mut text: String =
            self.disclaimers().map(|disclaimer| format!("# Imported rules: {disclaimer}.\n")).collect();
        text += "format = 1\nkind = \"sequence\"\n";
        let alphabet = self.reading.defaults.alphabet;
        if alphabet != Alphabet::Bytes {
            text += &format!("alphabet = \"{}\"\n", alphabet.name());
        }
        if self.is_binary() {
            text += "binary = true\n";
        }
        for rule in &self.rules {
            let remark = match rule.fidelity() {
                Fidelity::Exact => String::new(),
                other => format!("{}, {}: {}", rule.name, other.name(), rule.reasons.join("; ")),
            };
            text += "\n";
            if !remark.is_empty() {
                text += &format!("# {}\n", printable(&remark));
            }
            if let Some((pattern, settings)) = &rule.pattern {
                text += &table(&rule.name, pattern, *settings);
            }
        }
        text
    }
}

fn table(name: &str, pattern: &str, settings: Defaults) -> String {
    let Defaults { nocase, mismatches, syntax, both_strands, .. } = settings;
    let key = if syntax == Some(Syntax::Literal) { "literal" } else { "match" };
    let syntax = syntax.filter(|syntax| matches!(syntax, Syntax::Iupac | Syntax::Prosite));
    let settings = [
        syntax.map(|syntax| format!("syntax = \"{}\"\n", Syntax::NAMED[syntax as usize].0)),
        both_strands.then(|| "strands = \"both\"\n".into()),
        nocase.then(|| "nocase = true\n".into()),
        (mismatches > 0).then(|| format!("mismatches = {mismatches}\n")),
    ];
    let settings: String = settings.into_iter().flatten().collect();
    format!("[[pattern]]\nname = {}\n{key} = {}\n{settings}", Value::from(name), Value::from(pattern))
}
