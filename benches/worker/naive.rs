//! The paper's baseline: run an NFA from each position until no state is left, and report each
//! position at which it accepts. It has no index, and no variable but the whole match.

use regex_automata::nfa::thompson::{NFA, State, WhichCaptures};
use regex_automata::util::primitives::StateID;

use crate::Result;

pub struct Naive {
    nfa: NFA,
    /// The step in which each state was last visited.
    visited: Vec<u64>,
    step: u64,
    current: Vec<StateID>,
    next: Vec<StateID>,
}

impl Naive {
    pub fn new(pattern: &str) -> Result<Self> {
        let config = NFA::config().which_captures(WhichCaptures::None);
        let nfa = NFA::compiler().configure(config).build(pattern)?;
        let visited = vec![0; nfa.states().len()];
        Ok(Self { nfa, visited, step: 0, current: Vec::new(), next: Vec::new() })
    }

    pub fn search(&mut self, document: &[u8], mut report: impl FnMut(usize, usize)) {
        for start in 0..=document.len() {
            self.current.push(self.nfa.start_anchored());
            let mut end = start;
            while !self.current.is_empty() {
                if self.advance(document, end) {
                    report(start, end);
                }
                end += 1;
            }
        }
    }

    /// Follows the empty moves at `at`, and then reads the byte there. Says whether a state accepts.
    fn advance(&mut self, document: &[u8], at: usize) -> bool {
        self.step += 1;
        let mut accepts = false;
        while let Some(state) = self.current.pop() {
            if std::mem::replace(&mut self.visited[state], self.step) == self.step {
                continue;
            }
            match self.nfa.state(state) {
                State::ByteRange { trans } => {
                    self.next.extend(trans.matches(document, at).then_some(trans.next))
                }
                State::Sparse(transitions) => self.next.extend(transitions.matches(document, at)),
                State::Dense(transitions) => self.next.extend(transitions.matches(document, at)),
                State::Look { look, next } => {
                    self.current.extend(self.nfa.look_matcher().matches(*look, document, at).then_some(next));
                }
                State::Union { alternates } => self.current.extend(alternates),
                State::BinaryUnion { alt1, alt2 } => self.current.extend([alt1, alt2]),
                State::Capture { next, .. } => self.current.push(*next),
                State::Match { .. } => accepts = true,
                State::Fail => {}
            }
        }
        std::mem::swap(&mut self.current, &mut self.next);
        accepts
    }
}
