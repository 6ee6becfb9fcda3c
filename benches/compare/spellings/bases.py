"""The kinds of base pattern. Each names its variables, so that what is put around it is context."""

from collections.abc import Callable

from .tree import (
    ANY,
    BOUNDARY,
    DOT,
    LINE_END,
    LINE_START,
    NON_WORD,
    WORD,
    Choice,
    Class,
    Repeat,
    Sequence,
    Text,
    choice,
    optional,
    plus,
    sequence,
    star,
    variable,
)
from .vocabulary import Vocabulary

Kind = Callable[[Vocabulary], Sequence]


def literal(draw: Vocabulary) -> Sequence:
    return sequence(variable("x", draw.word()))


def word_list(draw: Vocabulary) -> Sequence:
    edge = [BOUNDARY] if draw.language.spaced and draw.random.random() < 0.5 else []
    return sequence(*edge, variable("x", draw.words(draw.random.choice((3, 8, 40, 200)))), *edge)


def pair(draw: Vocabulary) -> Sequence:
    first, _, second = draw.phrase(3)
    return sequence(variable("x", first), draw.gap(), variable("y", second))


def pair_of_lists(draw: Vocabulary) -> Sequence:
    first, second = (draw.words(draw.random.choice((2, 5, 12)), word) for word in draw.phrase(2))
    return sequence(variable("x", first), draw.gap(), variable("y", second))


def pair_with_context(draw: Vocabulary) -> Sequence:
    first, _, _, second = draw.phrase(4)
    return sequence(variable("x", first), draw.gap(), variable("y", draw.run()), optional(NON_WORD), second)


def chain(draw: Vocabulary) -> Sequence:
    x, y, z = (variable(name, word) for name, word in zip("xyz", draw.phrase(3), strict=True))
    return sequence(x, draw.gap(), y, draw.gap(), z)


def stride(draw: Vocabulary) -> Sequence:
    first, second = draw.phrase(2)
    step = draw.random.randint(2, 4)
    steps = Repeat(Repeat(ANY, step, step), 0, draw.random.choice((5, 30, 200)))
    return sequence(variable("x", first), steps, variable("y", second))


def motif(draw: Vocabulary) -> Sequence:
    count = draw.random.randint(2, 4)
    spacers = Repeat(DOT, count, count), Repeat(DOT, count, count + 2)
    return sequence(
        variable("x", draw.letter(), spacers[0], draw.letters(), spacers[1], draw.letter(), draw.letters())
    )


def group_repeat(draw: Vocabulary) -> Sequence:
    unit = choice(draw.letters(), sequence(draw.letter(), draw.language.letter), draw.word())
    least, most = draw.random.choice(((1, None), (2, 4), (2, 20), (3, 3)))
    return sequence(draw.letter(), variable("x", Repeat(unit, least, most)), draw.letter())


def rules(draw: Vocabulary) -> Sequence:
    def rule() -> Sequence:
        first, second = draw.phrase(2)
        return draw.random.choice(
            (
                sequence(first, Repeat(DOT, 0, draw.random.randint(5, 60)), variable("x", second)),
                sequence(first, optional(NON_WORD), variable("x", draw.run())),
                sequence(variable("x", first, optional(draw.letters()))),
            )
        )

    return sequence(Choice(tuple(rule() for _ in range(draw.random.choice((2, 5, 20))))))


def affix(draw: Vocabulary) -> Sequence:
    word = draw.word().text
    parts = draw.random.choice(((Text(word[:2]), draw.run()), (draw.run(), Text(word[-2:]))))
    return sequence(BOUNDARY, variable("x", *parts), BOUNDARY)


def next_word(draw: Vocabulary) -> Sequence:
    return sequence(variable("x", draw.word()), plus(NON_WORD), variable("y", draw.run()), BOUNDARY)


def every_word(draw: Vocabulary) -> Sequence:
    second = (plus(Class(r"\s")), variable("y", draw.run())) if draw.random.random() < 0.5 else ()
    return sequence(BOUNDARY, variable("x", draw.run()), *second, BOUNDARY)


def words_apart(draw: Vocabulary) -> Sequence:
    first, _, second = draw.phrase(3)
    between = Repeat(sequence(plus(WORD), plus(NON_WORD)), 0, draw.random.choice((2, 4, 10)))
    return sequence(variable("x", first), plus(NON_WORD), between, variable("y", second))


def line(draw: Vocabulary) -> Sequence:
    return sequence(LINE_START, variable("x", star(DOT)), draw.word(), variable("y", star(DOT)), LINE_END)


def field(draw: Vocabulary) -> Sequence:
    mark = draw.random.choice((Text(" "), draw.letter()))
    content = star(Class(rf"[^{mark.text}\n]"))
    count = draw.random.randint(1, 4)
    return sequence(LINE_START, Repeat(sequence(content, mark), count, count), variable("x", content), mark)


def delimited(draw: Vocabulary) -> Sequence:
    mark = draw.letter()
    content = choice(Class(rf"[^{mark.text}\\\n]"), sequence(Text("\\"), DOT))
    return sequence(mark, variable("x", star(content)), mark)


def optional_variable(draw: Vocabulary) -> Sequence:
    tail = sequence(Repeat(NON_WORD, 1, 3), variable("y", draw.run()), BOUNDARY)
    return sequence(variable("x", draw.words(3)), optional(tail))


FOR_ANY_TEXT: tuple[Kind, ...] = (
    literal,
    word_list,
    pair,
    pair_of_lists,
    pair_with_context,
    chain,
    stride,
    motif,
    group_repeat,
    rules,
)
FOR_SPACED_TEXT: tuple[Kind, ...] = (
    affix,
    next_word,
    every_word,
    words_apart,
    line,
    field,
    delimited,
    optional_variable,
)


def draw_base(draw: Vocabulary) -> Sequence:
    return draw.random.choice(FOR_ANY_TEXT + FOR_SPACED_TEXT * draw.language.spaced)(draw)
