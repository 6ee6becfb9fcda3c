//! A spanner from an automaton that is given state by state.

use std::ops::RangeInclusive;

use super::Spanner;
use crate::automaton::builder::{Draft, DraftState, Reads};
use crate::automaton::check_name;
use crate::error::{Error, ErrorKind, Result};
use crate::options::CompileOptions;
use crate::util::Tuning;

/// Builds a variable-set automaton. Unlike a pattern, it reads the whole document.
///
/// A call that fails leaves the builder as it was.
///
/// ```
/// use spanex::{Builder, CompileOptions};
///
/// // Two spans that overlap without nesting, which no pattern can give.
/// let mut builder = Builder::new();
/// let (x, y) = (builder.add_variable("x")?, builder.add_variable("y")?);
/// let mut state = builder.add_state()?;
/// builder.set_initial(state)?;
/// for marker in [2 * x, 2 * y, 2 * x + 1, 2 * y + 1] {
///     let (read, marked) = (builder.add_state()?, builder.add_state()?);
///     builder.add_bytes(state, b'a'..=b'z', read)?;
///     builder.add_marker(read, marker, marked)?;
///     state = marked;
/// }
/// builder.set_final(state)?;
///
/// let mut cursor = builder.build(&CompileOptions::new())?.index("abcd")?.cursor();
/// let mapping = cursor.next_mapping().unwrap();
/// assert_eq!((mapping.span(0), mapping.span(1)), (Some(1..3), Some(2..4)));
/// # Ok::<(), spanex::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Builder(Draft);

impl Builder {
    /// An automaton with no states and no variables.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a variable and returns its number `v`, from 0. Marker `2v` opens it and `2v + 1` closes it.
    pub fn add_variable(&mut self, name: &str) -> Result<u32> {
        check_name(name, !self.0.variables.iter().any(|known| known == name))?;
        let number = next_number(self.0.variables.len())?;
        self.0.variables.push(name.into());
        Ok(number)
    }

    /// Adds a state and returns its number, from 0.
    pub fn add_state(&mut self) -> Result<u32> {
        let number = next_number(self.0.states.len())?;
        push(&mut self.0.states, DraftState::default())?;
        Ok(number)
    }

    /// Lets runs start in `state`, at the start of the document. Several states may be initial.
    pub fn set_initial(&mut self, state: u32) -> Result<()> {
        self.state(state)?.is_initial = true;
        Ok(())
    }

    /// Lets runs accept in `state`, at the end of the document.
    pub fn set_final(&mut self, state: u32) -> Result<()> {
        self.state(state)?.is_final = true;
        Ok(())
    }

    /// Adds a transition that reads one of `bytes`.
    pub fn add_bytes(&mut self, source: u32, bytes: RangeInclusive<u8>, target: u32) -> Result<()> {
        if bytes.is_empty() {
            return Err(Error::new(
                ErrorKind::InvalidArgument,
                format!("the range of bytes {bytes:?} is empty"),
            ));
        }
        self.add(source, Reads::Bytes(*bytes.start(), *bytes.end()), target)
    }

    /// Adds a transition that reads nothing.
    pub fn add_empty(&mut self, source: u32, target: u32) -> Result<()> {
        self.add_marker_set(source, &[], target)
    }

    /// Adds a transition that reads `marker`.
    pub fn add_marker(&mut self, source: u32, marker: u32, target: u32) -> Result<()> {
        self.add_marker_set(source, &[marker], target)
    }

    /// Adds an extended transition, which reads a set of markers at one position.
    pub fn add_marker_set(&mut self, source: u32, markers: &[u32], target: u32) -> Result<()> {
        let count = self.0.variables.len();
        if let Some(marker) = markers.iter().find(|&&marker| marker as usize / 2 >= count) {
            let message = format!(
                "marker {marker} is of variable {}, but the builder has {count} variables",
                marker / 2
            );
            return Err(Error::new(ErrorKind::UnknownVariable, message));
        }
        let mut markers = markers.to_vec();
        markers.sort_unstable();
        markers.dedup();
        self.add(source, Reads::Markers(markers), target)
    }

    /// The spanner of the automaton, which must be sequential: every accepting run sets each variable
    /// once or not at all. Bytes mode and the limits come from `options`.
    pub fn build(&self, options: &CompileOptions) -> Result<Spanner> {
        let automaton = self.0.lower(options)?;
        automaton.check_sequential()?;
        Ok(Spanner::from_automaton(automaton, None, None, Tuning::default()))
    }

    /// Like [`build`](Self::build), but it makes the automaton sequential by dropping the other runs.
    /// That takes a copy of a state for each way in which runs can have read markers before it, which
    /// may be exponentially many in the number of variables.
    pub fn build_sequential(&self, options: &CompileOptions) -> Result<Spanner> {
        let automaton = self.0.lower(options)?;
        let is_sequential = automaton.check_sequential().is_ok();
        let automaton = if is_sequential { automaton } else { automaton.into_sequential()? };
        Ok(Spanner::from_automaton(automaton, None, None, Tuning::default()))
    }

    fn add(&mut self, source: u32, reads: Reads, target: u32) -> Result<()> {
        self.state(target)?;
        push(&mut self.state(source)?.transitions, (reads, target))
    }

    fn state(&mut self, state: u32) -> Result<&mut DraftState> {
        let count = self.0.states.len();
        let message = || format!("there is no state {state}: the builder has {count} states");
        self.0.states.get_mut(state as usize).ok_or_else(|| Error::new(ErrorKind::StateOutOfRange, message()))
    }
}

fn next_number(count: usize) -> Result<u32> {
    const MOST: usize = 1 << 30;
    if count < MOST { Ok(count as u32) } else { Err(Error::too_large(MOST)) }
}

fn push<T>(items: &mut Vec<T>, item: T) -> Result<()> {
    items.try_reserve(1).map_err(|_| Error::out_of_memory())?;
    items.push(item);
    Ok(())
}
