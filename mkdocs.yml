site_name: opsw
site_description: Route planning with a guaranteed score under uncertain travel times

# The site loads nothing from the network, and its pages open from a folder.
use_directory_urls: false
theme:
  name: material
  font: false
  icon: {logo: material/map-marker-path}
  palette: {primary: custom}
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight]
extra_css: [assets/site.css]

nav:
  - Home: index.md
  - Tutorials:
      - A first plan: tutorials/first-plan.md
      - Choosing protection: tutorials/protection.md
      - From a trip log to a promise: tutorials/promise.md
      - A day of appointments: tutorials/appointments.md
      - A week with two vans: tutorials/teams.md
      - Planning on streets: tutorials/roads.md
      - Re-planning: tutorials/replanning.md
      - The paper's case study: tutorials/case-study.md
      - Writing a set: tutorials/writing-a-set.md
      - Writing a rule and an evaluator: tutorials/writing-a-rule.md
      - Writing a constraint: tutorials/writing-a-constraint.md
      - Writing a model: tutorials/writing-a-model.md
  - Topics:
      - The guarantee: concepts/guarantee.md
      - A promise with a confidence: concepts/confidence.md
      - Windows and breaks: concepts/windows.md
      - Teams: concepts/teams.md
      - The mean score: concepts/mean.md
      - Search and proof: concepts/solving.md
      - Sweeps: guides/sweeps.md
      - The case study's outcome: case-study/outcome.md
      - Benchmarks: benchmarks.md
  - Reference:
      - Glossary: glossary.md
      - Commands: reference/commands.md
      - Config: reference/config.md
      - Input files: reference/files.md
      - Places: reference/places.md
      - Times: reference/times.md
      - Weights: reference/weights.md
      - Roads: reference/roads.md
      - Trip logs: reference/logs.md
      - Outputs: reference/outputs.md
      - Models: reference/models.md
      - Constraints: reference/constraints.md
      - Plugins: reference/plugins.md
      - Backends: reference/backends.md
      - Export: reference/export.md
      - Python:
          - opsw: reference/python/opsw.md
          - opsw.plots: reference/python/plots.md
          - opsw.plugins: reference/python/plugins.md
          - opsw.core: reference/python/core.md
          - opsw.models: reference/python/models.md
          - opsw.backends: reference/python/backends.md
          - opsw.testing: reference/python/testing.md
  - Development:
      - Architecture: concepts/architecture.md
      - Contributing: contributing.md

exclude_docs: /_tools/
hooks:
  - docs/_tools/tutorials.py
  - docs/_tools/formulas.py

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - admonition
  - attr_list
  - def_list
  - pymdownx.details
  - pymdownx.highlight
  - pymdownx.superfences
  - pymdownx.tabbed: {alternate_style: true}
  - toc: {permalink: true, toc_depth: 3}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_section_style: list
            filters: ["!^_", "!^model_config$"]
            heading_level: 1
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_root_heading: true
            show_signature_annotations: true
            show_source: false
            signature_crossrefs: true
