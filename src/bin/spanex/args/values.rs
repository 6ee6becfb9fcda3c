//! The values that flags take.

use std::num::NonZero;

use clap::ValueEnum;
use encoding_rs::Encoding;

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum When {
    Auto,
    Always,
    Never,
}

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum AlgorithmName {
    Auto,
    Matrix,
}

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum Policy {
    Longest,
    Shortest,
    Maximal,
    Minimal,
    Disjoint,
}

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum Strands {
    Both,
    Plus,
    Minus,
}

pub(super) fn parse_encoding(label: &str) -> Result<&'static Encoding, &'static str> {
    // Python and others write latin-1, utf-16-le and euc_jp, which the standard's labels lack.
    let hyphenated = label.replace('_', "-");
    let joined = hyphenated.rsplit_once('-').map(|(head, tail)| [head, tail].concat()).unwrap_or_default();
    [label, &hyphenated, &joined]
        .iter()
        .find_map(|spelling| Encoding::for_label_no_replacement(spelling.as_bytes()))
        .ok_or("expected a label of the WHATWG Encoding Standard, such as utf-16le, latin1 or shift_jis")
}

pub(super) fn parse_threads(number: &str) -> Result<NonZero<usize>, &'static str> {
    number
        .parse()
        .ok()
        .filter(|threads: &NonZero<usize>| threads.get() <= 1024)
        .ok_or("expected a number from 1 to 1024")
}

pub(super) fn parse_size(size: &str) -> Result<usize, &'static str> {
    let (number, unit) = size.split_at(size.find(|c: char| !c.is_ascii_digit()).unwrap_or(size.len()));
    let power = ["", "K", "M", "G", "T"].iter().position(|name| name.eq_ignore_ascii_case(unit));
    let (Ok(number), Some(power)) = (number.parse::<u64>(), power) else {
        return Err("expected a whole number of bytes, which K, M, G or T may follow");
    };
    Ok(usize::try_from(number.saturating_mul(1 << (10 * power))).unwrap_or(usize::MAX))
}
