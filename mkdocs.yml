# `cmake --workflow --preset docs` builds this site. The tables under "Manual" in README.md are its
# navigation, and docs/site/hooks.py adds the pages that are not in docs/.
site_name: multipole_bc
site_description: Energies, dipoles and barriers of defects in an infinite crystal
site_dir: build/docs
exclude_docs: /site/
hooks: [docs/site/hooks.py]
watch: [README.md, CONTRIBUTING.md, python, src]

strict: true
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false
  features:
    - content.code.copy
    - navigation.footer
    - navigation.sections
    - search.highlight
  palette:
    - { media: "(prefers-color-scheme: light)", scheme: default }
    - { media: "(prefers-color-scheme: dark)", scheme: slate }

extra_css: [assets/manual.css]
extra_javascript: [assets/mathjax/tex-svg-full.js]

markdown_extensions:
  - tables
  - mdx_truly_sane_lists
  - pymdownx.arithmatex: { generic: true }
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3
      # Headings get the same anchors as on GitHub.
      slugify: !!python/object/apply:pymdownx.slugs.slugify { kwds: { case: lower } }

plugins:
  - search
  - offline
  - mkdocstrings:
      handlers:
        python:
          paths: [python]
          options:
            docstring_style: null
            filters: ["!^_"]
            heading_level: 3
            inherited_members: true
            line_length: 80
            members_order: source
            separate_signature: true
            show_bases: false
            show_if_no_docstring: true
            show_root_full_path: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false
            signature_crossrefs: true
