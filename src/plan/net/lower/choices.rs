//! Choices between keywords: a few short ones become a step for each length, and many a trie.

use super::Lowering;
use crate::plan::costs::{LONG_KEYWORD, SHORT_KEYWORD_LEN, SHORT_KEYWORDS, SPELT_KEYWORDS, SPELT_LEN};
use crate::plan::net::spell::spell;
use crate::plan::net::{Keywords, Label, Part};
use crate::syntax::{ClassId, Node, NodeId};
use crate::util::FastPath;

/// In a trie, each class of a keyword has at most this many letters: enough for one letter in all its cases.
const KEYWORD_CLASS_LEN: usize = 4;
impl Lowering<'_> {
    /// For a choice of a few short keywords, a step for each length that they have.
    pub(super) fn steps_by_len(&mut self, id: NodeId) -> Option<Vec<Label>> {
        self.expression.facts(id).max_len.filter(|&len| len <= SHORT_KEYWORD_LEN)?;
        let mut keywords = spell(self.expression, id).filter(|keywords| keywords.len() <= SHORT_KEYWORDS)?;
        self.tuning.switches.take(FastPath::ShortChoices, true).then_some(())?;
        let classes = &self.expression.classes;
        let covers = |wide: &Vec<ClassId>, narrow: &Vec<ClassId>| {
            let is_inside = |(&wide, &narrow): (&ClassId, &ClassId)| {
                wide == narrow
                    || classes[narrow].len() <= 16 && classes[narrow].difference(&classes[wide]).is_empty()
            };
            wide != narrow && wide.len() == narrow.len() && wide.iter().zip(narrow).all(is_inside)
        };
        let all = keywords.clone();
        keywords.retain(|keyword| !all.iter().any(|other| covers(other, keyword)));
        keywords.sort_by_key(Vec::len);
        let steps = keywords.chunk_by(|left, right| left.len() == right.len()).map(|keywords| {
            let branches = keywords.iter().map(|keyword| {
                let part = |(offset, &class)| Part { offset, condition: self.letter(class) };
                let parts: Vec<_> = keyword.iter().enumerate().map(part).collect();
                self.out.conditions.all(&parts)
            });
            let branches = branches.collect();
            Label::Step { condition: self.out.conditions.any(branches), len: keywords[0].len() }
        });
        Some(steps.collect())
    }

    /// The index of a choice's list of keywords, which is made on first use. `None` if the choice gets no trie.
    pub(super) fn list_of(&mut self, id: NodeId) -> Option<u32> {
        let Node::Choice(branches) = self.expression.node(id) else { return None };
        if !self.choices.contains_key(&id) {
            let (mut keywords, mut others) = (Vec::new(), Vec::new());
            for &branch in branches {
                let is_narrow = |&class: &ClassId| self.expression.classes[class].len() <= KEYWORD_CLASS_LEN;
                match spell(self.expression, branch).filter(|all| all.iter().flatten().all(is_narrow)) {
                    Some(spellings) => keywords.extend(spellings),
                    None => others.push(branch),
                }
            }
            let list = self.add_list(&keywords);
            self.choices.insert(id, (list, if list.is_some() { others } else { branches.to_vec() }));
        }
        self.choices[&id].0
    }

    fn add_list(&mut self, keywords: &[Vec<ClassId>]) -> Option<u32> {
        let are_many = keywords.len() >= self.tuning.many_keywords;
        (are_many && self.tuning.switches.take(FastPath::Tries, true)).then_some(())?;
        let classes = &self.expression.classes;
        let first = self.out.conditions.letter(&classes.union(keywords.iter().map(|keyword| keyword[0])));
        let mut list = Keywords::new(keywords, classes, self.mode, first, self.tuning.switches)?;
        let can_be_hashed = |&class: &ClassId| {
            classes[class].len() <= 2 && classes[class].letters().all(|letter| letter < 0x80)
        };
        if keywords.len() <= SPELT_KEYWORDS
            && keywords.iter().flatten().all(can_be_hashed)
            && self.tuning.switches.take(FastPath::KeywordClues, list.min_len >= LONG_KEYWORD)
        {
            let spell = |keyword: &Vec<ClassId>| {
                keyword.iter().take(SPELT_LEN).map(|&class| self.letter(class)).collect()
            };
            list.spellings = keywords.iter().map(spell).collect();
        }
        self.out.keyword_lists.push(list);
        Some(self.out.keyword_lists.len() as u32 - 1)
    }
}
