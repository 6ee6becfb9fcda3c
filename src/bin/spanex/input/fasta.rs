//! FASTA: each record's sequence, with its line wraps taken out, is a document.

use super::{Consumer, Document, Place, Source, read_lines};
use crate::failure::Stop;
use crate::output::printable;

#[derive(Default)]
struct Record {
    /// `None` before the first header.
    name: Option<Vec<u8>>,
    sequence: Vec<u8>,
}

pub fn read_records(source: Source, consumer: &mut impl Consumer) -> Result<(), Stop> {
    let mut record = Record::default();
    read_lines(source, consumer, |consumer, number, line| match line.trim_ascii() {
        [] | [b';', ..] => check_line_end(line, number),
        [b'>', header @ ..] => {
            record.finish(consumer)?;
            record.start(header);
            check_line_end(line, number)
        }
        residues => record.extend(residues, number),
    })?;
    record.finish(consumer)
}

impl Record {
    fn start(&mut self, header: &[u8]) {
        let first_word = header.trim_ascii_start().iter().take_while(|byte| !byte.is_ascii_whitespace());
        let name = self.name.get_or_insert_default();
        name.clear();
        name.extend(first_word);
        self.sequence.clear();
    }

    fn extend(&mut self, line: &[u8], number: u64) -> Result<(), Stop> {
        if self.name.is_none() {
            return Err(not_fasta(number, missing_header(line)));
        }
        self.sequence.try_reserve(line.len())?;
        // With no early exit, the test of the usual line is vectorised.
        if line.iter().fold(true, |all, &byte| all & is_residue(byte)) {
            self.sequence.extend_from_slice(line);
            return Ok(());
        }
        for &byte in line.iter().filter(|byte| !byte.is_ascii_whitespace()) {
            if !is_residue(byte) {
                return Err(not_fasta(number, &format!("a sequence cannot hold '{}'", printable(&[byte]))));
            }
            self.sequence.push(byte);
        }
        Ok(())
    }

    fn finish(&self, consumer: &mut impl Consumer) -> Result<(), Stop> {
        let Some(name) = &self.name else { return Ok(()) };
        consumer.document(Document { place: Place::Record(name), text: &self.sequence })
    }
}

/// A `>` inside a line is the header of a file that was joined to one with no last line end.
fn is_residue(byte: u8) -> bool {
    byte.is_ascii_graphic() & (byte != b'>')
}

/// In a file whose lines end in CR alone, the first header or comment would swallow all the rest.
fn check_line_end(line: &[u8], number: u64) -> Result<(), Stop> {
    if line.trim_ascii().contains(&b'\r') {
        return Err(not_fasta(number, r"lines must end in LF or CRLF; convert them with tr '\r' '\n'"));
    }
    Ok(())
}

fn missing_header(line: &[u8]) -> &'static str {
    match line {
        [0x1F, 0x8B, ..] => "it is compressed; pipe it through gzip -dc",
        [b'@', ..] => "a record must start with '>', and '@' suggests FASTQ",
        _ => "a record must start with '>' and a name",
    }
}

fn not_fasta(number: u64, reason: &str) -> Stop {
    Stop::File(format!("line {number}: not FASTA: {reason}"))
}
