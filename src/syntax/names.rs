//! Lets one name stand in several groups, which the parser refuses.
//!
//! Such a pattern is parsed with a different number after each name. Only the parser can tell a
//! group from text that looks like one, as in `[(?<a>]`, so all that look so are numbered first,
//! and then the real ones alone.

use std::convert::Infallible;

use regex_syntax::ast::{self, Ast, GroupKind};

use super::errors;
use crate::error::{Error, ErrorKind, Result};
use crate::options::CompileOptions;

/// The named groups that a pattern may have for each variable that it may. The parser takes time
/// quadratic in their number.
const GROUPS_PER_VARIABLE: usize = 16;

/// The text that was parsed, and how it maps to the user's.
pub(super) struct Source<'a> {
    pattern: &'a str,
    pub text: String,
    /// For each number that was put in, the offsets just after it in `text` and in `pattern`.
    insertions: Vec<(usize, usize)>,
}

impl<'a> Source<'a> {
    fn new(pattern: &'a str, name_ends: &[usize]) -> Self {
        let mut source = Self { pattern, text: String::new(), insertions: Vec::new() };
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

    fn parse(&self, options: &CompileOptions) -> std::result::Result<Ast, Box<ast::Error>> {
        let mut parser = ast::parse::ParserBuilder::new();
        parser.nest_limit(options.nesting_limit.try_into().unwrap_or(u32::MAX));
        parser.ignore_whitespace(options.ignore_whitespace).build().parse(&self.text).map_err(Box::new)
    }

    fn explain(&self, error: &ast::Error) -> Error {
        // Other engines' named backreferences are, to the parser, a bad escape and a bad flag.
        let offset = self.offset(error.span().start);
        let rest = &self.pattern[offset..];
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
    let source = Source::new(pattern, &[]);
    match source.parse(options) {
        Ok(ast) => return Ok((source, ast)),
        Err(error) if matches!(error.kind(), ast::ErrorKind::GroupNameDuplicate { .. }) => {}
        Err(error) => return Err(source.explain(&error)),
    }
    loop {
        let source = Source::new(pattern, &name_ends);
        let ast = source.parse(options).map_err(|error| source.explain(&error))?;
        let Ok(real) = ast::visit(&ast, NameEnds { source: &source, ends: Vec::new() });
        if real.len() >= name_ends.len() {
            return Ok((source, ast));
        }
        name_ends = real;
    }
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

struct NameEnds<'a> {
    source: &'a Source<'a>,
    ends: Vec<usize>,
}

impl ast::Visitor for NameEnds<'_> {
    type Output = Vec<usize>;
    type Err = Infallible;

    fn visit_pre(&mut self, ast: &Ast) -> std::result::Result<(), Infallible> {
        if let Ast::Group(group) = ast
            && let GroupKind::CaptureName { name, .. } = &group.kind
        {
            self.ends.push(self.source.offset(name.span.end));
        }
        Ok(())
    }

    fn finish(self) -> std::result::Result<Vec<usize>, Infallible> {
        Ok(self.ends)
    }
}
