site_name: genval
site_description: Statistical validation of random generators, samplers and files
site_dir: build/site
use_directory_urls: false # so that the pages work when opened from disk
strict: true
exclude_docs: |
  /site_hooks.py
  __pycache__/
validation:
  omitted_files: warn
  anchors: warn
  unrecognized_links: warn
not_in_nav: |
  /reports/*.md
extra_css: [site.css]
hooks: [docs/site_hooks.py]

theme:
  name: material
  font: false # nothing is fetched from the network
  palette: { primary: blue grey }
  icon: { logo: material/dice-5-outline }
  features: [navigation.sections, navigation.footer, content.code.copy, search.highlight]

markdown_extensions:
  - tables
  - toc: { permalink: true }
  - pymdownx.highlight
  - pymdownx.superfences

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            show_root_heading: true
            show_source: false
            show_bases: false
            heading_level: 3
            separate_signature: true
            docstring_section_style: list
            docstring_options: { warn_missing_types: false, warn_unknown_params: false }

nav:
  - Start: index.md
  - Tutorials:
      - tutorials/validate.md
      - tutorials/engine.md
      - tutorials/lcg.md
      - tutorials/resimulation.md
  - How-to:
      - how-to/shuffle.md
      - how-to/hardware-dump.md
      - how-to/workers.md
      - how-to/pytest.md
      - how-to/homework.md
  - Explanation:
      - explanation/verdicts.md
      - explanation/correction.md
      - explanation/resimulation.md
  - Reference:
      - reference/batteries.md
      - reference/tests.md
      - reference/validating.md
      - reference/precision.md
      - reference/objects.md
      - reference/streams.md
      - reference/sweep.md
      - reference/samplers.md
      - reference/formats.md
      - reference/textbook.md
      - reference/nist.md
      - reference/lcg.md
      - reference/recurrences.md
      - reference/resimulation.md
      - reference/suites.md
      - reference/reports.md
      - reference/python.md
      - reference/api.md
  - Examples:
      - generators/README.md
      - batteries/README.md
      - reports/README.md
  - About:
      - benchmarks.md
      - bibliography.md
      - architecture.md
      - CONTRIBUTING.md
