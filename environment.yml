# For Binder and conda. The packages are declared in pyproject.toml, and pinned in constraints.txt.
name: pooltest
channels:
  - conda-forge
dependencies:
  - python=3.11
  # From conda and unpinned, since Binder's image has its own, and its `notebook` needs that version.
  - jupyterlab
  - pip
  - pip:
      - -c constraints.txt
      - -e .
