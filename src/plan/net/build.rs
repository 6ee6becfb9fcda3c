//! Makes a net of a normal form: it is [lowered](super::lower), its [markers](super::markers) are put in order, and
//! its places are [arranged](super::arrange).

use super::{Label, Net, Stage, arrange, lower, markers};
use crate::automaton::machine::ByState;
use crate::plan::normal::NormalForm;
use crate::syntax::Mode;
use crate::util::Tuning;

impl Net {
    /// `None` if `form` has side runs, and one would start before the first marker or the markers cannot be ordered.
    pub fn new(form: &NormalForm, mode: Mode, tuning: &Tuning) -> Option<Self> {
        let lowered = lower::lower(&form.expression, mode, tuning);
        let has_side_runs =
            lowered.draft.moves.iter().any(|next| matches!(next.label, Label::SideFork | Label::SideJoin));
        let ordered = markers::order(&lowered.draft, true);
        let has_ordered_markers = ordered.is_some();
        let staged = ordered.or_else(|| markers::order(&lowered.draft, false).filter(|_| !has_side_runs))?;
        let (places, moves, accepting) = arrange::arrange(&staged);
        let mut net = Self {
            incoming: ByState::new(places.len(), moves.iter().map(|next| next.target).zip(0..).collect()),
            lists_of_choices: lowered.lists_of_choices,
            depths: Vec::new(),
            lead: 0,
            places,
            moves,
            accepting,
            conditions: lowered.conditions.finish(),
            keyword_lists: lowered.keyword_lists,
            has_ordered_markers,
            has_side_runs,
            unrolled: lowered.unrolled,
        };
        net.depths = arrange::depths(&net);
        let depths = net.moves.iter().zip(&net.depths);
        let leading = depths.filter(|(next, _)| net.place(next.source).stage == Stage::Before);
        net.lead = leading.map(|(_, &depth)| depth).max().unwrap_or(0);
        Some(net)
    }
}
