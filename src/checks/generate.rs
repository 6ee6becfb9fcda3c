//! Draws patterns, documents and thresholds from a string of bytes. Zeros give the simplest.

use super::oracle::SELECTIONS;
use crate::util::{FastPath, MatrixTuning, Switches, Tuning};

const CLASSES: [&str; 20] = [
    "a",
    "b",
    ".",
    "[ab]",
    "c",
    " ",
    r"\w",
    r"\W",
    "[^a]",
    "(?s:.)",
    "ab",
    "ba",
    "aab",
    "(?i:A)",
    "é",
    "(?u:[é€b])",
    "(?u:.)",
    r"\n",
    "😀",
    "(?:...)",
];
/// Groups that the planner has a move of its own for: those of one length, local ones, lists of keywords, and
/// those that read up to a closing mark.
const GROUPS: [&str; 19] = [
    "ab|ba",
    "a+b+",
    r"\W+\w+",
    "a|bc|cab|é",
    "[^a]*a",
    "[ab][bc].",
    "a+b?",
    "c?[ab]",
    "[^b]|b.",
    "(?i:aa|[ab]b|abc?)",
    r"a\b|.b",
    ".{67}",
    ".{3,4}",
    "(?:..){2,3}",
    "[ab]|ab+|c\\b",
    "a[ab]?|[bc]{1,3}",
    "(?!ab).",
    r"(?!é|b\b)(?!cc)(?s:.)",
    "[^ab]|a+[^ab]|b[^b]*b",
];
const LOOKS: [&str; 16] = [
    r"\b",
    "^",
    "$",
    r"\B",
    "(?m:^)",
    "(?m:$)",
    "(?mR:^)",
    "(?mR:$)",
    r"\<",
    r"\>",
    r"(?u:\b)",
    r"(?u:\B)",
    r"(?-u:\b)",
    r"\b{start-half}",
    r"(?u:\b{end-half})",
    r"(?-u:\>)",
];
const LETTERS: [&[u8]; 16] = [
    b"a",
    b"b",
    b"c",
    b" ",
    b"ab",
    b"\n",
    b"A",
    "é".as_bytes(),
    "€".as_bytes(),
    "😀".as_bytes(),
    b"\r\n",
    b"\r",
    b"\0",
    b"\xFF",
    b"\xE2\x82",
    b"\xA9",
];
const NAMES: [&str; 4] = ["x", "y", "z", "w"];

pub(crate) struct Choices<'a>(std::slice::Iter<'a, u8>);

