"""Patterns as people write them for daily work. None is tuned to an engine."""

import re
from collections import Counter
from dataclasses import dataclass

from .corpora import (
    CHARACTERS,
    CHINESE,
    DNA,
    ENGLISH,
    PROTEIN,
    PYTHON,
    RUSSIAN,
    SERVER_LOG,
    TEST_LOG,
    VENDORS,
    Corpus,
)


@dataclass(frozen=True)
class Task:
    name: str
    corpus: Corpus
    pattern: str
    by_line: bool = False


def commonest(corpus: Corpus, pattern: str, count: int) -> list[str]:
    return [word for word, _ in Counter(re.findall(pattern, corpus.path().read_text())).most_common(count)]


def lint_rules() -> str:
    """A hundred uses of the code's own functions, in four shapes, as a linter would look for them."""
    shapes = (
        r"\.{0}\((?<hit>[^,()\n]*)[,)]",
        r"\b(?<hit>\w+) = (?:self\.)?{0}\(",
        r"\bdef {0}\((?<hit>[^)]*)\):",
        r"\b(?:if|return) .*\b(?<hit>{0})\b",
    )
    names = commonest(PYTHON, r"\.([a-z]+_[a-z_]+)\(", 100)
    return "|".join(shapes[rule % len(shapes)].format(name) for rule, name in enumerate(names))


def triage_rules() -> str:
    """A rule for each of a hundred test files, with a variable that says which one fired."""
    shapes = (
        r"/{0}\.exp: (?<{1}>[^:\n]+):",
        r"/{0}\.exp: .*\b(?<{1}>\d+)$",
        r"^(?<{1}>[A-Z]+): \S+/{0}\.exp",
    )
    names = commonest(TEST_LOG, r"/([\w-]+)\.exp:", 100)
    rules = (shapes[rule % len(shapes)].format(name, f"rule{rule}") for rule, name in enumerate(names))
    return "(?m)" + "|".join(rules)


