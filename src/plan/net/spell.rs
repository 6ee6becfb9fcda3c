//! Lists the words of a part of a pattern: `colou?rs?` has four.

use crate::syntax::{ClassId, Expression, Node, NodeId, Repeat};

/// A word of a trie has up to this many letters, which bounds the work at one position.
const WORD_LEN: usize = 256;

/// All the words that a node matches, as a class for each letter, if they are not empty and not many more than it spells out.
pub(super) fn spell(expression: &Expression, id: NodeId) -> Option<Vec<Vec<ClassId>>> {
    let facts = expression.facts(id);
    let fits = facts.min_len > 0 && facts.max_len.is_some_and(|len| len <= WORD_LEN as u64);
    let mut budget = 64 * facts.leaves.min(1 << 24) as usize;
    fits.then(|| extend_words(expression, id, vec![Vec::new()], &mut budget))?
}

/// Each of `words` followed by each word of the node. Letters are paid for from `budget`.
fn extend_words(
    expression: &Expression,
    id: NodeId,
    mut words: Vec<Vec<ClassId>>,
    budget: &mut usize,
) -> Option<Vec<Vec<ClassId>>> {
    let copy = |words: &[Vec<ClassId>], budget: &mut usize| {
        *budget = budget.checked_sub(words.iter().map(|word| 1 + word.len()).sum())?;
        Some(words.to_vec())
    };
    let mut all = Vec::new();
    match *expression.node(id) {
        Node::Sequence(ref parts) => {
            return parts
                .iter()
                .try_fold(words, |words, &part| extend_words(expression, part, words, budget));
        }
        Node::Choice(ref branches) => {
            for &branch in branches {
                all.extend(extend_words(expression, branch, copy(&words, budget)?, budget)?);
            }
            return Some(all);
        }
        Node::Repeat(Repeat { body, min, max: Some(max), stride: 1 }) => {
            for len in 0..max {
                all.extend(if len < min { Vec::new() } else { copy(&words, budget)? });
                *budget = budget.checked_sub(words.len())?;
                words.iter_mut().for_each(|word| word.push(body));
            }
        }
        Node::Copies { body, min, max: Some(max) } => {
            for copies in 0..max {
                all.extend(if copies < min { Vec::new() } else { copy(&words, budget)? });
                words = extend_words(expression, body, words, budget)?;
            }
        }
        _ => return None,
    }
    words.append(&mut all);
    Some(words)
}
