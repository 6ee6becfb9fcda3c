//! What each kind of move does to a set of positions, forward and backward. A run tries a move at an *entry*, and
//! arrives at an *exit*. A function that "works out" a set leaves it as the set that is [worked on](super::algebra).

use super::segment::{Goal, Segment, SetScratch};
use super::spread::spread;
use super::store::Set;
use crate::plan::costs::is_worth_leaps;
use crate::plan::net::{ConditionId, Conditions, Label, MoveId, Part, Ticks, letters};
use crate::syntax::Repeat;
use crate::util::bits::ones;
use crate::util::{FastPath, Meter, Metered, inlined};
use crate::vector::WORD;

type Ticking = (Repeat<ConditionId>, Option<Ticks>);

impl Segment<'_> {
    /// The exits of the move `id`, from the entries that the forward pass has reached.
    pub(super) fn advance(&mut self, id: MoveId, meter: &mut Meter) -> Metered<Set> {
        let entries = self.sets.moves[id as usize].reached;
        match self.net.moves[id as usize].label {
            Label::EMPTY | Label::Marker(_) | Label::SideFork | Label::SideJoin => return Ok(entries),
            Label::Step { condition, len } => {
                self.load(entries, 0..self.positions().end.saturating_sub(len), meter)?;
                self.filter(condition, meter)?;
                let passed = self.save(meter)?;
                self.sets.moves[id as usize].passed = passed;
                return self.sets.store.moved(passed, len as isize, meter);
            }
            Label::Repeat { repeat, ticks } => {
                let entries = self.aligned(entries, self.sets.store.origin(entries), meter)?;
                self.cross::<false>(entries, (repeat, ticks), meter)?;
            }
            Label::Keywords(list) => self.find_keywords(id, list, meter)?,
        }
        self.save(meter)
    }

    /// The entries from which the move `id` leads to `exits`. Unless `goal` is a clue, runs have reached them all.
    pub(super) fn retreat(&mut self, id: MoveId, exits: Set, goal: Goal, meter: &mut Meter) -> Metered<Set> {
        if exits.is_empty() {
            return Ok(exits);
        }
        let next = &self.net.moves[id as usize];
        let entries = (goal != Goal::Clue).then_some(self.sets.moves[id as usize].reached);
        // Whatever has reached a place with one way in has passed that way's condition.
        let has_passed = entries.is_some() && self.net.is_only_way_in(next);
        match next.label {
            Label::EMPTY | Label::Marker(_) | Label::SideFork | Label::SideJoin => {
                return entries
                    .filter(|_| !has_passed)
                    .map_or(Ok(exits), |entries| self.intersection(exits, entries, meter));
            }
            Label::Step { condition, len } => {
                let exits = if has_passed { self.clipped(exits, len..usize::MAX, meter)? } else { exits };
                let starts = self.sets.store.moved(exits, -(len as isize), meter)?;
                if has_passed {
                    return Ok(starts);
                } else if entries.is_some() && !self.net.is_on_cycle(next) {
                    return self.intersection(starts, self.sets.moves[id as usize].passed, meter);
                }
                self.load(starts, self.positions(), meter)?;
                entries.map_or(Ok(()), |entries| self.keep(entries, meter))?;
                self.sets.work.settle(self.reader.text.kernels, meter)?;
                self.filter(condition, meter)?;
            }
            Label::Repeat { repeat, ticks } => self.cross_backward(exits, entries, (repeat, ticks), meter)?,
            // No keyword has been looked for yet, so any text of a keyword's length will do.
            Label::Keywords(list) if entries.is_none() => {
                let list = &self.net.keyword_lists[list as usize];
                let nearest = self.sets.store.moved(exits, -(list.min_len as isize), meter)?;
                let max = Some((list.max_len - list.min_len) as u64);
                let any_text = Repeat { body: Conditions::ALWAYS, min: 0, max, stride: 1 };
                self.cross_backward(nearest, None, (any_text, None), meter)?;
            }
            Label::Keywords(_) => self.find_starts(id, exits, meter)?,
        }
        self.save(meter)
    }

    /// The positions from which the move `id` could lead to a clue beyond the segment's end. `look` is the most letters
    /// in a clue of the move itself.
    pub(super) fn near_end(&mut self, id: MoveId, look: usize, meter: &mut Meter) -> Metered<Set> {
        let (label, end) = (self.net.moves[id as usize].label, self.positions().end);
        let reach = 2 + self.net.conditions.ahead + self.net.longest_read(label).max(look);
        self.sets.work.fill(end.saturating_sub(reach)..end, meter)?;
        if let Label::Repeat { repeat, ticks } = label {
            let exits = self.save(meter)?;
            self.cross_backward(exits, None, (Repeat { min: 0, ..repeat }, ticks), meter)?;
        }
        self.save(meter)
    }

    /// The positions at which a run tries the move `id`, and only later text can tell where that leads.
    pub(super) fn undecided(&mut self, id: MoveId, meter: &mut Meter) -> Metered<Set> {
        let (label, entries) = (self.net.moves[id as usize].label, self.sets.moves[id as usize].reached);
        let (len, end) = (self.reader.text.len, self.positions().end);
        let ahead = self.net.conditions.ahead;
        let near = end.saturating_sub(2 + ahead + self.net.longest_read(label))..end;
        match label {
            // A side run that arrives at the end may yet pass an assertion there.
            _ if self.net.has_side_runs && self.net.longest_read(label) == 0 => {
                self.load(entries, len.saturating_sub(ahead)..end, meter)?
            }
            Label::EMPTY | Label::Marker(_) | Label::SideFork | Label::SideJoin => return Ok(Set::EMPTY),
            Label::Repeat { repeat: Repeat { max: Some(0), .. }, ticks: None } => return Ok(Set::EMPTY),
            Label::Step { condition, .. } => {
                self.load(entries, near, meter)?;
                self.keep_unknown(condition, meter)?;
            }
            Label::Repeat { repeat, ticks } => {
                self.sets.work.fill(near, meter)?;
                self.keep_unknown(repeat.body, meter)?;
                // A run must have a turn left.
                let max = repeat
                    .max
                    .map(|max| if Ticks::are_counted(ticks) { max } else { max - u64::from(repeat.stride) });
                let turns = self.save(meter)?;
                self.cross_backward(turns, Some(entries), (Repeat { min: 0, max, ..repeat }, ticks), meter)?;
            }
            Label::Keywords(list) => {
                let list = &self.net.keyword_lists[list as usize];
                self.load_from(0, entries, (len + 1).saturating_sub(list.max_len)..end, meter)?;
                let text = &self.reader.text;
                let reads_all =
                    |start: usize| list.find(text.bytes, text.offset(start), |_, _| ()) == len - start;
                self.sets.work.retain(meter, |index| {
                    let starts = (0..WORD).take_while(|bit| WORD * index + bit <= len);
                    starts.fold(0, |word, bit| word | u64::from(reads_all(WORD * index + bit)) << bit)
                })?;
                meter.spend(list.max_len)?;
            }
        }
        self.save(meter)
    }

    /// Keeps, of the set that is worked on, the positions at which `condition` waits for later text.
    fn keep_unknown(&mut self, condition: ConditionId, meter: &mut Meter) -> Metered {
        let (reader, work) = (&mut self.reader, &mut self.sets.work);
        let origin = work.origin;
        work.retain(meter, |index| {
            reader.hopeful_word(condition, origin + WORD * index)
                & !reader.word(condition, origin + WORD * index)
        })?;
        reader.ask(condition, work.len(), meter)
    }

    fn filter(&mut self, condition: ConditionId, meter: &mut Meter) -> Metered {
        self.reader.filter_all(&mut self.sets.work, &[Part { offset: 0, condition }], 0, meter)
    }

    /// Works out where the runs that leave a repeat at `exits` have entered it. `entries`, if given, limits the result.
    fn cross_backward(
        &mut self,
        exits: Set,
        entries: Option<Set>,
        repeat: Ticking,
        meter: &mut Meter,
    ) -> Metered {
        let exits =
            self.aligned(exits, entries.map_or(0, |entries| self.sets.store.origin(entries)), meter)?;
        self.cross::<true>(exits, repeat, meter)?;
        entries.map_or(Ok(()), |entries| self.keep(entries, meter))
    }

    /// Works out the exits of the entries in `set`, or with `BACKWARD` the reverse. The origin must not be negative.
    fn cross<const BACKWARD: bool>(&mut self, set: Set, repeat: Ticking, meter: &mut Meter) -> Metered {
        let SetScratch { store, work, spare, accumulator, ruler, leaps, .. } = &mut *self.sets;
        let ((repeat, ticks), reader, set) = (repeat, &mut self.reader, store.get(set));
        inlined!(reader.text.kernels.widened(|| {
            if repeat.stride == 1 && ticks.is_none() {
                debug_assert_eq!(repeat.min, 0, "the letters that a repeat requires are a step");
                spread::<BACKWARD>(reader, (repeat.body, repeat.max.map(letters)), set, work, meter)?;
                work.origin = set.origin as usize;
                return work.thicken(spare, meter);
            }
            let origin = set.origin as usize;
            let words = reader.text.len.saturating_sub(origin) / WORD + 1;
            let runs = set.len(meter)?;
            let turns = repeat.max.filter(|_| ticks.is_none()).map(|max| max / u64::from(repeat.stride));
            let pays = turns.map(|turns| is_worth_leaps(turns, runs, words));
            if pays.is_some_and(|pays| reader.switches.favour(FastPath::Leaps, pays)) {
                reader.ask(repeat.body, words, meter)?;
                if let Some(column) = reader.column(repeat.body) {
                    FastPath::Leaps.note_taken();
                    let all = work.make_dense(0..words, meter)?;
                    set.write_dense(all, meter)?;
                    leaps.cross::<BACKWARD>(repeat, (column, origin), all, meter)?;
                    work.origin = origin;
                    return Ok(());
                }
            }
            ruler.prepare(reader, repeat, ticks, meter)?;
            for condition in [repeat.body].into_iter().chain(ticks.map(Ticks::condition)) {
                reader.ask(condition, runs, meter)?;
            }
            ruler.cross::<BACKWARD>(reader, set, accumulator, meter)?;
            accumulator.drain(work, meter)
        }))
    }

    /// Works out the ends of the keywords that start where runs try the move `id`, and notes each keyword.
    pub(super) fn find_keywords(&mut self, id: MoveId, list: u32, meter: &mut Meter) -> Metered {
        let list = &self.net.keyword_lists[list as usize];
        self.load_from(0, self.sets.moves[id as usize].reached, self.positions(), meter)?;
        self.filter(list.first, meter)?;
        let (text, SetScratch { work, accumulator, keywords, keywords_of_move, .. }) =
            (&self.reader.text, &mut *self.sets);
        let first = keywords.len();
        inlined!(text.kernels.widened(|| {
            for (index, word) in work.view().words() {
                let position = |bit: usize| WORD * index + bit;
                let passes = |bit: usize| list.prefixes.pass(&text.bytes[text.offset(position(bit))..]);
                let likely = ones(word).fold(0, |likely, bit| likely | u64::from(passes(bit)) << bit);
                let mut read = word.count_ones() as usize;
                for start in ones(likely).map(position) {
                    meter.reserve(keywords, list.max_len)?;
                    read += list
                        .find(text.bytes, text.offset(start), |len, _| keywords.push((start, start + len)));
                }
                meter.spend(read)?;
            }
            let found = &keywords[first..];
            meter.in_parts(found.len(), |part| {
                found[part].iter().for_each(|&(_, end)| accumulator.insert(end))
            })?;
            accumulator.drain(work, meter)
        }))?;
        meter.push(keywords_of_move, (id, first..keywords.len()))
    }

    /// Works out the starts of the keywords that the move `id` found and that end in `ends`.
    fn find_starts(&mut self, id: MoveId, ends: Set, meter: &mut Meter) -> Metered {
        let mut work = std::mem::take(&mut self.sets.work);
        let mut accumulator = std::mem::take(&mut self.sets.accumulator);
        let (keywords, ends) = (self.sets.keywords_of(id), self.sets.store.get(ends));
        meter.in_parts(keywords.len(), |part| {
            for &(start, _) in keywords[part].iter().filter(|&&(_, end)| ends.contains(end)) {
                accumulator.insert(start);
            }
        })?;
        accumulator.drain(&mut work, meter)?;
        (self.sets.work, self.sets.accumulator) = (work, accumulator);
        Ok(())
    }
}
