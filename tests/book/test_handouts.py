import json

import nbformat
import pytest

from fishcount._book.handouts import handout

BIB = r"""
@misc{one, author = {M{\"u}ller, A.}, title = {On {Fish} \& tags}, year = {1950}}
@misc{two, author = {Ash, B. and de Beer, C. and Cole, D.}, title = {More}, year = {1960}}
"""
OTHER = """(other-top)=
# The other lesson

(far)=
## Far away

$$ a = b $$ (far-equation)

```{code-cell} ipython3
---
mystnb: {figure: {name: far-figure, caption: Far.}}
---
1
```
"""
CODE = "\n\n```{code-cell} ipython3\nx = 1\n```\n"
GLOSSARY = "```{glossary}\nBias of size\n  An error.\n```\n"
SITE = "(on the book's website)"


@pytest.fixture(params=[".md", ".ipynb"])
def made(request, tmp_path, write_page, write_toc):
    """The cells of a lesson's handout, without its preface, its installer and its first cell."""
    write_page("book/b/other.md", OTHER)
    write_page("book/guide/help.md", "(help)=\n# Getting help\n\n" + GLOSSARY)
    (tmp_path / "book/references.bib").write_text(BIB)
    write_toc("book/a/lesson", "book/b/other", "book/guide/help")

    def make(text, solutions=False):
        write_page(f"book/a/lesson{request.param}", f"# Lesson{CODE}\n{text}\n")
        notebook = handout(tmp_path, "a/lesson", {"n": "1,200", "p": "0.256"}, solutions)
        nbformat.validate(json.loads(notebook))
        return nbformat.reads(notebook, 4).cells[3:]

    return make


def texts(cells):
    return [cell.source for cell in cells]


INLINE = [
    ("A {term}`bias`, or {term}`biased <Bias>` one", "A bias, or biased one"),
    (
        "{term}`standard\nerror` of {glue:text}`n`, {glue:text}`p:.1f`",
        "standard error of 1,200, 0.3",
    ),
    ("{func}`~fishcount.cjs`, {py:class}`it <fishcount.Result>`", "`cjs`, `it`"),
    ("{math}`a<b>` and CO{sub}`2`", "$a<b>$ and CO<sub>2</sub>"),
    ("{cite:t}`one` said", "Müller (1950) said"),
    ("so {cite:p}`one, two`", "so (Müller, 1950; Ash et al., 1960)"),
    ("{cite:ts}`two`", "Ash, de Beer and Cole (1960)"),
    ("{cite:p}`{see}one{p. 3}`", "(see Müller, 1950, p. 3)"),
    ("{ref}`other-top`", "[The other lesson](b-other.ipynb)"),
    ("{ref}`far`", '"Far away" in [The other lesson](b-other.ipynb)'),
    ("{ref}`there <far>`", "[there](b-other.ipynb)"),
    ("{ref}`help`", f"Getting help {SITE}"),
    ("{numref}`far-figure`", "Fig. 1 in [The other lesson](b-other.ipynb)"),
    ("{numref}`Plate %s <far-figure>`", "Plate 1 in [The other lesson](b-other.ipynb)"),
    ("{eq}`far-equation`", "(1) in [The other lesson](b-other.ipynb)"),
    ("{doc}`../b/other`", "[The other lesson](b-other.ipynb)"),
    ("[a [b] {term}`c`](../b/other.md#far 'Far')", "[a [b] c](b-other.ipynb)"),
    ("[](../b/other.md), [x](#far)", "[The other lesson](b-other.ipynb), [x](b-other.ipynb)"),
    ("[help](/book/guide/help.md), [data](fish.csv)", f"help {SITE}, data {SITE}"),
    ("[up](#lesson)", "up"),
    ("![A map](map.png)", f"A picture {SITE}: A map"),
    ("[it][r]\n\n[r]: ../b/other.md", "[it](b-other.ipynb)\n\n[r]: ../b/other.md"),
    ("## On {term}`bias` ##", "## On bias ##"),
    ("> 1. {term}`a`\n>    b {term}`a\n>    c` d", "> 1. a\n>    b a c d"),
    (
        "| a | b |\n|---|---|\n| $5 \\| {term}`x` | {term}`x` $6 |",
        "| a | b |\n|---|---|\n| $5 \\| x | x $6 |",
    ),
    ("{term}`Word`\n: a {term}`b`", "Word\n: a b"),
    ("a\n\n% a comment\n\n(here)=\n## b", "a\n\n\n## b"),
]


