//! Compiles one step of a trace to the operations that turn the lists of the live vertices after it
//! into those before it.
//!
//! Lists are held in registers, and a backward state is the live machine states, each with its
//! register. A list that a step only passes on stays where it is, so most steps have no operations.
//!
//! A state that no marker can come before has no list. The forward sweep has shown that some run reaches
//! it, and all such runs are alike, so its ways to finish go straight to the root.

use std::sync::Arc;

use hashbrown::HashMap;

use super::{Lane, Layout, List};
use crate::automaton::StateId;
use crate::automaton::machine::{ACCEPT, Closure, Machine, START, SetId, StateSet};
use crate::index::memo::{NO_ACTION, Teacher};
use crate::scan::{Dfa, STEP_LIMIT, STEP_UNIT, Step, StepView};
use crate::util::{Meter, Metered};

pub(super) type Register = u32;

/// Holds the list that ends a mapping.
const END: Register = 0;
const EMPTY: Register = 1;
/// Holds the mappings of the runs that start later in the document.
pub(super) const ROOT: Register = 2;
/// What those three hold at the end of the document.
pub(super) const FIXED_REGISTERS: [List; 3] = [List::END, List::EMPTY, List::EMPTY];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Value {
    /// A new node at the step's position, and then the list `rest`.
    Node {
        lane: Lane,
        set: SetId,
        children: Register,
        rest: Register,
    },
    /// The first node of one list, which is at the step's position, and then another list.
    Prepend(Register, Register),
    Union(Register, Register),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Operation {
    pub target: Register,
    pub value: Value,
    /// Whether it ends its program.
    pub is_last: bool,
}

/// A transition of the backward automaton that gives the state of `gap` a register, and whose action
/// is that register.
pub(super) fn entry_step(gap: usize) -> Step {
    STEP_LIMIT + 2 * STEP_UNIT * gap as Step
}

/// One whose action is one more than the register of the exit of `gap`, if that is live.
pub(super) fn exit_step(gap: usize) -> Step {
    entry_step(gap) + STEP_UNIT
}

#[derive(Debug)]
pub(super) struct Compiler {
    machine: Arc<Machine>,
    pub layout: Arc<Layout>,
    /// The programs, end to end. An action is one more than the index of a program's start.
    pub operations: Vec<Operation>,
    /// Enough for every program.
    pub lists: Vec<List>,
    live: StateSet,
    /// The register of each member of `live`.
    registers: Vec<Register>,
    /// The registers that the step reads, sorted once it needs a new one.
    taken: Vec<Register>,
    next_free: Register,
    values: HashMap<Value, Register>,
    closure: Closure,
    inputs: Vec<Register>,
    unmarked: Vec<StateId>,
    marked: Vec<(SetId, Lane, StateId)>,
}

impl Teacher for Compiler {
    const WAKES_ON_ACCEPT: bool = true;

    fn learn(
        &mut self,
        live: &[u32],
        step: Step,
        dfa: &Dfa,
        next: &mut Vec<u32>,
        meter: &mut Meter,
    ) -> Metered<u32> {
        self.load(live);
        meter.spend(live.len() + 16)?;
        let action = match step.checked_sub(STEP_LIMIT).map(|crossing| (crossing / STEP_UNIT) as usize) {
            None => self.compile(&dfa.view(step), next, meter)?,
            Some(crossing) => {
                let gap = self.machine.gaps[crossing / 2];
                next.extend(live);
                if step == exit_step(crossing / 2) {
                    return Ok(self.register_of(gap.exit).map_or(NO_ACTION, |register| register + 1));
                }
                next.extend([gap.state, self.allocate()]);
                self.next_free
            }
        };
        meter.lengthen(&mut self.lists, self.next_free as usize + 1, List::EMPTY)?;
        Ok(action)
    }

    fn used_bytes(&self) -> usize {
        size_of_val(&self.operations[..])
    }

    fn forget_actions(&mut self) {
        self.operations.clear();
    }
}

impl Compiler {
    pub fn new(machine: Arc<Machine>, layout: Arc<Layout>) -> Self {
        Self {
            live: StateSet::new(&machine),
            closure: Closure::new(&machine),
            machine,
            layout,
            operations: Vec::new(),
            lists: Vec::new(),
            registers: Vec::new(),
            taken: Vec::new(),
            next_free: 0,
            values: HashMap::new(),
            inputs: Vec::new(),
            unmarked: Vec::new(),
            marked: Vec::new(),
        }
    }

    fn load(&mut self, live: &[u32]) {
        self.live.clear();
        self.registers.clear();
        for &[state, register] in live.as_chunks().0 {
            self.live.insert(state);
            self.registers.push(register);
        }
        self.taken.clear();
        self.next_free = ROOT;
        self.values.clear();
    }

    fn register_of(&self, state: StateId) -> Option<Register> {
        self.live.index_of(state).map(|index| self.registers[index])
    }

    /// The lowest register that the step neither reads nor has written.
    fn allocate(&mut self) -> Register {
        if self.next_free == ROOT {
            self.taken.extend(&self.registers);
            self.taken.sort_unstable();
        }
        self.next_free += 1;
        while self.taken.binary_search(&self.next_free).is_ok() {
            self.next_free += 1;
        }
        self.next_free
    }

    fn compile(&mut self, step: &StepView, next: &mut Vec<u32>, meter: &mut Meter) -> Metered<u32> {
        let first = self.operations.len();
        self.unmarked.clear();
        self.unmarked.extend(step.starts.then_some(START));
        for &state in step.states {
            if !self.layout.follows_marker[state as usize] {
                self.unmarked.push(state);
            } else if let Some(register) = self.list_of(&[state], step, meter)? {
                next.extend([state, register]);
            }
        }
        // The root is one more way to go on from those, and the last value replaces it.
        self.inputs.push(ROOT);
        let unmarked = std::mem::take(&mut self.unmarked);
        if self.list_of(&unmarked, step, meter)? != Some(ROOT) {
            let last = self.operations.len() - 1;
            self.operations[last].target = ROOT;
        }
        self.unmarked = unmarked;
        let Some(last) = self.operations[first..].last_mut() else { return Ok(NO_ACTION) };
        last.is_last = true;
        Ok(first as u32 + 1)
    }

    /// The register for the ways to finish from `states` before the step, if there are any.
    fn list_of(
        &mut self,
        states: &[StateId],
        step: &StepView,
        meter: &mut Meter,
    ) -> Metered<Option<Register>> {
        self.marked.clear();
        self.gather(states, step, true, meter)?;
        let mut list = self.unite_inputs(meter)?;
        // The nodes are prepended, so the set that is last in document order is made first.
        self.marked.sort_unstable();
        while let Some(&(set, lane, _)) = self.marked.last() {
            let mut lane = lane;
            while let Some((_, other_lane, target)) = self.marked.pop_if(|marked| marked.0 == set) {
                // One source that needs a lane of parents is enough.
                lane = if other_lane & 1 == 0 { other_lane } else { lane };
                self.gather(&[target], step, false, meter)?;
            }
            let Some(children) = self.unite_inputs(meter)? else { continue };
            list = Some(self.emit(Value::Node { lane, set, children, rest: list.unwrap_or(EMPTY) }, meter)?);
        }
        Ok(list)
    }

    /// Adds to `inputs` the lists that `states` reach with no marker, and `with_markers`, to
    /// `marked` the extended transitions on the way.
    fn gather(
        &mut self,
        states: &[StateId],
        step: &StepView,
        with_markers: bool,
        meter: &mut Meter,
    ) -> Metered {
        let Self { machine, layout, live, registers, inputs, marked, closure, .. } = self;
        let reached = closure.of(machine, states.iter().copied(), |free| {
            free.marker().is_none() && free.is_allowed(step.holding)
        });
        for &state in reached.members() {
            machine.read(state, step.symbol, |target| {
                inputs.extend(live.index_of(target).map(|index| registers[index]))
            });
            if state == ACCEPT {
                inputs.push(END);
            }
            if with_markers {
                let allowed = layout
                    .legend
                    .sets
                    .moves
                    .of(state)
                    .iter()
                    .filter(|next| next.looks.subtract(step.holding).is_empty());
                marked.extend(allowed.map(|next| (next.set, layout.lanes[state as usize], next.target)));
            }
        }
        meter.spend(reached.members().len() + inputs.len())
    }

    fn unite_inputs(&mut self, meter: &mut Meter) -> Metered<Option<Register>> {
        self.inputs.sort_unstable();
        self.inputs.dedup();
        let Some(mut all) = self.inputs.pop() else { return Ok(None) };
        while let Some(input) = self.inputs.pop() {
            all = self.emit(Value::Union(all, input), meter)?;
        }
        Ok(Some(all))
    }

    /// The register of `value`, which a step computes once however many states need it.
    fn emit(&mut self, mut value: Value, meter: &mut Meter) -> Metered<Register> {
        if let Some(&register) = self.values.get(&value) {
            return Ok(register);
        }
        let target = self.allocate();
        self.values.insert(value, target);
        // States that read the same markers towards the same children share one node.
        if let Value::Node { lane, set, children, rest } = value {
            let holder = *self
                .values
                .entry(Value::Node { lane, set, children, rest: Register::MAX })
                .or_insert(target);
            value = if holder == target { value } else { Value::Prepend(holder, rest) };
        }
        meter.push(&mut self.operations, Operation { target, value, is_last: false })?;
        Ok(target)
    }
}
