//! Turns a pattern into an expression over letters, with its variables checked and numbered.
//!
//! `regex-syntax` parses the pattern and gives each class its meaning. The tree is then stored flat,
//! so that nothing recurses on its depth.

mod class;
mod cost;
mod describe;
mod errors;
mod expression;
mod leaves;
mod names;
mod nesting;
mod repeat;
mod translate;

pub(crate) use self::class::{Class, ClassId, Classes, ILL_FORMED, Letter, Mode};
pub(crate) use self::expression::{Assertion, Expression, Node, NodeId};
pub(crate) use self::repeat::{MAX_BOUND, Repeat};
use crate::error::{Error, ErrorKind, Result};
use crate::options::CompileOptions;

/// `2v` opens variable `v`, and `2v + 1` closes it.
pub(crate) type Marker = u32;

/// The variable of a pattern that names none.
const WHOLE_MATCH: &str = "match";

/// The expression of `pattern`, and the names of its variables.
pub(crate) fn parse(pattern: &str, options: &CompileOptions) -> Result<(Expression, Vec<String>)> {
    if pattern.len() > options.pattern_limit {
        let message = format!(
            "the pattern has {} bytes, more than the pattern limit of {}; \
             shorten it, or raise the pattern limit in the compile options",
            pattern.len(),
            options.pattern_limit
        );
        return Err(Error::new(ErrorKind::PatternLimit, message));
    }
    if let Some(prefix) = nesting::deep_prefix(pattern, options.nesting_limit)
        && let Err(error) = names::parse(&prefix, options)
        && error.kind() == ErrorKind::NestingLimit
    {
        return Err(error);
    }
    let (source, ast) = names::parse(pattern, options)?;
    let (mut expression, mut variables) = translate::translate(&source, &ast, options)?;
    if variables.is_empty() {
        options.check_variable_count(1)?;
        variables.push(WHOLE_MATCH.into());
        expression.root = expression.variable(0, expression.root);
    }
    Ok((expression, variables))
}
