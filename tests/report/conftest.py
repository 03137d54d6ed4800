import json

import pytest

PAGE = """---
jupytext: {text_representation: {extension: .md, format_name: myst}}
kernelspec: {display_name: Python 3, language: python, name: python3}
---

```{code-cell} ipython3
import fishcount as fc
from fishcount.report import Ledger

ledger = Ledger("toy", "toy")
ponds = ledger.inputs("ponds").dropna()
ponds["estimate"] = fc.petersen(**ponds, estimator="lincoln").estimate
ledger.check("ponds", ponds, within=1)
```

```{code-cell} ipython3
ledger.close()
```
"""
PONDS = """pond,marked,examined,recaptured,estimate
agrees,100,100,3,"3,333"
rounds,100,100,6,"1,666"
slipped,100,100,8,"1,520"
odd,100,100,10,900
circle,100,100,20,500
lost,,,,77
"""
VERDICTS = """table,item,printed,recomputed,verdict,basis,reason
ponds,rounds / estimate,"1,666",1666.6667,rounding,printed,why
ponds,slipped / estimate,"1,520",1250,misprint,printed,why
ponds,odd / estimate,900,1000,differs,rebuilt,why
ponds,circle / estimate,500,,agrees,circular,why
ponds,lost / estimate,77,,no-input,printed,why
"""


def resource(name, text, types, keys, **more):
    columns = text.partition("\n")[0].split(",")
    fields = [
        {"name": column, "type": types.get(column, "string"), "result": column == "estimate"}
        for column in columns
    ]
    schema = {"fields": fields, "primaryKey": keys}
    return {"name": name, "path": f"{name}.csv", "title": name, "schema": schema, **more}


@pytest.fixture
def toy(tmp_path, monkeypatch):
    """A book of one made-up paper, with a row for each verdict. Returns the paper's folder."""
    folder = tmp_path / "data" / "toy"
    folder.mkdir(parents=True)
    (tmp_path / "book" / "_ext").mkdir(parents=True)
    (tmp_path / "book" / "_ext" / "counting_fish.py").touch()
    (tmp_path / "book" / "toy.md").write_text(PAGE)
    (folder / "ponds.csv").write_text(PONDS)
    (folder / "verdicts.csv").write_text(VERDICTS)
    (folder / "reasons.toml").write_text('why = "Because <b>."')
    numbers = dict.fromkeys(["marked", "examined", "recaptured", "estimate"], "number")
    resources = [
        resource("ponds", PONDS, numbers, ["pond"], page="toy", tableNumber="Table 1"),
        resource("verdicts", VERDICTS, {}, ["table", "item"]),
    ]
    package = {"title": "Toy", "sources": [{"title": "Made up"}], "resources": resources}
    (folder / "datapackage.json").write_text(json.dumps(package))
    monkeypatch.chdir(tmp_path)
    return folder
