"""Words and letters drawn from a document, so that the patterns made of them match."""

import re
from dataclasses import dataclass
from functools import cache
from random import Random

from ..corpora import CHINESE, DNA, ENGLISH, PROTEIN, PYTHON, RUSSIAN, TEST_LOG, Corpus, Document
from .tree import ANY, DOT, WORD, Choice, Class, Node, Repeat, Text


@dataclass(frozen=True)
class Language:
    corpus: Corpus
    # A pattern that cuts the text into words.
    word: str
    letter: Class
    # Whether words are set apart. If not, a run of letters can be as long as the text.
    spaced: bool


LANGUAGES = (
    Language(ENGLISH, "[a-z]{3,12}", Class("[a-z]"), spaced=True),
    Language(PYTHON, "[A-Za-z]{3,12}", Class("[A-Za-z]"), spaced=True),
    Language(TEST_LOG, "[a-z]{3,12}", Class("[a-z]"), spaced=True),
    Language(RUSSIAN, "[а-я]{3,12}", Class("[а-я]"), spaced=True),
    Language(CHINESE, "[\u4e00-\u9fff]{2}", Class(r"\p{Han}"), spaced=True),
    Language(DNA, "[ACGT]{5}", Class("[ACGT]"), spaced=False),
    Language(PROTEIN, "[A-Z]{2}", Class("[A-Z]"), spaced=False),
)


@cache
def words_of(document: Document, word: str) -> list[str]:
    return re.findall(word, document.text())


class Vocabulary:
    def __init__(self, language: Language, document: Document, random: Random) -> None:
        self.language = language
        self.random = random
        self._words = words_of(document, language.word)

    def phrase(self, count: int) -> list[Text]:
        """Words that follow one another somewhere in the text."""
        start = self.random.randrange(len(self._words) - count)
        return [Text(word) for word in self._words[start : start + count]]

    def word(self) -> Text:
        return self.phrase(1)[0]

    def words(self, count: int, *given: Text) -> Choice:
        """Up to `count` more than those given, as one may be drawn twice."""
        return Choice(tuple(dict.fromkeys((*given, *(self.word() for _ in range(count))))))

    def letter(self) -> Text:
        return Text(self.random.choice(self.word().text))

    def letters(self) -> Class:
        """A class of two or three."""
        count = self.random.randint(2, 3)
        letters: set[str] = set()
        while len(letters) < count:
            letters.add(self.letter().text)
        return Class(f"[{''.join(sorted(letters))}]")

    def run(self) -> Node:
        """The letters of one word."""
        letter = self.random.choice((self.language.letter, WORD))
        return Repeat(letter, 1, None) if self.language.spaced else Repeat(letter, 2, 8)

    def gap(self) -> Repeat:
        most = self.random.choice((4, 10, 30, 64, 100, 300, 1000))
        return Repeat(self.random.choice((ANY, ANY, DOT)), self.random.choice((0, 0, 1, most // 2)), most)
