title: Counting Fish from Their Eggs
author: the book's contributors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [_build, .venv*, notebooks, book/_stored, anchovy, data, tests, .git, .github, .*_cache]

# The one place for the project's address, such as https://github.com/OWNER/NAME. Once it is set,
# pages link to it, chapters get a launch button, and a notebook installs the package if need be.
repository:
  url: ""

execute:
  execute_notebooks: cache
  timeout: 1200
  # Compilers and font caches chatter on a first run. The site tests look for real warnings.
  stderr_output: remove

parse:
  myst_enable_extensions: [attrs_inline, colon_fence, deflist, dollarmath]

launch_buttons:
  binderhub_url: ""
  colab_url: ""

latex:
  latex_engine: xelatex
  use_jupyterbook_latex: false
  latex_documents:
    targetname: counting-fish.tex

sphinx:
  recursive_update: true
  extra_extensions: [sphinx.ext.autodoc, sphinx.ext.napoleon, sphinx-mathjax-offline]
  local_extensions:
    bookbuild: book/_ext
  config:
    nb_execution_raise_on_error: true
    nb_execution_show_tb: true
    nb_render_markdown_format: myst
    nb_merge_streams: true
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    # Figures keep the papers' numbers, so Sphinx must not add its own.
    numfig: false
    autodoc_default_options: {members: true, imported-members: true}
    autodoc_member_order: bysource
    autodoc_typehints: none
    autodoc_preserve_defaults: true
    # In this style, a line that names several parameters or attributes stays one entry.
    napoleon_use_param: false
    napoleon_attr_annotations: false
    napoleon_custom_sections: [[Attributes, params_style]]
    toc_object_entries: false
    html_static_path: [book/_static]
    html_css_files: [book.css]
    html_js_files: [explorer.js, questions.js, reading.js]
    # Without its menu, a formula is no stop for the Tab key. Screen readers still get MathML.
    mathjax3_config:
      options:
        enableMenu: false
        enableAssistiveMml: true
        renderActions: {addMenu: [], checkLoading: []}
    html_copy_source: false
    html_theme_options:
      navbar_persistent: []
      use_download_button: false
    latex_toplevel_sectioning: chapter
    latex_domain_indices: false
    latex_elements:
      papersize: a4paper
      extraclassoptions: oneside,openany
      printindex: ""
      figure_align: H
      preamble: |
        \usepackage{etoolbox}
        \AtBeginEnvironment{longtable}{\small}
        % Figures and equations keep the papers' numbers, so LaTeX must not add its own.
        \usepackage[labelformat=empty,font=small]{caption}
        \setcounter{secnumdepth}{0}
        \renewcommand{\sphinxtablecontinued}[1]{\textsf{continued}}
        \usepackage{newunicodechar}
        \newunicodechar{ₕ}{\textsubscript{h}}
        \newunicodechar{ₜ}{\textsubscript{t}}
      tableofcontents: \renewcommand{\contentsname}{Contents}\sphinxtableofcontents
