# Jupyter Book 1. Version 2 needs Node 22 and downloads its theme while it builds.
title: Counting Fish
author: the Counting Fish contributors
copyright: "2026"
logo: book/_static/mark.svg
only_build_toc_files: true
exclude_patterns: [_build, ".*", "**/.*"]

execute:
  execute_notebooks: force
  timeout: 300

parse:
  myst_enable_extensions: [colon_fence, deflist, dollarmath]

bibtex_bibfiles: [book/references.bib]

html:
  favicon: book/_static/mark.svg
  extra_footer: Text under CC BY 4.0, code under the MIT licence.

sphinx:
  local_extensions:
    counting_fish: book/_ext
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.autosummary
    - sphinx.ext.napoleon
    - sphinx_exercise
    - sphinx-mathjax-offline
  config:
    nb_execution_raise_on_error: true
    nb_execution_show_tb: true
    nb_output_stderr: error  # a stray warning fails the build; show one on purpose by catching it
    nb_merge_streams: true
    bibtex_reference_style: author_year_round
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    autodoc_typehints: none
    autodoc_member_order: bysource
    napoleon_use_param: false
    napoleon_use_rtype: true
    autosummary_generate: false
    napoleon_custom_sections: [[Attributes, params_style]]
    # Types in docstrings are plain words, and linking to NumPy's pages would need the network.
    nitpick_ignore_regex: [["py:class", "(Path|rows|list|date|numpy.random.Generator|int|float|str|bool|array|tuple|dict|function|optional|(pandas.)?DataFrame|Series)"]]
    html_static_path: [book/_static]
    html_css_files: [book.css, tables.css, phone.css, dark.css, print.css]
    html_theme_options:
      navbar_persistent: []  # otherwise the phone menu is dead and the search bar doubled
      logo: {text: Counting Fish, alt_text: ""}
      use_download_button: false
