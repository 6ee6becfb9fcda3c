//! The meaning of literals, classes and assertions under the flags around them.
//!
//! Each different leaf is translated once, and against a budget: `\w` is two bytes of pattern and
//! six kilobytes of class.

use hashbrown::HashMap;
use regex_syntax::ast::{self, Ast};
use regex_syntax::hir::translate::TranslatorBuilder;
use regex_syntax::hir::{self, HirKind, Look, LookSet};
use regex_syntax::utf8::Utf8Sequences;

use super::cost::cost;
use super::source::Source;
use super::{Assertion, Class, Expression, LookAround, Node, NodeId, errors, iupac};
use crate::error::{Error, Result};
use crate::options::CompileOptions;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Flags {
    case_insensitive: bool,
    multi_line: bool,
    dot_matches_new_line: bool,
    crlf: bool,
    ignore_whitespace: bool,
    unicode: bool,
}

impl Flags {
    pub fn new(options: &CompileOptions) -> Self {
        let &CompileOptions {
            case_insensitive,
            multi_line,
            dot_matches_new_line,
            crlf,
            ignore_whitespace,
            ..
        } = options;
        Self {
            case_insensitive,
            multi_line,
            dot_matches_new_line,
            crlf,
            ignore_whitespace,
            unicode: !options.bytes,
        }
    }

    pub fn apply(&mut self, changes: &ast::Flags) {
        for (flag, value) in [
            (ast::Flag::CaseInsensitive, &mut self.case_insensitive),
            (ast::Flag::MultiLine, &mut self.multi_line),
            (ast::Flag::DotMatchesNewLine, &mut self.dot_matches_new_line),
            (ast::Flag::CRLF, &mut self.crlf),
            (ast::Flag::IgnoreWhitespace, &mut self.ignore_whitespace),
            (ast::Flag::Unicode, &mut self.unicode),
        ] {
            *value = changes.flag_state(flag).unwrap_or(*value);
        }
    }
}

pub(super) struct Leaves<'a> {
    source: &'a Source<'a>,
    options: &'a CompileOptions,
    is_iupac: bool,
    known: HashMap<(&'a str, Flags), NodeId>,
    budget: usize,
}

impl<'a> Leaves<'a> {
    pub fn new(source: &'a Source<'a>, is_iupac: bool, options: &'a CompileOptions) -> Self {
        Self { source, options, is_iupac, known: HashMap::new(), budget: options.size_limit.max(1 << 20) }
    }

    pub fn node(&mut self, leaf: &Ast, flags: Flags, expression: &mut Expression) -> Result<NodeId> {
        let text = self.source.original(leaf.span());
        if let Some(&node) = self.known.get(&(text, flags)) {
            return Ok(node);
        }
        let too_large =
            || Error::too_large(self.options.size_limit).at(self.source.offset(leaf.span().start));
        let expanded = self.is_iupac.then(|| iupac::expand(leaf)).flatten();
        let leaf = expanded.as_ref().unwrap_or(leaf);
        let cost = if flags.unicode { cost(leaf, flags.case_insensitive) } else { 0 };
        self.budget = self.budget.checked_sub(cost).ok_or_else(too_large)?;
        let translated = TranslatorBuilder::new()
            .utf8(!self.options.bytes)
            .case_insensitive(flags.case_insensitive)
            .multi_line(flags.multi_line)
            .dot_matches_new_line(flags.dot_matches_new_line)
            .crlf(flags.crlf)
            .unicode(flags.unicode)
            .build()
            .translate(&self.source.text, leaf)
            .map_err(|error| {
                errors::of_translator(error.kind()).at(self.source.offset(error.span().start))
            })?;
        let node = lower(translated.into_kind(), self.options, expression);
        self.known.insert((text, flags), node);
        Ok(node)
    }
}

fn lower(leaf: HirKind, options: &CompileOptions, expression: &mut Expression) -> NodeId {
    let line_feed = Class::new(options.within_lines.then_some((b'\n'.into(), b'\n'.into())));
    let letter = |class: Class, expression: &mut Expression| expression.letter(&class.difference(&line_feed));
    let mut sequence = |ranges: &mut dyn Iterator<Item = (u32, u32)>| {
        let letters = ranges.map(|range| letter(Class::new([range]), expression)).collect();
        expression.sequence(letters)
    };
    match leaf {
        HirKind::Literal(hir::Literal(bytes)) => match str::from_utf8(&bytes) {
            Ok(text) if !options.bytes => {
                sequence(&mut text.chars().map(|letter| (letter.into(), letter.into())))
            }
            _ => sequence(&mut bytes.iter().map(|&byte| (byte.into(), byte.into()))),
        },
        HirKind::Class(hir::Class::Unicode(class)) if options.bytes => {
            let spellings = class.iter().flat_map(|range| Utf8Sequences::new(range.start(), range.end()));
            let branches = spellings.map(|bytes| {
                sequence(&mut bytes.into_iter().map(|range| (range.start.into(), range.end.into())))
            });
            let branches = branches.collect();
            expression.choice(branches)
        }
        HirKind::Class(hir::Class::Unicode(class)) => letter(Class::of_unicode(&class), expression),
        HirKind::Class(hir::Class::Bytes(class)) => letter(
            Class::new(class.iter().map(|range| (range.start().into(), range.end().into()))),
            expression,
        ),
        HirKind::Look(look) if options.without_ends && LookSet::singleton(look).contains_anchor() => {
            // This is `(?!)`. An empty class would not do, as a mismatch can stand for it.
            let body = expression.add(Node::Empty);
            expression.add(Node::LookAround(LookAround { body, is_behind: false, is_negated: true }))
        }
        HirKind::Look(look) if options.within_lines => look_within_line(look, expression),
        HirKind::Look(look) => expression.add(Node::Assertion(Assertion(look))),
        other => unreachable!("a leaf translated to {other:?}"),
    }
}

/// What holds in a line of a text where `look` would hold in that line alone.
fn look_within_line(look: Look, expression: &mut Expression) -> NodeId {
    let own = expression.add(Node::Assertion(Assertion(match look {
        Look::Start | Look::StartCRLF => Look::StartLF,
        Look::End | Look::EndCRLF => Look::EndLF,
        _ => look,
    })));
    if !matches!(look, Look::StartCRLF | Look::EndCRLF) {
        return own;
    }
    let body = expression.letter(&Class::new([(b'\r'.into(), b'\r'.into())]));
    let beside_return = LookAround { body, is_behind: look == Look::StartCRLF, is_negated: false };
    let beside_return = expression.add(Node::LookAround(beside_return));
    expression.choice(vec![own, beside_return])
}
