# For --software-deployment-method conda. The versions are those that requirements.txt pins for
# Python 3.11; a test keeps the two in step.
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - anndata==0.12.19
      - beautifulsoup4==4.15.0
      - click==8.5.1
      - filelock==4.7.0
      - fonttools==4.69.1
      - gensim==4.4.0
      - geoparse==2.0.4
      - isal==1.9.1
      - jinja2==3.1.6
      - joblib==1.6.0
      - jsonschema==4.26.0
      - matplotlib==3.11.2
      - networkx==3.6.1
      - numpy==2.4.6
      - openpyxl==3.1.5
      - pandas==2.3.3
      - pillow==13.0.0
      - psutil==7.2.2
      - pyarrow==26.0.1
      - pyyaml==6.0.5
      - rdata==1.1.0
      - requests==2.34.2
      - scikit-learn==1.9.1
      - scikit-network==0.33.5
      - scipy==1.17.1
      - six==1.17.0
      - snakemake==9.27.2
      - tenacity==9.2.1
      - threadpoolctl==3.8.0
      - tqdm==4.70.2
      - urllib3==2.8.1
      - xlrd==2.0.2
