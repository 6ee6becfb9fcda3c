//! Walks the parser's tree, numbering the variables and checking that none is bound twice.

use hashbrown::HashMap;
use regex_syntax::ast::{self, Ast, GroupKind, RepetitionKind, RepetitionRange};

use super::errors::{self, BadBody};
use super::leaves::{Flags, Leaves};
use super::source::Source;
use super::{Expression, LookAround, Node, NodeId, Parsed, Prefix};
use crate::error::{Error, ErrorKind, Result};
use crate::options::CompileOptions;

/// The body of a look-around is walked by recursion, and so may have at most this many levels.
const LOOK_AROUND_DEPTH: u32 = 30;

pub(super) fn translate(
    source: &Source,
    ast: &Ast,
    prefix: Prefix,
    options: &CompileOptions,
) -> Result<Parsed> {
    let translator = Translator {
        source,
        options,
        leaves: Leaves::new(source, prefix.is_iupac, options),
        out: Parsed {
            expression: Expression::default(),
            variables: Vec::new(),
            selection: prefix.selection,
            advice: None,
        },
        numbers: HashMap::new(),
        flags: Flags::new(options),
        outer_flags: Vec::new(),
        parts: Vec::new(),
        unrolling_budget: options.size_limit.min(1 << 30) as u64 / 2,
    };
    ast::visit(ast, translator)
}

/// A finished part of the tree.
struct Part {
    node: NodeId,
    /// The same without its variables, for the copies of a repeat that do not bind.
    plain: NodeId,
    /// The variables that it can bind, each with the offset of a group that does.
    bindings: Vec<(u32, usize)>,
}

impl Part {
    fn plain(node: NodeId) -> Self {
        Self { node, plain: node, bindings: Vec::new() }
    }
}

struct Translator<'a> {
    source: &'a Source<'a>,
    options: &'a CompileOptions,
    leaves: Leaves<'a>,
    out: Parsed,
    numbers: HashMap<&'a str, u32>,
    flags: Flags,
    /// The flags outside each open group.
    outer_flags: Vec<Flags>,
    parts: Vec<Part>,
    /// The copies that repeats with variables may still be laid out in.
    unrolling_budget: u64,
}

