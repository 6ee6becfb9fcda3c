//! Builds the graph form from a trace.

use std::sync::Arc;

use super::exits::GapExits;
use super::program::{Compiler, FIXED_REGISTERS, Operation, ROOT, Value, entry_step, exit_step};
use super::union::{CREDIT, Merger};
use super::{Graph, Key, Layout, Link, List};
use crate::automaton::machine::Machine;
use crate::index::memo::{BATCH, Memo, NO_ACTION, NOTHING_LIVE};
use crate::scan::{ACCEPTS, Backward, Crossing, Dfa, Step, Sweep};
use crate::util::{Meter, Metered, Tuning};

/// The caches and working memory for building graphs with one machine.
#[derive(Debug)]
pub(in crate::index) struct GraphBuilder {
    memo: Memo,
    compiler: Compiler,
    merger: Merger,
    gaps: Vec<GapExits>,
    used_gaps: usize,
}

impl GraphBuilder {
    pub fn new(machine: Arc<Machine>, layout: Arc<Layout>) -> Self {
        Self {
            gaps: (0..machine.gaps.len()).map(|gap| GapExits::new(machine.gaps[gap], gap, &layout)).collect(),
            used_gaps: 0,
            compiler: Compiler::new(machine, layout),
            memo: Memo::new(),
            merger: Merger::default(),
        }
    }

    /// The graph of `document`, which `sweep` has just traced.
    #[inline(never)]
    pub fn build(
        &mut self,
        sweep: &mut Sweep,
        document: &[u8],
        tuning: &Tuning,
        meter: &mut Meter,
    ) -> Metered<Graph> {
        self.memo.reset(sweep.cache_size(meter));
        self.merger.reset(tuning);
        meter.lengthen(&mut self.compiler.lists, FIXED_REGISTERS.len(), List::EMPTY)?;
        self.compiler.lists[..FIXED_REGISTERS.len()].copy_from_slice(&FIXED_REGISTERS);
        let mut building =
            Building { graph: Graph::new(&self.compiler.layout.legend, meter)?, builder: self };
        sweep.unwind(document, &mut building, meter)?;
        debug_assert_eq!(building.builder.used_gaps, 0);
        building.builder.merger.finish(meter);
        building.builder.gaps.iter_mut().for_each(GapExits::forget_lanes);
        Ok(Graph { root: building.builder.compiler.lists[ROOT as usize], ..building.graph })
    }
}

struct Building<'a> {
    builder: &'a mut GraphBuilder,
    graph: Graph,
}

impl Backward for Building<'_> {
    fn is_waiting(&self) -> bool {
        self.builder.memo.live != NOTHING_LIVE || self.builder.used_gaps > 0
    }

    fn begin_block(&mut self, dfa: &Dfa, meter: &mut Meter) -> Metered {
        self.builder.memo.begin_block(dfa, &mut self.builder.compiler, meter)
    }

    #[inline(always)]
    fn steps(&mut self, dfa: &Dfa, position: usize, mut steps: &[Step], meter: &mut Meter) -> Metered {
        let GraphBuilder { memo, compiler, merger, .. } = &mut *self.builder;
        merger.credit += CREDIT * steps.len() as u64;
        while !steps.is_empty() {
            let batch;
            (steps, batch) = steps.split_at(steps.len().saturating_sub(BATCH));
            let whole = batch.first_chunk::<BATCH>().filter(|_| memo.live == NOTHING_LIVE);
            if whole.is_some_and(|batch| batch.iter().fold(0, |all, step| all | step) & ACCEPTS == 0) {
                continue;
            }
            let acting = memo.read(batch, dfa, compiler, meter)?;
            let Compiler { operations, lists, .. } = compiler;
            let mut work = batch.len();
            for index in acting {
                let position = (position + steps.len() + index) as u64;
                for operation in &operations[memo.action(index) as usize - 1..] {
                    run(operation, position, lists, &mut self.graph, merger, meter)?;
                    work += 1;
                    if operation.is_last {
                        break;
                    }
                }
            }
            meter.spend(work)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn cross(
        &mut self,
        dfa: &Dfa,
        crossing: Crossing,
        number: usize,
        time: u64,
        meter: &mut Meter,
    ) -> Metered {
        let GraphBuilder { memo, compiler, merger, gaps, used_gaps } = &mut *self.builder;
        // What crosses one gap may have to be merged with what crosses each other.
        merger.credit += CREDIT * gaps.len() as u64;
        let gap = &mut gaps[number];
        if crossing == Crossing::Exit {
            let action = memo.follow(exit_step(number), dfa, compiler, meter)?;
            if action != NO_ACTION {
                *used_gaps += usize::from(!gap.is_used());
                gap.add(&mut self.graph, time, compiler.lists[action as usize - 1], meter)?;
            }
        } else if gap.is_used() {
            let list = gap.enter(&mut self.graph, merger, time, meter)?;
            if !list.is_empty() {
                let register = memo.follow(entry_step(number), dfa, compiler, meter)?;
                compiler.lists[register as usize] = list;
            }
            if crossing == Crossing::FirstEntry {
                *used_gaps -= 1;
                gap.clear();
            }
        }
        Ok(())
    }
}

#[inline(always)]
fn run(
    operation: &Operation,
    position: u64,
    lists: &mut [List],
    graph: &mut Graph,
    merger: &mut Merger,
    meter: &mut Meter,
) -> Metered {
    let list = |register: u32| lists[register as usize];
    lists[operation.target as usize] = match operation.value {
        Value::Node { lane, set, children, rest } => {
            let children = if lane & 1 == 1 { Link::END } else { graph.link(list(children), meter)? };
            let node = graph.add_node(lane, Key::new(position, set), children, meter)?;
            graph.prepend(node, list(rest), meter)?
        }
        Value::Prepend(holder, rest) => graph.prepend(list(holder).prefix(1), list(rest), meter)?,
        Value::Union(left, right) => {
            merger.credit += CREDIT;
            merger.union(graph, list(left), list(right), meter)?
        }
    };
    Ok(())
}
