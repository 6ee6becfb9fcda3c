//! Choices between words: a few short ones become a step for each length, and many a trie.

use super::Lowering;
use crate::plan::net::spell::spell;
use crate::plan::net::{Label, Part, Words};
use crate::syntax::{Class, ClassId, Node, NodeId};

/// A letter of a word in a trie is one of up to this many, which leaves room for its cases.
const WORD_CLASS_LEN: usize = 4;
/// A choice of up to so many words of up to so many letters is regrouped by their length.
const SHORT_WORDS: usize = 16;
const SHORT_WORD_LEN: u64 = 3;
/// Of up to so many long words in a trie, so many first letters are kept as clues.
const SPELT_WORDS: usize = 2000;
const SPELT_LEN: usize = 16;

impl Lowering<'_> {
    /// For a choice of a few short words, a step for each length that they have.
    pub(super) fn steps_by_len(&mut self, id: NodeId) -> Option<Vec<Label>> {
        self.expression.facts(id).max_len.filter(|&len| len <= SHORT_WORD_LEN)?;
        let mut words = spell(self.expression, id).filter(|words| words.len() <= SHORT_WORDS)?;
        let classes = &self.expression.classes;
        let covers = |wide: &Vec<ClassId>, narrow: &Vec<ClassId>| {
            let is_inside = |(&wide, &narrow): (&ClassId, &ClassId)| {
                wide == narrow
                    || classes[narrow].len() <= 16 && classes[narrow].difference(&classes[wide]).is_empty()
            };
            wide != narrow && wide.len() == narrow.len() && wide.iter().zip(narrow).all(is_inside)
        };
        let all = words.clone();
        words.retain(|word| !all.iter().any(|other| covers(other, word)));
        words.sort_by_key(Vec::len);
        let steps = words.chunk_by(|left, right| left.len() == right.len()).map(|words| {
            let branches = words.iter().map(|word| {
                let parts = word
                    .iter()
                    .enumerate()
                    .map(|(offset, &class)| Part { offset, condition: self.letter(class) });
                let parts: Vec<_> = parts.collect();
                self.out.conditions.all(&parts)
            });
            let branches = branches.collect();
            Label::Step { condition: self.out.conditions.any(branches), len: words[0].len() }
        });
        Some(steps.collect())
    }

    /// The number of the list of words that a choice has, if it has enough of them for a trie.
    pub(super) fn list_of(&mut self, id: NodeId) -> Option<u32> {
        let Node::Choice(branches) = self.expression.node(id) else { return None };
        if !self.choices.contains_key(&id) {
            let (mut words, mut others) = (Vec::new(), Vec::new());
            for &branch in branches {
                let is_narrow = |&class: &ClassId| self.expression.classes[class].len() <= WORD_CLASS_LEN;
                match spell(self.expression, branch).filter(|words| words.iter().flatten().all(is_narrow)) {
                    Some(spellings) => words.extend(spellings),
                    None => others.push(branch),
                }
            }
            let list = (words.len() >= self.tuning.many_words).then(|| self.add_list(&words)).flatten();
            self.choices.insert(id, (list, if list.is_some() { others } else { branches.to_vec() }));
        }
        self.choices[&id].0
    }

    fn add_list(&mut self, words: &[Vec<ClassId>]) -> Option<u32> {
        let classes = &self.expression.classes;
        let first = Class::new(words.iter().flat_map(|word| classes[word[0]].ranges().iter().copied()));
        let mut list = Words::new(words, classes, self.mode, self.out.conditions.letter(&first))?;
        let can_be_hashed = |&class: &ClassId| {
            classes[class].len() <= 2 && classes[class].letters().all(|letter| letter < 0x80)
        };
        if words.len() <= SPELT_WORDS
            && list.min_len >= self.tuning.long_word
            && words.iter().flatten().all(can_be_hashed)
        {
            let spell =
                |word: &Vec<ClassId>| word.iter().take(SPELT_LEN).map(|&class| self.letter(class)).collect();
            list.spellings = words.iter().map(spell).collect();
        }
        self.out.word_lists.push(list);
        Some(self.out.word_lists.len() as u32 - 1)
    }
}
