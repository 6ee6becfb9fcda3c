//! The options at the very start of a pattern, as in `(*MAXIMAL)(*IUPAC)GASTC`.

use crate::error::{Error, ErrorKind, Result};
use crate::options::Selection;

/// Each mismatch adds a copy of the pattern, and with more than this nearly any text would match.
const MAX_MISMATCHES: u32 = 16;

const SELECTIONS: [(&str, Selection); 5] = [
    ("LONGEST", Selection::Longest),
    ("SHORTEST", Selection::Shortest),
    ("MAXIMAL", Selection::Maximal),
    ("MINIMAL", Selection::Minimal),
    ("DISJOINT", Selection::Disjoint),
];
const CHOICES: &str = "the options are at most one of (*LONGEST), (*SHORTEST), (*MAXIMAL), (*MINIMAL) and \
    (*DISJOINT), and any of (*IUPAC), (*PROSITE) and (*MISMATCHES=k)";

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Prefix {
    pub selection: Option<Selection>,
    pub is_iupac: bool,
    pub is_prosite: bool,
    pub mismatches: Option<u32>,
    /// The bytes that the options take.
    pub len: usize,
}

impl Prefix {
    pub fn read(pattern: &str) -> Result<Self> {
        let mut prefix = Self::default();
        while let Some(rest) = pattern[prefix.len..].strip_prefix("(*") {
            let option = rest.split_once(')').map(|(option, _)| option);
            let option = option.ok_or_else(|| syntax("an option lacks its `)`"));
            let len = option.and_then(|option| prefix.set(option).map(|()| "(*)".len() + option.len()));
            prefix.len += len.map_err(|error| error.at(prefix.len))?;
        }
        Ok(prefix)
    }

    fn set(&mut self, option: &str) -> Result<()> {
        let selection = SELECTIONS.iter().find(|(name, _)| *name == option);
        let conflicts = match (option, selection, option.strip_prefix("MISMATCHES=")) {
            ("IUPAC", ..) => {
                self.is_iupac = true;
                false
            }
            ("PROSITE", ..) => {
                self.is_prosite = true;
                false
            }
            (_, Some(&(_, selection)), _) => *self.selection.get_or_insert(selection) != selection,
            (_, _, Some(number)) => {
                let count = read_mismatches(number)?;
                *self.mismatches.get_or_insert(count) != count
            }
            _ => return Err(syntax("unknown option")),
        };
        if conflicts { Err(syntax(&format!("(*{option}) conflicts with an earlier option"))) } else { Ok(()) }
    }
}

fn read_mismatches(number: &str) -> Result<u32> {
    if number.is_empty() || !number.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err(syntax("the k of (*MISMATCHES=k) must be a whole number"));
    }
    number.parse().ok().filter(|&count| count <= MAX_MISMATCHES).ok_or_else(|| {
        let message = format!("more than {MAX_MISMATCHES} mismatches are not supported; allow fewer");
        Error::new(ErrorKind::Unsupported, message)
    })
}

fn syntax(fault: &str) -> Error {
    Error::new(ErrorKind::Syntax, format!("{fault}; {CHOICES}"))
}
