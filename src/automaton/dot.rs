//! Draws an automaton in Graphviz's DOT language.

use std::sync::LazyLock;

use regex_syntax::hir::Hir;

use super::{Automaton, Class, ILL_FORMED, Label, Letter, Mode, Repeat};

/// The ranges of a class that are shown.
const SHOWN: usize = 8;

impl Automaton {
    pub fn to_dot(&self) -> String {
        let classes: Vec<String> = self.classes().iter().map(|class| self.describe_class(class)).collect();
        let mut dot = String::from(
            "digraph spanner {\n  rankdir=LR;\n  node [shape=circle];\n  start [shape=point];\n",
        );
        dot += &format!("  start -> {};\n  {} [shape=doublecircle];\n", Self::START, Self::ACCEPT);
        for (source, transition) in self.edges() {
            let (text, style) = match transition.label {
                Label::Empty => ("ε".into(), ""),
                Label::Letter(class) => (classes[class as usize].clone(), ""),
                Label::Repeat(Repeat { body: class, min, max, stride }) => {
                    let max = max.map_or(String::new(), |max| max.to_string());
                    let stride = if stride == 1 { String::new() } else { format!(" by {stride}") };
                    (format!("{}{{{min},{max}}}{stride}", classes[class as usize]), "")
                }
                Label::Marker(marker) => {
                    let name = &self.variables[marker as usize / 2];
                    (
                        format!("{} {name}", ["open", "close"][marker as usize % 2]),
                        ", color=blue, fontcolor=blue",
                    )
                }
                Label::Look(look) => (Hir::look(look).to_string(), ", style=dashed"),
            };
            dot += &format!("  {source} -> {} [label=\"{}\"{style}];\n", transition.target, quote(&text));
        }
        dot + "}\n"
    }

    fn describe_class(&self, class: &Class) -> String {
        if let Some(name) = short_name(class) {
            return name.into();
        }
        let all = Class::new([(0, if self.mode == Mode::Bytes { 0xFF } else { 0x10_FFFF })]);
        // No letter is a surrogate, so it does not matter whether a class has them.
        let others = all.difference(&Class::new(class.ranges().iter().copied().chain([(0xD800, 0xDFFF)])));
        let (sign, shown) = match class.ranges() {
            _ if others.is_empty() => return "Σ".into(),
            &[(first, last)] if first == last => return self.describe_letter(first),
            ranges if class.contains(0) && others.ranges().len() <= ranges.len() => ("^", others.ranges()),
            ranges => ("", ranges),
        };
        let ranges = shown.iter().take(SHOWN).map(|&(first, last)| match last - first {
            0 => self.describe_letter(first),
            _ => format!("{}-{}", self.describe_letter(first), self.describe_letter(last)),
        });
        let more = if shown.len() > SHOWN {
            format!(" and {} more ranges", shown.len() - SHOWN)
        } else {
            String::new()
        };
        format!("[{sign}{}{more}]", ranges.collect::<String>())
    }

    fn describe_letter(&self, letter: Letter) -> String {
        match char::from_u32(letter).filter(|letter| letter.is_ascii() || self.mode == Mode::Utf8) {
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

/// `text` as the inside of a DOT string, in which Graphviz reads both escapes and entities.
fn quote(text: &str) -> String {
    let escape = |letter: char| match letter {
        '"' | '\\' => format!("\\{letter}"),
        '&' => "&amp;".into(),
        _ if letter.is_control() => format!("\\{}", letter.escape_unicode()),
        _ => letter.into(),
    };
    text.chars().map(escape).collect()
}
