//! Tables as people and programs save them: whole lines, and their fields.

use csv_core::ReadRecordResult;

use crate::Fault;
use crate::lines::AnyLines;

/// The longest line of a table.
const MAX_LINE_BYTES: usize = 1 << 20;

/// Stands for runs of spaces and tabs.
pub(crate) const BLANKS: u8 = b' ';

/// What may stand between fields, in the order in which they are tried: a decimal comma may stand inside the first two.
pub(crate) const SEPARATORS: [u8; 4] = [b'\t', b';', b',', BLANKS];

/// Joins the pieces of each line.
#[derive(Default)]
pub(crate) struct WholeLines {
    lines: AnyLines,
    partial: Vec<u8>,
}

impl WholeLines {
    /// Calls `each` with the number and the text of each line that has more than separators.
    pub(crate) fn split(
        &mut self,
        bytes: &[u8],
        last: bool,
        mut each: impl FnMut(u64, &str) -> Result<(), String>,
    ) -> Result<(), Fault> {
        self.lines.split(bytes, last, |piece| {
            let mut line = piece.bytes;
            if !piece.ends || !self.partial.is_empty() {
                self.partial.extend(line);
                line = &self.partial;
            }
            if line.len() > MAX_LINE_BYTES {
                return Err(Fault::on_line(
                    piece.line,
                    format!("the line is over the limit of {} MiB", MAX_LINE_BYTES >> 20),
                ));
            }
            if piece.ends && !line.iter().all(|byte| SEPARATORS.contains(byte)) {
                let text = str::from_utf8(line).ok().filter(|text| !text.contains('\0'));
                let text =
                    text.ok_or_else(|| "the text is not UTF-8; give --encoding, or for another format --format".into());
                text.and_then(|text| each(piece.line, text)).map_err(|cause| Fault::on_line(piece.line, cause))?;
            }
            self.partial.truncate(if piece.ends { 0 } else { usize::MAX });
            Ok(())
        })
    }
}

/// Cuts lines into fields, which may be in quotes.
pub(crate) struct Splitter {
    pub(crate) separator: u8,
    quoted: csv_core::Reader,
    /// The fields of a line with quotes, back to back, and where each ends.
    unquoted: Vec<u8>,
    ends: Vec<usize>,
}

impl Splitter {
    pub(crate) fn new(separator: u8) -> Self {
        Self {
            separator,
            quoted: csv_core::ReaderBuilder::new().delimiter(separator).build(),
            unquoted: Vec::new(),
            ends: Vec::new(),
        }
    }

    /// Calls `each` with every field as it stands. After a separator that ends the line, there is none.
    pub(crate) fn split<'a>(&'a mut self, line: &'a str, mut each: impl FnMut(&'a str)) {
        let line = line.trim_end_matches(char::from(self.separator));
        if !line.contains('"') {
            return match self.separator {
                BLANKS => line.split_ascii_whitespace().for_each(each),
                separator => line.split(char::from(separator)).for_each(each),
            };
        }
        self.unquoted.resize(line.len() + 1, 0);
        self.ends.resize(line.len() + 2, 0);
        self.quoted.reset();
        let (_, _, written, mut fields) = self.quoted.read_record(line.as_bytes(), &mut self.unquoted, &mut self.ends);
        if let (ReadRecordResult::Record, _, _, more) =
            self.quoted.read_record(&[], &mut self.unquoted[written..], &mut self.ends[fields..])
        {
            fields += more;
        }
        let mut start = 0;
        for &end in &self.ends[..fields] {
            let field = str::from_utf8(&self.unquoted[std::mem::replace(&mut start, end)..end]).unwrap_or_default();
            if self.separator != BLANKS || !field.is_empty() {
                each(field);
            }
        }
    }

    pub(crate) fn fields(&mut self, line: &str) -> Vec<String> {
        let mut fields = Vec::new();
        self.split(line, |field| fields.push(field.to_owned()));
        fields
    }
}
