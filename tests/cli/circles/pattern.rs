//! Seeded patterns, as trees that the naive circle can follow without a parser.

use std::fmt;

pub enum Pattern {
    /// Its spelling, and the letters that it matches.
    Letter(&'static str, fn(char) -> bool),
    Anchor(&'static str),
    Boundary {
        is_negated: bool,
    },
    LookAround {
        body: Box<Self>,
        is_behind: bool,
        is_negated: bool,
    },
    Sequence(Vec<Self>),
    Choice(Vec<Self>),
    Repeat {
        body: Box<Self>,
        min: usize,
        max: Option<usize>,
    },
    Variable(&'static str, Box<Self>),
}

impl fmt::Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let joined =
            |parts: &[Self], between| parts.iter().map(Self::to_string).collect::<Vec<_>>().join(between);
        match self {
            Self::Letter(spelling, _) | Self::Anchor(spelling) => f.write_str(spelling),
            Self::Boundary { is_negated } => f.write_str(if *is_negated { r"\B" } else { r"\b" }),
            Self::LookAround { body, is_behind, is_negated } => {
                write!(
                    f,
                    "(?{}{}{body})",
                    if *is_behind { "<" } else { "" },
                    if *is_negated { '!' } else { '=' }
                )
            }
            Self::Sequence(parts) => f.write_str(&joined(parts, "")),
            Self::Choice(branches) => write!(f, "(?:{})", joined(branches, "|")),
            Self::Repeat { body, min, max } => {
                write!(f, "(?:{body}){{{min},{}}}", max.map_or(String::new(), |max| max.to_string()))
            }
            // That is the name of the variable round a pattern that has none.
            Self::Variable("match", body) => body.fmt(f),
            Self::Variable(name, body) => write!(f, "(?<{name}>{body})"),
        }
    }
}

const ANY: Pattern = Pattern::Letter(".", |_| true);

pub struct Dice(pub u64);

impl Dice {
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % bound
    }

    pub fn one_in(&mut self, bound: usize) -> bool {
        self.below(bound) == 0
    }

    pub fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }

    /// A pattern whose variables have these `names`. Only one that `is_alone` may set none.
    pub fn pattern(&mut self, names: [&'static str; 2], is_alone: bool) -> Pattern {
        if is_alone && self.one_in(6) {
            return Pattern::Variable("match", self.parts(2, false).into());
        }
        let mut marked = vec![Pattern::Variable(names[0], self.parts(1, false).into())];
        if self.one_in(3) {
            let second = Pattern::Variable(names[1], self.part(1, false).into());
            marked.push(self.part(1, false));
            marked.push(Pattern::Repeat { body: second.into(), min: self.below(2), max: Some(1) });
        }
        let mut marked = Pattern::Sequence(marked);
        if is_alone && self.one_in(8) {
            marked = Pattern::Choice(vec![marked, self.parts(2, false)]);
        }
        Pattern::Sequence(vec![self.context(), marked, self.context()])
    }

    /// A pattern whose context goes round a loop on each side, and ends only at a C.
    pub fn pattern_with_loops(&mut self) -> Pattern {
        let exactly =
            |body: Pattern, count| Pattern::Repeat { body: body.into(), min: count, max: Some(count) };
        let [before, after] = [(); 2].map(|()| {
            let step = Pattern::Sequence(vec![exactly(ANY, 2 + self.below(12)), self.part(1, false)]);
            // No circle has an N. This branch makes the worst case so long that the command looks for shorter margins.
            let unused = Pattern::Sequence(vec![exactly(Pattern::Letter("N", |_| false), 31), ANY]);
            let body = Pattern::Choice(vec![step, exactly(unused, 16)]);
            Pattern::Repeat { body: body.into(), min: self.below(2), max: None }
        });
        let end = || Pattern::Letter("C", |letter| letter == 'C');
        Pattern::Sequence(vec![
            end(),
            before,
            Pattern::Variable("x", self.part(0, false).into()),
            after,
            end(),
        ])
    }

    fn context(&mut self) -> Pattern {
        if self.one_in(4) { Pattern::Sequence(Vec::new()) } else { self.parts(2, false) }
    }

    fn parts(&mut self, depth: usize, is_bounded: bool) -> Pattern {
        Pattern::Sequence((0..=self.below(3)).map(|_| self.part(depth, is_bounded)).collect())
    }

    fn part(&mut self, depth: usize, is_bounded: bool) -> Pattern {
        let repeat = |body: Pattern, min, max| Pattern::Repeat { body: body.into(), min, max };
        let exactly = |body, count| repeat(body, count, Some(count));
        match self.below(if depth == 0 { 9 } else { 20 }) {
            0..=4 => self.letter(),
            5 if self.one_in(2) => Pattern::Anchor(
                self.pick(&["^", "$", r"\A", r"\z", "(?m:^)", "(?m:$)", "(?mR:^)", "(?mR:$)"]),
            ),
            5 => Pattern::Boundary { is_negated: self.one_in(2) },
            6 | 7 if !is_bounded => repeat(self.letter(), self.below(2), None),
            6..=8 => exactly(ANY, 1 + self.below(12)),
            9 | 10 if !is_bounded => repeat(exactly(ANY, 1 + self.below(7)), 0, None),
            11 | 12 if !is_bounded => repeat(self.parts(depth - 1, false), self.below(2), None),
            9..=13 => {
                let (min, more) = (self.below(6), self.pick(&[0, 1, 3]));
                repeat(self.parts(depth - 1, is_bounded), min, Some(min + more))
            }
            14 => repeat(self.letter(), self.below(3), Some(self.pick(&[5, 20, 80]))),
            15 | 16 => Pattern::Choice((0..2).map(|_| self.parts(depth - 1, is_bounded)).collect()),
            _ => Pattern::LookAround {
                body: self.parts(depth - 1, true).into(),
                is_behind: self.one_in(2),
                is_negated: self.one_in(2),
            },
        }
    }

    fn letter(&mut self) -> Pattern {
        match self.below(7) {
            0 | 1 => Pattern::Letter("A", |letter| letter == 'A'),
            2 => Pattern::Letter("T", |letter| letter == 'T'),
            3 => Pattern::Letter("[^A]", |letter| letter != 'A'),
            4 => Pattern::Letter("[AC]", |letter| "AC".contains(letter)),
            _ => ANY,
        }
    }
}
