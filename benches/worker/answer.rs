//! What two engines must agree on.

use std::hint::black_box;

/// The number of mappings and, if asked for, the digest that `benches/compare/answer.py` defines.
pub struct Answer {
    pub mappings: u64,
    pub digest: Option<u64>,
}

impl Answer {
    pub fn new(with_digest: bool) -> Self {
        Self { mappings: 0, digest: with_digest.then_some(0) }
    }

    /// Adds rows of `width` positions each.
    #[inline]
    pub fn add(&mut self, rows: &[u64], width: usize) {
        self.mappings += (black_box(rows).len() / width) as u64;
        if let Some(digest) = &mut self.digest {
            for row in rows.chunks(width) {
                *digest = digest.wrapping_add(row.iter().fold(1, |hash, &position| mix(hash, position)));
            }
        }
    }
}

fn mix(hash: u64, position: u64) -> u64 {
    let product = hash.wrapping_add(position).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    product ^ (product >> 32)
}
