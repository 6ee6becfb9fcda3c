//! Builds the graph form of a list of words: for each start, from the last, a node over its ends.

use std::sync::Arc;

use super::{Graph, Key, Lane, Layout, Legend, Link, List};
use crate::automaton::machine::{Alphabet, Lexicon, Machine, SetId};
use crate::util::{Meter, Metered};

const STARTS: Lane = 2;
const ENDS: Lane = 3;

#[derive(Debug)]
pub(in crate::index) struct LexiconBuilder {
    pub lexicon: Lexicon,
    alphabet: Arc<Alphabet>,
    legend: Arc<Legend>,
    open: SetId,
    close: SetId,
}

impl LexiconBuilder {
    /// `None` if `machine` is not a list of words.
    pub fn new(machine: &Machine, layout: &Layout) -> Option<Self> {
        let sets = Arc::clone(&layout.legend.sets);
        Some(Self {
            lexicon: Lexicon::new(machine)?,
            alphabet: Arc::clone(&machine.alphabet),
            open: sets.find(&[0])?,
            close: sets.find(&[1])?,
            legend: Arc::new(Legend { sets, lane_markers: vec![None, None, Some(0), Some(1)] }),
        })
    }

    /// `None` if `document` has no mapping.
    #[inline(never)]
    pub fn build(&self, document: &[u8], meter: &mut Meter) -> Metered<Option<Graph>> {
        let (lexicon, alphabet) = (&self.lexicon, &*self.alphabet);
        let (mut graph, mut ends) = (None, Vec::new());
        let mut start = document.len();
        loop {
            let may_start = lexicon.before.holds(alphabet, document, start);
            let read = if may_start { lexicon.find_ends(alphabet, document, start, &mut ends) } else { 0 };
            if !ends.is_empty() {
                ends.retain(|&end| lexicon.after.holds(alphabet, document, end));
                self.add(&mut graph, start, &mut ends, meter)?;
            }
            meter.reach(2 * (document.len() - start) as u64);
            meter.spend(1 + read)?;
            if start == 0 {
                return Ok(graph);
            }
            start -= alphabet.symbol_before(document, start).1;
        }
    }

    /// Takes `ends`. A document with no mapping never gets a graph.
    fn add(
        &self,
        graph: &mut Option<Graph>,
        start: usize,
        ends: &mut Vec<usize>,
        meter: &mut Meter,
    ) -> Metered {
        let graph = match graph {
            _ if ends.is_empty() => return Ok(()),
            Some(graph) => graph,
            None => graph.insert(Graph::new(&self.legend, meter)?),
        };
        let mut children = List::EMPTY;
        while let Some(end) = ends.pop() {
            let leaf = graph.add_node(ENDS, Key::new(end as u64, self.close), Link::END, meter)?;
            children = graph.prepend(leaf, children, meter)?;
        }
        let children = graph.link(children, meter)?;
        let node = graph.add_node(STARTS, Key::new(start as u64, self.open), children, meter)?;
        graph.root = graph.prepend(node, graph.root, meter)?;
        Ok(())
    }
}
