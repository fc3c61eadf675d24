# `make docs` gathers the pages in build/pages, as they lie in the repository, and then builds this.
site_name: delaytime
docs_dir: ../../build/pages
site_dir: ../../build/site
use_directory_urls: false
strict: true
validation: { omitted_files: warn, unrecognized_links: warn, anchors: warn }
theme:
  name: material
  font: false
  features: [navigation.sections, content.code.copy]
hooks: [mathml.py]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [../..]
          options: { preload_modules: [delaytime_model, analytic, simulator, validation], show_source: false, show_root_heading: true, show_submodules: false, show_if_no_docstring: true, separate_signature: false, filters: ["!^_"], docstring_options: { warn_missing_types: false } }
markdown_extensions:
  - md_in_html
  - pymdownx.superfences
  - pymdownx.highlight
  - pymdownx.arithmatex: { generic: true }
  - toc: { permalink: true }
nav:
  - Home: README.md
  - Tutorials: [docs/pump.md, docs/tutorial.md]
  - Guides:
      - docs/guides/fit.md
      - docs/guides/optimize.md
      - docs/guides/stress.md
      - docs/guides/uncertainty.md
      - docs/guides/machines.md
      - docs/guides/proof-tests.md
      - docs/guides/wear.md
      - docs/guides/forecast.md
      - docs/guides/report.md
      - docs/guides/validate.md
      - docs/guides/own-policy.md
      - docs/guides/sweep.md
      - docs/guides/explore.md
  - Reference:
      - docs/reference/scenario.md
      - docs/reference/tasks.md
      - docs/reference/machines.md
      - docs/reference/coverage.md
      - docs/reference/gallery.md
      - docs/reference/records.md
      - docs/reference/interface.md
      - docs/reference/performance.md
  - API: [api/delaytime.md, api/analytic.md, api/simulator.md, api/validation.md]
  - Background:
      - docs/background/model.md
      - docs/background/intervals.md
      - docs/background/optimisation.md
      - docs/background/renewal.md
      - docs/background/fitting.md
      - docs/background/uncertainty.md
      - docs/background/paper.md
  - Course:
      - notebooks/README.md
      - notebooks/01-counting-renewals.md
      - notebooks/02-renewal-reward.md
      - notebooks/03-renewal-function.md
      - notebooks/04-key-renewal-theorem.md
      - notebooks/05-delay-time-model.md
      - notebooks/06-deriving-the-cost-rate.md
      - notebooks/07-availability-and-calendars.md
      - notebooks/08-validating-a-formula.md
      - notebooks/09-when-weibull-is-wrong.md
      - notebooks/10-project.md
  - Development: [CONTRIBUTING.md, docs/architecture.md]
