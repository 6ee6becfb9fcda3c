"""The page's examples, run on the installed wheel from outside the checkout."""

import doctest
import subprocess
import sys
from pathlib import Path

PAGE = Path(__file__).parents[3] / "docs/python.md"


def python(*arguments, folder):
    return subprocess.run([sys.executable, *arguments], cwd=folder, capture_output=True, text=True)


def test_the_first_lines_give_results_with_no_other_package(tmp_path):
    importing, searching, *_ = doctest.DocTestParser().get_examples(PAGE.read_text(encoding="utf-8"))
    done = python("-S", "-c", f"{importing.source}print({searching.source})", folder=tmp_path)
    assert (done.stdout, done.stderr) == (searching.want, "")


def test_every_example(tmp_path):
    done = python("-m", "doctest", PAGE, folder=tmp_path)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
