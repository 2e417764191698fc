# conda env create -f environment.yml && conda activate threepoint
name: threepoint
channels: [conda-forge]
dependencies:
  - python=3.11
  - pip
  - pip:
      - -r requirements.lock
      - -e .
