//! The backward half of indexing, and the two forms that it leaves.
//!
//! The [graph](graph) form is the fast one, and is built within a budget. The [matrix](matrix) form
//! is the paper's, and takes every automaton in polynomial time. An [`Engine`] picks between them.

mod engine;
pub(crate) mod graph;
pub(crate) mod matrix;
mod memo;
mod runner;

pub(crate) use self::engine::Engine;
use self::graph::Graph;
use self::matrix::Matrix;
use crate::util::Meter;

/// The index of a document that has at least one mapping.
#[derive(Debug)]
pub(crate) enum Form {
    Graph(Graph),
    Matrix(Matrix),
}

impl Form {
    /// Takes a finished index off the account of the call that built it.
    fn hand_over(self, meter: &mut Meter) -> Box<Self> {
        meter.held -= self.allocated_bytes();
        Box::new(self)
    }

    pub fn allocated_bytes(&self) -> usize {
        match self {
            Self::Graph(graph) => graph.allocated_bytes(),
            Self::Matrix(matrix) => matrix.allocated_bytes(),
        }
    }
}
