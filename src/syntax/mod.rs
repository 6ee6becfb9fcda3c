//! Turns a pattern into an expression over letters, with its variables checked and numbered.
//!
//! `regex-syntax` parses the pattern and gives each class its meaning. The tree is then stored flat,
//! so that nothing recurses on its depth.

mod binding;
mod class;
mod cost;
mod describe;
mod errors;
mod expression;
mod iupac;
mod leaves;
mod mismatches;
mod nesting;
mod prefix;
mod prosite;
mod repeat;
mod source;
mod translate;

pub(crate) use self::binding::OneBinds;
pub(crate) use self::class::{Class, ClassId, Classes, ILL_FORMED, Letter, Mode};
pub(crate) use self::expression::{Assertion, Expression, LookAround, Node, NodeId};
use self::prefix::Prefix;
use self::prosite::Respelt;
pub(crate) use self::repeat::{MAX_BOUND, Repeat, Tolerant};
use crate::error::{Error, ErrorKind, Result};
use crate::options::{CompileOptions, Selection};

/// `2v` opens variable `v`, and `2v + 1` closes it.
pub(crate) type Marker = u32;

/// The variable of a pattern that names none.
const WHOLE_MATCH: &str = "match";

pub(crate) struct Parsed {
    pub expression: Expression,
    pub variables: Vec<String>,
    pub selection: Option<Selection>,
    /// What to tell a user whose pattern has a lazy or possessive repeat or `(?=(…))`, as other engines differ.
    pub advice: Option<&'static str>,
}

pub(crate) fn parse(pattern: &str, options: &CompileOptions) -> Result<Parsed> {
    if pattern.len() > options.pattern_limit {
        let message = format!(
            "the pattern has {} bytes, more than the pattern limit of {}; \
             shorten it, or raise the pattern limit in the compile options",
            pattern.len(),
            options.pattern_limit
        );
        return Err(Error::new(ErrorKind::PatternLimit, message));
    }
    let prefix = Prefix::read(pattern)?;
    let rest = &pattern[prefix.len..];
    let parsed = match prefix.is_prosite {
        true => Respelt::new(rest).and_then(|respelt| {
            let parsed = parse_regex(&respelt.pattern, prefix, options);
            parsed.map_err(|error| error.map_offset(|offset| respelt.offset_in_motif(offset)))
        }),
        false => parse_regex(rest, prefix, options),
    };
    let mut parsed = parsed.map_err(|error| error.map_offset(|offset| prefix.len + offset))?;
    let Parsed { expression, variables, .. } = &mut parsed;
    if let Some(count @ 1..) = prefix.mismatches {
        expression.root =
            mismatches::allow(expression, expression.root, count, Mode::of(options), options.size_limit)?;
    }
    if variables.is_empty() {
        options.check_variable_count(1)?;
        variables.push(WHOLE_MATCH.into());
        expression.root = expression.variable(0, expression.root);
    }
    Ok(parsed)
}

fn parse_regex(pattern: &str, prefix: Prefix, options: &CompileOptions) -> Result<Parsed> {
    if let Some(deep) = nesting::deep_prefix(pattern, options.nesting_limit)
        && let Err(error) = source::parse(&deep, options)
        && error.kind() == ErrorKind::NestingLimit
    {
        return Err(error);
    }
    let (source, ast) = source::parse(pattern, options)?;
    translate::translate(&source, &ast, prefix, options)
}
