//! Writes classes and expressions for people to read. The text is safe to show on a terminal.

use std::sync::LazyLock;

use regex_syntax::hir::Hir;

use super::{
    Assertion, Class, Expression, ILL_FORMED, Letter, LookAround, Mode, Node, NodeId, OneBinds, Repeat,
    Tolerant,
};

/// The ranges of a class that are shown.
const SHOWN: usize = 8;
/// An expression is cut short after about this many bytes.
const SHOWN_BYTES: usize = 300;

impl Class {
    /// Much as a pattern would spell it, with `Σ` for any letter.
    pub fn describe(&self, mode: Mode) -> String {
        if let Some(name) = short_name(self) {
            return name.into();
        }
        let all = Class::new([(0, if mode == Mode::Bytes { 0xFF } else { 0x10_FFFF })]);
        // No letter is a surrogate, so it does not matter whether a class has them.
        let others = all.difference(&Class::new(self.ranges().iter().copied().chain([(0xD800, 0xDFFF)])));
        let (sign, shown) = match self.ranges() {
            _ if others.is_empty() => return "Σ".into(),
            &[(first, last)] if first == last => return describe_letter(first, mode),
            ranges if self.contains(0) && others.ranges().len() <= ranges.len() => ("^", others.ranges()),
            ranges => ("", ranges),
        };
        let ranges = shown.iter().take(SHOWN).map(|&(first, last)| match last - first {
            0 => describe_letter(first, mode),
            _ => format!("{}-{}", describe_letter(first, mode), describe_letter(last, mode)),
        });
        let more = if shown.len() > SHOWN {
            format!(" and {} more ranges", shown.len() - SHOWN)
        } else {
            String::new()
        };
        format!("[{sign}{}{more}]", ranges.collect::<String>())
    }
}

fn describe_letter(letter: Letter, mode: Mode) -> String {
    match char::from_u32(letter).filter(|letter| letter.is_ascii() || mode == Mode::Utf8) {
        Some(' ') => "␣".into(),
        Some(letter @ ('[' | ']' | '^' | '-' | '\\' | 'ε' | 'Σ')) => format!("\\{letter}"),
        // A letter that is written from right to left would turn the label around.
        Some(letter)
            if letter.is_ascii_graphic() || letter.is_alphanumeric() && !is_right_to_left(letter) =>
        {
            letter.into()
        }
        Some(letter) => letter.escape_default().to_string(),
        None => format!("\\x{:02X}", letter % ILL_FORMED),
    }
}

/// Such as `\w`, whose hundreds of ranges would say less.
fn short_name(class: &Class) -> Option<&'static str> {
    static NAMED: LazyLock<[(&str, Class); 6]> =
        LazyLock::new(|| [r"\d", r"\D", r"\s", r"\S", r"\w", r"\W"].map(|name| (name, Class::named(name))));
    NAMED.iter().find(|(_, named)| named == class).map(|&(name, _)| name)
}

/// By the blocks that Unicode sets aside for such scripts.
fn is_right_to_left(letter: char) -> bool {
    matches!(u32::from(letter), 0x590..=0x8FF | 0xFB1D..=0xFEFF | 0x1_0800..=0x1_0FFF | 0x1_E800..=0x1_EFFF)
}

impl Assertion {
    pub fn describe(self) -> String {
        Hir::look(self.0).to_string()
    }
}

impl Expression {
    /// The start of the node, much as a pattern would spell it.
    pub fn describe(&self, id: NodeId, variables: &[String], mode: Mode) -> String {
        let mut writer = Writer { expression: self, variables, mode, text: String::new() };
        let is_whole = writer.node(id).is_some();
        writer.text + if is_whole { "" } else { "…" }
    }
}

/// Its methods give `None` once the text is long enough.
struct Writer<'a> {
    expression: &'a Expression,
    variables: &'a [String],
    mode: Mode,
    text: String,
}

impl Writer<'_> {
    fn write(&mut self, text: &str) -> Option<()> {
        (self.text.len() < SHOWN_BYTES).then(|| self.text += text)
    }

    fn group(&mut self, opening: &str, branches: &[NodeId]) -> Option<()> {
        self.write(opening)?;
        for (number, &branch) in branches.iter().enumerate() {
            self.write(if number == 0 { "" } else { "|" })?;
            self.node(branch)?;
        }
        self.write(")")
    }

    fn bounds(&mut self, min: u64, max: Option<u64>) -> Option<()> {
        self.write(&match (min, max) {
            (1, Some(1)) => String::new(),
            (0, Some(1)) => "?".into(),
            (0, None) => "*".into(),
            (1, None) => "+".into(),
            (_, None) => format!("{{{min},}}"),
            (_, Some(max)) if max == min => format!("{{{min}}}"),
            (_, Some(max)) => format!("{{{min},{max}}}"),
        })
    }

    fn node(&mut self, id: NodeId) -> Option<()> {
        match *self.expression.node(id) {
            Node::Empty => Some(()),
            Node::Assertion(assertion) => self.write(&assertion.describe()),
            Node::Marker(open) if open % 2 == 0 => {
                let name = self.variables[open as usize / 2].escape_debug();
                self.write(&format!("(?<{name}>"))
            }
            Node::Marker(_) => self.write(")"),
            Node::Repeat(Repeat { body, min, max, stride }) => {
                let (class, stride) = (self.expression.classes[body].describe(self.mode), u64::from(stride));
                // A letter that stands alone is escaped as in a pattern.
                let is_special = class.len() == 1 && class.chars().all(regex_syntax::is_meta_character);
                let class = if is_special { format!("\\{class}") } else { class };
                if stride == 1 {
                    self.write(&class)?;
                    return self.bounds(min, max);
                }
                self.write(&format!(
                    "{}(?:{class}{{{stride}}})",
                    class.repeat((min % stride).min(8) as usize)
                ))?;
                self.bounds(min / stride, max.map(|max| max / stride))
            }
            Node::Sequence(ref parts) => parts.iter().try_for_each(|&part| self.node(part)),
            Node::Choice(ref branches) => self.group("(?:", branches),
            Node::Copies { body, min, max } => {
                match self.expression.node(body) {
                    Node::Choice(branches) => self.group("(?:", branches)?,
                    _ => self.group("(?:", &[body])?,
                }
                self.bounds(min.into(), max.map(u64::from))
            }
            Node::Graph(ref transitions) => {
                self.write(&format!("⟨an automaton of {} transitions⟩", transitions.len()))
            }
            Node::OneBinds(OneBinds { marked, min, max, .. }) => {
                self.group("(?:", &[marked])?;
                self.bounds(min.into(), Some(max.into()))
            }
            Node::Tolerant(Tolerant { mismatches, .. }) => {
                self.write(&format!("⟨a repeat with {mismatches} mismatches⟩"))
            }
            Node::LookAround(LookAround { body, is_behind, is_negated }) => self.group(
                ["(?=", "(?!", "(?<=", "(?<!"][2 * usize::from(is_behind) + usize::from(is_negated)],
                &[body],
            ),
            Node::Trailing(body) => self.group("(?=", &[body]),
            Node::Leading(body) => self.group("(?<=", &[body]),
        }
    }
}
