//! Finds excessive nesting early. The parser looks for it only in the finished tree, which for a long
//! run of brackets takes hundreds of bytes for each.

/// A start of `pattern` that seems to have more than `limit` brackets open, with those closed. It is a
/// guess, as it knows nothing of comments, and so is for the parser to confirm.
pub(super) fn deep_prefix(pattern: &str, limit: usize) -> Option<String> {
    let mut closers = Vec::new();
    let mut bytes = pattern.bytes().enumerate();
    while let Some((offset, byte)) = bytes.next() {
        let opened = match byte {
            b'\\' => {
                bytes.next();
                continue;
            }
            b'(' if closers.last() != Some(&']') => ')',
            b'[' => ']',
            _ => {
                closers.pop_if(|closer| *closer == char::from(byte));
                continue;
            }
        };
        if closers.len() > limit {
            return Some(pattern[..offset].chars().chain(['a']).chain(closers.into_iter().rev()).collect());
        }
        closers.push(opened);
    }
    None
}
