ignore:
  - /examples/ # their bugs are on purpose
  - /requirements/*.txt # written by `make lock`