impl ast::Visitor for Translator<'_> {
    type Output = Parsed;
    type Err = Error;

    fn visit_pre(&mut self, ast: &Ast) -> Result<()> {
        let Ast::Group(group) = ast else { return Ok(()) };
        self.outer_flags.push(self.flags);
        match &group.kind {
            GroupKind::NonCapturing(flags) => self.flags.apply(flags),
            GroupKind::CaptureName { name, .. } => {
                let variables = &mut self.out.variables;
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
        let part = match ast {
            Ast::Empty(_) => Part::plain(self.out.expression.add(Node::Empty)),
            Ast::Flags(set) => {
                self.flags.apply(&set.flags);
                Part::plain(self.out.expression.add(Node::Empty))
            }
            Ast::Group(group) => self.group(group)?,
            Ast::Repetition(repetition) => self.repetition(repetition)?,
            Ast::Concat(concatenation) => {
                let part = self.combine(concatenation.asts.len(), Expression::sequence);
                self.check_distinct(&part.bindings)?;
                part
            }
            Ast::Alternation(alternation) => {
                let mut part = self.combine(alternation.asts.len(), Expression::choice);
                part.bindings.dedup_by_key(|binding| binding.0);
                part
            }
            leaf => Part::plain(self.leaves.node(leaf, self.flags, &mut self.out.expression)?),
        };
        self.parts.push(part);
        Ok(())
    }

    fn finish(mut self) -> Result<Parsed> {
        self.out.expression.root = self.parts[0].node;
        Ok(self.out)
    }
}

impl Translator<'_> {
    /// Makes one part of the last `count`, with their bindings sorted.
    fn combine(&mut self, count: usize, join: fn(&mut Expression, Vec<NodeId>) -> NodeId) -> Part {
        let (mut nodes, mut plain, mut bindings) =
            (Vec::with_capacity(count), Vec::with_capacity(count), Vec::new());
        for part in self.parts.drain(self.parts.len() - count..) {
            nodes.push(part.node);
            plain.push(part.plain);
            bindings.extend(part.bindings);
        }
        bindings.sort();
        let node = join(&mut self.out.expression, nodes);
        Part {
            node,
            plain: if bindings.is_empty() { node } else { join(&mut self.out.expression, plain) },
            bindings,
        }
    }

    fn take_last(&mut self) -> Part {
        self.parts.pop().expect("the parser's visitor finishes a child before its parent")
    }

    fn group(&mut self, group: &ast::Group) -> Result<Part> {
        self.flags = self.outer_flags.pop().unwrap_or(self.flags);
        let (mut part, offset) = (self.take_last(), self.source.offset(group.span.start));
        if let Some((_, opening)) = self.source.look_around(group) {
            return self.look_around(opening, &group.ast, part).map_err(|error| error.at(offset));
        }
        if let GroupKind::CaptureName { name, .. } = &group.kind {
            let variable = self.numbers[self.source.original(&name.span)];
            part.bindings.push((variable, offset));
            part.bindings.sort();
            self.check_distinct(&part.bindings)?;
            part.node = self.out.expression.variable(variable, part.node);
        }
        Ok(part)
    }

    fn look_around(&mut self, opening: &str, inside: &Ast, body: Part) -> Result<Part> {
        let is_overlap_idiom = opening == "?=" && matches!(inside, Ast::Group(group) if group.is_capturing());
        self.out.advice = self.out.advice.or(is_overlap_idiom.then_some(errors::OVERLAP_ADVICE));
        let expression = &mut self.out.expression;
        if !body.bindings.is_empty() || expression.facts(body.node).max_len.is_none() {
            return Err(errors::of_look_around(match (is_overlap_idiom, body.bindings.is_empty()) {
                (true, _) => BadBody::OverlapIdiom,
                (false, true) => BadBody::Unbounded,
                (false, false) => BadBody::HasVariable,
            }));
        }
        let around = LookAround {
            body: body.node,
            is_behind: opening.contains('<'),
            is_negated: opening.ends_with('!'),
        };
        let node = expression.add(Node::LookAround(around));
        let facts = expression.facts(node);
        if facts.depth > LOOK_AROUND_DEPTH {
            let message = format!(
                "a look-around may nest at most {LOOK_AROUND_DEPTH} levels deep, whatever the limit; flatten it"
            );
            return Err(Error::new(ErrorKind::Unsupported, message));
        } else if facts
            .overhang
            .iter()
            .any(|&letters| letters as usize > self.options.size_limit.min(1 << 30))
        {
            return Err(Error::too_large(self.options.size_limit));
        }
        Ok(Part::plain(node))
    }

    fn repetition(&mut self, repetition: &ast::Repetition) -> Result<Part> {
        let (min, max) = match repetition.op.kind {
            RepetitionKind::ZeroOrOne => (0, Some(1)),
            RepetitionKind::ZeroOrMore => (0, None),
            RepetitionKind::OneOrMore => (1, None),
            RepetitionKind::Range(RepetitionRange::Exactly(count)) => (count, Some(count)),
            RepetitionKind::Range(RepetitionRange::AtLeast(min)) => (min, None),
            RepetitionKind::Range(RepetitionRange::Bounded(min, max)) => (min, Some(max)),
        };
        let is_possessive =
            repetition.op.kind == RepetitionKind::OneOrMore && matches!(*repetition.ast, Ast::Repetition(_));
        let advice = if repetition.greedy {
            is_possessive.then_some(errors::POSSESSIVE_ADVICE)
        } else {
            Some(errors::LAZY_ADVICE)
        };
        self.out.advice = self.out.advice.or(advice);

        let body = self.take_last();
        let plain = self.out.expression.copies(body.plain, min, max);
        if body.bindings.is_empty() || max == Some(0) {
            return Ok(Part::plain(plain));
        }
        let too_large =
            || Error::too_large(self.options.size_limit).at(self.source.offset(repetition.op.span.start));
        self.unrolling_budget = self
            .unrolling_budget
            .checked_sub(3 * u64::from(max.unwrap_or(min).saturating_sub(1)))
            .ok_or_else(too_large)?;
        Ok(Part { node: self.out.expression.one_binds([body.node, body.plain], min, max), plain, ..body })
    }

    fn check_distinct(&self, sorted: &[(u32, usize)]) -> Result<()> {
        let again = sorted
            .windows(2)
            .filter(|pair| pair[0].0 == pair[1].0)
            .map(|pair| pair[1])
            .min_by_key(|binding| binding.1);
        again.map_or(Ok(()), |(variable, offset)| {
            Err(errors::rebound(&self.out.variables[variable as usize]).at(offset))
        })
    }
}
