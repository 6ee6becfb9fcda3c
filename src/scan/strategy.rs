//! The ways to scan one segment, and the choice between them.
//!
//! The strategies are tried from the cheapest to the surest. The two that backtrack may give up, and one that has given
//! up sits out some segments, as the next text is likely to be as hard.

use crate::util::{FastPath, Switches};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Strategy {
    /// The bytes are searched for where matches start, and the backtracker follows each start. The text is not
    /// transcoded, and no set is made.
    BacktrackFromBytes,
    /// The clues are found and followed back to the starts with sets, and the backtracker follows each start.
    BacktrackFromClues,
    /// Sets of positions do it all. This never gives up.
    #[default]
    Sets,
}

/// How the strategies have fared on one document.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Record {
    /// For each strategy of the backtracker: its failures in a row, and the segments that it has yet to sit out.
    failures: [u32; 2],
    pauses: [u32; 2],
    /// The credit that the backtracker has left from earlier segments. It lets one hard segment among easy ones pass.
    pub savings: isize,
    /// The strategy that scanned the last segment.
    pub last: Strategy,
}

impl Record {
    /// The first strategy from `first` on that is not switched off and not sitting out.
    pub fn choose(&mut self, first: Strategy, switches: Switches) -> Strategy {
        let candidates = [Strategy::BacktrackFromBytes, Strategy::BacktrackFromClues].into_iter();
        let mut candidates = candidates.filter(|&strategy| strategy >= first);
        let is_due = |&strategy: &Strategy| {
            let pause = &mut self.pauses[strategy as usize];
            let is_due = *pause == 0;
            *pause = pause.saturating_sub(1);
            switches.favour(path_of(strategy), is_due)
        };
        self.last = candidates.find(is_due).unwrap_or(Strategy::Sets);
        self.last
    }

    pub fn note_success(&mut self) {
        path_of(self.last).note_taken();
        self.failures[self.last as usize] = 0;
    }

    /// The last strategy has given up, and sits out one segment, the next time 4, then 16, then 64.
    pub fn note_failure(&mut self) {
        let failures = &mut self.failures[self.last as usize];
        self.pauses[self.last as usize] = 1 << (2 * *failures);
        *failures = 3.min(*failures + 1);
    }
}

fn path_of(strategy: Strategy) -> FastPath {
    [FastPath::BacktrackFromBytes, FastPath::BacktrackFromClues][strategy as usize]
}
