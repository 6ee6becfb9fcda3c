//! Builds the graph form from a trace.

use std::sync::Arc;

use super::program::{Compiler, END_REGISTER, Operation, Value, entry_step, exit_step};
use super::union::Merger;
use super::window::Window;
use super::{Graph, Key, Layout, List};
use crate::automaton::machine::Machine;
use crate::index::memo::{Actions, BATCH, Memo, NO_ACTION, NOTHING_LIVE};
use crate::scan::{ACCEPTS, Backward, Crossing, Dfa, Step, Sweep};
use crate::util::{Meter, Metered};

/// The turns of merging that each step and each operation pays for.
const CREDIT: u64 = 4;

/// The caches and working memory for building graphs with one machine.
#[derive(Debug)]
pub(in crate::index) struct GraphBuilder {
    machine: Arc<Machine>,
    layout: Arc<Layout>,
    memo: Memo,
    compiler: Compiler,
    actions: Actions,
    registers: Vec<List>,
    merger: Merger,
    /// For each gap, a window for each remainder of the time by its stride.
    windows: Vec<Vec<Window>>,
    used_windows: usize,
}

impl GraphBuilder {
    pub fn new(machine: Arc<Machine>, layout: Arc<Layout>) -> Self {
        Self {
            compiler: Compiler::new(Arc::clone(&machine), Arc::clone(&layout)),
            windows: machine.gaps.iter().map(|_| Vec::new()).collect(),
            machine,
            layout,
            memo: Memo::default(),
            actions: Actions::new(),
            registers: Vec::new(),
            merger: Merger::default(),
            used_windows: 0,
        }
    }

    /// The graph of `document`, which `sweep` has just traced. Unions start with `credit`.
    pub fn build(
        &mut self,
        sweep: &mut Sweep,
        document: &[u8],
        credit: u64,
        meter: &mut Meter,
    ) -> Metered<Graph> {
        self.memo.live = NOTHING_LIVE;
        self.memo.capacity = sweep.cache_size(meter);
        self.merger.reset(credit);
        meter.lengthen(&mut self.registers, END_REGISTER as usize + 1, List::END)?;
        let mut building = Building { graph: Graph::new(&self.layout, meter)?, builder: self };
        sweep.unwind(document, &mut building, meter)?;
        debug_assert_eq!(building.builder.used_windows, 0);
        Ok(building.graph)
    }
}

struct Building<'a> {
    builder: &'a mut GraphBuilder,
    graph: Graph,
}

impl Backward for Building<'_> {
    fn is_waiting(&self) -> bool {
        self.builder.memo.live != NOTHING_LIVE || self.builder.used_windows > 0
    }

    #[inline]
    fn steps(&mut self, dfa: &Dfa, position: usize, steps: &[Step], meter: &mut Meter) -> Metered {
        let GraphBuilder { memo, compiler, actions, registers, merger, .. } = &mut *self.builder;
        let graph = &mut self.graph;
        let mut position = position + steps.len();
        for batch in steps.rchunks(BATCH) {
            position -= batch.len();
            merger.credit += CREDIT * batch.len() as u64;
            if memo.live == NOTHING_LIVE && batch.iter().fold(0, |all, step| all | step) & ACCEPTS == 0 {
                continue;
            }
            memo.refresh(dfa, compiler, meter)?;
            memo.read(batch, dfa, compiler, actions, meter)?;
            meter.lengthen(registers, compiler.register_count, List::EMPTY)?;
            let mut work = batch.len();
            for &(index, action) in actions.take() {
                let program = &compiler.operations[action as usize - 1..];
                work += run(program, (position + index as usize) as u64, registers, graph, merger, meter)?;
            }
            meter.spend(work)?;
        }
        Ok(())
    }

    #[inline]
    fn cross(
        &mut self,
        dfa: &Dfa,
        crossing: Crossing,
        number: usize,
        time: u64,
        meter: &mut Meter,
    ) -> Metered {
        let GraphBuilder {
            machine, layout, memo, compiler, registers, merger, windows, used_windows, ..
        } = &mut *self.builder;
        let (gap, windows) = (&machine.gaps[number], &mut windows[number]);
        if windows.is_empty() {
            meter.reserve(windows, gap.stride as usize)?;
            windows.resize_with(gap.stride as usize, Window::default);
        }
        memo.refresh(dfa, compiler, meter)?;
        meter.spend(4)?;
        let remainder = gap.remainder(if crossing == Crossing::Exit { time } else { time + gap.min });
        let window = &mut windows[remainder];
        // Unrolled, the gap would have had a vertex here for each exit in reach.
        merger.credit += CREDIT * (1 + window.len() as u64);

        if crossing == Crossing::Exit {
            let action = memo.follow(exit_step(number), dfa, compiler, meter)?;
            if action != NO_ACTION {
                *used_windows += usize::from(!window.is_used());
                let (list, lane) = (registers[action as usize - 1], layout.gap_lane(number, remainder));
                window.add_exit(&mut self.graph, time, list, lane, meter)?;
            }
            return Ok(());
        }
        let list = window.enter(&mut self.graph, merger, gap, time, meter)?;
        if !list.is_empty() {
            let register = memo.follow(entry_step(number), dfa, compiler, meter)?;
            meter.lengthen(registers, compiler.register_count, List::EMPTY)?;
            registers[register as usize] = list;
        }
        if crossing == Crossing::FirstEntry {
            *used_windows -= windows.iter().filter(|window| window.is_used()).count();
            windows.iter_mut().for_each(Window::clear);
        }
        Ok(())
    }
}

/// Runs the program at the head of `operations`, and returns its length.
#[inline(always)]
fn run(
    operations: &[Operation],
    position: u64,
    registers: &mut [List],
    graph: &mut Graph,
    merger: &mut Merger,
    meter: &mut Meter,
) -> Metered<usize> {
    for (index, &operation) in operations.iter().enumerate() {
        let list = |register: u32| registers[register as usize];
        match operation {
            Operation::Set(register, value) => {
                registers[register as usize] = match value {
                    Value::Node(lane, set, children) => {
                        let children = graph.link(list(children), meter)?;
                        graph.add_node(lane, Key::new(position, set), children, meter)?
                    }
                    Value::Prepend(node, rest) => graph.prepend(list(node), list(rest), meter)?,
                    Value::Union(left, right) => {
                        merger.credit += CREDIT;
                        merger.union(graph, list(left), list(right), meter)?
                    }
                };
            }
            Operation::Start(register) => {
                graph.root = merger.union(graph, list(register), graph.root, meter)?;
                return Ok(index + 1);
            }
            Operation::Return => return Ok(index),
        }
    }
    Ok(operations.len())
}
