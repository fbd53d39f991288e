"""`phasefield scheme` as a user calls it. tests/unit/scheme_*.cc test the mathematics."""

import json
import re
from xml.etree import ElementTree

import numpy as np
import pytest

from basics import call, only_error
from phasefield_paper.measures import Scheme


def test_second_order_is_the_papers():
    beta = 2.5
    facts = Scheme(2, beta).facts()
    assert facts["a"] == pytest.approx([beta - 0.5, -2 * beta, beta + 0.5])
    assert facts["b"] == pytest.approx([1 - beta, beta])
    assert facts["c"] == pytest.approx([-beta, beta + 1])
    assert facts["eta"] == pytest.approx((beta - 1) / beta)
    assert facts["d"] == pytest.approx([0, 1 / beta])
    assert facts["stability_angle"] == pytest.approx(90)


def test_first_order_has_no_splitting():
    facts = json.loads(call("scheme", "--order", 1, "--beta", 1, "--json", ranks=2).stdout)
    assert [facts[key] for key in ("a", "b", "c", "d", "eta")] == [[-1, 1], [1], [1], None, None]


@pytest.mark.parametrize("order, beta, holds", [(3, 1, True), (4, 1, False), (4, 2, True), (5, 6, False),
                                                (5, 6.5, True), (5, 1000, True)])
def test_multiplier_and_exactness(order, beta, holds):
    facts = Scheme(order, beta).facts()
    assert facts["multiplier"] is holds
    levels = np.arange(1 - order, 2.)
    assert facts["a"] @ levels**order == pytest.approx(order * beta**(order - 1))
    assert facts["b"] @ levels[1:]**(order - 1) == pytest.approx(beta**(order - 1))
    assert facts["c"] @ levels[:-1]**(order - 1) == pytest.approx(beta**(order - 1))


def test_text_and_plot(tmp_path):
    """Beside the facts of beta = 5 stand those of BDF4, whose angle is 73.35 degrees."""
    text = call("scheme", "--order", 4, "--beta", 5, "--plot", "region.svg", cwd=tmp_path).stdout
    assert re.search(r"angle.*\(73\.35 at beta = 1\)", text)
    assert re.search(r"Allen-Cahn.* 1\.55 .*0\.711", text) and "Cahn-Hilliard" in text
    assert re.search(r"multiplier.*: yes", text) and "eta = 0.5" in text and "Nevanlinna" in text
    assert [path.name for path in tmp_path.iterdir()] == ["region.svg"]
    picture = ElementTree.parse(tmp_path / "region.svg").getroot()
    assert picture.tag.endswith("svg") and picture.find(".//{*}path") is not None


@pytest.mark.parametrize("words, named", [
    ("--order 6 --beta 2", "order"), ("--order 3 --beta 0.5", "beta"), ("--order 3 --beta nan", "beta"),
    ("--beta 2", "--order"), ("--order 2 --beta 2 --plot absent/region.svg", "absent/region.svg")])
def test_bad_usage(tmp_path, words, named):
    done = call("scheme", *words.split(), status=2, cwd=tmp_path)
    assert named in only_error(done.stderr).lower() and done.stdout == ""
