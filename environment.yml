# For conda: conda env create -f environment.yml && conda activate unfolder && pip install --no-deps -e .
# Nothing is pinned here, since no one set of versions has wheels for every laptop. binder/postBuild pins Binder's.
name: unfolder
channels:
  - conda-forge
dependencies:
  - python=3.11  # Binder understands only an exact version
  - pip
  - pip:
      - --prefer-binary
      - anywidget
      - ipywidgets>=8
      - jupyterlab
      - matplotlib
      - numpy>=1.26
      - opencv-python-headless>=4.10.0.84,<6
      - pillow>=10.3
      - pillow-heif
      - pooch
      - pyyaml
      - rapidfuzz
      - sympy
      - threadpoolctl>=3.5
