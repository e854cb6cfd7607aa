//! Drops a leading byte-order mark, and turns UTF-16 that has one into UTF-8.

use encoding_rs::{Decoder, Encoding, UTF_8};
use polychron_store::text::UTF_32_MARKS;

/// Text in whatever encoding its first bytes declare.
pub(crate) enum Text {
    /// The bytes so far could be the start of a mark.
    Undecided(Vec<u8>),
    /// Bytes pass unchanged.
    Unchanged,
    /// UTF-16, with whether a broken character has been met.
    Utf16(Decoder, bool),
}

impl Text {
    /// Replaces `bytes` by their text. `last` says that the input has ended.
    pub(crate) fn decode(&mut self, bytes: &mut Vec<u8>, last: bool, notes: &mut Vec<String>) -> Result<(), String> {
        if let Self::Undecided(head) = self {
            if !head.is_empty() {
                bytes.splice(..0, head.drain(..));
            }
            let may_grow = |mark: &[u8]| mark.len() > bytes.len() && mark.starts_with(bytes);
            if !last && UTF_32_MARKS.into_iter().chain([&b"\xef\xbb\xbf"[..], b"\xfe\xff"]).any(may_grow) {
                head.append(bytes);
                return Ok(());
            }
            *self = Self::recognise(bytes, notes)?;
        }
        if let Self::Utf16(decoder, broken) = self {
            let mut text = String::with_capacity(decoder.max_utf8_buffer_length(bytes.len()).unwrap_or(0));
            let (_, _, replaced) = decoder.decode_to_string(bytes, &mut text, last);
            if replaced && !std::mem::replace(broken, true) {
                notes.push("broken UTF-16 was read as U+FFFD".into());
            }
            *bytes = text.into_bytes();
        }
        Ok(())
    }

    fn recognise(bytes: &mut Vec<u8>, notes: &mut Vec<String>) -> Result<Self, String> {
        if UTF_32_MARKS.iter().any(|mark| bytes.starts_with(mark)) {
            return Err("the input is UTF-32; save it as UTF-8, or give --format raw to match its bytes".into());
        }
        let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or((UTF_8, 0));
        bytes.drain(..mark);
        if encoding != UTF_8 {
            notes.push(format!("{} was read as UTF-8, and positions count that", encoding.name()));
            return Ok(Self::Utf16(encoding.new_decoder_without_bom_handling(), false));
        }
        if looks_like_utf16(bytes) {
            notes.push("this looks like UTF-16, but has no byte-order mark, so it was read byte by byte".into());
        }
        Ok(Self::Unchanged)
    }
}

/// Whether the input starts with ASCII characters that each have a NUL on the same side.
fn looks_like_utf16(bytes: &[u8]) -> bool {
    let is_ascii = |unit: u16| matches!(unit, 0x09..=0x0d | 0x20..=0x7e);
    let units = || bytes.chunks_exact(2).take(8).map(|pair| u16::from_le_bytes([pair[0], pair[1]]));
    bytes.len() >= 8 && (units().all(is_ascii) || units().map(u16::swap_bytes).all(is_ascii))
}