@pytest.mark.parametrize(("myst", "plain"), INLINE)
def test_roles_and_links_become_words(made, myst, plain):
    assert made(myst)[0].source == plain


@pytest.mark.parametrize(
    "text",
    [
        "Write `` {term}`x` `` or `[a](b.md)`.",
        "$f[i](x)$ and\n\n$$\ng[j](y) + {a}`b`\n$$",
        "```python\nrows[0](x)  # {ref}`far`\n```",
        "````\n```{note}\n(label)=\n```\n\n```{solution-start} x\n```\n````",
        "Indented:\n\n    f[0](x) {term}`x`",
        r"\{term}`x` and \[a](b.md)",
        "[Out](https://example.org/a.md) and [mail](mailto:a@example.org)",
    ],
)
def test_code_and_mathematics_are_left_alone(made, text):
    assert texts(made(text)) == [text]


def test_the_works_cited_are_listed_once(made):
    cells = made("{cite:t}`one` {cite:p}`one`\n\n```{solution} x\n{cite:t}`two`\n```")
    assert cells[-1].source == "## References\n\n- Müller (1950). *On Fish & tags*."


def test_labelled_equations_are_numbered(made):
    text = (
        "By {eq}`b`:\n\n$$ x = 1 $$ (a)\n\n$$ y $$\n\n```{math}\n:label: b\nz &= 2 \\\\\n&= 3\n```"
    )
    assert made(text)[0].source == (
        "By (2):\n\n$$\nx = 1\n\\tag{1}\n$$\n\n$$ y $$\n\n"
        "$$\n\\begin{aligned}\nz &= 2 \\\\\n&= 3\n\\end{aligned}\n\\tag{2}\n$$"
    )


def test_figures_and_tables_are_numbered(made):
    def figure(name):
        options = f"mystnb: {{figure: {{name: {name}, caption: 'A {{term}}`b`.'}}}}"
        return f"```{{code-cell}} ipython3\n---\n{options}\n---\n1\n```\n\n"

    table = ":::{list-table} Fish\n:name: t\n:header-rows: 1\n\n* - a\n  - b\n* - 1\n  - 2\n:::"
    cells = texts(made(f"{{numref}}`g`, {{numref}}`t`\n\n{figure('f')}{figure('g')}{table}"))
    assert cells == [
        *("Fig. 2, Table 1", "1", "**Fig. 1.** A b.", "1", "**Fig. 2.** A b."),
        "**Table 1.** Fish\n\n| a | b |\n|---|---|\n| 1 | 2 |",
    ]


def test_directives_nest(made):
    text = """::::{admonition} On {term}`bias`
:class: tip

One.
:::{note} Two
and {glue:text}`n`.

```python
f[0](x)
```
:::
::::
After.

- item

  ```{tip}
  Three.
  ```
"""
    expected = """> **On bias**
>
> One.
>
> > **Note**
> >
> > Two
> > and 1,200.
> >
> > ```python
> > f[0](x)
> > ```

After.

- item

  > **Tip**
  >
  > Three."""
    assert texts(made(text)) == [expected]


def test_an_exercise_keeps_its_mathematics_table_and_code(made):
    rest = "| a |\n|---|\n| 1 |\n\n```python\nx[0](1)\n```"
    text = (
        f"````{{exercise}} Try\n---\nlabel: try\n---\n$$ x $$ (e)\n\n{rest}\n````\n\n{{ref}}`try`."
    )
    assert texts(made(text)) == [
        f'### Exercise 1. Try\n\n$$\nx\n\\tag{{1}}\n$$\n\n{rest}\n\nThe exercise "Try".'
    ]


SOLUTIONS = """```{exercise} One
:label: one
Why?
```

````{solution} one
:class: dropdown
Because {glue:text}`n`.
```python
secret
```
````

Between.

:::{solution-start} two
:::
Gated.

```{code-cell} ipython3
answer = 2
```

```{solution-end}
```

::::{dropdown} More
:::{solution} three
Nested.
:::
::::

```{exercise} Project: yours
Go.
```

The end."""


def test_students_get_an_empty_cell_for_each_solution(made):
    assert texts(made(SOLUTIONS)) == [
        *("### Exercise 1. One\n\nWhy?", "", "Between.", ""),
        *("> **More**\n>\n>", "### Exercise. Project: yours\n\nGo.", "", "The end."),
    ]


def test_markers_get_every_solution(made):
    cells = texts(made(SOLUTIONS, solutions=True))
    assert cells[1] == "**Solution**\n\nBecause 1,200.\n```python\nsecret\n```"
    assert cells[3:6] == ["**Solution**", "Gated.", "answer = 2"]
    assert "> **Solution**\n>\n> Nested." in cells[6]


