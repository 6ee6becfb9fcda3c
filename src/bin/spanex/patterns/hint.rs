//! Why a search of sequences may have found nothing, though the motif is there.

use spanex::{CompileOptions, Spanner};

use super::Query;
use crate::args::Args;

pub const PROSITE: &str = "for PROSITE's syntax, start the pattern with (*PROSITE) or pass --prosite";
const FUZZNUC: &str = "for PROSITE's syntax with IUPAC codes, start the pattern with (*PROSITE)(*IUPAC) or pass --prosite --iupac";
const IUPAC: &str = "for IUPAC codes such as R, Y and N, start the pattern with (*IUPAC) or pass --iupac";
const LOWER_CASE: &str =
    "the sequences have lower-case letters and the pattern does not; pass -i to match either case";
const UPPER_CASE: &str =
    "the pattern has lower-case letters and the sequences do not; pass -i to match either case";

const NUCLEOTIDE_CODES: &[u8] = b"ACGTURYSWKMBDHVN";
/// So many bytes of each piece tell what kind of sequence it has.
const SAMPLE_LEN: usize = 256;

/// What the sequences that were searched are like.
#[derive(Default)]
pub struct Evidence {
    has_letters: bool,
    has_lower_case: bool,
    has_uracil: bool,
    has_amino_acids: bool,
}

impl Evidence {
    pub fn note(&mut self, text: &[u8]) {
        // With no early exit, the loop is vectorised.
        self.has_lower_case =
            self.has_lower_case || text.iter().fold(0, |most, &byte| byte.max(most)) >= b'a';
        for letter in text.iter().take(SAMPLE_LEN).map(u8::to_ascii_uppercase) {
            self.has_letters |= letter.is_ascii_alphabetic();
            self.has_uracil |= letter == b'U';
            self.has_amino_acids |= matches!(letter, b'E' | b'F' | b'I' | b'L' | b'P' | b'Q');
        }
    }

    pub fn hint(&self, query: &Query, args: &Args) -> Option<&'static str> {
        let options = args.compile_options();
        let of_words = (!args.word_files.is_empty() && !args.ignore_case && self.has_lower_case)
            .then_some("the sequences have lower-case letters; pass -i to match either case");
        query
            .texts()
            .filter(|_| self.has_letters)
            .find_map(|text| self.hint_for(text, args, &options))
            .or(of_words)
    }

    fn hint_for(&self, pattern: &str, args: &Args, options: &CompileOptions) -> Option<&'static str> {
        let [is_iupac, is_prosite] = ["(*IUPAC)", "(*PROSITE)"].map(|option| pattern.contains(option));
        let (seems_prosite, letters) = (looks_like_prosite(pattern, options), letters(pattern));
        let codes = letters.iter().map(u8::to_ascii_uppercase);
        let codes: Vec<_> = codes.filter(|&code| code != b'X' || !(is_prosite || seems_prosite)).collect();
        // `N+` is meant as it stands.
        let seems_iupac = !is_iupac
            && !self.has_amino_acids
            && codes.iter().all(|code| NUCLEOTIDE_CODES.contains(code))
            && codes.iter().any(|&code| code != b'N')
            && codes
                .iter()
                .any(|&code| !b"ACG".contains(&code) && code != if self.has_uracil { b'U' } else { b'T' });
        let has_lower_case = letters.iter().any(u8::is_ascii_lowercase);
        match (seems_prosite, seems_iupac) {
            (true, true) => Some(FUZZNUC),
            (true, false) => Some(PROSITE),
            (false, true) => Some(IUPAC),
            _ if args.ignore_case
                || is_iupac
                || is_prosite
                || pattern.contains("(?i")
                || letters.is_empty() =>
            {
                None
            }
            _ if self.has_lower_case && !has_lower_case => Some(LOWER_CASE),
            _ => (has_lower_case && !self.has_lower_case).then_some(UPPER_CASE),
        }
    }
}

/// Whether `pattern` is not said to be in PROSITE's syntax, but has its signs and is sound in it.
pub fn looks_like_prosite(pattern: &str, options: &CompileOptions) -> bool {
    let outside_classes =
        || pattern.split('[').map(|part| part.split_once(']').map_or(part, |(_, after)| after));
    let has_count = pattern.as_bytes().windows(2).any(|pair| pair[0] == b'(' && pair[1].is_ascii_digit());
    let has_exclusion = outside_classes().any(|part| {
        part.match_indices('{')
            .any(|(at, _)| part[at + 1..].starts_with(|next: char| next.is_ascii_uppercase()))
    });
    !pattern.contains("(*PROSITE)")
        && (has_count || has_exclusion || outside_classes().any(|part| part.contains('-')))
        && Spanner::with_options(&format!("(*PROSITE){pattern}"), options).is_ok()
}

/// The letters that stand for residues: not those of an escape, an option, a group's name or a flag.
fn letters(pattern: &str) -> Vec<u8> {
    let (mut rest, mut letters) = (pattern.as_bytes(), Vec::new());
    while let [first, later @ ..] = rest {
        letters.extend(first.is_ascii_alphabetic().then_some(first));
        rest = match rest {
            [b'\\', _, after @ ..]
            | [b'(', b'?', b'=' | b'!', after @ ..]
            | [b'(', b'?', b'<', b'=' | b'!', after @ ..] => after,
            [b'(', b'*' | b'?', ..] => {
                &later[later.iter().position(|byte| b":>)".contains(byte)).unwrap_or(0)..]
            }
            _ => later,
        };
    }
    letters
}
