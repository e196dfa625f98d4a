import csv
from html.parser import HTMLParser

import pandas
import pytest
from rigs import parallel

import tellegen as tg
from tellegen.components import Capacitor, Resistor
from tellegen.studies import Study, sweep

HOSTILE = '=<script>alert("$x_")</script>&'


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.text = [], [], ""
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def test_a_report_needs_no_other_file_and_keeps_users_names_as_text(tmp_path):
    rig = parallel(
        **{HOSTILE: Capacitor(capacitance=1, initial={"voltage": 1}), "load": Resistor(resistance=1)}
    )
    study = sweep(rig, 1, grid={f"{HOSTILE}.capacitance": [1, 2, -1]}, outputs=[f"{HOSTILE}.voltage:end"])
    study.report(tmp_path / "report.html")
    page = Page(tmp_path / "report.html")
    assert "script" not in page.tags and f"{HOSTILE}.capacitance" in page.text
    assert page.links and all(link.startswith("data:image/svg+xml;base64,") for link in page.links)
    assert [tag for tag in page.tags if tag in ("p", "img", "table", "ul")] == ["p", "img", "table", "ul"]
    assert "0.3679" in page.text and "nan" not in page.text
    study.to_csv(tmp_path / "table.csv")
    rows = list(csv.reader((tmp_path / "table.csv").read_text("utf-8").splitlines()))
    assert rows[0][0].startswith("'=") and rows[3][2].startswith("'=") and float(rows[3][0]) == -1
    assert len(study.plot(tmp_path / "plots.png").axes) == 1


def test_a_long_table_is_cut_with_a_word_about_it(tmp_path):
    study = Study(title="Long", answer="Yes.", figures={}, table=pandas.DataFrame({"x": range(1500)}))
    study.report(tmp_path / "report.html")
    page = Page(tmp_path / "report.html")
    assert page.tags.count("td") == 1000 and "of 1,500 rows" in page.text
    with pytest.raises(tg.InputError, match="Cannot write"):
        study.report(tmp_path / "report.html" / "inside.html")