def test_hidden_input_is_folded_and_a_removed_cell_keeps_only_what_is_needed(made):
    tagged = {"remove-cell": "y = 2\nz = 3", "remove-input": "y", "hide-input": "x", "": "x + 1"}
    cells = made(
        "".join(f"```{{code-cell}} ipython3\n:tags: [{t}]\n{c}\n```\n" for t, c in tagged.items())
    )
    title = "# @title Run this cell.\n"
    assert texts(cells) == [f"{title}y = 2\n\ny", f"{title}x", "x + 1"]
    folded = {"jupyter": {"source_hidden": True}, "cellView": "form"}
    assert [cell.metadata for cell in cells] == [folded, folded, {}]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("{glue:text}`m`", "never glues 'm'"),
        ("{cite:t}`three`", "cites 'three'; add it"),
        ("```{solution-start} a\n```", "solution-start} with no partner"),
        ("```{solution-end}\n```", "solution-end} with no partner"),
        (":::{note}\n```{solution-start} a\n```\n:::", "inside a directive; move it out"),
    ],
)
def test_a_fault_of_the_page_is_named(made, text, message):
    with pytest.raises(ValueError, match=f"lesson.*{message}"):
        made(text)


def test_a_notebook_keeps_its_pasted_picture_and_loses_its_outputs(tmp_path, write_toc):
    v4, picture = nbformat.v4, {"a.png": {"image/png": "AAAA"}}
    cells = [
        v4.new_markdown_cell("# A\r\n\r\n![a](attachment:a.png) {term}`b`", attachments=picture),
        v4.new_markdown_cell("For the author.", metadata={"tags": ["remove_cell"]}),
        v4.new_code_cell("%time 1", outputs=[v4.new_output("stream", text="old")]),
    ]
    write_toc("book/a")
    nbformat.write(v4.new_notebook(cells=cells), tmp_path / "book/a.ipynb")
    _, _, first, code = nbformat.reads(handout(tmp_path, "a", {}), 4).cells
    assert (first.source, first.attachments) == ("![a](attachment:a.png) b", picture)
    assert (code.source, code.outputs) == ("%time 1", [])


def test_an_equation_gets_its_glued_numbers(made):
    (text,) = texts(made(r"So $n = \glue{n}$, and" + "\n\n" + r"$$\frac{\glue{p}}{2}$$"))
    assert "$n = {1{,}200}$" in text
    assert r"\frac{{0.256}}{2}" in text
    with pytest.raises(ValueError, match="never glues 'q'"):
        made(r"$\glue{q}$")


def test_a_removed_cell_keeps_its_style_and_the_loops_that_later_cells_need(made):
    removed = "fc.use_style()\nunused = 1\ntotal = {}\nfor k in [1, 2]:\n    total[k] = k"
    page = f"```{{code-cell}}\n:tags: [remove-cell]\n{removed}\n```\n\n```{{code-cell}}\ntotal\n```"
    kept, shown = texts(made(page))
    assert (kept.partition("\n")[2], shown) == (removed.replace("unused = 1\n", ""), "total")


@pytest.mark.parametrize(
    ("myst", "linked"),
    [
        ("[it](../b/other.md#far)", "[it](@b/other.html#far)"),
        ("[help](/book/guide/help.md)", "[help](@guide/help.html)"),
        ("{numref}`far-figure`", "The figure in [The other lesson](@b/other.html)"),
        ("{term}`biased <bias of size>`", "[biased](@guide/help.html#term-Bias-of-size)"),
    ],
)
def test_links_lead_to_the_site_once_it_has_an_address(made, monkeypatch, myst, linked):
    monkeypatch.setenv("FISHCOUNT_REPOSITORY", "Some-One/fish")
    assert made(myst)[0].source == linked.replace("@", "https://some-one.github.io/fish/book/")


def test_a_starter_of_ones_own_gets_a_place_for_words_and_no_check(made):
    starter = "```{code-cell}\n:tags: [starter, remove-cell, skip-execution]\nx = ...\n```"
    exercise = "```{exercise} One\n:label: one\nWhy?\n```"
    cells = texts(made(f"{exercise}\n\n{starter}\n\n```{{solution}} one\nSo.\n```"))
    assert cells[:2] == ["### Exercise 1. One\n\nWhy?", "x = ..."]
    assert [text.partition("\n")[0] for text in cells[2:]] == ["**Your words on exercise 1**"]
