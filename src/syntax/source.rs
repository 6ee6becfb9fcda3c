//! Gets past the parser what it refuses: one name in several groups, and look-around.
//!
//! Such a pattern is parsed with a different number after each name, and with each look-around disguised as a
//! plain group whose opening has the same length. Only the parser can tell a group from text that looks like one, as
//! in `[(?<a>]`, so all that look so are changed first, and then the real ones alone.

use std::convert::Infallible;

use regex_syntax::ast::{self, Ast, GroupKind};

use super::errors;
use crate::error::{Error, ErrorKind, Result};
use crate::options::CompileOptions;

/// The named groups that a pattern may have for each variable that it may. The parser takes time
/// quadratic in their number.
const GROUPS_PER_VARIABLE: usize = 16;

/// The openings of look-around after their `(`, each with its disguise. The flag `U` has no effect.
const LOOK_AROUNDS: [(&str, &str); 4] = [("?=", "?:"), ("?!", "?:"), ("?<=", "?U:"), ("?<!", "?U:")];
/// The most disguises that are taken off, one for each parse, because they spoil a range as in `[?!-/]`.
const RETRIES: usize = 64;

/// The text that was parsed, and how it maps to the user's.
pub(super) struct Source<'a> {
    pattern: &'a str,
    pub text: String,
    /// For each number that was put in, the offsets just after it in `text` and in `pattern`.
    insertions: Vec<(usize, usize)>,
    /// The offset in `pattern` of the `?` of each look-around.
    look_arounds: Vec<usize>,
}

impl<'a> Source<'a> {
    fn new(pattern: &'a str, name_ends: &[usize], look_arounds: &[usize]) -> Self {
        let mut source =
            Self { pattern, text: String::new(), insertions: Vec::new(), look_arounds: look_arounds.into() };
        let mut pattern = pattern.to_owned();
        for &offset in look_arounds {
            if let Some((_, disguise)) = look_around_at(&pattern, offset) {
                pattern.replace_range(offset..offset + disguise.len(), disguise);
            }
        }
        let mut copied = 0;
        for &end in name_ends {
            source.text += &pattern[copied..end];
            source.text += &format!("_{end}");
            source.insertions.push((source.text.len(), end));
            copied = end;
        }
        source.text += &pattern[copied..];
        source
    }

    /// The offset in the user's pattern.
    pub fn offset(&self, position: ast::Position) -> usize {
        let next = self.insertions.partition_point(|insertion| insertion.0 <= position.offset);
        let (in_text, in_pattern) = next.checked_sub(1).map_or((0, 0), |last| self.insertions[last]);
        (in_pattern + position.offset - in_text)
            .min(self.insertions.get(next).map_or(usize::MAX, |next| next.1))
    }

    /// What the user wrote in `span`.
    pub fn original(&self, span: &ast::Span) -> &'a str {
        &self.pattern[self.offset(span.start)..self.offset(span.end)]
    }

    /// If `group` is a look-around, the offset of its `?` and its opening from there.
    pub fn look_around(&self, group: &ast::Group) -> Option<(usize, &'static str)> {
        let GroupKind::NonCapturing(flags) = &group.kind else { return None };
        let offset = self.offset(flags.span.start).checked_sub(1)?;
        self.look_arounds.binary_search(&offset).ok()?;
        Some((offset, look_around_at(self.pattern, offset)?.0))
    }

    fn parse(&self, options: &CompileOptions) -> std::result::Result<Ast, Box<ast::Error>> {
        let mut parser = ast::parse::ParserBuilder::new();
        parser.nest_limit(options.nesting_limit.try_into().unwrap_or(u32::MAX));
        parser.ignore_whitespace(options.ignore_whitespace).build().parse(&self.text).map_err(Box::new)
    }

    fn explain(&self, error: &ast::Error) -> Error {
        // Other engines' named backreferences are, to the parser, a bad escape and a bad flag.
        let offset = self.offset(error.span().start);
        let rest = &self.pattern[offset..];
        if *error.kind() == ast::ErrorKind::RepetitionMissing
            && self.pattern[..offset].ends_with('(')
            && rest
                .strip_prefix('*')
                .is_some_and(|name| name.starts_with(|first: char| first.is_ascii_uppercase()))
        {
            return errors::misplaced_option().at(offset - 1);
        }
        if *error.kind() == ast::ErrorKind::FlagUnrecognized
            && rest.starts_with('>')
            && self.pattern[..offset].ends_with("(?")
        {
            return errors::atomic_group().at(offset);
        }
        let is_backreference = match error.kind() {
            ast::ErrorKind::EscapeUnrecognized => rest.starts_with(r"\k") || rest.starts_with(r"\g"),
            ast::ErrorKind::FlagUnrecognized => rest.starts_with("P="),
            _ => false,
        };
        errors::of_parser(if is_backreference {
            &ast::ErrorKind::UnsupportedBackreference
        } else {
            error.kind()
        })
        .at(offset)
    }
}

