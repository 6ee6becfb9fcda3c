//! Lists the bits that are set in a word.

const BITS: usize = u64::BITS as usize;

/// The numbers of the bits that are set in `word`, in ascending order.
pub fn ones(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        bit
    })
}

/// The numbers of the bits that are set in `word`, in descending order.
#[inline(always)]
pub fn ones_descending(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = word.checked_ilog2()?;
        word ^= 1 << bit;
        Some(bit as usize)
    })
}

/// The lowest `count` bits.
#[inline(always)]
pub(crate) fn low_bits(count: usize) -> u64 {
    if count < BITS { (1 << count) - 1 } else { u64::MAX }
}

/// Sets the `width` bits above each set bit too.
#[inline(always)]
pub(crate) fn smear(mut word: u64, width: usize) -> u64 {
    if width >= BITS - 1 {
        return word | word.wrapping_neg();
    }
    for step in doublings(width) {
        word |= word << step;
    }
    word
}

/// A word with every `stride`-th bit set, and the distance from its first to where the next would be.
#[inline(always)]
pub(crate) fn comb(stride: usize) -> (u64, usize) {
    const COMBS: [u64; BITS + 1] = {
        let (mut combs, mut stride) = ([0; BITS + 1], 1);
        while stride <= BITS {
            let mut bit = 0;
            while bit < BITS {
                combs[stride] |= 1 << bit;
                bit += stride;
            }
            stride += 1;
        }
        combs
    };
    let comb = COMBS[stride.min(BITS)];
    (comb, comb.count_ones() as usize * stride)
}

/// [`smear`] on each of `words`, in loops that the compiler can vectorise.
#[inline(always)]
pub(crate) fn smear_all(words: &mut [u64], width: usize) {
    if width >= BITS - 1 {
        return words.iter_mut().for_each(|word| *word = smear(*word, BITS));
    }
    for step in doublings(width) {
        words.iter_mut().for_each(|word| *word |= *word << step);
    }
}

/// Steps of 1, 2, 4 and so on, of which the last is cut so that their sum is `total`.
#[inline(always)]
pub(crate) fn doublings(total: usize) -> impl Iterator<Item = usize> {
    let mut done = 0;
    std::iter::from_fn(move || {
        let step = (done + 1).min(total - done);
        done += step;
        (step > 0).then_some(step)
    })
}

/// The 64 bits of `words` from bit `position` on, or 0 if it does not have a word beyond those.
#[inline(always)]
pub(crate) fn read_bits(words: &[u64], position: usize) -> u64 {
    let pair = words.get(position / BITS..).and_then(<[u64]>::first_chunk);
    pair.map_or(0, |&[low, high]| ((u128::from(high) << BITS | u128::from(low)) >> (position % BITS)) as u64)
}
