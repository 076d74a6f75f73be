# In this folder: conda env create -f environment.yml
name: riskflow
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11
  - pango
  - pip
  - pip:
      - "--only-binary :all:"
      - .
