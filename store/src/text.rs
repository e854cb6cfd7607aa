//! Users' text: decoding it as people save it, and showing it safely.

use std::borrow::Cow;

pub use encoding_rs::Encoding;
use encoding_rs::{DecoderResult, UTF_8};

use crate::error::{Error, Source};

/// The byte-order marks of UTF-32, which is recognised only to be refused by name.
pub const UTF_32_MARKS: [&[u8]; 2] = [b"\xff\xfe\0\0", b"\0\0\xfe\xff"];

/// Escapes every character that could move a terminal's cursor, reorder a line or break an XML file.
pub fn printable(text: &str) -> Cow<'_, str> {
    let needs_escape = |c: char| {
        c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
    };
    if !text.contains(needs_escape) {
        return Cow::Borrowed(text);
    }
    let mut escaped = String::new();
    for c in text.chars() {
        if needs_escape(c) { escaped.extend(c.escape_default()) } else { escaped.push(c) }
    }
    Cow::Owned(escaped)
}

/// At most `limit` characters of `text`, ending in `...` where it was cut.
pub fn shortened(text: &str, limit: usize) -> Cow<'_, str> {
    match text.chars().nth(limit) {
        None => Cow::Borrowed(text),
        Some(_) => Cow::Owned(text.chars().take(limit.saturating_sub(3)).chain("...".chars()).collect()),
    }
}

/// `1234567` as `1,234,567`.
pub fn grouped(number: u64) -> String {
    match number / 1000 {
        0 => number.to_string(),
        thousands => format!("{},{:03}", grouped(thousands), number % 1000),
    }
}

/// A number and its noun: `1 match`, `2,000 matches`.
pub fn counted(number: u64, noun: &str) -> String {
    let plural = if noun.ends_with("ch") { "es" } else { "s" };
    format!("{} {noun}{}", grouped(number), if number == 1 { "" } else { plural })
}

/// The candidate that is spelt most like `word`.
pub(crate) fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = shortened(word, 64).to_lowercase();
    let likeness = |candidate: &str| strsim::normalized_damerau_levenshtein(&word, &shortened(candidate, 64));
    candidates.into_iter().min_by(|a, b| likeness(b).total_cmp(&likeness(a)))
}

/// The byte that two hexadecimal digits spell.
pub fn hex_byte(high: u8, low: u8) -> Option<u8> {
    let digit = |byte: u8| char::from(byte).to_digit(16);
    Some((digit(high)? << 4 | digit(low)?) as u8)
}

/// The encoding with a name, as the WHATWG Encoding Standard spells them, or with `-` and `_` left out.
pub fn encoding(label: &str) -> Result<&'static Encoding, &'static str> {
    let spellings = [label.to_owned(), label.replace('_', "-"), label.replace(['-', '_'], "")];
    let found = spellings.iter().find_map(|label| Encoding::for_label_no_replacement(label.as_bytes()));
    found.ok_or("expected the name of an encoding, such as windows-1252, latin1, gbk, shift_jis or utf-16le")
}

/// Decodes a store file, with any of the three line endings. A byte-order mark decides; without one, it is UTF-8 if it
/// can be, and else in `legacy`.
pub(crate) fn decode(name: &str, bytes: &[u8], legacy: Option<&'static Encoding>) -> Result<String, Error> {
    if UTF_32_MARKS.iter().any(|mark| bytes.starts_with(mark)) {
        return Err(Error::whole(name, "the file is UTF-32; save it as UTF-8"));
    }
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| {
        let legacy = legacy.filter(|_| bytes.contains(&0) || str::from_utf8(bytes).is_err());
        (legacy.unwrap_or(UTF_8), 0)
    });
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let mut text = String::with_capacity(decoder.max_utf8_buffer_length_without_replacement(bytes.len()).unwrap_or(0));
    let (result, _) = decoder.decode_to_string_without_replacement(&bytes[mark..], &mut text, true);
    if !text.contains('\n') {
        text = text.replace('\r', "\n");
    }
    let source = Source { name, text: &text };
    if let Some(offset) = text.find('\0') {
        let cause = "a NUL byte: the file is binary, or UTF-16 without a byte-order mark; save it as UTF-8";
        return Err(source.error(offset, cause));
    }
    if result != DecoderResult::InputEmpty {
        let cause = format!("the text is not valid {}; save it as UTF-8, or give --encoding", encoding.name());
        return Err(source.error(text.len(), cause));
    }
    Ok(text)
}