def tasks() -> list[Task]:
    authors = "|".join(commonest(ENGLISH, r"--([A-Z][a-z]{3,})\.", 300))
    csv_field = r'"(?:[^"]|"")*"|[^,"\r\n]*'
    return [
        Task(
            "address and port",
            SERVER_LOG,
            r"\b(?<host>\d{1,3}(?:\.\d{1,3}){3})(?::| port )(?<port>\d{1,5})\b",
        ),
        Task(
            "ISO timestamp",
            SERVER_LOG,
            r"\b(?<date>\d{4}-\d{2}-\d{2})[T ](?<time>\d{2}:\d{2}:\d{2})(?:[.,](?<fraction>\d+))?\b",
        ),
        Task(
            "failed login",
            SERVER_LOG,
            r"(?i)\b(?<what>failed|invalid|denied|incorrect)\b.*\bfrom (?<source>[\w.:-]+)\s",
        ),
        Task(
            "Apache error line",
            SERVER_LOG,
            r"^\[(?<when>[^\]]+)\] \[(?<level>[\w:]+)\] (?:\[pid [^\]]+\] )?"
            r"\[client (?<client>[^\]]+)\] (?<text>.*)$",
            by_line=True,
        ),
        Task(
            "quoted setting",
            SERVER_LOG,
            r"""\b(?<name>\w+) ?[=:] ?(?:"(?<value>[^"\n]*)"|'(?<value>[^'\n]*)')""",
        ),
        Task(
            "URL",
            SERVER_LOG,
            r"""\b(?<scheme>https?|ftp)://(?<host>[\w.-]+)(?::\d+)?(?<path>/[^\s"']*)?[\s"']""",
        ),
        Task(
            "test result line",
            TEST_LOG,
            r"(?m)^(?<status>[A-Z]+): (?<suite>[\w.]+)/(?<file>[^:\s]+): (?<title>.+)$",
        ),
        Task("lines that mention a failure", TEST_LOG, r"(?mi)^.*(?:fail|error|timeout).*$"),
        Task("hexadecimal number", TEST_LOG, r"\b0[xX][0-9a-fA-F]+\b"),
        Task("100 triage rules", TEST_LOG, triage_rules()),
        Task(
            "import",
            PYTHON,
            r"(?m)^\s*(?:from (?<package>[\w.]+) )?import (?<names>\w+(?:, \w+)*)(?: as (?<alias>\w+))?$",
        ),
        Task("class and bases", PYTHON, r"\bclass (?<name>\w+)(?:\((?<bases>[\w.]+(?:,\s*[\w.]+)*)\))?:"),
        Task(
            "string literal", PYTHON, r"""[(\[=, ][rbf]?(?<literal>'(?:\\.|[^'\\\n])*'|"(?:\\.|[^"\\\n])*")"""
        ),
        Task("snake-case name", PYTHON, r"\b[a-z][a-z0-9]*(?:_[a-z0-9]+)+\b"),
        Task(
            "exception handled by another",
            PYTHON,
            r"(?s)\bexcept (?<caught>\w+)(?: as \w+)?:.{0,300}\braise (?<raised>\w+)\(",
        ),
        Task(
            "assignment line",
            PYTHON,
            r"^\s*(?<target>[\w.]+)\s*(?<operator>[-+*|]?=)\s*(?<value>\S.*)$",
            by_line=True,
        ),
        Task("100 lint rules", PYTHON, lint_rules()),
        Task(
            "passive voice",
            ENGLISH,
            r"\b(?:is|are|was|were|been|being)\s+(?:\w+ly\s+)?(?<verb>\w+(?:ed|en))\s+by\b",
        ),
        Task("proper name", ENGLISH, r"\b(?:[A-Z]\. )*[A-Z][a-z]+(?: [A-Z][a-z]+){1,3}\b"),
        Task(
            "quantity",
            ENGLISH,
            r"(?i)\b(?<amount>\d+(?:[.,]\d+)*|one|two|three|four|five|six|ten|twelve)\s+"
            r"(?<unit>inch(?:es)?|f(?:oo|ee)t|(?:yard|mile|pound|ounce|gallon)s?)\b",
        ),
        Task(
            "words within five words",
            ENGLISH,
            r"\b(?<first>water|sea|river)\W+(?:\w+\W+){0,5}(?<second>ship|vessel|boat|fish)\b",
        ),
        Task("300 authors", ENGLISH, rf"\b(?<author>{authors})\b"),
        Task(
            "attribution",
            RUSSIAN,
            r"(?m)^\s+-- (?<given>[А-ЯЁ][а-яё]+|[А-ЯЁ]\.) ?(?<family>[А-ЯЁ][а-яё]+)\s*$",
        ),
        Task("forms of a noun", RUSSIAN, r"(?i)\b(?:человек(?:а|у|ом|е)?|люд(?:и|ей|ям|ьми|ях))\b"),
        Task("if and then", RUSSIAN, r"[Ее]сли (?<condition>[^.!?]{5,120}), то (?<result>[^.!?]+)[.!?]"),
        Task("book title", CHINESE, r"《(?<title>[^《》\n]+)》"),
        Task(
            "couplet", CHINESE, r"\s(?<first>[一-龥]{5}|[一-龥]{7})，(?<second>[一-龥]{5}|[一-龥]{7})[。？！]"
        ),
        Task(
            "Latin term in Chinese",
            CHINESE,
            r"(?:使用|运行|安装|通过) ?(?<term>[A-Za-z][A-Za-z0-9_.-]*)[ ，。(]",
        ),
        Task(
            "first and thirteenth field",
            CHARACTERS,
            r"(?m)^(?<code>[0-9A-F]+);(?:[^;\n]*;){11}(?<upper>[0-9A-F]+);",
        ),
        Task(
            "CSV record",
            VENDORS,
            rf"(?m)^MA-L,(?<prefix>[0-9A-F]{{6}}),(?<name>{csv_field}),(?<address>{csv_field})\r?$",
        ),
        Task(
            "open reading frame",
            DNA,
            r"ATG(?:[ACG][ACGT]{2}|T[CT][ACGT]|TA[CT]|TG[CGT]){100,}(?:TAA|TAG|TGA)",
        ),
        Task("promoter", DNA, r"(?<minus35>TTGA[CT][AT])[ACGT]{15,19}(?<minus10>TA[ACGT]{3}T)"),
        Task("tandem repeat", DNA, r"(?:CA){4,}|(?:GT){4,}|(?:CAG){3,}|(?:GATA){2,}"),
        Task("zinc finger", PROTEIN, r"C.{2,4}C.{3}[LIVMFYWC].{8}H.{3,5}H"),
        Task("tryptic peptide", PROTEIN, r"[KR](?<peptide>[^KRP\n][^KR\n]{5,28}[KR])[^P]"),
    ]
