//! Draws an automaton in Graphviz's DOT language.

use super::{Automaton, Label, Repeat};
use crate::syntax::Assertion;

impl Automaton {
    pub fn to_dot(&self) -> String {
        let classes: Vec<String> = self.classes().iter().map(|class| class.describe(self.mode)).collect();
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
                Label::Look(look) => (Assertion(look).describe(), ", style=dashed"),
                Label::LookAround(id) => (self.look_arounds.describe(id, &[], self.mode), ", style=dashed"),
            };
            dot += &format!("  {source} -> {} [label=\"{}\"{style}];\n", transition.target, quote(&text));
        }
        dot + "}\n"
    }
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