impl<'a> Choices<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self(bytes.iter())
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.0.next().map_or(0, |&byte| usize::from(byte) % bound)
    }

    pub fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == count - 1
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    /// One of `choices`, the first few most often.
    fn favour<T: Copy>(&mut self, choices: &[T]) -> T {
        let count = self.pick(&[4, 4, 10, choices.len()]);
        self.pick(&choices[..count])
    }

    /// Each fast path is switched off, forced on, or left to the engine.
    fn switches(&mut self) -> Switches {
        FastPath::ALL.iter().fold(Switches::default(), |switches, &path| match self.below(8) {
            1 | 2 => switches.without(path),
            // The backtracker would leave the other paths too few short documents.
            3 | 4 if path == FastPath::ShortDocuments => switches.without(path),
            3..=5 => switches.forcing(path),
            _ => switches,
        })
    }

    pub fn tuning(&mut self) -> Tuning {
        let usual = Tuning::default();
        let first_segment = self.pick(&[usual.first_segment, 4, 7, 30, 150, 1500]);
        let seed = self.below(256) as u32;
        Tuning {
            unrolled_copies: self.pick(&[usual.unrolled_copies, 0, 0, 1]),
            many_keywords: self.pick(&[usual.many_keywords, 2, 1]),

            first_segment,
            longest_segment: first_segment * self.pick(&[1, 1, 5]),
            overlaps: self.pick(&[2, usual.overlaps]),
            short_list: self.pick(&[usual.short_list, 0, 1, 3]),
            graph_credit: self.pick(&[usual.graph_credit, 1 << 30, 1 << 30, 0]),
            backtrack_credit: self.pick(&[0, 0, 0, usual.backtrack_credit, 100]),
            switches: self.switches(),
            always_plans: !self.one_in(3),
            arbitrary_cut: (!self.one_in(3)).then_some(seed),

            matrix: MatrixTuning {
                block: self.pick(&[usual.matrix.block, 1, 200]),
                kept_trace: self.pick(&[usual.matrix.kept_trace, 0, 400]),
                kept_trace_share: 0,
                cache: self.pick(&[usual.matrix.cache, usual.matrix.cache, 0, 1500]),
                cache_per_state: 0,
            },
        }
    }

    /// A document of many words of positions, in stretches of different kinds. It takes few choices, as
    /// those seed a generator.
    pub fn long_document(&mut self) -> Vec<u8> {
        let mut state = self.below(256) as u64;
        let mut document = Vec::new();
        let kinds = self.pick(&[3, 6, 10, LETTERS.len()]);
        for _ in 0..1 + self.below(5) {
            let (letters, len) = (&LETTERS[..2 + self.below(kinds - 1)], self.pick(&[100, 300, 700, 1500]));
            // One letter may fill most of the stretch, which makes the others rare.
            let (filler, odds) = (self.pick(letters), self.pick(&[1, 1, 4, 40, 300]));
            for _ in 0..len {
                state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
                let draw = (state >> 33) as usize;
                document.extend(if draw.is_multiple_of(odds) {
                    letters[draw / odds % letters.len()]
                } else {
                    filler
                });
            }
        }
        document
    }

    pub fn document(&mut self) -> Vec<u8> {
        let letters = &LETTERS[..self.pick(&[2, 3, 6, 10, LETTERS.len()])];
        let longest = self.pick(&[6, 20, 20, 70, 200]);
        (0..self.below(longest))
            .flat_map(|_| self.favour(&[letters, &LETTERS[..2], letters, letters, letters].concat()).to_vec())
            .collect()
    }

    pub fn pattern(&mut self) -> String {
        let depth = self.pick(&[0, 1, 2, 2]);
        let selection = if self.one_in(3) { self.pick(&SELECTIONS).0 } else { "" };
        let mismatches = if self.one_in(8) { self.pick(&["(*MISMATCHES=1)", "(*MISMATCHES=2)"]) } else { "" };
        let [head, tail] = match self.one_in(12) {
            true => [self.pick(&["", "^(?s:.)*"]), "(?s:.)*$"],
            false => ["", ""],
        };
        format!("{selection}{mismatches}{head}{}{tail}", self.sequence(depth, &mut NAMES.to_vec()))
    }

    /// A pattern whose groups take their names from `free`, so that no match binds one twice.
    pub fn sequence(&mut self, depth: usize, free: &mut Vec<&str>) -> String {
        (0..1 + self.below(4)).map(|_| self.item(depth, free)).collect()
    }

    fn item(&mut self, depth: usize, free: &mut Vec<&str>) -> String {
        match self.below(if depth == 0 { 7 } else { 11 }) {
            0 | 1 => self.favour(&CLASSES).into(),
            3 if self.one_in(2) => {
                let repeat = if self.one_in(4) { String::new() } else { self.repeat(&[0, 1, 2, 3, 7]) };
                format!("(?:{}){repeat}", self.pick(&GROUPS))
            }
            2 | 3 => format!("(?:{}){}", self.favour(&CLASSES), self.repeat(&[0, 1, 2, 3, 5, 12, 34, 70])),
            4 if self.one_in(2) => self.look_around(2),
            4 => self.favour(&LOOKS).into(),
            5 | 6 if !free.is_empty() => {
                let name = free.remove(self.below(free.len()));
                let body = if depth == 0 || self.one_in(2) {
                    self.item(0, free)
                } else {
                    self.sequence(depth - 1, free)
                };
                format!("(?<{name}>{body})")
            }
            5 | 6 => String::new(),
            7 => format!("(?:{})?", self.sequence(depth - 1, free)),
            8 if self.one_in(2) => {
                format!("(?:{}){}", self.sequence(depth - 1, free), self.repeat(&[0, 1, 2, 2, 6]))
            }
            8 => format!("(?:{}){}", self.sequence(depth - 1, &mut Vec::new()), self.repeat(&[0, 1, 2])),
            _ => {
                let (before, mut branches) = (free.clone(), Vec::new());
                for _ in 0..2 + self.below(2) {
                    let mut left = before.clone();
                    branches.push(self.sequence(depth - 1, &mut left));
                    free.retain(|name| left.contains(name));
                }
                format!("(?:{})", branches.join("|"))
            }
        }
    }

    /// One with at most `depth` more inside it.
    fn look_around(&mut self, depth: usize) -> String {
        let opening = self.pick(&["(?=", "(?!", "(?<=", "(?<!"]);
        let parts = (0..self.pick(&[1, 1, 2, 3])).map(|_| match self.below(8) {
            4 => self.favour(&LOOKS).into(),
            5 if depth > 0 => self.look_around(depth - 1),
            6 => format!("(?:{}|{}|)", self.favour(&CLASSES), self.favour(&CLASSES)),
            7 => {
                format!("(?:{}){}", self.favour(&CLASSES), self.pick(&["?", "{2}", "{1,3}", "{0,9}", "{5}"]))
            }
            _ => self.favour(&CLASSES).into(),
        });
        format!("{opening}{})", parts.collect::<String>())
    }

    fn repeat(&mut self, counts: &[usize]) -> String {
        let min = if self.one_in(3) { self.pick(counts) } else { self.below(2) };
        if self.one_in(3) { format!("{{{min},}}") } else { format!("{{{min},{}}}", min + self.pick(counts)) }
    }
}
