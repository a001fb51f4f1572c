# This workflow has never been run. The project has been tested on Linux and under Wine only.
name: tests

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  tests:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest, ubuntu-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - if: runner.os == 'Linux'
        run: >
          sudo apt-get update && sudo apt-get install -y
          libegl1 libgl1 libdbus-1-3 libfontconfig1 libxkbcommon0 fonts-dejavu-core mbpoll mosquitto mosquitto-clients
      - run: python start.py test
      - run: python start.py test -m slow

  installer:
    runs-on: windows-latest
    timeout-minutes: 60
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: choco install nsis --yes --no-progress
      - run: python -m pip install --constraint constraints.txt --editable ".[test,installer]"
      - run: curl --fail --remote-name https://www.python.org/ftp/python/3.12.10/python-3.12.10-embed-amd64.zip
      - run: python -m installer.build python-3.12.10-embed-amd64.zip
      - run: SLURRYDAQ_INSTALLER=$(echo dist/*.exe) python -m pytest tests/installer
      - uses: actions/upload-artifact@v4
        with:
          name: installer
          path: dist/*.exe
