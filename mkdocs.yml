site_name: hybridfc
site_description: Probabilistic epidemic forecasts
# Plain file names let the site open from disk.
use_directory_urls: false
theme:
  name: material
  font: false  # no request to another host
  icon:
    logo: material/chart-bell-curve-cumulative
  palette:
    primary: white
    accent: blue
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight]
extra_css: [site.css]
exclude_docs: hooks/
hooks: [docs/hooks/formulas.py, docs/hooks/reference.py]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            docstring_section_style: list
            heading_level: 3
            members: false
            separate_signature: true
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false

markdown_extensions:
  - pymdownx.arithmatex: {generic: true}
  - pymdownx.highlight
  - pymdownx.superfences
  - tables
  - toc:
      permalink: true
      toc_depth: 3
      # GitHub's anchors, so that a link works in the repository too.
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}

nav:
  - Home: index.md
  - start.md
  - Guides:
      - guides/weekly.md
      - guides/spreadsheet.md
      - guides/own-prior.md
      - guides/disease.md
      - guides/own-model.md
      - guides/cluster.md
  - Concepts:
      - concepts/time.md
      - concepts/hybrid.md
      - concepts/weights.md
      - concepts/corrector.md
      - concepts/heads.md
      - concepts/members.md
      - concepts/ensembles.md
      - concepts/targets.md
      - concepts/cleaning.md
      - concepts/scores.md
      - concepts/glossary.md
  - Results:
      - results/index.md
      - results/heads.md
      - results/members.md
      - results/ensembles.md
      - results/studies.md
      - results/speed.md
  - Reference:
      - reference/install.md
      - reference/commands.md
      - reference/configuration.md
      - reference/settings.md
      - reference/python.md
      - reference/api.md
      - reference/data.md
      - reference/tables.md
      - reference/score.md
      - reference/benchmark.md
      - reference/leaderboard.md
      - reference/reports.md
  - Project:
      - upgrading.md
      - design.md
