site_name: milepay
site_description: Schedule a project for the highest net present value, with a true bound.
site_dir: build/site
use_directory_urls: false  # so that the pages also open from a folder
strict: true
validation: {anchors: warn, omitted_files: info, unrecognized_links: warn}
exclude_docs: "*.py"
hooks: [docs/reference.py]
theme: {name: mkdocs, highlightjs: false, navigation_depth: 2}
markdown_extensions: [tables, pymdownx.superfences]

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            force_inspection: true  # a record's docstring lists its fields only at run time
            docstring_style: null
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false

nav:
  - Start: index.md
  - Researchers:
      - researchers.md
      - toolkit.md
      - methods.md
      - published.md
      - benchmarks.md
  - Planners:
      - app.md
      - planners.md
      - updates.md
      - values.md
      - advice.md
      - bidding.md
      - updates.md
      - values.md
      - risk.md
      - reports.md
  - Reference:
      - glossary.md
      - interface.md
      - commands.md
      - api.md
      - model.md
      - contracts.md
      - modes.md
      - formats.md
      - sheets.md
      - dates.md
      - risk-methods.md
      - risk-studies.md
      - architecture.md