pub(super) fn parse<'a>(pattern: &'a str, options: &CompileOptions) -> Result<(Source<'a>, Ast)> {
    let mut name_ends = possible_name_ends(pattern);
    if let Some(&end) = name_ends.get(options.variable_limit.max(64).saturating_mul(GROUPS_PER_VARIABLE)) {
        let message = format!(
            "there are more than {GROUPS_PER_VARIABLE} times as many named groups as the variable limit of {}; \
             use fewer, or raise the variable limit in the compile options",
            options.variable_limit
        );
        return Err(Error::new(ErrorKind::VariableLimit, message).at(end));
    }
    let source = Source::new(pattern, &[], &[]);
    match source.parse(options) {
        Ok(ast) => return Ok((source, ast)),
        Err(error) => match error.kind() {
            ast::ErrorKind::GroupNameDuplicate { .. } | ast::ErrorKind::UnsupportedLookAround => {}
            _ => return Err(source.explain(&error)),
        },
    }
    let questions = pattern.match_indices('?').map(|(offset, _)| offset);
    let mut look_arounds: Vec<_> =
        questions.filter(|&offset| look_around_at(pattern, offset).is_some()).collect();
    let mut retries = 0..RETRIES;
    loop {
        let source = Source::new(pattern, &name_ends, &look_arounds);
        let ast = match source.parse(options) {
            Ok(ast) => ast,
            Err(error) => {
                let start = source.offset(error.span().start);
                let spoils = |&offset: &usize| (offset..offset + 3).contains(&start);
                let is_range = *error.kind() == ast::ErrorKind::ClassRangeInvalid && retries.next().is_some();
                let spoiler = look_arounds.iter().rposition(spoils).filter(|_| is_range);
                look_arounds.remove(spoiler.ok_or_else(|| source.explain(&error))?);
                continue;
            }
        };
        let Ok(real) =
            ast::visit(&ast, RealGroups { source: &source, name_ends: Vec::new(), look_arounds: Vec::new() });
        if real.0.len() >= name_ends.len() && real.1.len() >= look_arounds.len() {
            return Ok((source, ast));
        }
        (name_ends, look_arounds) = real;
    }
}

fn look_around_at(pattern: &str, offset: usize) -> Option<(&'static str, &'static str)> {
    LOOK_AROUNDS.into_iter().find(|(opening, _)| pattern[offset..].starts_with(opening))
}

/// The offset of the `>` of everything that looks like `?<name>` or `?P<name>`.
fn possible_name_ends(pattern: &str) -> Vec<usize> {
    let opens = pattern.match_indices('<').map(|(open, _)| open);
    let opens = opens.filter(|&open| pattern[..open].ends_with('?') || pattern[..open].ends_with("?P"));
    let name_end = |open: usize| {
        let len =
            pattern[open + 1..].find(|letter: char| !letter.is_alphanumeric() && !"_.[]".contains(letter))?;
        (len > 0 && pattern[open + 1 + len..].starts_with('>')).then_some(open + 1 + len)
    };
    opens.filter_map(name_end).collect()
}

struct RealGroups<'a> {
    source: &'a Source<'a>,
    name_ends: Vec<usize>,
    look_arounds: Vec<usize>,
}

impl ast::Visitor for RealGroups<'_> {
    type Output = (Vec<usize>, Vec<usize>);
    type Err = Infallible;

    fn visit_pre(&mut self, ast: &Ast) -> std::result::Result<(), Infallible> {
        let Ast::Group(group) = ast else { return Ok(()) };
        if let GroupKind::CaptureName { name, .. } = &group.kind {
            self.name_ends.push(self.source.offset(name.span.end));
        }
        self.look_arounds.extend(self.source.look_around(group).map(|(offset, _)| offset));
        Ok(())
    }

    fn finish(self) -> std::result::Result<Self::Output, Infallible> {
        Ok((self.name_ends, self.look_arounds))
    }
}
