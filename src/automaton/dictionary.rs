//! A list of words as a trie between two markers.

use hashbrown::HashMap;
use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};

use super::{Automaton, Class, ClassId, Label, Letter, Look, Mode, StateId};
use crate::error::{Error, ErrorKind, Result};
use crate::options::CompileOptions;
use crate::syntax::{Assertion, Expression, Node, NodeId};

impl Automaton {
    /// The automaton, and an expression with the same mappings.
    pub fn dictionary(
        variable: &str,
        words: impl IntoIterator<Item: AsRef<[u8]>>,
        whole_words: bool,
        options: &CompileOptions,
    ) -> Result<(Self, Expression)> {
        let mut trie = Self::with_names(Mode::of(options), &[variable], options)?;
        let [opening, root, found, closed] =
            [trie.add_state()?, trie.add_state()?, trie.add_state()?, trie.add_state()?];
        let boundary = match trie.mode {
            _ if !whole_words => Label::Empty,
            Mode::Utf8 => Label::Look(Look::WordUnicode),
            Mode::Bytes => Label::Look(Look::WordAscii),
        };
        trie.add_transition(Self::START, boundary, opening)?;
        trie.add_transition(opening, Label::Marker(0), root)?;
        trie.add_transition(found, Label::Marker(1), closed)?;
        trie.add_transition(closed, boundary, Self::ACCEPT)?;

        let mut classes: HashMap<Letter, (ClassId, NodeId)> = HashMap::new();
        let mut children: HashMap<(StateId, ClassId), StateId> = HashMap::new();
        let (mut expression, mut letters, mut spelling, mut branches) =
            (Expression::default(), Vec::new(), Vec::new(), Vec::new());
        for (number, word) in words.into_iter().enumerate() {
            letters.clear();
            match (trie.mode, str::from_utf8(word.as_ref())) {
                (Mode::Bytes, _) => letters.extend(word.as_ref().iter().map(|&byte| Letter::from(byte))),
                (Mode::Utf8, Ok(word)) => letters.extend(word.chars().map(Letter::from)),
                (Mode::Utf8, Err(_)) => {
                    let message =
                        format!("word {number} (from 0) is not UTF-8; convert it, or use bytes mode");
                    return Err(Error::new(ErrorKind::InvalidArgument, message));
                }
            }
            let mut state = root;
            spelling.clear();
            for &letter in &letters {
                let (class, node) = match classes.get(&letter) {
                    Some(&known) => known,
                    None => {
                        let class = class_of(letter, options);
                        *classes.entry(letter).or_insert((trie.add_class(&class)?, expression.letter(&class)))
                    }
                };
                spelling.push(node);
                state = match children.get(&(state, class)) {
                    Some(&child) => child,
                    None => {
                        let child = trie.add_state()?;
                        trie.add_transition(state, Label::Letter(class), child)?;
                        *children.entry((state, class)).or_insert(child)
                    }
                };
            }
            if trie.transitions(state).iter().all(|transition| transition.target != found) {
                trie.add_transition(state, Label::Empty, found)?;
                branches.push(expression.sequence(spelling.clone()));
            }
        }
        let boundary = expression.add(if let Label::Look(look) = boundary {
            Node::Assertion(Assertion(look))
        } else {
            Node::Empty
        });
        let any_word = expression.choice(branches);
        let marked = expression.variable(0, any_word);
        expression.root = expression.sequence(vec![boundary, marked, boundary]);
        Ok((trie, expression))
    }
}

/// The letters that match `letter`, as in a pattern: bytes mode folds the case of ASCII alone.
fn class_of(letter: Letter, options: &CompileOptions) -> Class {
    match char::from_u32(letter).filter(|_| options.case_insensitive) {
        Some(letter) if options.bytes => Class::new(
            [letter.to_ascii_lowercase(), letter.to_ascii_uppercase()].map(|case| (case.into(), case.into())),
        ),
        Some(letter) => {
            let mut cases = ClassUnicode::new([ClassUnicodeRange::new(letter, letter)]);
            cases.case_fold_simple();
            Class::of_unicode(&cases)
        }
        None => Class::new([(letter, letter)]),
    }
}
