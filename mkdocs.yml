site_name: deplen
site_description: Dependency lengths, from your texts to the table and figure in your paper
use_directory_urls: false  # So that the pages also open straight from the disk.
hooks: [docs/hooks.py]
exclude_docs: |
  /hooks.py
  __pycache__/
  !/.github/
not_in_nav: /data/README.md
watch: [README.md, CONTRIBUTING.md, src]

nav:
  - Start here:
      - What deplen is: README.md
      - app.md
      - own-corpus.md
      - Eight studies: studies.md
  - Guides:
      - fetch.md
      - parsing.md
      - metadata.md
      - Asking questions: questions.md
      - models.md
      - figures.md
      - library.md
      - reproducing.md
      - other-tools.md
  - Reference:
      - running.md
      - input.md
      - preparing.md
      - columns.md
      - analysis.md
      - api.md
  - About deplen:
      - upgrading.md
      - performance.md
      - algorithms.md
      - architecture.md
      - CONTRIBUTING.md

# `make docs` is strict, so each of these warnings fails it.
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false  # The theme's own come from the network.
  features: [navigation.sections, navigation.footer, search.highlight]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}  # As on GitHub.

plugins:
  - search:
      separator: '[\s\-.,:()=`"]+'
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            docstring_style: numpy
            docstring_section_style: list
            extensions: [docs/hooks.py:AsImported]
            filters: ["!^_"]
            heading_level: 3
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_root_heading: true
            show_source: false
