site_name: Tieback
site_description: Plans the pipeline network of an oil or gas field at least cost, with a proven gap.
use_directory_urls: false # so that the site can be read from its folder, without a server

theme:
  name: material
  font: false
  features: [navigation.sections, content.code.copy]

nav:
  - index.md
  - Get started: [tutorial.md, glossary.md]
  - Describe a field: [study.md, shared-lines.md, study-reference.md, files.md, engineering.md]
  - Go beyond one plan: [choosing.md, survival.md, rigs.md]
  - Call Tieback: [commands.md, api.md, python.md]
  - Understand the results:
      [method.md, formulation.md, search-and-bound.md, straightening.md, performance.md]
  - Run it for a team: [services.md, deployment.md]
  - Change the code: [development.md, architecture.md, adding-a-kind.md]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

hooks:
  - scripts/docs_mathematics.py

markdown_extensions:
  - toc:
      permalink: true
  - pymdownx.arithmatex:
      generic: true
  - pymdownx.highlight
  - pymdownx.superfences:
      custom_fences:
        - name: mermaid
          class: mermaid
          format: !!python/name:pymdownx.superfences.fence_code_format

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [gateway, services/runtime]
          options:
            docstring_style: google
            filters: ["!^_"]
            inherited_members: true
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_root_toc_entry: false
            show_signature_annotations: true
            show_source: false
            heading_level: 1
