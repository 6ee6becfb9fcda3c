//! What an operand's runs can and must do with its markers.

use crate::automaton::machine::ByState;
use crate::automaton::{Automaton, Label, Marker, StateId};

/// The most letters that are looked at before a marker.
const MAX_LEAD: u64 = 64;

/// A trimmed automaton and its reversed transitions.
pub(super) struct Operand<'a> {
    pub automaton: &'a Automaton,
    incoming: ByState<(Label, StateId)>,
}

impl<'a> Operand<'a> {
    pub fn new(automaton: &'a Automaton) -> Self {
        let reversed =
            automaton.edges().map(|(source, transition)| (transition.target, (transition.label, source)));
        Self { automaton, incoming: ByState::new(automaton.state_count(), reversed.collect()) }
    }

    /// The states with a path to one of `targets` on which `follow` allows every label.
    fn reaching(
        &self,
        targets: impl IntoIterator<Item = StateId>,
        follow: impl Fn(Label) -> bool,
    ) -> Vec<bool> {
        let mut reaches = vec![false; self.automaton.state_count()];
        let mut stack: Vec<StateId> = targets.into_iter().collect();
        while let Some(state) = stack.pop() {
            if !std::mem::replace(&mut reaches[state as usize], true) {
                stack.extend(
                    self.incoming
                        .of(state)
                        .iter()
                        .filter(|(label, _)| follow(*label))
                        .map(|(_, source)| source),
                );
            }
        }
        reaches
    }

    /// The states from which some run reads a label that is `wanted`.
    pub fn can_read(&self, wanted: impl Fn(Label) -> bool) -> Vec<bool> {
        self.reaching(
            self.automaton
                .edges()
                .filter(|(_, transition)| wanted(transition.label))
                .map(|(source, _)| source),
            |_| true,
        )
    }

    /// The states from which some run accepts without a label that is `unwanted`.
    pub fn can_avoid(&self, unwanted: impl Fn(Label) -> bool) -> Vec<bool> {
        self.reaching([Automaton::ACCEPT], |label| !unwanted(label))
    }

    pub fn always_reads(&self, marker: Marker) -> bool {
        !self.can_avoid(|label| label == Label::Marker(marker))[Automaton::START as usize]
    }

    /// The most letters that a run reads before `marker`, unless that is many.
    pub fn lead(&self, marker: Marker) -> Option<u64> {
        let is_before = self.can_read(|label| label == Label::Marker(marker));
        let mut leads = vec![None; is_before.len()];
        let mut stack = vec![(Automaton::START, 0)];
        while let Some((state, lead)) = stack.pop() {
            if !is_before[state as usize] || leads[state as usize] >= Some(lead) {
                continue;
            }
            if lead > MAX_LEAD {
                return None;
            }
            leads[state as usize] = Some(lead);
            stack.extend(self.automaton.transitions(state).iter().map(|transition| {
                let letters = match transition.label {
                    Label::Letter(_) => 1,
                    Label::Repeat(repeat) => repeat.max.unwrap_or(MAX_LEAD + 1),
                    _ => 0,
                };
                (transition.target, lead + letters)
            }));
        }
        leads.into_iter().max().flatten()
    }
}
