//! A naive circle, which follows every run of a pattern with its position taken modulo the length.

use std::collections::BTreeSet;

use super::pattern::Pattern;

/// Each marker's variable and position, in the order in which they were read.
pub type Mapping = Vec<(&'static str, usize)>;

#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Run {
    at: usize,
    mismatches_left: usize,
    markers: Mapping,
}

type Runs = BTreeSet<Run>;

pub struct Circle {
    pub letters: Vec<char>,
}

impl Circle {
    pub fn mappings(&self, patterns: &[Pattern], mismatches: usize, selection: Option<&str>) -> Vec<Mapping> {
        let len = self.letters.len();
        let starts: Runs =
            (0..len).map(|at| Run { at, mismatches_left: mismatches, markers: vec![] }).collect();
        let runs = patterns.iter().flat_map(|pattern| self.follow(pattern, starts.clone()));
        let all: BTreeSet<_> = runs.map(|run| run.markers).collect();
        let extent = |mapping: &Mapping| Some((mapping.first()?.1, mapping.last()?.1));
        let extents: BTreeSet<_> = all.iter().filter_map(extent).collect();
        let beats = |other: (usize, usize), (start, end): (usize, usize)| match selection {
            None => false,
            Some("longest") => other.0 == start && other.1 > end,
            Some("shortest") => other.0 == start && other.1 < end,
            // An extent past the origin also holds what lies at the start of the sequence.
            Some("minimal") => [other, (other.0 + len, other.1 + len)]
                .iter()
                .any(|&inner| inner != (start, end) && start <= inner.0 && inner.1 <= end),
            Some(other) => panic!("no selection is called {other}"),
        };
        let stays = |own| !extents.iter().any(|&other| beats(other, own));
        all.iter().filter(|mapping| extent(mapping).is_none_or(stays)).cloned().collect()
    }

    fn follow(&self, pattern: &Pattern, runs: Runs) -> Runs {
        let len = self.letters.len();
        let holding =
            |holds: &dyn Fn(usize) -> bool| runs.iter().filter(|run| holds(run.at % len)).cloned().collect();
        match pattern {
            Pattern::Letter(_, accepts) => {
                runs.into_iter().filter_map(|run| self.read(run, *accepts)).collect()
            }
            Pattern::Anchor(_) => Runs::new(),
            Pattern::Boundary { is_negated } => {
                let is_word = |at: usize| self.letters[at % len].is_alphabetic();
                holding(&|at| (is_word(at + len - 1) != is_word(at)) != *is_negated)
            }
            Pattern::LookAround { body, is_behind, is_negated } => {
                let ends = |at| self.follow(body, Runs::from([Run { at, ..Run::default() }]));
                let places: Vec<_> = match is_behind {
                    true => (0..len).flat_map(ends).map(|run| run.at).collect(),
                    false => (0..len).filter(|&at| !ends(at).is_empty()).collect(),
                };
                holding(&|at| places.contains(&at) != *is_negated)
            }
            Pattern::Sequence(parts) => parts.iter().fold(runs, |runs, part| self.follow(part, runs)),
            Pattern::Choice(branches) => {
                branches.iter().flat_map(|branch| self.follow(branch, runs.clone())).collect()
            }
            Pattern::Repeat { body, min, max } => {
                let mut all = (0..*min).fold(runs, |runs, _| self.follow(body, runs));
                let (mut new, mut copies) = (all.clone(), *min);
                while !new.is_empty() && Some(copies) != *max {
                    new = &self.follow(body, new) - &all;
                    all.extend(new.iter().cloned());
                    copies += 1;
                }
                all
            }
            Pattern::Variable(name, body) => self.mark(name, self.follow(body, self.mark(name, runs))),
        }
    }

    fn read(&self, mut run: Run, accepts: fn(char) -> bool) -> Option<Run> {
        let len = self.letters.len();
        let is_wrong = !accepts(self.letters[run.at % len]);
        run.mismatches_left = run.mismatches_left.checked_sub(is_wrong.into())?;
        run.at += 1;
        // All turns are alike before the first marker, and so are all those that are too late for another.
        if run.at == if run.markers.is_empty() { len } else { 3 * len + 1 } {
            run.at -= len;
        }
        Some(run)
    }

    fn mark(&self, name: &'static str, runs: Runs) -> Runs {
        let in_time = runs.into_iter().filter(|run| run.at <= 2 * self.letters.len());
        in_time.map(|run| Run { markers: [&run.markers[..], &[(name, run.at)]].concat(), ..run }).collect()
    }
}
