//! Each kernel, vector and portable, against its definition.

use super::*;
use crate::tests::Random;

fn cases() -> impl Iterator<Item = (Kernels, Random)> {
    let all = [Kernels::new(false), Kernels { avx512: false, ..Kernels::new(true) }, Kernels::new(true)];
    (0..200).flat_map(move |seed| all.map(|kernels| (kernels, Random(seed))))
}

/// Otherwise the tests below would compare the portable kernels with themselves.
#[test]
#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
fn arm_uses_neon_unless_told_not_to() {
    assert_eq!([true, false].map(|vectors| Kernels::new(vectors).neon), [true, false]);
}

#[test]
fn a_shuffler_compresses_bytes_and_looks_them_up() {
    let Some(shuffler) = Kernels::new(true).shuffler() else {
        return eprintln!("not tested: this processor has no instructions for a shuffler");
    };
    for mut random in (0..200).map(Random) {
        let letters = [b'a', 0x80, 0xBF, 0xC0, 0xD1, 0xFF, random.below(256) as u8];
        let bytes: [u8; WORD + 2] = std::array::from_fn(|_| random.pick(&letters));
        let kept = (0..WORD).fold(0, |kept, bit| kept | (random.below(2) as u64) << bit);
        let members: Vec<_> = crate::util::bits::ones(kept).map(|bit| bytes[bit]).collect();
        assert_eq!(shuffler.compress(bytes.first_chunk().unwrap(), kept)[..members.len()], members);

        let rows: [[u8; WORD]; 7] = std::array::from_fn(|_| std::array::from_fn(|_| random.below(4) as u8));
        let rows_at = |at: usize| {
            [usize::from(bytes[at]), usize::from(bytes[at] / 3 + bytes[at + 1] / 2)].map(|key| &rows[key % 7])
        };
        let mut codes = [[9; WORD]; 2];
        let zeros = [
            shuffler.look_up::<1>(&bytes, kept, &mut codes[0], |at| rows_at(at)[0]),
            shuffler.look_up::<2>(&bytes, kept, &mut codes[1], |at| rows_at(at)[1]),
        ];
        for (at, last) in (0..WORD).flat_map(|at| [(at, 0), (at, 1)]) {
            let code = if kept >> at & 1 == 1 {
                rows_at(at)[last][usize::from(bytes[at + last + 1] % 64)]
            } else {
                9
            };
            assert_eq!((codes[last][at], zeros[last] >> at & 1 == 1), (code, code == 0));
        }
    }
}

#[test]
fn probes_find_exactly_the_positions_that_pass() {
    for (kernels, mut random) in cases() {
        let words = 1 + random.below(64);
        let letters = [0, b'a', 0x7F, 0x80, 0xFF, random.below(256) as u8];
        let bytes: Vec<u8> = (0..words * WORD + REACH).map(|_| random.pick(&letters)).collect();
        let count = random.below(MAX_PROBES + 1);
        let tests: Vec<_> = (0..count).map(|_| (random.below(REACH + 1), random.pick(&letters))).collect();
        let mut table = || std::array::from_fn(|_| random.below(256) as u8);
        let probes: Vec<_> =
            tests.iter().map(|&(offset, _)| Probe { offset, low: table(), high: table() }).collect();

        let is_exact = |at: usize| tests.iter().all(|&(offset, byte)| bytes[at + offset] == byte);
        let is_in_bucket = |at: usize| {
            (0..8).any(|bucket| {
                probes.iter().all(|probe| probe.buckets(bytes[at + probe.offset]) >> bucket & 1 == 1)
            })
        };
        let banks: [(_, &dyn Fn(usize) -> bool); 2] =
            [(Bank::Exact(tests.clone()), &is_exact), (Bank::Buckets(probes.clone()), &is_in_bucket)];
        for (bank, passes) in banks {
            let mut masks = vec![1; words];
            kernels.probe(&bank, &bytes, &mut masks);
            for at in 0..words * WORD {
                assert_eq!(
                    masks[at / WORD] >> (at % WORD) & 1 == 1,
                    passes(at),
                    "{kernels:?} {bank:?} at {at}"
                );
            }
        }
    }
}

#[test]
fn words_are_classified_byte_by_byte() {
    for (kernels, mut random) in cases() {
        // Sets of every shape: few or many bytes, of ASCII or of any, a range, and all but those.
        let (most, [first, last]) = (random.pick(&[128, 256]), [(); 2].map(|()| random.below(256) as u8));
        let drawn: Vec<u8> = (0..random.pick(&[0, 1, 2, 4, 200])).map(|_| random.below(most) as u8).collect();
        let members: Vec<u8> = match random.below(4) {
            0 => (first.min(last)..=first.max(last)).collect(),
            1 => (0..=255).filter(|byte| !drawn.contains(byte)).collect(),
            _ => drawn,
        };
        let table = ByteTable::new(|byte| members.contains(&byte));
        let mut bytes: Vec<u8> = (0..4 * WORD).map(|_| random.below(256) as u8).collect();
        bytes[random.below(4 * WORD)] = members.first().copied().unwrap_or(0);
        let mut masks = [1; 4];
        kernels.classify(&table, &bytes, &mut masks);
        assert!(
            (0..4 * WORD)
                .all(|at| (masks[at / WORD] >> (at % WORD) & 1 == 1) == members.contains(&bytes[at]))
        );

        assert_eq!(kernels.classify_word(&table, bytes.first_chunk().unwrap()), masks[0]);
        assert_eq!(kernels.classify_half(&table, bytes.first_chunk().unwrap()), masks[0] as u32);
        for len in 0..100 {
            assert_eq!(
                kernels.has_any(&table, &bytes[..len]),
                bytes[..len].iter().any(|byte| members.contains(byte))
            );
        }
        assert!((0..128).all(|byte| table.for_ascii().contains(byte) == members.contains(&byte)));
        let first_bytes = kernels.first_bytes(bytes.first_chunk().unwrap());
        assert!((0..WORD).all(|at| (first_bytes >> at & 1 == 0) == (0x80..0xC0).contains(&bytes[at])));
        assert!(table.members().all(|byte| members.contains(&byte)));
        assert_eq!(table.members().count(), (0..=255).filter(|byte| members.contains(byte)).count());

        bytes.truncate(1 + random.below(4 * WORD));
        bytes.iter_mut().for_each(|byte| *byte &= 0x7F);
        assert!(kernels.is_ascii(&bytes));
        let at = random.below(bytes.len());
        bytes[at] |= 0x80;
        assert!(!kernels.is_ascii(&bytes));
    }
}

#[test]
fn bits_are_selected_and_bytes_compressed() {
    for (kernels, mut random) in cases() {
        let mut draw =
            |one_in: usize| (0..WORD).fold(0, |word, bit| word | u64::from(random.below(one_in) == 0) << bit);
        let bytes = std::array::from_fn(|bit| 255 - bit as u8);
        for mask in [draw(1), draw(2), draw(40)] {
            let words: Vec<u64> = (0..WORD).map(|bit| mask & 1 << bit).collect();
            assert_eq!([WORD, 9].map(|len| kernels.non_zero(&words[..len])), [mask, mask % (1 << 9)]);
            let chosen: Vec<usize> = (0..WORD).filter(|bit| mask >> bit & 1 == 1).collect();
            for rank in 0..WORD {
                assert_eq!(kernels.select(mask, rank), chosen.get(rank).copied().unwrap_or(WORD));
            }
            let kept: Vec<u8> = chosen.iter().map(|&bit| bytes[bit]).collect();
            assert_eq!(kernels.compress(&bytes, mask)[..kept.len()], kept);
        }
    }
}
