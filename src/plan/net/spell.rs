//! Lists the keywords of a part of a pattern: `colou?rs?` has four.

use crate::syntax::{ClassId, Expression, Node, NodeId, Repeat};

/// A keyword of a trie has up to this many letters, which bounds the work at one position.
const KEYWORD_LEN: usize = 256;

/// All the keywords that a node matches, each as a row of classes. `None` unless the node is a finite list of keywords,
/// none empty or too long, that is not far larger than the node.
pub(super) fn spell(expression: &Expression, id: NodeId) -> Option<Vec<Vec<ClassId>>> {
    let facts = expression.facts(id);
    let fits = facts.min_len > 0 && facts.max_len.is_some_and(|len| len <= KEYWORD_LEN as u64);
    let mut budget = 64 * facts.leaves.min(1 << 24) as usize;
    fits.then(|| extend_keywords(expression, id, vec![Vec::new()], &mut budget))?
}

/// Each of `keywords` followed by each keyword of the node. Letters are paid for from `budget`.
fn extend_keywords(
    expression: &Expression,
    id: NodeId,
    mut keywords: Vec<Vec<ClassId>>,
    budget: &mut usize,
) -> Option<Vec<Vec<ClassId>>> {
    let copy = |keywords: &[Vec<ClassId>], budget: &mut usize| {
        *budget = budget.checked_sub(keywords.iter().map(|keyword| 1 + keyword.len()).sum())?;
        Some(keywords.to_vec())
    };
    let mut all = Vec::new();
    match *expression.node(id) {
        Node::Sequence(ref parts) => {
            let extend = |keywords, &part: &NodeId| extend_keywords(expression, part, keywords, budget);
            return parts.iter().try_fold(keywords, extend);
        }
        Node::Choice(ref branches) => {
            for &branch in branches {
                all.extend(extend_keywords(expression, branch, copy(&keywords, budget)?, budget)?);
            }
            return Some(all);
        }
        Node::Repeat(Repeat { body, min, max: Some(max), stride: 1 }) => {
            for len in 0..max {
                all.extend(if len < min { Vec::new() } else { copy(&keywords, budget)? });
                *budget = budget.checked_sub(keywords.len())?;
                keywords.iter_mut().for_each(|keyword| keyword.push(body));
            }
        }
        Node::Copies { body, min, max: Some(max) } => {
            for copies in 0..max {
                all.extend(if copies < min { Vec::new() } else { copy(&keywords, budget)? });
                keywords = extend_keywords(expression, body, keywords, budget)?;
            }
        }
        _ => return None,
    }
    keywords.append(&mut all);
    Some(keywords)
}
