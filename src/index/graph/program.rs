//! Compiles one step of a trace to the operations that turn the lists of the live vertices after it
//! into those before it.
//!
//! Lists are held in registers, and a backward state is the live machine states, each with its
//! register. A list that a step only passes on stays where it is, so most steps have no operations.

use std::sync::Arc;

use hashbrown::HashMap;

use super::{Lane, Layout};
use crate::automaton::StateId;
use crate::automaton::machine::{ACCEPT, Closure, Machine, START, SetId, StateSet};
use crate::index::memo::{NO_ACTION, Teacher};
use crate::scan::{Dfa, STEP_LIMIT, Step, StepView};
use crate::util::{Meter, Metered};

pub(super) type Register = u32;

/// Always holds the list that ends a mapping.
pub(super) const END_REGISTER: Register = 0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Value {
    /// A new node at the step's position, with the register's list as its children.
    Node(Lane, SetId, Register),
    /// A new node's list, and then a list that comes after it.
    Prepend(Register, Register),
    Union(Register, Register),
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Operation {
    Set(Register, Value),
    /// A run starts here, so the register's list joins the root. This ends a program.
    Start(Register),
    Return,
}

/// A transition of the backward automaton that gives the state of `gap` a register, and whose action
/// is that register.
pub(super) fn entry_step(gap: usize) -> Step {
    STEP_LIMIT + 32 * gap as Step
}

/// One whose action is one more than the register of the exit of `gap`, if that is live.
pub(super) fn exit_step(gap: usize) -> Step {
    entry_step(gap) + 16
}

#[derive(Debug)]
pub(super) struct Compiler {
    machine: Arc<Machine>,
    layout: Arc<Layout>,
    /// The programs, end to end. An action is one more than the index of a program's start.
    pub operations: Vec<Operation>,
    pub register_count: usize,
    live: StateSet,
    /// The register of each member of `live`.
    registers: Vec<Register>,
    /// Sorted registers that hold a live list, from the next free one up.
    taken: Vec<Register>,
    next_free: Register,
    values: HashMap<Value, Register>,
    closure: Closure,
    inputs: Vec<Register>,
    marked: Vec<(SetId, Lane, StateId)>,
}

impl Teacher for Compiler {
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
        let Some(crossing) = step.checked_sub(STEP_LIMIT) else {
            return self.compile(&dfa.view(step), next, meter);
        };
        let gap = self.machine.gaps[crossing as usize / 32];
        next.extend(live);
        if crossing % 32 != 0 {
            return Ok(self.register_of(gap.exit).map_or(NO_ACTION, |register| register + 1));
        }
        let register = self.allocate();
        next.extend([gap.state, register]);
        Ok(register)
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
            register_count: 1,
            registers: Vec::new(),
            taken: Vec::new(),
            next_free: 0,
            values: HashMap::new(),
            inputs: Vec::new(),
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
        self.next_free = END_REGISTER;
        self.values.clear();
    }

    fn register_of(&self, state: StateId) -> Option<Register> {
        self.live.index_of(state).map(|index| self.registers[index])
    }

    /// The lowest register that the step neither reads nor has written.
    fn allocate(&mut self) -> Register {
        if self.next_free == END_REGISTER {
            self.taken.extend(&self.registers);
            self.taken.sort_unstable();
        }
        self.next_free += 1;
        while self.taken.binary_search(&self.next_free).is_ok() {
            self.next_free += 1;
        }
        self.register_count = self.register_count.max(self.next_free as usize + 1);
        self.next_free
    }

    fn compile(&mut self, step: &StepView, next: &mut Vec<u32>, meter: &mut Meter) -> Metered<u32> {
        let first = self.operations.len();
        for &state in step.states {
            if let Some(register) = self.list_of(state, step, meter)? {
                next.extend([state, register]);
            }
        }
        let started = if step.starts { self.list_of(START, step, meter)? } else { None };
        if started.is_none() && self.operations.len() == first {
            return Ok(NO_ACTION);
        }
        meter.push(&mut self.operations, started.map_or(Operation::Return, Operation::Start))?;
        Ok(first as u32 + 1)
    }

    /// The register for the ways to finish from `state` before the step, if there are any.
    fn list_of(&mut self, state: StateId, step: &StepView, meter: &mut Meter) -> Metered<Option<Register>> {
        self.marked.clear();
        self.gather(state, step, true, meter)?;
        let mut list = self.unite_inputs(meter)?;
        // The nodes are prepended, so the set that is last in document order is made first.
        self.marked.sort_unstable();
        while let Some(&(set, lane, _)) = self.marked.last() {
            let mut lane = lane;
            while let Some((_, other_lane, target)) = self.marked.pop_if(|marked| marked.0 == set) {
                // One source that needs a lane of parents is enough.
                lane = if other_lane & 1 == 0 { other_lane } else { lane };
                self.gather(target, step, false, meter)?;
            }
            let Some(children) = self.unite_inputs(meter)? else { continue };
            let node = self.emit(Value::Node(lane, set, children), meter)?;
            list = Some(list.map_or(Ok(node), |rest| self.emit(Value::Prepend(node, rest), meter))?);
        }
        Ok(list)
    }

    /// Adds to `inputs` the lists that `state` reaches with no marker, and `with_markers`, to
    /// `marked` the extended transitions on the way.
    fn gather(&mut self, state: StateId, step: &StepView, with_markers: bool, meter: &mut Meter) -> Metered {
        let Self { machine, layout, live, registers, inputs, marked, closure, .. } = self;
        let reached =
            closure.of(machine, [state], |free| free.marker().is_none() && free.is_allowed(step.holding));
        for &state in reached.members() {
            machine.read(state, step.symbol, |target| {
                inputs.extend(live.index_of(target).map(|index| registers[index]))
            });
            if state == ACCEPT {
                inputs.push(END_REGISTER);
            }
            if with_markers {
                let allowed = layout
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
    fn emit(&mut self, value: Value, meter: &mut Meter) -> Metered<Register> {
        if let Some(&register) = self.values.get(&value) {
            return Ok(register);
        }
        let register = self.allocate();
        self.values.insert(value, register);
        meter.push(&mut self.operations, Operation::Set(register, value))?;
        Ok(register)
    }
}
