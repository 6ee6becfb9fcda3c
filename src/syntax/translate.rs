//! Walks the parser's tree, numbering the variables and checking that none is bound twice.

use hashbrown::HashMap;
use regex_syntax::ast::{self, Ast, GroupKind, RepetitionKind, RepetitionRange};

use super::errors;
use super::expression::{Expression, Node, NodeId};
use super::leaves::{Flags, Leaves};
use super::names::Source;
use crate::error::{Error, Result};
use crate::options::CompileOptions;

pub(super) fn translate(
    source: &Source,
    ast: &Ast,
    options: &CompileOptions,
) -> Result<(Expression, Vec<String>)> {
    let translator = Translator {
        source,
        options,
        leaves: Leaves::new(source, options),
        expression: Expression::default(),
        variables: Vec::new(),
        numbers: HashMap::new(),
        flags: Flags::new(options),
        outer_flags: Vec::new(),
        parts: Vec::new(),
    };
    ast::visit(ast, translator)
}

/// A finished part of the tree.
struct Part {
    node: NodeId,
    /// The variables that it can bind, each with the offset of a group that does.
    bindings: Vec<(u32, usize)>,
}

struct Translator<'a> {
    source: &'a Source<'a>,
    options: &'a CompileOptions,
    leaves: Leaves<'a>,
    expression: Expression,
    variables: Vec<String>,
    numbers: HashMap<&'a str, u32>,
    flags: Flags,
    /// The flags outside each open group.
    outer_flags: Vec<Flags>,
    parts: Vec<Part>,
}

impl ast::Visitor for Translator<'_> {
    type Output = (Expression, Vec<String>);
    type Err = Error;

    fn visit_pre(&mut self, ast: &Ast) -> Result<()> {
        let Ast::Group(group) = ast else { return Ok(()) };
        self.outer_flags.push(self.flags);
        match &group.kind {
            GroupKind::NonCapturing(flags) => self.flags.apply(flags),
            GroupKind::CaptureName { name, .. } => {
                let variables = &mut self.variables;
                self.numbers.entry(self.source.original(&name.span)).or_insert_with_key(|&name| {
                    variables.push(name.into());
                    variables.len() as u32 - 1
                });
                let offset = self.source.offset(group.span.start);
                self.options.check_variable_count(variables.len()).map_err(|error| error.at(offset))?;
            }
            GroupKind::CaptureIndex(_) => {}
        }
        Ok(())
    }

    fn visit_post(&mut self, ast: &Ast) -> Result<()> {
        let plain = |node| Part { node, bindings: Vec::new() };
        let part = match ast {
            Ast::Empty(_) => plain(self.expression.add(Node::Empty)),
            Ast::Flags(set) => {
                self.flags.apply(&set.flags);
                plain(self.expression.add(Node::Empty))
            }
            Ast::Group(group) => self.group(group)?,
            Ast::Repetition(repetition) => self.repetition(&repetition.op.kind)?,
            Ast::Concat(concatenation) => {
                let (nodes, bindings) = self.take(concatenation.asts.len());
                self.check_distinct(&bindings)?;
                Part { node: self.expression.sequence(nodes), bindings }
            }
            Ast::Alternation(alternation) => {
                let (nodes, mut bindings) = self.take(alternation.asts.len());
                bindings.dedup_by_key(|binding| binding.0);
                Part { node: self.expression.choice(nodes), bindings }
            }
            leaf => plain(self.leaves.node(leaf, self.flags, &mut self.expression)?),
        };
        self.parts.push(part);
        Ok(())
    }

    fn finish(mut self) -> Result<Self::Output> {
        self.expression.root = self.parts[0].node;
        Ok((self.expression, self.variables))
    }
}

impl Translator<'_> {
    /// The nodes of the last `count` parts, and all their bindings, sorted.
    fn take(&mut self, count: usize) -> (Vec<NodeId>, Vec<(u32, usize)>) {
        let (mut nodes, mut bindings) = (Vec::with_capacity(count), Vec::new());
        for part in self.parts.drain(self.parts.len() - count..) {
            nodes.push(part.node);
            bindings.extend(part.bindings);
        }
        bindings.sort();
        (nodes, bindings)
    }

    fn group(&mut self, group: &ast::Group) -> Result<Part> {
        self.flags = self.outer_flags.pop().unwrap_or(self.flags);
        let (nodes, mut bindings) = self.take(1);
        let GroupKind::CaptureName { name, .. } = &group.kind else {
            return Ok(Part { node: nodes[0], bindings });
        };
        let variable = self.numbers[self.source.original(&name.span)];
        bindings.push((variable, self.source.offset(group.span.start)));
        bindings.sort();
        self.check_distinct(&bindings)?;
        Ok(Part { node: self.expression.variable(variable, nodes[0]), bindings })
    }

    fn repetition(&mut self, kind: &RepetitionKind) -> Result<Part> {
        let (min, max) = match *kind {
            RepetitionKind::ZeroOrOne => (0, Some(1)),
            RepetitionKind::ZeroOrMore => (0, None),
            RepetitionKind::OneOrMore => (1, None),
            RepetitionKind::Range(RepetitionRange::Exactly(count)) => (count, Some(count)),
            RepetitionKind::Range(RepetitionRange::AtLeast(min)) => (min, None),
            RepetitionKind::Range(RepetitionRange::Bounded(min, max)) => (min, Some(max)),
        };
        let (nodes, mut bindings) = self.take(1);
        match (max, bindings.iter().min_by_key(|binding| binding.1)) {
            (Some(0), _) => bindings.clear(),
            (Some(1), _) | (_, None) => {}
            (_, Some(binding)) => return Err(self.rebound(binding, "put the repeat inside the named group")),
        }
        Ok(Part { node: self.expression.copies(nodes[0], min, max), bindings })
    }

    fn check_distinct(&self, sorted: &[(u32, usize)]) -> Result<()> {
        let again = sorted
            .windows(2)
            .filter(|pair| pair[0].0 == pair[1].0)
            .map(|pair| &pair[1])
            .min_by_key(|binding| binding.1);
        again.map_or(Ok(()), |binding| {
            Err(self.rebound(binding, "rename one group, or put them in different branches"))
        })
    }

    fn rebound(&self, &(variable, offset): &(u32, usize), advice: &str) -> Error {
        errors::rebound(&self.variables[variable as usize], advice).at(offset)
    }
}
