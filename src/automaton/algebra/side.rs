//! What a [join](super::join) knows about each operand and the variables that they share.

use super::operand::Operand;
use super::pair::Place;
use crate::automaton::{Automaton, Label};

/// What one operand does with one shared variable, by state.
pub(super) struct Use {
    pub can_read: Vec<bool>,
    pub can_avoid: Vec<bool>,
    pub can_avoid_opening: Vec<bool>,
    pub is_required: bool,
    /// The most letters before it is opened, if a run that is of use always opens it soon.
    pub lead: Option<u64>,
}

pub(super) struct Side<'a> {
    pub automaton: &'a Automaton,
    /// The product's number for each of its variables.
    pub numbers: Vec<u32>,
    /// For each shared variable.
    pub uses: Vec<Use>,
}

impl<'a> Side<'a> {
    pub fn new(automaton: &'a Automaton, numbers: Vec<u32>, shared: &[u32], required: Option<u32>) -> Self {
        let operand = Operand::new(automaton);
        let uses = shared.iter().map(|&variable| {
            let own = numbers.iter().take_while(|&&number| number != variable).count() as u32;
            let is_marker = |label| matches!(label, Label::Marker(marker) if marker / 2 == own);
            let can_avoid = operand.can_avoid(is_marker);
            let is_required = required == Some(variable);
            Use {
                lead: operand.lead(2 * own).filter(|_| is_required || !can_avoid[Automaton::START as usize]),
                can_read: operand.can_read(is_marker),
                can_avoid_opening: operand.can_avoid(|label| label == Label::Marker(2 * own)),
                can_avoid,
                is_required,
            }
        });
        Self { automaton, uses: uses.collect(), numbers }
    }

    /// Whether a run at `place` is of no use if it is barred from a shared variable.
    pub fn must_read(&self, variable: u32, place: Place) -> bool {
        let uses = &self.uses[variable as usize];
        uses.is_required || !uses.can_avoid[place.state() as usize]
    }
}
