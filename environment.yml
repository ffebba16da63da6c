# For Binder and conda. The packages are declared in pyproject.toml, and pinned in constraints.txt.
name: pooltest
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - -c constraints.txt
      - -e .[lab]
