//! The two forms of an index.
//!
//! The [graph](graph) form is the fast one, and is built within a budget. The [matrix](matrix) form
//! is the paper's, and takes every automaton in polynomial time. An [`Engine`] picks between them.

mod engine;
pub(crate) mod graph;
pub(crate) mod matrix;

pub(crate) use self::engine::Engine;
use self::graph::Graph;
use self::matrix::Matrix;

/// The index of a document that has at least one mapping.
#[derive(Debug)]
pub(crate) enum Form {
    Graph(Graph),
    Matrix(Matrix),
}

impl Form {
    pub fn allocated_bytes(&self) -> usize {
        match self {
            Self::Graph(graph) => graph.allocated_bytes(),
            Self::Matrix(matrix) => matrix.allocated_bytes(),
        }
    }
}
