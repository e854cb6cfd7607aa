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

const COMMENT_MARKS: [&str; 3] = ["#", "%", "//"];

/// What a spreadsheet writes in a cell that has no value. A line that starts with one is no comment.
const CELL_ERRORS: [&str; 7] = ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!"];

/// The text after its mark, if a line is a comment.
pub(crate) fn uncommented(line: &str) -> Option<&str> {
    let rest = COMMENT_MARKS.iter().find_map(|mark| line.trim_start().strip_prefix(mark));
    rest.filter(|_| !CELL_ERRORS.iter().any(|error| line.trim_start().starts_with(error)))
}

/// Joins the pieces of each line, and the lines that a field in quotes spans.
#[derive(Default)]
pub(crate) struct WholeLines {
    lines: AnyLines,
    partial: Vec<u8>,
    /// If `partial` begins with whole lines that leave a quote open: the number of the first, and their bytes.
    unclosed: Option<(u64, usize)>,
}

/// Whether a field in quotes is open at the end of a line. A comment has no fields.
fn ends_in_quotes(line: &[u8], starts_in_quotes: bool) -> bool {
    let (mut is_open, mut closed_at) = (starts_in_quotes, None);
    for at in memchr::memchr_iter(b'"', line) {
        let before = at.checked_sub(1);
        let may_open = before.is_none_or(|before| SEPARATORS.contains(&line[before])) || closed_at == before;
        (is_open, closed_at) = (!is_open && may_open, is_open.then_some(at));
    }
    is_open && (starts_in_quotes || uncommented(&String::from_utf8_lossy(line)).is_none())
}

impl WholeLines {
    /// Calls `each` with the number and the text of each line that has more than separators.
    pub(crate) fn split(
        &mut self,
        bytes: &[u8],
        last: bool,
        mut each: impl FnMut(u64, &str) -> Result<(), String>,
    ) -> Result<(), Fault> {
        let never_closed = |line| Fault::on_line(line, "a quote is never closed");
        self.lines.split(bytes, last, |piece| {
            let (mut line, (number, earlier)) = (piece.bytes, self.unclosed.unwrap_or((piece.line, 0)));
            if !piece.ends || !self.partial.is_empty() {
                self.partial.extend(line);
                line = &self.partial;
            }
            match line.len() > MAX_LINE_BYTES {
                true if earlier > 0 => return Err(never_closed(number)),
                true => {
                    return Err(Fault::on_line(
                        number,
                        format!("the line is over the limit of {} MiB", MAX_LINE_BYTES >> 20),
                    ));
                }
                false if !piece.ends => return Ok(()),
                false => {}
            }
            if ends_in_quotes(&line[earlier..], earlier > 0) {
                if self.partial.is_empty() {
                    self.partial.extend(piece.bytes);
                }
                self.partial.push(b'\n');
                self.unclosed = Some((number, self.partial.len()));
                return Ok(());
            }
            if !line.iter().all(|byte| SEPARATORS.contains(byte)) {
                let text = str::from_utf8(line).ok().filter(|text| !text.contains('\0'));
                let text =
                    text.ok_or_else(|| "the text is not UTF-8; give --encoding, or for another format --format".into());
                text.and_then(|text| each(number, text)).map_err(|cause| Fault::on_line(number, cause))?;
            }
            self.partial.clear();
            self.unclosed = None;
            Ok(())
        })?;
        self.unclosed.filter(|_| last).map_or(Ok(()), |(line, _)| Err(never_closed(line)))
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
