//! Each kernel, vector and portable, against its definition.

use super::*;
use crate::tests::Random;

fn cases() -> impl Iterator<Item = (Kernels, Random)> {
    (0..400).map(|seed| (Kernels::new(seed % 2 == 0), Random(seed / 2)))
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
            let mut masks = vec![0; words];
            kernels.probe(&bank, &bytes, &mut masks);
            for at in 0..words * WORD {
                assert_eq!(
                    masks[at / WORD] >> (at % WORD) & 1 == 1,
                    passes(at),
                    "{kernels:?} {bank:?} at {at}"
                );
            }
            assert!(
                crate::util::bits::ones(kernels.summary(&masks))
                    .eq((0..words).filter(|&word| masks[word] != 0))
            );
        }
    }
}

#[test]
fn a_byte_outside_ascii_marks_its_word_and_the_one_before() {
    for (kernels, mut random) in cases() {
        let words = 1 + random.below(64);
        let mut bytes = vec![0x7F; words * WORD + REACH];
        assert_eq!(kernels.near_non_ascii(&bytes, words), 0);
        let at = random.below(bytes.len());
        bytes[at] = 0x80;
        let expected = (3u128 << (at / WORD) >> 1) & ((1 << words) - 1);
        assert_eq!(u128::from(kernels.near_non_ascii(&bytes, words)), expected, "{kernels:?} at {at}");
    }
}

#[test]
fn a_run_ends_at_the_first_byte_outside_its_table() {
    for (kernels, mut random) in cases() {
        let (inside, outside): (Vec<u8>, Vec<u8>) = (0..=255).partition(|_| random.below(2) == 0);
        let table = ByteTable::new(|byte| inside.contains(&byte));
        let mut bytes: Vec<u8> = (0..1 + random.below(200)).map(|_| random.pick(&inside)).collect();
        assert_eq!(kernels.run_length(&table, &bytes), bytes.len());
        let at = random.below(bytes.len());
        bytes[at] = random.pick(&outside);
        assert_eq!(kernels.run_length(&table, &bytes), at, "{kernels:?}");
    }
}

#[test]
fn words_are_classified_byte_by_byte() {
    for (kernels, mut random) in cases() {
        let members: Vec<u8> =
            (0..random.pick(&[0, 1, 1, 2, 200])).map(|_| random.below(256) as u8).collect();
        let table = ByteTable::new(|byte| members.contains(&byte));
        let mut bytes: Vec<u8> = (0..4 * WORD).map(|_| random.below(256) as u8).collect();
        bytes[random.below(4 * WORD)] = members.first().copied().unwrap_or(0);
        let mut masks = [1; 4];
        kernels.classify(&table, &bytes, &mut masks);
        assert!(
            (0..4 * WORD)
                .all(|at| (masks[at / WORD] >> (at % WORD) & 1 == 1) == members.contains(&bytes[at]))
        );

        bytes.iter_mut().for_each(|byte| *byte &= 0x7F);
        assert!(kernels.is_ascii(&bytes));
        bytes[random.below(4 * WORD)] |= 0x80;
        assert!(!kernels.is_ascii(&bytes));
    }
}

#[test]
fn short_characters_are_those_that_decoding_finds() {
    let odd: [&[u8]; 8] = [
        b"",
        b"\x80",
        b"\xC1\x80",
        b"\xC2",
        b"\xDF\xC0",
        b"\xFF",
        "€".as_bytes(),
        "\u{80}\u{7FF}".as_bytes(),
    ];
    let text = "aжéb \x7Fя".repeat(12);
    for (start, cut, odd) in
        (0..10).flat_map(|start| (0..=WORD).flat_map(move |cut| odd.map(|odd| (start, cut, odd))))
    {
        let (head, tail) = text.as_bytes()[start..].split_at(cut);
        let word = *[head, odd, tail].concat().first_chunk::<WORD>().unwrap();
        let short =
            word.utf8_chunks().next().unwrap().valid().char_indices().take_while(|(_, c)| c.len_utf8() <= 2);
        let expected = short.fold((0, 0), |(starts, _), (at, c)| (starts | 1 << at, at + c.len_utf8()));
        for vectors in [false, true] {
            assert_eq!(Kernels::new(vectors).short_characters(&word), expected, "{word:x?}");
        }
    }
}
